//! The side table that leads from a position in bytecode back to the source.
//!
//! Only a failure that is being shown needs it, so it is small rather than quick to search.

use crate::Span;

/// What a span is the text of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marked {
    Instruction,
    /// What an instruction accesses or calls.
    Subject,
    /// An argument or a part of a string. An instruction's operands are marked in order.
    Operand,
    /// A read up to one of its steps. A read's steps are marked in order, after its variable.
    Step,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    /// The position of the instruction or the number of the read, above what is [`Marked`].
    owner: u32,
    span: Span,
}

impl Mark {
    #[inline]
    pub fn new(what: Marked, owner: usize, span: Span) -> Self {
        Self { owner: (owner as u32) << 2 | what as u32, span }
    }

    /// The spans among `marks` that are `what` of `owner`.
    pub fn spans(marks: &[Mark], what: Marked, owner: u32) -> impl Iterator<Item = Span> {
        let wanted = Self::new(what, owner as usize, Span::default()).owner;
        marks.iter().filter(move |mark| mark.owner == wanted).map(|mark| mark.span)
    }
}
