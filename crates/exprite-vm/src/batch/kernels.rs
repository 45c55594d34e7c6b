//! The usual case of each common operation, over all the rows of a chunk at once.
//!
//! A kernel may compute rows that nobody asked for, as that is quicker than picking them out. It
//! says in which rows its answer stands, and the others go through the rule one at a time.

use super::column::{Packed, Strings};
use super::doubles::{Doubles, Planes};
use super::mask::Mask;
use super::vector::Vector;
use exprite_value::{Arithmetic, Comparison, Condition, NumberFunction, Value, fill_column};

/// A truth for some of the rows that were asked about.
pub(super) struct Verdicts {
    pub decided: Mask,
    pub is_true: Mask,
}

/// The numbers that `fill` computes, in those of `rows` where they are finite.
#[inline(always)]
fn finite_numbers<'a>(
    rows: Mask,
    len: usize,
    planes: &mut Planes,
    fill: impl FnOnce(&mut [f64]) -> bool,
) -> Vector<'a> {
    let mut vector = Vector::default();
    if !rows.is_empty() {
        let mut plane = planes.take();
        let out = &mut plane.0[..len];
        vector.is_number = if fill(out) { rows } else { rows & Mask::of(out, f64::is_finite) };
        vector.doubles = Doubles::Owned(plane);
    }
    vector
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn arithmetic<'a>(
    op: Arithmetic,
    a: &Vector<'_>,
    b: &Vector<'_>,
    rows: Mask,
    len: usize,
    planes: &mut Planes,
) -> Vector<'a> {
    #[inline(always)]
    fn fill(
        a: Result<&[f64], f64>,
        b: Result<&[f64], f64>,
        out: &mut [f64],
        op: impl Fn(f64, f64) -> f64,
    ) -> bool {
        match (a, b) {
            (Ok(a), Ok(b)) => fill_column(out, a.iter().zip(b).map(|(&a, &b)| op(a, b))),
            (Ok(a), Err(b)) => fill_column(out, a.iter().map(|&a| op(a, b))),
            (Err(a), Ok(b)) => fill_column(out, b.iter().map(|&b| op(a, b))),
            (Err(a), Err(b)) => fill_column(out, std::iter::repeat(op(a, b))),
        }
    }
    macro_rules! a_loop_for_each {
        ($out:ident, $($op:ident),*) => {
            match op {
                $(Arithmetic::$op => fill(a.doubles.each(len), b.doubles.each(len), $out, |a, b| Arithmetic::$op.usual_number(a, b)),)*
            }
        };
    }
    finite_numbers(rows & a.is_number & b.is_number, len, planes, |out| {
        a_loop_for_each!(out, Add, Subtract, Multiply, Divide, Remainder, Power)
    })
}

pub(super) fn function<'a>(
    function: &dyn NumberFunction,
    a: &Vector<'_>,
    b: &Vector<'_>,
    rows: Mask,
    len: usize,
    planes: &mut Planes,
) -> Vector<'a> {
    // At most one of the two is the same in all rows, or else there is little to gain.
    let mut spare = planes.take();
    let sides = match (a.doubles.each(len), b.doubles.each(len)) {
        (Ok(a), Ok(b)) => Some((a, b)),
        (Ok(a), Err(same)) => Some((a, repeated(same, &mut spare.0[..len]))),
        (Err(same), Ok(b)) => Some((repeated(same, &mut spare.0[..len]), b)),
        (Err(_), Err(_)) => None,
    };
    let vector = sides.map_or_else(Vector::default, |(left, right)| {
        finite_numbers(rows & a.is_number & b.is_number, len, planes, |out| {
            function.on_column(left, right, out)
        })
    });
    planes.give_back(Doubles::Owned(spare));
    vector
}

fn repeated(number: f64, spare: &mut [f64]) -> &[f64] {
    fill_column(spare, std::iter::repeat(number));
    spare
}

/// The lengths of a column's ASCII strings, which are the differences of its offsets.
pub(super) fn lengths<'a>(
    a: &Vector<'_>,
    rows: Mask,
    len: usize,
    planes: &mut Planes,
) -> Vector<'a> {
    let Some((Strings::Packed(Packed { offsets, is_ascii: true, .. }), start)) = a.strings else {
        return Vector::default();
    };
    let lengths =
        offsets[start..].iter().zip(&offsets[start + 1..]).map(|(from, to)| f64::from(to - from));
    finite_numbers(rows & a.is_text, len, planes, |out| fill_column(out, lengths))
}

/// The same slice of each of a column's ASCII strings.
pub(super) fn slices<'a>(
    a: &Vector<'a>,
    from: i64,
    to: i64,
    rows: Mask,
    len: usize,
    planes: &mut Planes,
) -> Vector<'a> {
    let mut vector = Vector::default();
    if let Some((Strings::Packed(packed @ Packed { is_ascii: true, .. }), start)) = a.strings {
        vector.set_each(rows & a.is_text, len, planes, move |row| {
            packed.get(start + row).usual_slice(from, to)
        });
    }
    vector
}

