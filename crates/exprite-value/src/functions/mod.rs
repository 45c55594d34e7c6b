//! Functions, built in or the host's, and how they are called.

pub(crate) mod catalog;
pub(crate) mod name_set;
pub(crate) mod number_function;
pub(crate) mod predefined;

use crate::functions::number_function::NumberFunction;
use crate::{Access, Dialect, Fault, Outcome, Runtime, Value, View};
use std::any::Any;
use std::fmt;

/// How many arguments a function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    /// The fewest.
    pub min: usize,
    /// The most.
    pub max: usize,
}

impl Arity {
    /// From `min` to `max`.
    pub const fn between(min: usize, max: usize) -> Self {
        Self { min, max }
    }

    /// Just `count`.
    pub const fn exactly(count: usize) -> Self {
        Self::between(count, count)
    }

    /// `min` or more.
    pub const fn at_least(min: usize) -> Self {
        Self::between(min, usize::MAX)
    }

    /// Whether a function may be called with `count` arguments.
    #[inline]
    pub fn allows(self, count: usize) -> bool {
        (self.min..=self.max).contains(&count)
    }

    /// Fails unless `function` may be called with `found` arguments.
    #[inline]
    pub fn check(self, function: &str, found: usize) -> Outcome<()> {
        if self.allows(found) {
            return Ok(());
        }
        Err(self.fault(function, found))
    }

    #[cold]
    fn fault(self, function: &str, found: usize) -> Box<Fault> {
        Box::new(Fault::ArgumentCount(function.into(), self, found))
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = |count| if count == 1 { "argument" } else { "arguments" };
        match *self {
            Self { min, max: usize::MAX } => write!(f, "at least {min} {}", noun(min)),
            Self { min, max } if min == max => write!(f, "{min} {}", noun(min)),
            Self { min, max } => write!(f, "{min} to {max} arguments"),
        }
    }
}

/// A function that the host supplies.
pub trait HostFunction: Any + Send + Sync {
    /// The name that it was declared under.
    fn name(&self) -> &str;

    /// How many arguments it takes.
    fn arity(&self) -> Arity;

    /// Calls it, with a number of arguments that its arity allows.
    fn call<'a>(
        &'a self,
        runtime: &mut Runtime<'a>,
        arguments: &[Value<'a>],
        scope: &dyn Scope<'a>,
    ) -> Outcome<Value<'a>>;
}

/// The variables in force where a call stands.
pub trait Scope<'a> {
    /// The value of `name`, or [`Value::ABSENT`].
    fn lookup(&self, runtime: &mut Runtime<'a>, name: &str) -> Outcome<Value<'a>>;
}

/// For calls that read no variable.
impl<'a> Scope<'a> for () {
    fn lookup(&self, _: &mut Runtime<'a>, _: &str) -> Outcome<Value<'a>> {
        Ok(Value::ABSENT)
    }
}

/// A function of a dialect.
pub struct Builtin {
    /// Its name, with its library's: `Math.min`.
    pub name: &'static str,
    /// How many arguments it takes.
    pub arity: Arity,
    body: Body,
    pure: bool,
    /// The numbers of arguments for which it has a fast path, and that case.
    pub(crate) fast_path: Option<(Arity, FastPath)>,
}

/// What a built-in does to arguments of the types that it is usually given. That gets it a kernel in
/// batches, and for some cases an instruction.
#[derive(Clone, Copy)]
pub enum FastPath {
    /// A function of one or two doubles, if its result is finite. More are taken in pairs from the left.
    Numbers(&'static dyn NumberFunction),
    /// `f(a, g(b, c))` for three doubles, if that is finite.
    Nested(&'static [&'static dyn NumberFunction; 2]),
    /// How many code points a string has.
    Length {
        /// Whether it also counts the items of an array.
        of_arrays: bool,
    },
    /// A string's code points from one position up to another, or to the end.
    Slice,
    /// A string in upper or lower case.
    ChangeCase {
        /// Which of the two.
        upper: bool,
    },
    /// A test of two strings that reads each about once.
    TextTest(fn(&str, &str) -> bool),
    /// Whether a name is defined.
    Defined,
}

type Body = for<'a> fn(&mut Call<'_, 'a>) -> Outcome<Value<'a>>;

impl Builtin {
    /// A function whose result depends on its arguments alone.
    pub(crate) const fn new(name: &'static str, arity: Arity, body: Body) -> Self {
        Self { name, arity, body, pure: true, fast_path: None }
    }

    /// The same function, marked as reading the scope, the clock or the random source.
    pub(crate) const fn impure(self) -> Self {
        Self { pure: false, ..self }
    }

    /// The same function, with the fast path `case` for that many arguments.
    pub(crate) const fn with_fast_path(self, arity: Arity, case: FastPath) -> Self {
        Self { fast_path: Some((arity, case)), ..self }
    }

    /// The same function, whose fast path is `function` of `count` doubles.
    pub(crate) const fn on_numbers(
        self,
        count: usize,
        function: &'static dyn NumberFunction,
    ) -> Self {
        self.with_fast_path(Arity::exactly(count), FastPath::Numbers(function))
    }

    /// Its fast path for `count` arguments, if it has one.
    #[inline]
    pub fn fast_path(&self, count: usize) -> Option<FastPath> {
        self.fast_path.filter(|(arity, _)| arity.allows(count)).map(|(_, case)| case)
    }

    /// Calls it; a pure one needs no `scope`. In JSON-e, the caller has checked the number of arguments.
    #[inline(always)]
    pub fn call<'a>(
        &'static self,
        runtime: &mut Runtime<'a>,
        arguments: &[Value<'a>],
        scope: Option<&dyn Scope<'a>>,
    ) -> Outcome<Value<'a>> {
        (self.body)(&mut Call { runtime, arguments, scope, builtin: self })
    }

    /// Whether a call with constant arguments may be folded.
    pub fn is_pure(&self) -> bool {
        self.pure
    }
}

/// One call of a built-in function.
pub(crate) struct Call<'c, 'a> {
    pub runtime: &'c mut Runtime<'a>,
    pub arguments: &'c [Value<'a>],
    scope: Option<&'c dyn Scope<'a>>,
    pub builtin: &'static Builtin,
}

impl<'a> Call<'_, 'a> {
    /// The variable `name` where the call stands, or absent.
    pub fn lookup(&mut self, name: &str) -> Outcome<Value<'a>> {
        self.scope.map_or(Ok(Value::ABSENT), |scope| scope.lookup(self.runtime, name))
    }
}

/// The work that one call counts as, beyond what the function counts itself.
const CALL_COST: usize = 4;

impl<'a> Runtime<'a> {
    /// `callee(arguments)`
    #[inline]
    pub fn call(
        &mut self,
        callee: Value<'a>,
        arguments: &[Value<'a>],
        scope: &dyn Scope<'a>,
    ) -> Outcome<Value<'a>> {
        self.spend(CALL_COST + arguments.len())?;
        let strict = self.settings.dialect == Dialect::JsonE;
        match callee.view() {
            View::Builtin(builtin) => {
                // APL's functions each have an answer for a wrong number of arguments.
                if strict {
                    builtin.arity.check(builtin.name, arguments.len())?;
                }
                builtin.call(self, arguments, Some(scope))
            }
            View::Function(function) => {
                function.arity().check(function.name(), arguments.len())?;
                self.check_stop()?;
                function.call(self, arguments, scope)
            }
            _ if strict => Err(Fault::subject(Access::Call, callee)),
            _ => Ok(Value::NULL),
        }
    }
}
