//! What the REPL does with each line.

use crate::arguments::is_name;
use crate::compiled::LoadedProgram;
use crate::diagnostic::Diagnostic;
use crate::setup::Setup;
use crate::stop::Stop;
use crate::{output, variables};
use exprite::{Context, Engine, Error, Program};
use std::cell::RefCell;
use std::io::{self, Write};

const HELP: &str = "\
EXPRESSION           evaluate it
NAME = EXPRESSION    set a variable (or :set NAME = EXPRESSION)
:unset NAME          forget a variable
:vars                list the variables
:text STRING         render a string, such as Hello ${name}
:explain EXPRESSION  show how its value comes about
:disasm EXPRESSION   print the bytecode
:dialect NAME        switch to json-e, apl or apl-device, keeping the variables
:help                print this
:quit                leave (or Ctrl-D)
Tab completes names and fields; the arrow keys and Ctrl-R recall earlier lines.
";

pub const COMMANDS: [&str; 9] =
    [":dialect", ":disasm", ":explain", ":help", ":quit", ":set", ":text", ":unset", ":vars"];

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
            ("", _) => self.print(self.compile(rest)?, setup),
            (":explain", _) => {
                let program = coerced(self.compile(rest)?, setup)?;
                Ok(write!(io::stdout(), "{}", program.explain_in(self.context.get_mut()))?)
            }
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

    /// A line as an expression, or as a string if it begins with a binding.
    fn compile(&self, line: &str) -> Result<Program, Error> {
        if line.starts_with("${") {
            self.engine.compile_text(line)
        } else {
            self.engine.compile(line)
        }
    }

    fn print(&mut self, program: Program, setup: &Setup<'_>) -> Result<(), Stop> {
        let compiled = LoadedProgram { program: coerced(program, setup)?, document: None };
        let context = self.context.get_mut();
        let explanation =
            setup.options.explain.then(|| compiled.show(compiled.program.explain_in(context)));
        let value = match &explanation {
            Some(explanation) => explanation.result()?,
            None => compiled.program.run(context)?,
        };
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

/// `program` with the coercion that `--as` asks for.
fn coerced(program: Program, setup: &Setup<'_>) -> Result<Program, Error> {
    match setup.options.coercion {
        Some(to) => program.coerced(to),
        None => Ok(program),
    }
}