/// The truth of the rows that are numbers, booleans or `null`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn truth(a: &Vector<'_>, rows: Mask, len: usize) -> Verdicts {
    let mut is_true = a.is_boolean & a.flags;
    if !(rows & a.is_number).is_empty() {
        is_true = is_true
            | a.is_number
                & a.doubles.mask(len, |number| Value::number(number).usual_truth() == Some(true));
    }
    Verdicts { decided: rows & (a.is_number | a.is_boolean | a.is_null), is_true }
}

/// `op` for two numbers, and an equality for any plain values but two strings that both vary.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn compare(
    op: Condition,
    a: &Vector<'_>,
    b: &Vector<'_>,
    rows: Mask,
    len: usize,
) -> Verdicts {
    let numbers = rows & a.is_number & b.is_number;
    let is_true = if numbers.is_empty() {
        numbers
    } else {
        numbers & compare_doubles(op, &a.doubles, &b.doubles, len)
    };
    if !op.is_equality() || numbers == rows {
        return Verdicts { decided: numbers, is_true };
    }
    let mut others = rows & a.is_plain() & b.is_plain() & !numbers;
    let mut same = a.is_null & b.is_null
        | a.is_boolean & b.is_boolean & (a.flags & b.flags | !(a.flags | b.flags));
    let texts = others & a.is_text & b.is_text;
    match same_text(a, b.as_same().and_then(Value::as_str), texts, len) {
        Some(same_texts) => same = same | same_texts,
        None => others = others & !texts,
    }
    let holds = if op.on_sameness(true) { same } else { !same };
    Verdicts { decided: numbers | others, is_true: is_true | others & holds }
}

fn compare_doubles(op: Condition, a: &Doubles<'_>, b: &Doubles<'_>, len: usize) -> Mask {
    #[inline(always)]
    fn mask(
        a: &Doubles<'_>,
        b: &Doubles<'_>,
        len: usize,
        holds: impl Fn(f64, f64) -> bool,
    ) -> Mask {
        match (a.each(len), b.each(len)) {
            (Ok(a), Ok(b)) => Mask::of_pairs(a, b, holds),
            (_, Err(b)) => a.mask(len, |a| holds(a, b)),
            (Err(a), _) => b.mask(len, |b| holds(a, b)),
        }
    }
    let (comparison, is_negated) = op.parts();
    macro_rules! a_loop_for_each {
        ($($op:ident),*) => {
            match comparison {
                $(Comparison::$op => mask(a, b, len, |a, b| Comparison::$op.on_numbers(a, b)),)*
            }
        };
    }
    let holds = a_loop_for_each!(Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual);
    if is_negated { !holds } else { holds }
}

/// Which of `rows` are the string `wanted`, if `a` is a column of packed strings.
///
/// Real data would mispredict a branch on each string, so their lengths and first eight bytes are
/// compared without one.
pub(super) fn same_text(
    a: &Vector<'_>,
    wanted: Option<&str>,
    rows: Mask,
    len: usize,
) -> Option<Mask> {
    /// A longer comparison has to be charged for.
    const LONGEST: usize = 64;
    let Some((Strings::Packed(packed), start)) = a.strings else { return None };
    let wanted = wanted.filter(|wanted| wanted.len() <= LONGEST)?.as_bytes();
    let offsets = &packed.offsets[start..=start + len];
    let from = |row: usize| {
        packed
            .text
            .as_bytes()
            .get((offsets[row] - packed.offsets[0]) as usize..)
            .unwrap_or_default()
    };
    let counted = !u64::MAX.checked_shl(8 * wanted.len() as u32).unwrap_or(0);
    let wanted_head = head(wanted);
    let rows = rows
        & Mask::of_pairs(&offsets[..len], &offsets[1..], |from, to| {
            to - from == wanted.len() as i32
        });
    let same = rows.filter(|row| head(from(row)) & counted == wanted_head);
    Some(if wanted.len() <= 8 { same } else { same.filter(|row| from(row).starts_with(wanted)) })
}

/// The first eight of `bytes`, padded with zeros.
#[inline(always)]
fn head(bytes: &[u8]) -> u64 {
    #[cold]
    fn padded(bytes: &[u8]) -> [u8; 8] {
        std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
    }
    u64::from_le_bytes(bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes)))
}

/// Membership of a short constant list, as a comparison with each of its items.
pub(super) fn membership(
    a: &Vector<'_>,
    set: Value<'_>,
    rows: Mask,
    len: usize,
) -> Option<Verdicts> {
    const MOST_ITEMS: usize = 6;
    let mut is_true = Mask::NONE;
    if let Some(numbers) = set.as_array().filter(|numbers| numbers.len() <= 3 * MOST_ITEMS) {
        for item in numbers.iter() {
            is_true = is_true
                | a.is_number
                    & compare_doubles(
                        Comparison::Equal.into(),
                        &a.doubles,
                        &Doubles::Same(item.as_double()?),
                        len,
                    );
        }
    } else {
        for (item, _) in set.as_object().filter(|keys| keys.len() <= MOST_ITEMS)?.iter() {
            is_true = is_true | same_text(a, Some(item), rows & a.is_text & !is_true, len)?;
        }
    }
    Some(Verdicts { decided: rows & a.is_plain(), is_true })
}
