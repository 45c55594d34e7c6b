//! Values of one kind, a row each.

use crate::batch::storage::buffers::Buffers;
use crate::batch::storage::doubles::Doubles;
use crate::batch::storage::list::ValueList;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::texts::Texts;
use exprite_value::{Lanes, Value, View};

/// A value for each row, in the layout that suits their kind. Only some rows may count.
#[derive(Clone)]
pub(in crate::batch) enum Cells<'a> {
    Nulls,
    /// The rows that are true.
    Booleans(Mask),
    Numbers(Doubles<'a>),
    Texts(Texts<'a>),
    /// Anything else, which no kernel takes.
    Others(ValueList<'a>),
}

/// The variant of [`Cells`] that holds a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::batch) enum CellKind {
    Null,
    Boolean,
    Number,
    Text,
    Other,
}

impl CellKind {
    #[inline(always)]
    pub fn of(value: Value<'_>) -> Self {
        match value.view() {
            View::Null => Self::Null,
            View::Bool(_) => Self::Boolean,
            View::Number(_) => Self::Number,
            View::String(_) => Self::Text,
            _ => Self::Other,
        }
    }
}

impl<'a> Cells<'a> {
    /// `value` in every row.
    pub fn same(value: Value<'a>) -> Self {
        match (value.view(), value.as_text()) {
            (View::Null, _) => Self::Nulls,
            (View::Bool(flag), _) => Self::Booleans(Mask::full_if(flag)),
            (View::Number(number), _) => Self::Numbers(Doubles::same(number)),
            (_, Some(text)) => Self::Texts(Texts::Same(text)),
            _ => Self::Others(ValueList::same(value)),
        }
    }

    /// The `rows` of `list`, which are all of `kind`.
    pub fn of_list(
        list: &ValueList<'a>,
        kind: CellKind,
        rows: &Mask,
        buffers: &mut Buffers,
    ) -> Self {
        let values = list.reader();
        match kind {
            CellKind::Null => Self::Nulls,
            CellKind::Boolean => {
                Self::Booleans(rows.filter(|row| values.get(row).as_bool() == Some(true)))
            }
            CellKind::Number => Self::Numbers(Doubles::filled(buffers, |out| {
                rows.for_each(|row| out[row] = values.get(row).as_double().unwrap_or_default());
                false
            })),
            CellKind::Text => Self::Texts(Texts::Listed(list.clone())),
            CellKind::Other => Self::Others(list.clone()),
        }
    }

    /// The one value of all rows, if it is known to have only one.
    #[inline]
    pub fn as_same(&self) -> Option<Value<'a>> {
        match self {
            Self::Nulls => Some(Value::NULL),
            Self::Numbers(doubles) => match doubles.lanes() {
                Lanes::Same(number) => Some(Value::number(number)),
                Lanes::Each(_) => None,
            },
            Self::Texts(Texts::Same(text)) => Some((*text).into()),
            Self::Others(list) => list.as_same(),
            Self::Booleans(_) | Self::Texts(_) => None,
        }
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Value<'a> {
        match self {
            Self::Nulls => Value::NULL,
            Self::Booleans(flags) => Value::bool(flags.has(row)),
            Self::Numbers(doubles) => Value::number(doubles.get(row)),
            Self::Texts(texts) => texts.get(row).into(),
            Self::Others(list) => list.reader().get(row),
        }
    }

    /// A list that has its values in `rows`.
    pub fn to_list(&self, rows: &Mask, len: usize) -> ValueList<'a> {
        match (self, self.as_same()) {
            (Self::Texts(Texts::Listed(list)) | Self::Others(list), _) => list.clone(),
            (_, Some(value)) => ValueList::same(value),
            _ => {
                let mut list = ValueList::default();
                self.copy_to(list.places(len), rows);
                list
            }
        }
    }

    /// Sets the `rows` of `places` to its values.
    pub fn copy_to(&self, places: &mut [Value<'a>], rows: &Mask) {
        // The commonest layouts have loops of their own, so that no row asks which it is.
        match (self, self.as_same()) {
            (_, Some(value)) => rows.for_each(|row| places[row] = value),
            (Self::Numbers(doubles), _) => {
                rows.for_each(|row| places[row] = Value::number(doubles.get(row)));
            }
            (Self::Texts(Texts::Parts(parts)), _) => {
                rows.for_each(|row| places[row] = parts.get(row).into());
            }
            _ => rows.for_each(|row| places[row] = self.get(row)),
        }
    }
}
