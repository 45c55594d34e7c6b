//! `exprite repl`: reading lines, obeying them, and completing names.

use crate::arguments::{DIALECTS, is_name};
use crate::diagnostic::Diagnostic;
use crate::setup::Setup;
use crate::stop::Stop;
use crate::{output, variables};
use exprite::{Context, Engine, Program, Value};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor, Helper, highlight, hint, validate};
use std::cell::RefCell;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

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

const COMMANDS: [&str; 8] =
    [":dialect", ":disasm", ":help", ":quit", ":set", ":text", ":unset", ":vars"];

pub fn run(setup: &Setup<'_>) -> Result<(), Stop> {
    let broken =
        |error: ReadlineError| Diagnostic::input(format!("cannot read the terminal: {error}"));
    let engine = setup.engine()?;
    let state = State { context: RefCell::new(setup.context(&engine)?), engine };
    let config =
        Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor = Editor::<State, FileHistory>::with_config(config).map_err(broken)?;
    let is_interactive = io::stdin().is_terminal();
    let history = history_file().filter(|_| is_interactive);
    if is_interactive {
        writeln!(io::stdout(), "exprite {}; :help lists the commands", env!("CARGO_PKG_VERSION"))?;
    }
    // History is a convenience: there may be none yet, or nowhere to keep it.
    _ = history.as_ref().map(|file| editor.load_history(file));
    editor.set_helper(Some(state));
    while let Some(dialect) = editor.helper().map(|state| state.engine.dialect()) {
        let line = match editor.readline(&format!("{dialect}> ")) {
            Ok(line) if matches!(line.trim(), ":quit" | ":q") => break,
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(broken(error).into()),
        };
        _ = history.as_ref().map(|file| editor.append_history(file));
        match editor.helper_mut().map_or(Ok(()), |state| state.obey(line.trim(), setup)) {
            Err(Stop::Failed(diagnostic)) => diagnostic.print(),
            other => other?,
        }
    }
    Ok(())
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("EXPRITE_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".exprite_history")))
}

/// What the REPL keeps between lines. Completion runs programs through `&self`, hence the cell.
struct State {
    engine: Engine,
    context: RefCell<Context>,
}

impl State {
    fn obey(&mut self, line: &str, setup: &Setup<'_>) -> Result<(), Stop> {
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

    /// The keys of the object that the dotted `path` leads to.
    fn fields(&self, path: &str) -> Option<Vec<String>> {
        let program = self.engine.compile(path).ok()?;
        let mut context = self.context.borrow_mut();
        let object: Value<'_> = program.run(&mut context).ok()?;
        Some(object.entries()?.map(|(key, _)| key.to_owned()).filter(|key| is_name(key)).collect())
    }
}

impl Completer for State {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let line = &line[..cursor];
        let word = &line[line
            .trim_end_matches(|c: char| c.is_ascii_alphanumeric() || "_@.".contains(c))
            .len()..];
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        let (prefix, mut names): (_, Vec<_>) = if let Some(prefix) = line.strip_prefix(":dialect ")
        {
            (prefix, owned(&DIALECTS))
        } else if line.starts_with(':') && !line.contains(' ') {
            (line, owned(&COMMANDS))
        } else if let Some((path, prefix)) = word.rsplit_once('.') {
            (prefix, self.fields(path).unwrap_or_default())
        } else {
            let context = self.context.borrow();
            (
                word,
                self.engine
                    .names()
                    .chain(context.variables().map(|(name, _)| name))
                    .map(str::to_owned)
                    .collect(),
            )
        };
        names.retain(|name| name.starts_with(prefix));
        names.sort();
        names.dedup();
        Ok((cursor - prefix.len(), names))
    }
}

impl hint::Hinter for State {
    type Hint = String;
}

impl highlight::Highlighter for State {}
impl validate::Validator for State {}
impl Helper for State {}
