//! Completing commands, names and fields in the REPL.

use super::session::{COMMANDS, Session};
use crate::arguments::{DIALECTS, is_name};
use exprite::Value;
use rustyline::completion::Completer;
use rustyline::{Helper, highlight, hint, validate};

impl Session {
    /// The keys of the object that the dotted `path` leads to.
    fn fields(&self, path: &str) -> Option<Vec<String>> {
        let program = self.engine.compile(path).ok()?;
        let mut context = self.context.borrow_mut();
        let object: Value<'_> = program.run(&mut context).ok()?;
        Some(object.entries()?.map(|(key, _)| key.to_owned()).filter(|key| is_name(key)).collect())
    }
}

impl Completer for Session {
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

impl hint::Hinter for Session {
    type Hint = String;
}

impl highlight::Highlighter for Session {}
impl validate::Validator for Session {}
impl Helper for Session {}
