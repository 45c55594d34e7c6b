//! The values of one operand across a chunk, and the operations on them.

use super::column::{Column, Items, Strings};
use super::mask::{Mask, ROWS};
use crate::quick::in_set;
use exprite_value::{Arithmetic, Comparison, SHORT_TEXT, Value, WideInteger, same_text};

/// A number for each row of a chunk, aligned so that no vector straddles two cache lines.
#[repr(align(64))]
pub(super) struct Numbers(pub [f64; ROWS]);

pub(super) type Plane = Box<Numbers>;

pub(super) fn plane() -> Plane {
    Box::new(Numbers([0.0; ROWS]))
}

/// Which rows hold which type. A row in none of these masks is not plain.
#[derive(Clone, Copy, Default)]
pub(super) struct Types {
    pub number: Mask,
    pub boolean: Mask,
    pub text: Mask,
    pub null: Mask,
}

impl Types {
    #[inline(always)]
    pub fn plain(&self) -> Mask {
        self.number | self.boolean | self.text | self.null
    }

    /// These types, with `rows` taken from `other`.
    #[inline(always)]
    fn blend(&self, other: &Self, rows: Mask) -> Self {
        let blend = |own: Mask, other: Mask| own & !rows | other & rows;
        Self {
            number: blend(self.number, other.number),
            boolean: blend(self.boolean, other.boolean),
            text: blend(self.text, other.text),
            null: blend(self.null, other.null),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Texts<'l, 'a> {
    Same(&'a str),
    Column(Strings<'a>, usize),
    Each(&'l [&'a str]),
}

impl<'a> Texts<'_, 'a> {
    #[inline(always)]
    pub fn get(self, row: usize) -> &'a str {
        match self {
            Self::Same(text) => text,
            Self::Column(strings, start) => strings.get(start + row),
            Self::Each(texts) => texts[row],
        }
    }
}

/// One value for each row of a chunk. Each plane counts only in the rows of its type.
#[derive(Clone, Copy)]
pub struct Lanes<'l, 'a> {
    pub(super) types: Types,
    pub(super) numbers: &'l [f64],
    pub(super) flags: Mask,
    pub(super) texts: Texts<'l, 'a>,
}

impl<'l, 'a> Lanes<'l, 'a> {
    #[inline(always)]
    pub(super) fn none() -> Self {
        Self { types: Types::default(), numbers: &[], flags: Mask::NONE, texts: Texts::Same("") }
    }

    #[inline(always)]
    pub(super) fn booleans(rows: Mask, flags: Mask) -> Self {
        Self { types: Types { boolean: rows, ..Types::default() }, flags, ..Self::none() }
    }

    /// `value` in every row, using `spare` for a number.
    #[inline(always)]
    pub(super) fn repeat(value: Value<'a>, spare: &'l mut [f64]) -> Self {
        let mut lanes = Self::none();
        match value {
            Value::Null => lanes.types.null = Mask::ALL,
            Value::Bool(flag) => return Self::booleans(Mask::ALL, Mask::all_if(flag)),
            Value::String(text) => (lanes.types.text, lanes.texts) = (Mask::ALL, Texts::Same(text)),
            Value::Number(number) => {
                spare.fill(number);
                (lanes.types.number, lanes.numbers) = (Mask::ALL, spare);
            }
            _ => {}
        }
        lanes
    }

    /// As many rows of `column` as `spare` has, from `start` on.
    #[inline(always)]
    pub(super) fn of_column(column: &Column<'a>, start: usize, spare: &'l mut [f64]) -> Self
    where
        'a: 'l,
    {
        let rows = start..start + spare.len();
        let valid = column.validity.map_or(Mask::ALL, |bits| bits.mask(start));
        let mut lanes = Self::none();
        match column.items {
            Items::Numbers(numbers) => {
                (lanes.types.number, lanes.numbers) = (valid, &numbers[rows])
            }
            Items::Integers(integers) => {
                let integers = &integers[rows];
                spare
                    .iter_mut()
                    .zip(integers)
                    .for_each(|(number, &integer)| *number = integer as f64);
                let exact = |integer: i64, _| integer.unsigned_abs() <= WideInteger::THRESHOLD;
                (lanes.types.number, lanes.numbers) =
                    (valid & Mask::of_pairs(integers, integers, exact), spare);
            }
            Items::Booleans(flags) => {
                let flags = &flags[rows];
                lanes = Self::booleans(valid, Mask::of_pairs(flags, flags, |flag, _| flag));
            }
            Items::Bits(bits) => lanes = Self::booleans(valid, bits.mask(start)),
            Items::Strings(strings) => {
                (lanes.types.text, lanes.texts) = (valid, Texts::Column(strings, start))
            }
        }
        lanes.types.null = !valid;
        lanes
    }

    /// The value of `row`, or absent if it is not plain.
    #[inline]
    pub(super) fn get(&self, row: usize) -> Value<'a> {
        match &self.types {
            types if types.number.get(row) => Value::Number(self.numbers[row]),
            types if types.boolean.get(row) => Value::Bool(self.flags.get(row)),
            types if types.text.get(row) => Value::String(self.texts.get(row)),
            types if types.null.get(row) => Value::Null,
            _ => Value::Absent,
        }
    }

    /// Which of `rows` are truthy.
    #[inline(always)]
    pub(super) fn truth(&self, rows: Mask) -> Mask {
        let mut truth = self.types.boolean & self.flags;
        if !(self.types.number & rows).is_empty() {
            truth = truth
                | self.types.number & Mask::of_pairs(self.numbers, self.numbers, |n, _| n != 0.0);
        }
        rows & truth | (rows & self.types.text).filter(|row| !self.texts.get(row).is_empty())
    }

    /// `self op other` in those of `rows` where it is a plain case.
    #[inline(always)]
    pub(super) fn compare(&self, op: Comparison, other: &Self, rows: Mask) -> Lanes<'a, 'a> {
        let (own, others) = (&self.types, &other.types);
        let numbers = rows & own.number & others.number;
        let mut holds = Mask::NONE;
        if !numbers.is_empty() {
            holds = numbers & compare_numbers(op, self.numbers, other.numbers);
        }
        let Some(wanted) = op.wants_same() else { return Lanes::booleans(numbers, holds) };
        let texts = rows & own.text & others.text;
        let (short, same_texts) = compare_texts(self.texts, other.texts, texts);
        let same_flags = self.flags & other.flags | !(self.flags | other.flags);
        let same = same_texts | own.null & others.null | own.boolean & others.boolean & same_flags;
        let rest = rows & own.plain() & others.plain() & !numbers & (short | !texts);
        Lanes::booleans(numbers | rest, holds | rest & if wanted { same } else { !same })
    }

    /// Whether each of `rows` is in `set`.
    #[inline(always)]
    pub(super) fn in_set(&self, set: Value<'_>, rows: Mask) -> Lanes<'a, 'a> {
        let mut known = rows & self.types.plain();
        let found = known.filter(|row| {
            let found = in_set(self.get(row), set);
            known.0[row / 64] &= !(u64::from(found.is_none()) << (row % 64));
            found == Some(true)
        });
        Lanes::booleans(known, found)
    }
}

#[inline(always)]
fn compare_numbers(op: Comparison, a: &[f64], b: &[f64]) -> Mask {
    macro_rules! a_loop_for_each {
        ($($op:ident),*) => {
            match op {
                $(Comparison::$op => Mask::of_pairs(a, b, |a, b| Comparison::$op.holds(a.partial_cmp(&b))),)*
            }
        };
    }
    a_loop_for_each!(Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual)
}

/// Which of `rows` are short enough to compare, and which of those are the same.
#[inline(always)]
fn compare_texts(a: Texts<'_, '_>, b: Texts<'_, '_>, rows: Mask) -> (Mask, Mask) {
    match (a, b) {
        _ if rows.is_empty() => (rows, rows),
        (Texts::Column(Strings::Packed { offsets, text }, start), Texts::Same(wanted))
            if wanted.len() <= SHORT_TEXT =>
        {
            (rows, same_as_packed(&offsets[start..], text.as_bytes(), wanted.as_bytes(), rows))
        }
        _ => {
            let short = rows.filter(|row| b.get(row).len() <= SHORT_TEXT);
            (short, short.filter(|row| same_text(a.get(row), b.get(row))))
        }
    }
}

/// Which of `rows` are `wanted`. Real data would mispredict a branch on each string, so their lengths
/// and first eight bytes are compared without one.
#[inline(always)]
fn same_as_packed(offsets: &[i32], text: &[u8], wanted: &[u8], rows: Mask) -> Mask {
    #[inline(always)]
    fn head(bytes: &[u8], from: usize) -> u64 {
        u64::from_le_bytes(match bytes.get(from..from + 8).and_then(<[u8]>::first_chunk) {
            Some(&whole) => whole,
            None => padded(&bytes[from..]),
        })
    }
    #[cold]
    fn padded(bytes: &[u8]) -> [u8; 8] {
        std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
    }
    let (wanted_head, counted) =
        (head(wanted, 0), !u64::MAX.checked_shl(8 * wanted.len() as u32).unwrap_or(0));
    let has_head = |from: i32| head(text, from as u32 as usize) & counted == wanted_head;
    let rows =
        rows & Mask::of_pairs(offsets, &offsets[1..], |from, to| to - from == wanted.len() as i32);
    let same = match rows.is_dense() {
        true => rows & Mask::of_pairs(offsets, offsets, |from, _| has_head(from)),
        false => rows.filter(|row| has_head(offsets[row])),
    };
    if wanted.len() <= 8 {
        same
    } else {
        same.filter(|row| text[offsets[row] as usize..].starts_with(wanted))
    }
}

/// Sets `out` to `a op b`.
#[inline(always)]
pub(super) fn compute(op: Arithmetic, a: &[f64], b: &[f64], out: &mut [f64]) {
    #[inline(always)]
    fn fill(op: Arithmetic, a: &[f64], b: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(a.iter().zip(b)).for_each(|(out, (&a, &b))| *out = op.apply(a, b));
    }
    match op {
        Arithmetic::Add => fill(Arithmetic::Add, a, b, out),
        Arithmetic::Subtract => fill(Arithmetic::Subtract, a, b, out),
        Arithmetic::Multiply => fill(Arithmetic::Multiply, a, b, out),
        Arithmetic::Divide => fill(Arithmetic::Divide, a, b, out),
        _ => fill(op, a, b, out),
    }
}

/// The rows in which `numbers` is finite, which is nearly always all of them.
#[inline(always)]
pub(super) fn finite(numbers: &[f64]) -> Mask {
    // A finite number less itself is +0, which has no bits set.
    match numbers
        .iter()
        .fold(0, |bits, &number| bits | Arithmetic::Subtract.apply(number, number).to_bits())
    {
        0 => Mask::ALL,
        _ => Mask::of_pairs(numbers, numbers, |number, _| number.is_finite()),
    }
}

/// The lanes of one register.
pub(super) struct Register<'a> {
    pub types: Types,
    numbers: Plane,
    flags: Mask,
    /// Empty until it first holds a string.
    texts: Vec<&'a str>,
}

