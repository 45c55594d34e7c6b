//! The options that say how results are printed.

use clap::{Args, ValueEnum};

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Output")]
pub struct OutputStyle {
    /// How to print results
    #[arg(short = 'o', long = "output", value_name = "FORMAT", default_value = "json")]
    pub format: Format,
    /// Print a result that is a string without quotes
    #[arg(short, long)]
    pub raw: bool,
    /// Print what JSON lacks as {"$dp": 16}, {"$color": "#ff0000ff"} and so on
    #[arg(long)]
    pub typed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// JSON on one line
    Json,
    /// Indented JSON
    Pretty,
    /// YAML
    Yaml,
}
