//! The command line.

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use exprite::{Coercion, Dialect, Limits, Viewport};
use jiff::{Timestamp, civil, tz};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const EXAMPLES: &str = "\
Examples:
  exprite eval 'price * 2' --set price=21
  exprite eval -d apl --typed '50vw + 16dp'
  exprite render .taskcluster.yml -c event.json -o yaml
  exprite eval 'user.age >= 18' --each users.jsonl
  exprite check -d apl-device document.json

The exit status is 0, or 1 for a failure, or 2 for wrong usage.";

const EVAL_EXAMPLES: &str = "\
Examples:
  exprite eval 'max(a, b) + 1' --set a=2 --set b=5
  exprite eval 'twice(n)' --set n=4 --function 'twice(x)=x * 2'
  exprite eval 'order.total > 100' --each orders.jsonl";

const RENDER_EXAMPLES: &str = "\
Examples:
  exprite render template.yml -c context.json --now 2030-01-01T00:00:00Z
  exprite render --raw --text 'Hello ${name}' --set name=Ada
  exprite render -d apl layout.json --resources document.json --viewport 1280x800@320";

const CHECK_EXAMPLES: &str = "\
Examples:
  exprite check .taskcluster.yml
  exprite check -d apl-device document.json
  exprite check template.yml -c context.json    (also finds unknown names)";

/// Evaluate, render and check JSON-e and APL data binding.
#[derive(Parser)]
#[command(name = "exprite", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Evaluate a bare expression
    #[command(after_help = EVAL_EXAMPLES)]
    Eval {
        /// The expression, such as 'a + 1'
        #[arg(allow_hyphen_values = true)]
        expression: String,
        #[command(flatten)]
        options: Options,
    },
    /// Render a JSON or YAML template, or one string
    #[command(after_help = RENDER_EXAMPLES)]
    Render {
        /// The template; `-` is standard input
        #[arg(required_unless_present = "text")]
        file: Option<PathBuf>,
        /// A template that is one string, such as 'Hello ${name}'
        #[arg(long, value_name = "STRING", conflicts_with = "file", allow_hyphen_values = true)]
        text: Option<String>,
        #[command(flatten)]
        options: Options,
    },
    /// Report every problem in templates, without running them
    #[command(after_help = CHECK_EXAMPLES)]
    Check {
        /// The templates; `-` is standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Print the bytecode of an expression, a string or a template
    #[command(after_help = "Example:\n  exprite disasm '2 * 3 + x'")]
    Disasm {
        /// The expression
        #[arg(allow_hyphen_values = true, required_unless_present_any = ["text", "file"])]
        expression: Option<String>,
        /// A string instead
        #[arg(long, value_name = "STRING", conflicts_with_all = ["expression", "file"])]
        text: Option<String>,
        /// A template instead
        #[arg(long, conflicts_with = "expression")]
        file: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Try expressions interactively
    Repl {
        #[command(flatten)]
        options: Options,
    },
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  exprite completions bash > ~/.local/share/bash-completion/completions/exprite"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Clone)]
pub struct Options {
    /// The language
    #[arg(short, long, default_value = "json-e", value_parser = dialects())]
    pub dialect: Dialect,
    /// A JSON or YAML object of variables
    #[arg(short, long, value_name = "FILE")]
    pub context: Option<PathBuf>,
    /// Set a variable: to JSON if VALUE is that, or else to a string; repeatable
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub assignments: Vec<(String, String)>,
    /// JSON Lines: compile once, and print one result for each line of variables
    #[arg(long, value_name = "FILE")]
    pub each: Option<PathBuf>,
    /// Define a function, as a host would; repeatable
    #[arg(long = "function", value_name = "NAME(A, B)=EXPRESSION", value_parser = definition)]
    pub functions: Vec<Definition>,
    /// Fix JSON-e's clock; a `now` in the context still wins
    #[arg(long, value_name = "TIMESTAMP", value_parser = timestamp)]
    pub now: Option<SystemTime>,
    /// Fail on a malformed branch of a template even if it is not taken
    #[arg(long)]
    pub deny_warnings: bool,
    /// Neither fold constants nor take shortcuts
    #[arg(long)]
    pub no_optimize: bool,

    /// Resource blocks: an array of them, or a document or package that has `resources`
    #[arg(long, value_name = "FILE", help_heading = "APL")]
    pub resources: Option<PathBuf>,
    /// The screen: pixels and dpi
    #[arg(long, value_name = "WxH@DPI", default_value_t, help_heading = "APL")]
    pub viewport: Viewport,
    /// Apply a coercion to the result
    #[arg(long = "as", value_name = "TYPE", value_parser = coercions(), help_heading = "APL")]
    pub coercion: Option<Coercion>,

    #[command(flatten)]
    pub style: Style,
    #[command(flatten)]
    pub limits: LimitOptions,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Output")]
pub struct Style {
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

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct LimitOptions {
    /// The size of an expression or a template
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().source())]
    max_source: usize,
    /// The nesting of expressions, templates and data
    #[arg(long, value_name = "LEVELS", default_value_t = Limits::default().depth() as u16)]
    max_depth: u16,
    /// The work of one evaluation
    #[arg(long, value_name = "STEPS", default_value_t = Limits::default().work())]
    max_work: usize,
    /// The memory of one evaluation; a file or a line may be a quarter of this
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().memory())]
    max_memory: usize,
}