impl<'a> Register<'a> {
    pub fn new() -> Self {
        Self { types: Types::default(), numbers: plane(), flags: Mask::NONE, texts: Vec::new() }
    }

    #[inline(always)]
    pub fn lanes(&self, len: usize) -> Lanes<'_, 'a> {
        let texts = Texts::Each(&self.texts);
        Lanes { types: self.types, numbers: &self.numbers.0[..len], flags: self.flags, texts }
    }

    /// Sets `rows` from `lanes`, and leaves the other rows as they are.
    #[inline(always)]
    pub fn write(&mut self, lanes: &Lanes<'_, 'a>, rows: Mask) {
        let numbers = rows & lanes.types.number;
        if !numbers.is_empty() {
            for (row, (own, &new)) in self.numbers.0.iter_mut().zip(lanes.numbers).enumerate() {
                *own = if numbers.get(row) { new } else { *own };
            }
        }
        let texts = rows & lanes.types.text;
        if !texts.is_empty() {
            self.texts.resize(ROWS, "");
            texts.rows().for_each(|row| self.texts[row] = lanes.texts.get(row));
        }
        self.flags = self.flags & !rows | lanes.flags & rows;
        self.types = self.types.blend(&lanes.types, rows);
    }

    /// Sets `rows` to the numbers in `plane`, by trading planes if no other row holds a number.
    #[inline(always)]
    pub fn take_numbers(&mut self, plane: &mut Plane, rows: Mask) {
        let types = Types { number: rows, ..Types::default() };
        if (self.types.number & !rows).is_empty() {
            std::mem::swap(&mut self.numbers, plane);
            self.types = self.types.blend(&types, rows);
        } else {
            self.write(&Lanes { types, numbers: &plane.0, ..Lanes::none() }, rows);
        }
    }
}
