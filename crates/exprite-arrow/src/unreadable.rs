//! Parts of a table that no expression can read, and that matter only if a run reaches them.

use crate::error::Error;
use arrow_schema::DataType;
use exprite::{Data, HostError, Rows};
use std::sync::{Arc, OnceLock};

/// The first such part that a run has reached. It fails the batch, even one that skips failures.
#[derive(Clone, Default)]
pub(crate) struct Reached(Arc<OnceLock<Error>>);

impl Reached {
    pub fn check(&self) -> Result<(), Error> {
        match self.0.get() {
            Some(Error::ColumnType { column, data_type }) => {
                Err(Error::ColumnType { column: column.clone(), data_type: data_type.clone() })
            }
            _ => Ok(()),
        }
    }
}

/// A column or a field of an unsupported type.
pub(crate) struct Unreadable {
    column: String,
    data_type: DataType,
    reached: Reached,
}

impl Unreadable {
    /// The part that `error` is about, or else `error` itself.
    pub fn of(error: Error, reached: &Reached) -> Result<Self, Error> {
        let Error::ColumnType { column, data_type } = error else { return Err(error) };
        Ok(Self { column, data_type, reached: reached.clone() })
    }

    pub fn reach(&self) -> HostError {
        let Self { column, data_type, reached } = self;
        let error = || Error::ColumnType { column: column.clone(), data_type: data_type.clone() };
        reached.0.get_or_init(error);
        Box::new(error())
    }
}

impl Rows for Unreadable {
    fn row(&self, _: usize) -> Result<Data<'_>, HostError> {
        Err(self.reach())
    }
}
