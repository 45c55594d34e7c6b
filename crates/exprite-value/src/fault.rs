//! Why an operation fails. The place is added by whoever knows it.

use crate::{Arity, Value};
use std::error::Error;
use std::sync::Arc;

/// The result of an operation. Faults are boxed so that it is no larger than a value.
pub type Outcome<T> = Result<T, Box<Fault>>;

/// An error raised by the host's own code.
pub type HostError = Arc<dyn Error + Send + Sync>;

/// The classes of failure that users tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Class {
    Syntax,
    Template,
    Evaluation,
    Builtin,
    Limit,
    Input,
}

/// One of the [`Limits`](crate::Limits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Limit {
    Source,
    Depth,
    Work,
    Memory,
}

/// A cause of failure. Where it holds a `found`, that is a value's [description](Value::describe).
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Fault {
    /// A limit was passed; it stood at the number given.
    Limit(Limit, usize),
    UnknownVariable(String),
    /// An operator does not apply to these values.
    Operands {
        operator: &'static str,
        wanted: &'static str,
        found: String,
    },
    /// The subject of an access or a call is of the wrong type.
    Subject {
        action: String,
        found: String,
    },
    /// The subject has no such property.
    MissingProperty(String),
    /// The subject has no such position.
    OutOfBounds {
        index: String,
        len: usize,
    },
    DivisionByZero,
    /// JSON has no NaN or infinity.
    NotFinite(Class, &'static str),
    ArgumentCount {
        function: String,
        arity: Arity,
        found: usize,
    },
    /// The argument at `position`, counted from 0, is of the wrong type or form.
    Argument {
        function: String,
        position: usize,
        wanted: &'static str,
        found: String,
    },
    /// A template operator was given the wrong type or form of value.
    TemplateValue {
        operator: &'static str,
        wanted: &'static str,
        found: String,
    },
    /// The subject cannot stand in a string.
    Interpolation {
        found: String,
    },
    /// A function was left in a JSON-e result.
    UncalledFunction(String),
    /// The host's code failed or panicked while doing `what`.
    Host {
        what: String,
        error: HostError,
    },
    /// A failure inside `eval()` or a formula, whose own message has its place.
    Within {
        what: String,
        message: String,
        cause: Box<Fault>,
    },
    /// A problem that the compiler or the host interface has already put into words.
    Stated(Class, String),
}

impl Fault {
    #[cold]
    pub(crate) fn operands(
        operator: &'static str,
        wanted: &'static str,
        values: &[Value<'_>],
    ) -> Box<Self> {
        let found = values.iter().map(|value| value.describe()).collect::<Vec<_>>().join(" and ");
        Box::new(Self::Operands { operator, wanted, found })
    }

    #[cold]
    pub(crate) fn subject(action: impl Into<String>, value: Value<'_>) -> Box<Self> {
        Box::new(Self::Subject { action: action.into(), found: value.describe() })
    }

    /// An argument of the wrong type or form.
    #[cold]
    pub fn argument(
        function: &str,
        position: usize,
        wanted: &'static str,
        value: Value<'_>,
    ) -> Box<Self> {
        let (function, found) = (function.to_owned(), value.describe());
        Box::new(Self::Argument { function, position, wanted, found })
    }

    /// A template operator's value of the wrong type or form.
    #[cold]
    pub fn template(operator: &'static str, wanted: &'static str, value: Value<'_>) -> Box<Self> {
        Box::new(Self::TemplateValue { operator, wanted, found: value.describe() })
    }

    /// The innermost fault.
    pub fn root(&self) -> &Fault {
        match self {
            Self::Within { cause, .. } => cause.root(),
            fault => fault,
        }
    }

    /// The class that it is reported under.
    pub fn class(&self) -> Class {
        match self {
            Self::Limit(..) => Class::Limit,
            Self::UnknownVariable(_)
            | Self::Operands { .. }
            | Self::Subject { .. }
            | Self::MissingProperty(_)
            | Self::OutOfBounds { .. }
            | Self::DivisionByZero
            | Self::Host { .. } => Class::Evaluation,
            Self::ArgumentCount { .. } | Self::Argument { .. } => Class::Builtin,
            Self::TemplateValue { .. } | Self::Interpolation { .. } | Self::UncalledFunction(_) => {
                Class::Template
            }
            Self::Within { cause, .. } => cause.class(),
            Self::NotFinite(class, _) | Self::Stated(class, _) => *class,
        }
    }

    /// The fault in words. `subject` is the source text of the value that was accessed or called.
    pub fn message(&self, subject: Option<&str>) -> String {
        let it = subject.map_or_else(|| "the value".to_owned(), |text| format!("`{text}`"));
        match self {
            Self::Limit(limit, at) => limit.message(*at),
            Self::UnknownVariable(name) => format!("unknown variable `{name}`"),
            Self::Operands { operator, wanted, found } => {
                format!("`{operator}` needs {wanted}, but got {found}")
            }
            Self::Subject { action, found } => {
                let hint = if subject.is_some_and(|text| text.starts_with(['!', '-', '+'])) {
                    " (a prefix binds tighter than an access or a call: write `!(a.b)`, not `!a.b`)"
                } else {
                    ""
                };
                format!("cannot {action}, because {it} was {found}{hint}")
            }
            Self::MissingProperty(key) => format!("{it} has no property `{key}`"),
            Self::OutOfBounds { index, len } => {
                format!("index {index} is out of bounds: the length of {it} is {len}")
            }
            Self::DivisionByZero => "division by zero".to_owned(),
            Self::NotFinite(_, what) => format!("{what} is not a finite number"),
            Self::ArgumentCount { function, arity, found } => {
                format!("`{function}` takes {arity}, but got {found}")
            }
            Self::Argument { function, position, wanted, found } => {
                format!(
                    "argument {} of `{function}` must be {wanted}, but was {found}",
                    position + 1
                )
            }
            Self::TemplateValue { operator, wanted, found } => {
                format!("{operator} needs {wanted}, but got {found}")
            }
            Self::Interpolation { found } => {
                format!("cannot put {it} in a string, because it was {found}")
            }
            Self::UncalledFunction(name) => {
                format!("the function `{name}` was never called, and JSON cannot hold a function")
            }
            Self::Host { what, error } => format!("{what} failed: {error}"),
            Self::Within { what, message, .. } => format!("in {what}: {message}"),
            Self::Stated(_, message) => message.clone(),
        }
    }
}

impl Limit {
    fn message(self, at: usize) -> String {
        let (name, unit) = match self {
            Self::Source => ("source", "bytes"),
            Self::Depth => ("depth", "levels of nesting"),
            Self::Work => ("work", "steps"),
            Self::Memory => ("memory", "bytes"),
        };
        format!(
            "the {name} limit of {at} {unit} was exceeded; \
             raise it with `Limits::max_{name}` or `--max-{name}`"
        )
    }
}
