//! The tree of operations that expressions and templates of every dialect become.
//!
//! `'s` is the compiler's scratch space, and `'p` the storage of the program.

use exprite_value::jsone::Loop;
use exprite_value::{Arithmetic, Class, Comparison, Primitive, Value};
use exprite_vm::{Keep, Read, Reg, Site, Span};

/// A node is passed as a pointer, as copying nodes would take much of a compilation's time.
pub(crate) type Node<'s, 'p> = &'s NodeData<'s, 'p>;

#[derive(Clone, Copy)]
pub(crate) struct NodeData<'s, 'p> {
    pub kind: Kind<'s, 'p>,
    pub shape: Shape,
    /// Its text, for an error in which it is an operand.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind<'s, 'p> {
    Constant(Value<'p>),
    /// A name that a template binds.
    Local(Reg),
    Read(&'s Read<'p>),
    /// A long run of operators nests through the first operand, and must be walked by a loop.
    Apply(&'s Application<'s, 'p>),
    /// The first operand that is to be kept, or else the last. If the last is a boolean and the
    /// shape says so, only the truth of the others is kept.
    Logic(Keep, &'s [Node<'s, 'p>]),
    /// The value of the first true condition, or else the last resort.
    Conditional(&'s [(Node<'s, 'p>, Node<'s, 'p>)], Node<'s, 'p>),
    /// Sets registers in turn, then evaluates the body.
    Let(&'s [(Reg, Node<'s, 'p>)], Node<'s, 'p>),
    Loop(&'s Repetition<'s, 'p>),
    Fail(&'s Deferred<'s, 'p>),
}

/// What is known of a node's value. Each shape includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shape {
    Boolean,
    /// Not a string that begins with `@`.
    NoResource,
    Present,
    /// It may be absent, as a `$if` without an `else`.
    Optional,
}

impl Shape {
    #[inline(always)]
    pub fn of(value: &Value<'_>) -> Self {
        match value {
            Value::Bool(_) => Self::Boolean,
            Value::Absent => Self::Optional,
            Value::String(text) if text.as_bytes().first() == Some(&b'@') => Self::Present,
            _ => Self::NoResource,
        }
    }
}

pub(crate) struct Application<'s, 'p> {
    pub operation: Operation,
    pub operands: &'s [Node<'s, 'p>],
    pub site: Site<'p>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Primitive(Primitive),
    /// An object with the keys of the last operand, which is a constant, and the others as its values.
    Record,
    /// The first operand is the function.
    Call,
    Resource,
    Eval,
}

pub(crate) struct Repetition<'s, 'p> {
    pub kind: Loop,
    pub subject: Node<'s, 'p>,
    pub initial: Node<'s, 'p>,
    /// The first of three registers: the item, its index and the accumulator.
    pub variables: Reg,
    pub body: Node<'s, 'p>,
    pub site: Site<'p>,
}

/// A problem that is an error only if a run reaches it.
pub(crate) struct Deferred<'s, 'p> {
    pub class: Class,
    pub message: &'s str,
    pub site: Site<'p>,
}

impl<'s, 'p> NodeData<'s, 'p> {
    pub fn as_constant(&self) -> Option<Value<'p>> {
        match self.kind {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_application(&self) -> Option<&'s Application<'s, 'p>> {
        match self.kind {
            Kind::Apply(application) => Some(application),
            _ => None,
        }
    }

    /// Whether an instruction can name it as it is, with no code of its own.
    pub fn is_operand(&self) -> bool {
        matches!(self.kind, Kind::Constant(_) | Kind::Local(_) | Kind::Read(_))
    }
}
