//! Why a `Serialize` type gives no value.

use crate::error::Error;
use exprite_value::{Fault, Limit};
use std::fmt;

#[derive(Debug)]
pub(super) enum Refusal {
    TooDeep,
    Stated(serde_json::Error),
}

impl Refusal {
    /// It as an error of an engine whose limit is `depth`.
    #[cold]
    pub fn into_error(self, depth: usize) -> Error {
        match self {
            Self::TooDeep => Error::of(Box::new(Fault::Limit(Limit::Depth, depth))),
            Self::Stated(error) => Error::input(format!("cannot serialize the data: {error}")),
        }
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        Self::Stated(error)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooDeep => f.write_str("the data nests too deeply"),
            Self::Stated(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}

impl serde::ser::Error for Refusal {
    fn custom<T: fmt::Display>(message: T) -> Self {
        serde_json::Error::custom(message).into()
    }
}