impl LimitOptions {
    pub fn get(self) -> Limits {
        Limits::default()
            .max_source(self.max_source)
            .max_depth(self.max_depth.into())
            .max_work(self.max_work)
            .max_memory(self.max_memory)
    }
}

/// `name(parameters)=body`
#[derive(Clone)]
pub struct Definition {
    pub name: String,
    pub parameters: Vec<String>,
    pub body: String,
}

impl Cli {
    /// Parses the process's arguments, or exits with the usage error.
    pub fn from_command_line() -> Self {
        let cli = Self::parse();
        if let Some(problem) = cli.command.misuse() {
            Self::command().error(ErrorKind::ArgumentConflict, problem).exit();
        }
        cli
    }
}

impl Command {
    fn options(&self) -> Option<&Options> {
        match self {
            Self::Eval { options, .. }
            | Self::Render { options, .. }
            | Self::Check { options, .. }
            | Self::Disasm { options, .. }
            | Self::Repl { options } => Some(options),
            Self::Completions { .. } => None,
        }
    }

    pub fn limits(&self) -> Limits {
        self.options().map_or_else(Limits::default, |options| options.limits.get())
    }

    /// What is wrong with the arguments as a whole.
    fn misuse(&self) -> Option<String> {
        let options = self.options()?;
        let (expression, templates) = match self {
            Self::Eval { expression, .. } => (Some(expression), &[][..]),
            Self::Disasm { expression, file, .. } => (expression.as_ref(), file.as_slice()),
            Self::Render { file, .. } => (None, file.as_slice()),
            Self::Check { files, .. } => (None, &files[..]),
            _ => (None, &[][..]),
        };
        // An expression may begin with `-`, but `--word` is a mistyped option unless `--` came first.
        let is_option = |text: &&String| {
            text.strip_prefix("--").is_some_and(|rest| rest.starts_with(char::is_alphabetic))
        };
        if let Some(option) =
            expression.filter(is_option).filter(|_| !std::env::args_os().any(|word| word == "--"))
        {
            return Some(format!(
                "unexpected option '{option}'; put `--` before an expression like that"
            ));
        }
        let inputs = [&options.context, &options.each, &options.resources].into_iter().flatten();
        if inputs.chain(templates).filter(|path| *path == Path::new("-")).count() > 1 {
            return Some("only one file can be standard input".to_owned());
        }
        if options.each.is_some() && !matches!(self, Self::Eval { .. } | Self::Render { .. }) {
            return Some("`--each` goes with `eval` and `render`".to_owned());
        }
        (options.resources.is_some() && options.dialect == Dialect::JsonE)
            .then(|| "`--resources` needs `--dialect apl` or `--dialect apl-device`".to_owned())
    }
}

pub const DIALECTS: [&str; 3] = ["json-e", "apl", "apl-device"];

fn dialects() -> impl clap::builder::TypedValueParser<Value = Dialect> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(DIALECTS).try_map(|name| name.parse())
}

fn coercions() -> impl clap::builder::TypedValueParser<Value = Coercion> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(["boolean", "number", "string", "color", "dimension"]).map(|name| {
        match &*name {
            "boolean" => Coercion::Boolean,
            "number" => Coercion::Number,
            "string" => Coercion::String,
            "color" => Coercion::Color,
            _ => Coercion::Dimension,
        }
    })
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| is_name(name)).ok_or("write it as name=value")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn definition(text: &str) -> Result<Definition, &'static str> {
    let parse = || {
        let (head, body) = text.split_once('=')?;
        let (name, list) = head.trim().strip_suffix(')')?.split_once('(')?;
        let parameters: Vec<_> =
            list.trim().split_terminator(',').map(|name| name.trim().to_owned()).collect();
        let name = name.trim_end();
        (is_name(name.strip_prefix('@').unwrap_or(name))
            && parameters.iter().all(|name| is_name(name)))
        .then(|| Definition { name: name.to_owned(), parameters, body: body.to_owned() })
    };
    parse().ok_or("write it as 'name(a, b)=expression'")
}

fn timestamp(text: &str) -> Result<SystemTime, &'static str> {
    let in_utc = |_| tz::Offset::UTC.to_timestamp(text.parse::<civil::DateTime>()?);
    let timestamp = text.parse::<Timestamp>().or_else(in_utc);
    let time = timestamp.ok().and_then(|timestamp| timestamp.try_into().ok());
    time.ok_or("write it as 2030-01-31T12:00:00Z")
}
