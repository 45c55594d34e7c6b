//! The values of one operand across a chunk.

use super::column::{Column, Items, Strings};
use super::doubles::{Converter, Doubles, Planes, blend_doubles};
use super::mask::Mask;
use exprite_value::Value;

/// One value for each row of a chunk, sorted by type so that numbers and booleans lie side by side.
///
/// A row that is in none of the four masks of types is in `is_listed`, or else has no value.
#[derive(Default)]
pub struct Vector<'a> {
    pub(super) is_number: Mask,
    pub(super) is_boolean: Mask,
    pub(super) is_text: Mask,
    pub(super) is_null: Mask,
    /// Which booleans are true.
    pub(super) flags: Mask,
    pub(super) doubles: Doubles<'a>,
    /// The rows whose values are in `list`. That is filled only when a rule has to go row by row.
    is_listed: Mask,
    /// A value for each row, or one for all, or none yet.
    list: Vec<Value<'a>>,
    /// Where the strings that are not listed come from, and the row there of the chunk's first.
    pub(super) strings: Option<(Strings<'a>, usize)>,
}

/// The listed values of a [`Vector`].
#[derive(Clone, Copy)]
pub(super) struct Listed<'l, 'a> {
    values: &'l [Value<'a>],
    /// No bits if there is one value for all rows.
    row_bits: usize,
}

impl<'a> Listed<'_, 'a> {
    #[inline(always)]
    pub fn get(self, row: usize) -> Value<'a> {
        self.values[row & self.row_bits]
    }
}

impl<'a> Vector<'a> {
    /// `value` in every row.
    pub(super) fn same(value: Value<'a>) -> Self {
        Self {
            is_number: Mask::all_if(value.as_double().is_some()),
            is_boolean: Mask::all_if(value.as_bool().is_some()),
            is_text: Mask::all_if(value.as_str().is_some()),
            is_null: Mask::all_if(value.is_null()),
            flags: Mask::all_if(value.as_bool() == Some(true)),
            doubles: Doubles::Same(value.as_double().unwrap_or(0.0)),
            is_listed: Mask::ALL,
            list: vec![value],
            strings: None,
        }
    }

    /// `len` rows of `column` from `start` on, less any that only [`Column::get`] can give.
    pub(super) fn of_column(
        column: &Column<'a>,
        start: usize,
        len: usize,
        planes: &mut Planes,
    ) -> Self {
        let valid = column.validity.map_or(Mask::ALL, |bits| Mask::of_bits(bits, start));
        let mut vector = Self { is_null: !valid, ..Self::default() };
        match column.items {
            Items::Numbers(numbers) => {
                let (doubles, is_exact) = match numbers.as_doubles() {
                    Some(doubles) => (Doubles::Borrowed(&doubles[start..][..len]), Mask::ALL),
                    None => numbers.visit(Converter { start, len, plane: planes.take() }),
                };
                vector.doubles = doubles;
                vector.is_number = valid & is_exact;
            }
            Items::Booleans(flags) => {
                vector.set_booleans(valid, Mask::of(&flags[start..][..len], |flag| flag))
            }
            Items::Bits(bits) => vector.set_booleans(valid, Mask::of_bits(bits, start)),
            Items::Strings(strings) => {
                vector.is_text = valid;
                vector.strings = Some((strings, start));
            }
            Items::Objects | Items::Lazy(_) => {}
        }
        vector
    }

    /// The rows that are `null`, a boolean, a double or a string.
    #[inline(always)]
    pub(super) fn is_plain(&self) -> Mask {
        self.is_number | self.is_boolean | self.is_text | self.is_null
    }

    /// The rows that have a value.
    #[inline(always)]
    pub(super) fn is_filled(&self) -> Mask {
        self.is_plain() | self.is_listed
    }

