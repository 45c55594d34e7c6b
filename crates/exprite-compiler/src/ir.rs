//! The tree of operations that expressions and templates of every dialect become.
//!
//! `'s` is the compiler's scratch space, and `'p` the storage of the program.

use exprite_value::jsone::Loop;
use exprite_value::{Class, NameUse, Operation, Primitive, Value};
use exprite_vm::{Keep, Origin, Register, Site, Span, Step};

/// A node is passed as a pointer, as copying nodes would take much of a compilation's time.
pub(crate) type Node<'s, 'p> = &'s NodeData<'s, 'p>;

#[derive(Clone, Copy)]
pub(crate) struct NodeData<'s, 'p> {
    pub kind: Kind<'s, 'p>,
    pub guarantee: Guarantee,
    /// Its text, for an error of its own.
    pub span: Span,
    /// Its text with any parentheses, for an error in which it is an operand.
    pub outer_span: Span,
    pub origin: Option<&'p Origin<'p>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind<'s, 'p> {
    Constant(Value<'p>),
    /// A name that a template binds.
    Local(Register),
    /// A variable of the host.
    Variable(&'p str),
    /// A variable of the host, with constant steps after it.
    Path(&'s (&'p str, &'s [PathStep<'p>])),
    /// A long run of operators nests through the first operand, and must be walked by a loop.
    Apply(Action, &'s [Node<'s, 'p>]),
    /// The first operand that is to be kept, or else the last. If the node is sure to be a boolean,
    /// only the truth of an operand is kept.
    Logic(Keep, &'s [Node<'s, 'p>]),
    Conditional(&'s Conditional<'s, 'p>),
    Let(&'s Let<'s, 'p>),
    Loop(&'s Repetition<'s, 'p>),
    /// A problem that is an error only if a run reaches it.
    Fail(Class, &'s str),
}

// A source may have a node for each of its bytes.
const _: () = assert!(size_of::<NodeData>() <= 56);

/// A step of a path, and where its text ends.
pub(crate) type PathStep<'p> = (Step<&'p str>, u32);

/// What is known of a node's value. Each guarantee implies those after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Guarantee {
    Boolean,
    /// Not a string that begins with `@`.
    NoResource,
    Present,
    /// It may even be absent, as a `$if` without an `else`.
    Nothing,
}

impl Guarantee {
    #[inline(always)]
    pub fn of(value: Value<'_>) -> Self {
        if value.as_bool().is_some() {
            Self::Boolean
        } else if !value.is_present() {
            Self::Nothing
        } else if value.resource_name().is_some() {
            Self::Present
        } else {
            Self::NoResource
        }
    }
}

/// What is done with the operands of [`Kind::Apply`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Operation(Operation),
    /// Calls the first operand with the others.
    Call,
    /// Finds, while running, the variable that its constant operand names. A second operand is the
    /// register that holds it, unless that is absent.
    Lookup(NameUse),
    Resource,
    Eval,
    /// Gives its first operand, and shows it to the probe that its constant operand numbers.
    Report,
}

/// The value of the first arm whose condition is true, or else the last resort.
pub(crate) struct Conditional<'s, 'p> {
    pub arms: &'s [(Node<'s, 'p>, Node<'s, 'p>)],
    pub otherwise: Node<'s, 'p>,
}

/// Sets registers in turn, then evaluates the body.
pub(crate) struct Let<'s, 'p> {
    pub bindings: &'s [(Register, Node<'s, 'p>)],
    pub body: Node<'s, 'p>,
}

pub(crate) struct Repetition<'s, 'p> {
    pub kind: Loop,
    /// How many loops were lowered before it, which is the same however the source is compiled.
    pub number: u32,
    pub subject: Node<'s, 'p>,
    pub initial: Node<'s, 'p>,
    /// The first of three registers: the item, its index and the accumulator.
    pub locals: Register,
    pub body: Node<'s, 'p>,
    pub site: Site<'p>,
}

impl<'s, 'p> NodeData<'s, 'p> {
    #[inline]
    pub fn as_constant(&self) -> Option<Value<'p>> {
        match self.kind {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The variable that it reads, and the steps from there.
    #[inline]
    pub fn as_read(&self) -> Option<(&'p str, &'s [PathStep<'p>])> {
        match self.kind {
            Kind::Variable(name) => Some((name, &[])),
            Kind::Path(&path) => Some(path),
            _ => None,
        }
    }

    /// Its operation and operands, if it is a pure operation.
    #[inline]
    pub fn as_operation(&self) -> Option<(Operation, &'s [Node<'s, 'p>])> {
        match self.kind {
            Kind::Apply(Action::Operation(operation), operands) => Some((operation, operands)),
            _ => None,
        }
    }

    /// Its first operand, if both are applications.
    #[inline]
    pub fn inner_application(&self) -> Option<Node<'s, 'p>> {
        let Kind::Apply(_, &[first, ..]) = self.kind else { return None };
        matches!(first.kind, Kind::Apply(..)).then_some(first)
    }

    /// What it accesses or calls, and the operands that a fault may point at by their position.
    #[inline]
    pub fn subject_and_marked(&self) -> (Option<Node<'s, 'p>>, &'s [Node<'s, 'p>]) {
        use Primitive::{Index, Interpolate, Member, Slice};
        let Kind::Apply(action, nodes) = self.kind else { return (None, &[]) };
        match action {
            Action::Operation(Operation::Primitive(Member | Index | Slice)) => {
                (nodes.first().copied(), &[])
            }
            Action::Operation(Operation::Primitive(Interpolate) | Operation::Builtin(_)) => {
                (None, nodes)
            }
            Action::Call => (nodes.first().copied(), &nodes[1..]),
            _ => (None, &[]),
        }
    }

    /// Whether an instruction can name it as an input, with no code of its own.
    #[inline]
    pub fn is_input(&self) -> bool {
        matches!(self.kind, Kind::Constant(_) | Kind::Local(_) | Kind::Variable(_) | Kind::Path(_))
    }

    #[inline]
    pub fn site(&self) -> Site<'p> {
        Site { span: self.span, subject: Span::default(), origin: self.origin }
    }
}
