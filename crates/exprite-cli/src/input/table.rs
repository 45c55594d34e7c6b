//! Recognising CSV, which YAML would read as one long string.

use crate::diagnostic::Diagnostic;
use std::path::Path;

const LINES_SAMPLED: usize = 20;

pub fn has_table_extension(path: &Path) -> bool {
    path.extension().is_some_and(|end| ["csv", "tsv"].iter().any(|e| end.eq_ignore_ascii_case(e)))
}

/// Whether most of the first lines of `text` have the same number of cells, and none is YAML's.
pub fn looks_like_table(text: &str) -> bool {
    let lines = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    let lines: Vec<_> = lines.take(LINES_SAMPLED).collect();
    let is_yaml = |line: &&str| {
        line.starts_with(['-', '[', '{', '#', '|', '>'])
            || line.contains(": ")
            || line.trim_end().ends_with(':')
    };
    let is_separated_by = |separator| {
        let counts = Vec::from_iter(lines.iter().map(|line| count_unquoted(line, separator)));
        let lines_with = |count| counts.iter().filter(|&other| other == count).count();
        let most_alike = counts.iter().filter(|&&count| count > 0).map(lines_with).max();
        most_alike.is_some_and(|alike| alike >= 2 && 2 * alike > lines.len())
    };
    !lines.first().is_some_and(is_yaml) && [',', ';', '\t'].into_iter().any(is_separated_by)
}

fn count_unquoted(line: &str, separator: char) -> usize {
    line.split('"').step_by(2).map(|unquoted| unquoted.matches(separator).count()).sum()
}

pub fn refusal(name: &str) -> Diagnostic {
    Diagnostic::input(format!("{name} looks like CSV, and only JSON and YAML can be read"))
        .with_note("convert it to JSON first, such as an array with an object for each row".into())
}
