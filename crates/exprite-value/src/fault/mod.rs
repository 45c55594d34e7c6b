//! Why an operation fails. The place is added by whoever knows it.

pub(crate) mod describe;
pub(crate) mod message;
pub(crate) mod snapshot;

use crate::{Arity, Found, Missing, Snippet, Value};
use std::borrow::Cow;
use std::error::Error;
use std::sync::Arc;

/// The result of an operation. A fault is boxed so that this is no larger than a value.
pub type Outcome<T> = Result<T, Box<Fault>>;

/// The classes of fault that the reference engines and the command tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Source that does not parse.
    Syntax,
    /// A template operator that is malformed or misused.
    Template,
    /// An expression that fails.
    Evaluation,
    /// A function that is given the wrong arguments.
    Builtin,
    /// A limit that is passed, or a run that is stopped.
    Limit,
    /// Something that the host passed in.
    Input,
}

/// One of the [`Limits`](crate::Limits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The size of a source.
    Source,
    /// Nesting.
    Depth,
    /// Steps of work.
    Work,
    /// Bytes allocated.
    Memory,
}

/// What an expression tried to do with a value.
#[derive(Clone, Debug)]
pub enum Access {
    /// `.name`
    Member(Snippet),
    /// `[index]`
    Index(Found),
    /// `[from:to]`
    Slice,
    /// `(arguments)`
    Call,
}

/// An argument that a function cannot take.
#[derive(Clone, Debug)]
pub struct BadArgument {
    /// The function's name.
    pub function: Snippet,
    /// Which argument it is, counted from 0.
    pub position: usize,
    /// What the function takes there.
    pub wanted: Cow<'static, str>,
    /// What it was given.
    pub found: Found,
}

/// A cause of failure.
#[derive(Clone, Debug)]
pub enum Fault {
    /// A limit was passed; it stood at the number given.
    Limit(Limit, usize),
    /// The host stopped the run.
    Stopped,
    /// Nothing defines the variable.
    UnknownVariable(Missing),
    /// A `$let` would have defined the variable, but its value was absent.
    DroppedVariable(Snippet),
    /// The subject has no such field.
    MissingField(Missing),
    /// The subject has no such position, as its length is the number given.
    OutOfBounds(Found, usize),
    /// An operator, which takes what is described, was given one or two other values.
    Operands(&'static str, &'static str, Found, Option<Found>),
    /// The subject of an access or a call is of the wrong type.
    Subject(Access, Found),
    /// A number was divided by zero.
    DivisionByZero,
    /// A result is NaN or infinite, which JSON cannot hold.
    NotFinite,
    /// The function named, of this arity, was given that many arguments.
    ArgumentCount(Snippet, Arity, usize),
    /// An argument is of the wrong type.
    ArgumentType(BadArgument),
    /// An argument is of the right type, but out of range or malformed.
    ArgumentValue(BadArgument),
    /// A template operator, which takes what is described, was given another value.
    TemplateValue(&'static str, &'static str, Found),
    /// An offset or a timestamp has the problem that is described.
    InvalidTime(Class, Found, &'static str),
    /// These conditions of a `$switch` all held.
    SeveralCases(Vec<Snippet>),
    /// The part of a string at this position has no text.
    Interpolation(usize, Found),
    /// A function was left in a JSON-e result.
    UncalledFunction(Found),
    /// The host's code failed or panicked while doing what is described.
    Host(String, Arc<dyn Error + Send + Sync>),
    /// A fault inside `eval()` or a formula, with a message that says where.
    Within(String, Box<Fault>),
    /// A fault in the round of a loop that is described.
    InLoop(String, Box<Fault>),
    /// A problem that has been put into words already.
    Stated(Class, String),
}

impl Fault {
    #[cold]
    pub(crate) fn operands(
        operator: &'static str,
        wanted: &'static str,
        values: &[Value<'_>],
    ) -> Box<Self> {
        let found = |position: usize| values.get(position).map(|&value| Found::from(value));
        let first = found(0).unwrap_or(Found::Scalar(Value::ABSENT));
        Box::new(Self::Operands(operator, wanted, first, found(1)))
    }

    #[cold]
    pub(crate) fn subject(access: Access, value: Value<'_>) -> Box<Self> {
        Box::new(Self::Subject(access, value.into()))
    }

    /// An argument of the wrong type.
    #[cold]
    pub fn argument(
        function: &str,
        position: usize,
        wanted: impl Into<Cow<'static, str>>,
        value: Value<'_>,
    ) -> Box<Self> {
        let function = function.into();
        Box::new(Self::ArgumentType(BadArgument {
            function,
            position,
            wanted: wanted.into(),
            found: value.into(),
        }))
    }

    /// A template operator's value of the wrong type or form.
    #[cold]
    pub fn template(operator: &'static str, wanted: &'static str, value: Value<'_>) -> Box<Self> {
        Box::new(Self::TemplateValue(operator, wanted, value.into()))
    }

    /// A problem of `class`, in words.
    #[cold]
    pub fn stated(class: Class, message: impl Into<String>) -> Box<Self> {
        Box::new(Self::Stated(class, message.into()))
    }

    /// The innermost fault.
    pub fn root(&self) -> &Fault {
        match self {
            Self::Within(_, cause) | Self::InLoop(_, cause) => cause.root(),
            fault => fault,
        }
    }

    /// The innermost fault, to change.
    pub fn root_mut(&mut self) -> &mut Fault {
        match self {
            Self::Within(_, cause) | Self::InLoop(_, cause) => cause.root_mut(),
            fault => fault,
        }
    }

    /// The position of the one argument or part of a string that it is about, if there is one.
    pub fn operand(&self) -> Option<usize> {
        match self {
            Self::ArgumentType(argument) | Self::ArgumentValue(argument) => Some(argument.position),
            Self::Interpolation(position, _) => Some(*position),
            _ => None,
        }
    }

    /// The class that it is reported under.
    pub fn class(&self) -> Class {
        match self {
            Self::Limit(..) | Self::Stopped => Class::Limit,
            Self::UnknownVariable(_)
            | Self::DroppedVariable(_)
            | Self::MissingField(_)
            | Self::OutOfBounds(..)
            | Self::Operands(..)
            | Self::Subject(..)
            | Self::DivisionByZero
            | Self::NotFinite
            | Self::Host(..) => Class::Evaluation,
            Self::ArgumentCount(..) | Self::ArgumentType(_) | Self::ArgumentValue(_) => {
                Class::Builtin
            }
            Self::TemplateValue(..)
            | Self::SeveralCases(_)
            | Self::Interpolation(..)
            | Self::UncalledFunction(_) => Class::Template,
            Self::Within(_, cause) | Self::InLoop(_, cause) => cause.class(),
            Self::InvalidTime(class, ..) | Self::Stated(class, _) => *class,
        }
    }
}