    /// The one value of all rows, if it was made so.
    pub(super) fn as_same(&self) -> Option<Value<'a>> {
        (self.list.len() == 1).then(|| self.list[0])
    }

    /// The value of `row`; absent if it has none.
    #[inline(always)]
    pub(super) fn get(&self, row: usize) -> Value<'a> {
        match self.strings {
            _ if self.is_listed.has(row) => self.listed().get(row),
            _ if self.is_number.has(row) => Value::number(self.doubles.get(row)),
            _ if self.is_boolean.has(row) => Value::bool(self.flags.has(row)),
            _ if self.is_null.has(row) => Value::NULL,
            Some((strings, start)) if self.is_text.has(row) => strings.get(start + row),
            _ => Value::ABSENT,
        }
    }

    /// Makes `rows`, which had no values, booleans. Those among `flags` are true.
    pub(super) fn set_booleans(&mut self, rows: Mask, flags: Mask) {
        self.is_boolean = self.is_boolean | rows;
        self.flags = self.flags.blend(flags, rows);
    }

    /// Makes `rows`, which had no values, what `make` gives for each in turn.
    #[inline(always)]
    pub(super) fn set_each(
        &mut self,
        rows: Mask,
        len: usize,
        planes: &mut Planes,
        mut make: impl FnMut(usize) -> Option<Value<'a>>,
    ) {
        self.make_room(len);
        let list = &mut self.list[..];
        let [made, is_text] = rows.sort(|row| {
            let value = make(row);
            list[row] = value.unwrap_or_default();
            [value.is_some(), list[row].as_str().is_some()]
        });
        self.is_listed = self.is_listed | made;
        self.is_text = self.is_text | is_text;
        self.sort_by_type(made & !is_text, len, planes);
    }

    fn sort_by_type(&mut self, rows: Mask, len: usize, planes: &mut Planes) {
        if rows.is_empty() {
            return;
        }
        let doubles = self.doubles.make_owned(len, planes);
        let [is_number, is_boolean, flags, is_null] = rows.sort(|row| {
            let value = self.list[row];
            doubles[row] = value.as_double().unwrap_or(0.0);
            [
                value.as_double().is_some(),
                value.as_bool().is_some(),
                value.as_bool() == Some(true),
                value.is_null(),
            ]
        });
        self.is_number = self.is_number | is_number;
        self.is_null = self.is_null | is_null;
        self.set_booleans(is_boolean, flags);
    }

    /// Gives the list a place for each row. It has at least two, as one means the same for all.
    fn make_room(&mut self, len: usize) {
        if self.list.len() < 2 {
            self.list.resize(len.max(2), self.as_same().unwrap_or_default());
        }
    }

    /// Lists the values of `rows`.
    pub(super) fn make_listed(&mut self, rows: Mask, len: usize) {
        let unlisted = rows & !self.is_listed;
        if unlisted.is_empty() {
            return;
        }
        self.make_room(len);
        let list = &mut self.list[..];
        (unlisted & self.is_number)
            .for_each(|row| list[row] = Value::number(self.doubles.get(row)));
        (unlisted & self.is_boolean).for_each(|row| list[row] = Value::bool(self.flags.has(row)));
        (unlisted & self.is_null).for_each(|row| list[row] = Value::NULL);
        let texts = unlisted & self.is_text;
        // Each layout has a loop of its own, so that no row asks which it is.
        match self.strings {
            Some((Strings::Packed(packed), start)) => {
                texts.for_each(|row| list[row] = packed.get(start + row))
            }
            Some((strings, start)) => texts.for_each(|row| list[row] = strings.get(start + row)),
            None => {}
        }
        self.is_listed = self.is_listed | unlisted & self.is_plain();
    }

    /// The values of the rows that [have been listed](Self::make_listed).
    #[inline(always)]
    pub(super) fn listed(&self) -> Listed<'_, 'a> {
        Listed { values: &self.list, row_bits: if self.list.len() == 1 { 0 } else { usize::MAX } }
    }

    /// The rows of `rows` that must be listed before [`blend`](Self::blend) can take them from it.
    pub(super) fn needs_listing(&self, rows: Mask) -> Mask {
        rows & !(self.is_number | self.is_boolean | self.is_null)
    }

    /// Sets `rows` from `other`, and leaves the other rows as they are.
    pub(super) fn blend(
        &mut self,
        other: &Vector<'a>,
        rows: Mask,
        len: usize,
        planes: &mut Planes,
    ) {
        let numbers = rows & other.is_number;
        if !numbers.is_empty() {
            let keeps_none = (self.is_number & !rows).is_empty();
            match other.doubles {
                Doubles::Same(number) if keeps_none => {
                    planes.give_back(std::mem::replace(&mut self.doubles, Doubles::Same(number)))
                }
                Doubles::Borrowed(numbers) if keeps_none => planes
                    .give_back(std::mem::replace(&mut self.doubles, Doubles::Borrowed(numbers))),
                _ => blend_doubles(self.doubles.make_owned(len, planes), &other.doubles, numbers),
            }
        }
        let listed = other.needs_listing(rows) & other.is_listed;
        if !listed.is_empty() {
            self.make_room(len);
            let values = other.listed();
            listed.for_each(|row| self.list[row] = values.get(row));
        }
        self.is_listed = self.is_listed.blend(listed, rows);
        self.is_number = self.is_number.blend(other.is_number, rows);
        self.is_boolean = self.is_boolean.blend(other.is_boolean, rows);
        self.is_text = self.is_text.blend(other.is_text, rows);
        self.is_null = self.is_null.blend(other.is_null, rows);
        self.flags = self.flags.blend(other.flags, rows);
    }
}
