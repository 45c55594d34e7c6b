//! What can go wrong between Arrow and a program.

use arrow_schema::{ArrowError, DataType};
use std::fmt;

/// Why a record batch could not be evaluated or filtered. A field of a struct is named as `user.age`.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The program failed. The error knows its [row](exprite::Error::row).
    Program(exprite::Error),
    /// The program reads a column whose type has no counterpart in the language, such as binary.
    #[non_exhaustive]
    ColumnType {
        /// The column's name.
        column: String,
        /// Its type.
        data_type: DataType,
    },
    /// The program reads a name that several columns have.
    AmbiguousColumn(String),
    /// The program reads a path such as `user.age`, and there is only a column with that whole name.
    DottedColumn(String),
    /// Results cannot be given in this type.
    ResultType(DataType),
    /// A result does not fit the type of its array.
    #[non_exhaustive]
    Misfit {
        /// The row that gave it.
        row: usize,
        /// The start of the value, as text.
        value: String,
        /// The type that was asked for, or that earlier rows had.
        data_type: DataType,
    },
    /// Arrow refused to build an array.
    Arrow(ArrowError),
}

impl Error {
    /// The row at fault, counting from the start of its batch.
    pub fn row(&self) -> Option<usize> {
        match self {
            Self::Program(error) => error.row(),
            Self::Misfit { row, .. } => Some(*row),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program(error) => error.fmt(f),
            Self::ColumnType { column, data_type } => write!(
                f,
                "the column `{column}` has the type {data_type}, which no expression can read; \
                 cast it to a number or a string"
            ),
            Self::AmbiguousColumn(column) => write!(f, "several columns are called `{column}`"),
            Self::DottedColumn(column) => write!(
                f,
                "the column `{column}` has a dot in its name, so no expression can read it; \
                 rename it, or make it a field of a struct"
            ),
            Self::ResultType(data_type) => write!(f, "results cannot have the type {data_type}"),
            Self::Misfit { row, value, data_type } => {
                write!(f, "row {row}: the result {value} does not fit the type {data_type}")
            }
            Self::Arrow(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Program(error) => error.source(),
            Self::Arrow(error) => error.source(),
            _ => None,
        }
    }
}

impl From<exprite::Error> for Error {
    fn from(error: exprite::Error) -> Self {
        Self::Program(error)
    }
}

impl From<ArrowError> for Error {
    fn from(error: ArrowError) -> Self {
        Self::Arrow(error)
    }
}
