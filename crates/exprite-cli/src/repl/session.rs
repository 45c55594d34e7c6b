//! What the REPL does with each line.

use crate::arguments::is_name;
use crate::diagnostic::Diagnostic;
use crate::setup::Setup;
use crate::stop::Stop;
use crate::{output, variables};
use exprite::{Context, Engine, Program};
use std::cell::RefCell;
use std::io::{self, Write};

const HELP: &str = "\
EXPRESSION           evaluate it
NAME = EXPRESSION    set a variable (or :set NAME = EXPRESSION)
:unset NAME          forget a variable
:vars                list the variables
:text STRING         render a string, such as Hello ${name}
:disasm EXPRESSION   print the bytecode
:dialect NAME        switch to json-e, apl or apl-device, keeping the variables
:help                print this
:quit                leave (or Ctrl-D)
Tab completes names and fields; the arrow keys and Ctrl-R recall earlier lines.
";

pub const COMMANDS: [&str; 8] =
    [":dialect", ":disasm", ":help", ":quit", ":set", ":text", ":unset", ":vars"];

/// What the REPL keeps between lines. Completion runs programs through `&self`, hence the cell.
pub struct Session {
    pub engine: Engine,
    pub context: RefCell<Context>,
}

impl Session {
    pub fn new(setup: &Setup<'_>) -> Result<Self, Stop> {
        let engine = setup.engine()?;
        Ok(Self { context: RefCell::new(setup.context(&engine)?), engine })
    }

    pub fn obey(&mut self, line: &str, setup: &Setup<'_>) -> Result<(), Stop> {
        let (command, rest) = match line.split_once(char::is_whitespace) {
            _ if !line.starts_with(':') => ("", line),
            Some((command, rest)) => (command, rest.trim_start()),
            None => (line, ""),
        };
        let assignment = (rest.split_once('='))
            .map(|(name, expression)| (name.trim_end(), expression))
            .filter(|(name, expression)| is_name(name) && !expression.starts_with('='));
        match (command, assignment) {
            ("" | ":set", Some((name, expression))) => self.set(name, expression),
            ("", _) if rest.is_empty() => Ok(()),
            ("", _) if rest.starts_with("${") => self.print(self.engine.compile_text(rest)?, setup),
            ("", _) => self.print(self.engine.compile(rest)?, setup),
            (":text", _) => self.print(self.engine.compile_text(rest)?, setup),
            (":unset", _) => Ok(self.context.get_mut().unset(rest)?),
            (":vars", _) => self.list_variables(setup),
            (":disasm", _) => {
                Ok(write!(io::stdout(), "{}", self.engine.compile(rest)?.disassemble())?)
            }
            (":dialect", _) if rest.is_empty() => {
                Ok(writeln!(io::stdout(), "{}", self.engine.dialect())?)
            }
            (":dialect", _) => self.switch(setup.engine_with(rest.parse()?, |builder| builder)?),
            (":help", _) => Ok(io::stdout().write_all(HELP.as_bytes())?),
            _ => {
                Err(Diagnostic::input(format!("`{line}` is not a command; :help lists them"))
                    .into())
            }
        }
    }

    fn print(&mut self, mut program: Program, setup: &Setup<'_>) -> Result<(), Stop> {
        if let Some(to) = setup.options.coercion {
            program = program.coerced(to)?;
        }
        let value = program.run(self.context.get_mut())?;
        Ok(output::write(&mut io::stdout(), value, setup.options.style)?)
    }

    fn set(&mut self, name: &str, expression: &str) -> Result<(), Stop> {
        // The result borrows from the context that it is going into, so it waits in another.
        let mut holder = self.engine.context();
        holder.set(name, self.engine.compile(expression)?.run(self.context.get_mut())?)?;
        variables::copy(&holder, self.context.get_mut())
    }

    fn switch(&mut self, engine: Engine) -> Result<(), Stop> {
        let mut context = engine.context();
        variables::copy(self.context.get_mut(), &mut context)?;
        *self = Self { engine, context: RefCell::new(context) };
        Ok(())
    }

    fn list_variables(&mut self, setup: &Setup<'_>) -> Result<(), Stop> {
        let mut variables: Vec<_> = self.context.get_mut().variables().collect();
        variables.sort_by_key(|&(name, _)| name);
        for (name, value) in variables {
            write!(io::stdout(), "{name} = ")?;
            output::write(&mut io::stdout(), value, setup.options.style)?;
        }
        Ok(())
    }
}
