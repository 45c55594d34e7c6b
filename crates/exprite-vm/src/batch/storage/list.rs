//! The values of a chunk in the form that rules take.

use exprite_value::Value;
use std::rc::Rc;

/// A value for each row, or one for all.
#[derive(Clone)]
pub(in crate::batch) struct ValueList<'a>(Rc<[Value<'a>]>);

/// A borrowed [`ValueList`].
#[derive(Clone, Copy)]
pub(in crate::batch) struct ValueListReader<'l, 'a> {
    values: &'l [Value<'a>],
    /// No bits if there is one value for all rows.
    row_bits: usize,
}

impl<'a> ValueList<'a> {
    pub fn same(value: Value<'a>) -> Self {
        Self(Rc::new([value]))
    }

    /// The one value of all rows, if it has only one.
    #[inline]
    pub fn as_same(&self) -> Option<Value<'a>> {
        if let [value] = *self.0 { Some(value) } else { None }
    }

    /// A place for each of `len` rows, which no other list shares.
    pub fn places(&mut self, len: usize) -> &mut [Value<'a>] {
        if let Some(value) = self.as_same() {
            self.0 = std::iter::repeat_n(value, len).collect();
        }
        Rc::make_mut(&mut self.0)
    }

    #[inline(always)]
    pub fn reader(&self) -> ValueListReader<'_, 'a> {
        ValueListReader {
            values: &self.0,
            row_bits: if self.0.len() == 1 { 0 } else { usize::MAX },
        }
    }
}

impl Default for ValueList<'_> {
    fn default() -> Self {
        Self::same(Value::ABSENT)
    }
}

impl<'a> FromIterator<Value<'a>> for ValueList<'a> {
    fn from_iter<I: IntoIterator<Item = Value<'a>>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<'a> ValueListReader<'_, 'a> {
    #[inline(always)]
    pub fn get(self, row: usize) -> Value<'a> {
        self.values[row & self.row_bits]
    }
}

/// One row's values of several lists, side by side.
pub(in crate::batch) struct Gathered<'g, 'a> {
    readers: Vec<ValueListReader<'g, 'a>>,
    values: Vec<Value<'a>>,
}

impl<'g, 'a> Gathered<'g, 'a> {
    pub fn new(lists: &'g [ValueList<'a>]) -> Self {
        let readers = lists.iter().map(ValueList::reader).collect();
        Self { readers, values: vec![Value::ABSENT; lists.len()] }
    }

    #[inline(always)]
    pub fn of(&mut self, row: usize) -> &[Value<'a>] {
        self.values.iter_mut().zip(&self.readers).for_each(|(value, list)| *value = list.get(row));
        &self.values
    }
}
