//! The `exprite` command.

#![forbid(unsafe_code)]

mod apl;
mod arguments;
mod check;
mod commands;
mod compiled;
mod diagnostic;
mod input;
mod output;
mod position;
mod repl;
mod setup;
mod stop;
mod stream;
mod variables;

use arguments::{Cli, Command};
use std::process::ExitCode;
use stop::Stop;

/// The stack for each level that `--max-depth` allows, ample even in a debug build.
const STACK_PER_LEVEL: usize = 16 << 10;

fn main() -> ExitCode {
    let command = Cli::from_command_line().command;
    let depth = command.limits().depth();
    let worker = std::thread::Builder::new().stack_size((1 << 20) + depth * STACK_PER_LEVEL);
    match worker.spawn(move || run(command)).map(|worker| worker.join()) {
        Ok(Ok(status)) => status,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => {
            diagnostic::Diagnostic::limit(format!(
                "cannot allocate the stack for `--max-depth {depth}`: {error}"
            ))
            .print();
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> ExitCode {
    match commands::run(command) {
        Ok(()) | Err(Stop::PipeClosed) => ExitCode::SUCCESS,
        Err(Stop::Reported) => ExitCode::FAILURE,
        Err(Stop::Failed(diagnostic)) => {
            diagnostic.print();
            ExitCode::FAILURE
        }
    }
}
