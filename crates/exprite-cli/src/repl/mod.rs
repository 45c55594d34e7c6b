//! `exprite repl`: the loop that reads lines, and its history.

mod completion;
mod session;

use crate::diagnostic::Diagnostic;
use crate::setup::Setup;
use crate::stop::Stop;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use session::Session;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

pub fn run(setup: &Setup<'_>) -> Result<(), Stop> {
    let broken =
        |error: ReadlineError| Diagnostic::input(format!("cannot read the terminal: {error}"));
    let session = Session::new(setup)?;
    let mut editor = Editor::<Session, FileHistory>::with_config(config()).map_err(broken)?;
    let is_interactive = io::stdin().is_terminal();
    let history = history_file().filter(|_| is_interactive);
    if is_interactive {
        writeln!(io::stdout(), "exprite {}; :help lists the commands", env!("CARGO_PKG_VERSION"))?;
    }
    // History is a convenience: there may be none yet, or nowhere to keep it.
    _ = history.as_ref().map(|file| editor.load_history(file));
    editor.set_helper(Some(session));
    while let Some(dialect) = editor.helper().map(|session| session.engine.dialect()) {
        let line = match editor.readline(&format!("{dialect}> ")) {
            Ok(line) if matches!(line.trim(), ":quit" | ":q") => break,
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(broken(error).into()),
        };
        _ = history.as_ref().map(|file| editor.append_history(file));
        match editor.helper_mut().map_or(Ok(()), |session| session.obey(line.trim(), setup)) {
            Err(Stop::Failed(diagnostic)) => diagnostic.print(),
            other => other?,
        }
    }
    Ok(())
}

fn config() -> Config {
    Config::builder().auto_add_history(true).completion_type(CompletionType::List).build()
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("EXPRITE_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".exprite_history")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustyline::history::History;

    #[test]
    fn a_released_history_file_opens_whole_and_keeps_its_format() {
        let numbered = (0..97).map(|n| format!("{n} + 1"));
        let lines = ["x = 'é😀'", r"matches(s, '\d\n')", "[1,\n2]"].map(String::from);
        let lines = Vec::from_iter(lines.into_iter().chain(numbered.clone()));
        let mut saved = "#V2\nx = 'é😀'\nmatches(s, '\\\\d\\\\n')\n[1,\\n2]\n".to_owned();
        saved.extend(numbered.map(|line| line + "\n"));
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &saved).unwrap();

        let mut history = FileHistory::with_config(&config());
        history.load(file.path()).unwrap();
        assert!(history.iter().eq(&lines));
        history.add("last").unwrap();
        history.append(file.path()).unwrap();
        let expected = saved.replace("x = 'é😀'\n", "") + "last\n";
        assert_eq!(std::fs::read_to_string(&file).unwrap(), expected);
    }
}
