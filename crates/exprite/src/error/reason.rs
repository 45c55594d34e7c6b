//! The two ways in which errors are classed.

use exprite_value::{Class, Fault};
use std::fmt;

/// The class of an [`Error`](crate::Error). It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An expression or a string does not parse.
    Syntax,
    /// A template is malformed, or an operator of it was given the wrong kind of value.
    Template,
    /// An expression failed, or the host's own code did: then that error is the `source()`.
    Evaluation,
    /// A function was given the wrong arguments.
    Builtin,
    /// One of the [`Limits`](crate::Limits) was passed, or the host stopped the run.
    Limit,
    /// What the host passed in, or asked to have back, does not fit.
    Input,
}

impl ErrorKind {
    pub(crate) fn of(fault: &Fault) -> Self {
        match fault.class() {
            Class::Syntax => Self::Syntax,
            Class::Template => Self::Template,
            Class::Evaluation => Self::Evaluation,
            Class::Builtin => Self::Builtin,
            Class::Limit => Self::Limit,
            Class::Input => Self::Input,
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// What went wrong, more finely than an [`ErrorKind`] says. Inside a formula, a loop or `eval()`, it
/// is the reason of the innermost failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// Nothing defines a variable or a function that was read.
    MissingVariable,
    /// An object lacks a field that was read.
    MissingField,
    /// An array or a string lacks a position that was read.
    OutOfBounds,
    /// An operator, an access or a function was given a value of the wrong type, perhaps `null`.
    WrongType,
    /// A value of the right type will not do, as in `1 / 0` or `number('x')`.
    InvalidValue,
    /// A function was given too few or too many arguments.
    ArgumentCount,
    /// The host's function or lazy object failed or panicked. Its error is the `source()`.
    Host,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// The host's [test](crate::Context::stop_when) stopped the run.
    Stopped,
    /// Anything else, such as malformed source. A later release may give it a reason of its own.
    Other,
}

/// It prints as its name in snake case: `missing_field`.
impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MissingVariable => "missing_variable",
            Self::MissingField => "missing_field",
            Self::OutOfBounds => "out_of_bounds",
            Self::WrongType => "wrong_type",
            Self::InvalidValue => "invalid_value",
            Self::ArgumentCount => "argument_count",
            Self::Host => "host",
            Self::Limit => "limit",
            Self::Stopped => "stopped",
            Self::Other => "other",
        })
    }
}

impl Reason {
    pub(crate) fn of(fault: &Fault) -> Self {
        match fault {
            Fault::UnknownVariable(_) | Fault::DroppedVariable(_) => Self::MissingVariable,
            Fault::MissingField(_) => Self::MissingField,
            Fault::OutOfBounds(..) => Self::OutOfBounds,
            Fault::Operands(..)
            | Fault::Subject(..)
            | Fault::ArgumentType(_)
            | Fault::TemplateValue(..)
            | Fault::Interpolation(..)
            | Fault::UncalledFunction(_) => Self::WrongType,
            Fault::DivisionByZero
            | Fault::NotFinite
            | Fault::ArgumentValue(_)
            | Fault::InvalidTime(..)
            | Fault::SeveralCases(_) => Self::InvalidValue,
            Fault::ArgumentCount(..) => Self::ArgumentCount,
            Fault::Host(..) => Self::Host,
            Fault::Limit(..) => Self::Limit,
            Fault::Stopped => Self::Stopped,
            Fault::Within(_, cause) | Fault::InLoop(_, cause) => Self::of(cause),
            Fault::Stated(..) => Self::Other,
        }
    }
}
