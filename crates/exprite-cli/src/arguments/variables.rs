//! The options that give variables their values.

use super::values::{self, Assignment};
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Args, Clone)]
#[command(next_help_heading = "Variables (each repeatable, and applied in this order)")]
pub struct VariableOptions {
    /// A JSON or YAML object of variables; a later file's keys win
    #[arg(short, long = "context", value_name = "FILE")]
    pub context_files: Vec<PathBuf>,
    /// Set a variable, or with a dotted name one field, to a JSON or YAML file's content
    #[arg(long, value_name = "NAME=FILE", value_parser = values::assignment)]
    pub load: Vec<Assignment>,
    /// Set a variable or a field: to JSON if VALUE is that, or else to a string
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    pub set: Vec<Assignment>,
    /// Set a variable or a field to a string, even if it looks like a number
    #[arg(long, value_name = "NAME=TEXT", value_parser = values::assignment)]
    pub set_string: Vec<Assignment>,
}

impl VariableOptions {
    pub fn is_empty(&self) -> bool {
        self.files().next().is_none() && self.set.is_empty() && self.set_string.is_empty()
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let loaded = self.load.iter().map(|assignment| Path::new(&assignment.value));
        self.context_files.iter().map(PathBuf::as_path).chain(loaded)
    }
}
