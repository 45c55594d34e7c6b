//! The command line.

use std::path::PathBuf;

pub const USAGE: &str = "\
usage: exprite-peers [SECTION]... [OPTION]...

  --each         print every expression, edit or template, the worst first
  --only TEXT    time only the `everyday` and `columns` expressions that contain TEXT
  --set-aside    also time the third of `everyday` and `formulas` that is kept out of tuning
  --cases FILE   the real templates: JSON Lines, or a folder that has jsone-real.jsonl
  --json         print one line a measurement instead of tables
  --chart FILE   also draw the `prepared` figures of `small` as SVG
";

#[derive(Default)]
pub struct Options {
    /// All of them if it is empty.
    pub sections: Vec<String>,
    pub each: bool,
    pub only: String,
    pub set_aside: bool,
    pub cases: Option<PathBuf>,
    pub json: bool,
    pub chart: Option<PathBuf>,
    pub help: bool,
}

impl Options {
    pub fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self, String> {
        let mut options = Self::default();
        while let Some(argument) = arguments.next() {
            let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
            match &*argument {
                "--each" => options.each = true,
                "--only" => options.only = value()?,
                "--set-aside" => options.set_aside = true,
                "--cases" => options.cases = Some(value()?.into()),
                "--json" => options.json = true,
                "--chart" => options.chart = Some(value()?.into()),
                "--help" | "-h" => options.help = true,
                _ if argument.starts_with('-') => return Err(format!("unknown option {argument}")),
                _ => options.sections.push(argument),
            }
        }
        Ok(options)
    }

    pub fn includes(&self, section: &str) -> bool {
        self.sections.is_empty() || self.sections.iter().any(|chosen| chosen == section)
    }
}
