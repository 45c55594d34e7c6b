//! The places at which a program that is compiled to be explained reports its values.

use exprite_vm::{Keep, Origin, Span};
use std::ops::Range;

/// What the numbers in a program's `Report` instructions stand for.
#[derive(Default)]
pub struct Probes<'p> {
    /// The probes, by number.
    pub list: Vec<Probe>,
    /// The passages that they are in.
    pub passages: Vec<Passage<'p>>,
}

/// One place that reports.
#[derive(Clone, Copy)]
pub struct Probe {
    /// The position of its passage.
    pub passage: usize,
    /// The sub-expression whose value it reports.
    pub span: Span,
    /// What ends the sub-expression, if that is a run of `&&`, `||` or `??`.
    pub keep: Option<Keep>,
    /// If it reports the item of a loop, the probes after it and before this one are in the loop's body.
    pub round_end: usize,
}

/// One expression or string of a source.
pub struct Passage<'p> {
    /// Its place in a template.
    pub origin: Option<&'p Origin<'p>>,
    /// The text that the spans of its probes refer to.
    pub text: &'p str,
    /// What its value is for.
    pub purpose: Purpose,
    /// The numbers of its probes. The first reports that the passage begins, and the last its value.
    pub probes: Range<usize>,
}

/// What the value of a passage is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It goes into the result.
    Value,
    /// It is the condition of a `$if`.
    If {
        /// Whether the `$if` has a `then`.
        has_then: bool,
        /// Whether the `$if` has an `else`.
        has_else: bool,
    },
    /// It is one condition of a `$match`.
    MatchCase,
    /// It is one condition of a `$switch`.
    SwitchCase,
    /// It is the position of the case that a `$switch` takes, or -1. The passage has no text.
    Switch {
        /// Whether the `$switch` has a `$default`.
        has_default: bool,
    },
}
