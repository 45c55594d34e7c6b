//! A fault with its place.

use crate::variables::StepFault;
use crate::{Location, Position, Site};
use exprite_value::Fault;

/// Why compiling or running failed, and where.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The cause.
    pub fault: Box<Fault>,
    pub(crate) site: FailureSite,
}

/// Where a fault arose. A run notes only a position in its bytecode, which costs nothing, and
/// [`Bytecode::locate`](crate::Bytecode::locate) finds the source when the failure is shown.
#[derive(Clone, Debug)]
pub(crate) enum FailureSite {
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
        Self { fault, site: FailureSite::Source(Box::new(location)) }
    }

    /// `fault` at the instruction at `position`, or at the operand that it names.
    pub(crate) fn of_instruction(fault: Box<Fault>, position: Position) -> Self {
        let operand = fault.operand().map(|operand| operand as u32);
        Self { fault, site: FailureSite::Instruction { position: position.0, operand } }
    }

    /// The `fault` of the read that has this `number`.
    #[inline]
    pub(crate) fn of_read((fault, depth): StepFault, number: u32) -> Self {
        Self { fault, site: FailureSite::Read { number, depth } }
    }

    /// Whether the host stopped the run.
    pub fn is_stop(&self) -> bool {
        matches!(self.fault.root(), Fault::Stopped)
    }

    /// Its place, unless that has to be looked up in the bytecode that failed.
    pub fn location(&self) -> Option<&Location> {
        match &self.site {
            FailureSite::Source(location) => Some(location),
            _ => None,
        }
    }

    /// Its cause in words, given its `location` and the names that the engine knows.
    pub fn message(&self, location: &Location, known_names: &[&str]) -> String {
        let bound = location.bound_names.iter().map(String::as_str);
        let names: Vec<_> = bound.chain(known_names.iter().copied()).collect();
        let mut fault = Fault::clone(&self.fault);
        if let (Fault::UnknownVariable(missing), Some((text, span))) =
            (fault.root_mut(), &location.text)
        {
            missing.is_called =
                text.get(span.range().end..).is_some_and(|rest| rest.trim_start().starts_with('('));
        }
        fault.message(location.subject_text().map(abridge).as_deref(), &names)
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
        Self { fault, site: FailureSite::Unknown }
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
