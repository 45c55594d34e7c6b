//! The ways in which a command ends early.

use crate::diagnostic::Diagnostic;
use exprite::Error;
use std::io;

/// Why a command ends early.
pub enum Stop {
    Failed(Diagnostic),
    /// The command has failed, and has already said why.
    Reported,
    /// Nobody reads the output any more.
    PipeClosed,
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Failed(diagnostic)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Diagnostic::of(&error).into()
    }
}

/// This conversion is for errors in writing. An error in reading must name its file.
impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::PipeClosed,
            _ => Diagnostic::input(format!("cannot write the output: {error}")).into(),
        }
    }
}
