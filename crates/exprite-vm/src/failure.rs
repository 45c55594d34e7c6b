//! A fault with its place.

use crate::slots::StepFault;
use crate::{Location, Position, Site};
use exprite_value::{Fault, Value};

/// Why compiling or running failed, and where.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The cause.
    pub fault: Box<Fault>,
    pub(crate) place: Whereabouts,
}

/// Where a fault arose. A run notes only a position in its bytecode, which costs nothing, and
/// [`Bytecode::locate`](crate::Bytecode::locate) finds the source when the failure is shown.
#[derive(Clone, Debug)]
pub(crate) enum Whereabouts {
    Unknown,
    /// The instruction at this position, or one of its operands.
    Instruction {
        position: u32,
        operand: Option<u32>,
    },
    /// The read of this number, after as many steps.
    Read {
        number: u32,
        depth: u32,
    },
    Source(Box<Location>),
}

impl Failure {
    /// `fault` at `site`. `source` is the text of a site without an origin.
    #[cold]
    pub fn at(fault: Box<Fault>, site: Site<'_>, source: &str) -> Self {
        Self::located(fault, Location::of(site, source))
    }

    /// `fault` at `location`.
    pub fn located(fault: Box<Fault>, location: Location) -> Self {
        Self { fault, place: Whereabouts::Source(Box::new(location)) }
    }

    /// `fault` at the instruction at `position`, or at the operand that it names.
    pub(crate) fn of_instruction(fault: Box<Fault>, position: Position) -> Self {
        let operand = fault.operand().map(|operand| operand as u32);
        Self { fault, place: Whereabouts::Instruction { position: position.0, operand } }
    }

    /// The `fault` of the read that has this `number`.
    #[inline]
    pub(crate) fn of_read((fault, depth): StepFault, number: u32) -> Self {
        Self { fault, place: Whereabouts::Read { number, depth } }
    }

    /// Whether the host stopped the run.
    pub fn is_stop(&self) -> bool {
        matches!(self.fault.root(), Fault::Stopped)
    }

    /// Its place, unless that has to be looked up in the bytecode that failed.
    pub fn location(&self) -> Option<&Location> {
        match &self.place {
            Whereabouts::Source(location) => Some(location),
            _ => None,
        }
    }

    /// Its cause in words, given its `location` and the names that the engine knows.
    pub fn message(&self, location: &Location, known_names: &[&str]) -> String {
        let bound = location.bound_names.iter().map(String::as_str);
        let names: Vec<_> = bound.chain(known_names.iter().copied()).collect();
        self.fault.message(location.subject_text().map(abridge).as_deref(), &names)
    }

    /// This failure, at `location`, as the cause of a fault of the function `name`.
    #[cold]
    pub(crate) fn within(self, name: &str, location: &Location) -> Box<Fault> {
        if matches!(*self.fault, Fault::Within(..)) {
            return self.fault;
        }
        let mut message = format!("in `{name}`: {}", self.message(location, &[]));
        if let Some((text, _)) = &location.text {
            message += &format!(" (in `{}`)", abridge(text));
        }
        Box::new(Fault::Within(message, self.fault))
    }
}

impl From<Box<Fault>> for Failure {
    #[inline]
    fn from(fault: Box<Fault>) -> Self {
        Self { fault, place: Whereabouts::Unknown }
    }
}

fn abridge(text: &str) -> String {
    const SHOWN_CHARS: usize = 80;
    match text.char_indices().nth(SHOWN_CHARS) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// The compiler emits no such code, but as it would be safe to run, the verifier lets it pass.
#[cold]
pub(crate) fn malformed_bytecode() -> Box<Fault> {
    Fault::stated(
        exprite_value::Class::Limit,
        "the bytecode is malformed, which is a bug in Exprite",
    )
}

/// Where a run that gives no value leaves the reason. A value alone is returned in two of the
/// processor's registers, where a `Result` would go through memory and cost more than a short run.
#[derive(Default)]
pub(crate) struct FailureSlot(Option<Failure>);

impl FailureSlot {
    /// The outcome of a run that gave `value`.
    #[inline(always)]
    pub fn or<'a>(mut self, value: Option<Value<'a>>) -> Result<Value<'a>, Failure> {
        let outcome = value.ok_or_else(|| self.take());
        // There is nothing left to drop, which the compiler cannot see.
        std::mem::forget(self);
        outcome
    }

    /// The reason that a run gave no value.
    #[inline]
    pub fn take(&mut self) -> Failure {
        self.0.take().unwrap_or_else(|| malformed_bytecode().into())
    }

    #[inline(always)]
    pub fn is_noted(&self) -> bool {
        self.0.is_some()
    }

    /// Has `place` give a place to the fault that was noted, if it has none.
    #[inline]
    pub fn place_with(&mut self, place: impl FnOnce(Box<Fault>) -> Failure) {
        if let Some(unplaced) =
            self.0.take_if(|failure| matches!(failure.place, Whereabouts::Unknown))
        {
            self.0 = Some(place(unplaced.fault));
        }
    }

    #[inline(always)]
    pub fn note<T>(&mut self, result: Result<T, impl Into<Failure>>) -> Option<T> {
        result.map_err(|failure| self.0 = Some(failure.into())).ok()
    }
}
