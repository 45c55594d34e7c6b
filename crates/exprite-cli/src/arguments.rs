//! The command line.

mod apl;
mod limits;
mod values;
mod variables;

pub use values::{Assignment, DIALECTS, is_name};
pub use variables::VariableOptions;

use crate::output::OutputStyle;
use apl::AplOptions;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use exprite::{Coercion, Dialect, Limits};
use limits::LimitOptions;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use values::{Definition, coercions, definition, dialects, timestamp};

const EXAMPLES: &str = "\
Examples:
  exprite eval 'price * 2' --set price=21
  exprite eval -d apl --typed '50vw + 16dp'
  exprite render .taskcluster.yml -c event.json -o yaml
  exprite eval 'user.age >= 18' --each users.jsonl
  exprite inflate document.json --data datasources.json -o yaml

The exit status is 0, or 1 for a failure, or 2 for wrong usage.";

const EVAL_EXAMPLES: &str = "\
Examples:
  exprite eval 'max(a, b) + 1' --set a=2 --set b=5
  exprite eval 'twice(n)' --set n=4 --function 'twice(x)=x * 2'
  exprite eval 'age >= 18 && vip' --set age=17 --set vip=true --explain
  exprite eval 'order.total > 100' --each orders.jsonl --select";

const RENDER_EXAMPLES: &str = "\
Examples:
  exprite render template.yml -c context.json --now 2030-01-01T00:00:00Z
  exprite render template.yml --load event=push.json --set event.ref=main
  exprite render --raw --text 'Hello ${name}' --set name=Ada
  exprite render -d apl layout.json --resources document.json --viewport 1280x800@320";

const CHECK_EXAMPLES: &str = "\
Examples:
  exprite check .taskcluster.yml
  exprite check document.json --data datasources.json
  exprite check template.yml -c context.json    (also finds wrong names and types)
  exprite check --expression 'pr.size > 100' --sample push.json --sample release.json";

const INFLATE_EXAMPLES: &str = "\
Examples:
  exprite inflate document.json --data datasources.json -o yaml
  exprite inflate document.json --viewport 480x480@160 --shape round
  exprite inflate document.json --package alexa-layouts=layouts.json --deny-warnings";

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
    /// Report every problem in expressions, templates or APL documents, without running them
    #[command(after_help = CHECK_EXAMPLES)]
    Check {
        /// The templates; `-` is standard input
        #[arg(required_unless_present = "expressions", value_name = "FILE")]
        files: Vec<PathBuf>,
        /// A bare expression, such as a rule; repeatable
        #[arg(long = "expression", value_name = "TEXT", allow_hyphen_values = true)]
        expressions: Vec<String>,
        /// The variables of one kind of event; repeatable, and not merged as `-c` is
        #[arg(long = "sample", value_name = "FILE")]
        samples: Vec<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Print the component tree that a device makes of an APL document
    #[command(after_help = INFLATE_EXAMPLES)]
    Inflate {
        /// The document; `-` is standard input
        document: PathBuf,
        /// A viewport profile's common screen, such as `hubRoundSmall`; repeatable, or `all`. With
        /// several, the result is an object by name
        #[arg(long = "screen", value_name = "NAME", value_parser = apl::screen_name(), conflicts_with_all = ["viewport", "shape", "mode"])]
        screens: Vec<String>,
        /// Also evaluate the bindings in event handlers that do not read `event`
        #[arg(long)]
        handlers: bool,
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
    /// The language; for an APL document it is `apl-device` unless given
    #[arg(short, long, default_value = "json-e", value_parser = dialects())]
    pub dialect: Dialect,
    /// Whether the command line names the dialect.
    #[arg(skip)]
    pub has_dialect: bool,
    /// Define a function, as a host would; repeatable
    #[arg(long = "function", value_name = "NAME(A, B)=EXPRESSION", value_parser = definition)]
    pub functions: Vec<Definition>,
    /// Add the extra functions, such as `startsWith`, `matches`, `get`, `choose` and `round`
    #[arg(long)]
    pub extras: bool,
    /// Let no key of a record hide a built-in, `now`, or a variable from `-c`, `--load` or `--set`
    #[arg(long)]
    pub untrusted: bool,
    /// Fix the clock of JSON-e and of APL documents; a `now` in the context still wins
    #[arg(long, value_name = "TIMESTAMP", value_parser = timestamp)]
    pub now: Option<SystemTime>,
    /// Fail on a warning, such as a malformed branch that is not taken or a missing package
    #[arg(long)]
    pub deny_warnings: bool,
    /// Show on standard error how the result came about
    #[arg(long)]
    pub explain: bool,
    /// Neither fold constants nor take shortcuts
    #[arg(long)]
    pub no_optimize: bool,

    /// Apply a coercion to the result
    #[arg(long = "as", value_name = "TYPE", value_parser = coercions(), help_heading = "APL")]
    pub coercion: Option<Coercion>,

    /// Compile once, and print a result for each record: JSON Lines, an array, or indented objects
    #[arg(long, value_name = "FILE", help_heading = "Streams")]
    pub each: Option<PathBuf>,
    /// Print the records whose result is truthy, instead of the results
    #[arg(long, requires = "each", conflicts_with = "coercion", help_heading = "Streams")]
    pub select: bool,
    /// Make the whole record, of any type, this one variable
    #[arg(long, value_name = "NAME", value_parser = values::name, requires = "each", help_heading = "Streams")]
    pub record: Option<String>,

    #[command(flatten)]
    pub apl: AplOptions,
    #[command(flatten)]
    pub variables: VariableOptions,
    #[command(flatten)]
    pub style: OutputStyle,
    #[command(flatten)]
    pub limits: LimitOptions,
}

impl Cli {
    /// Parses the process's arguments, or exits with the usage error.
    pub fn from_command_line() -> Self {
        let matches = Self::command().get_matches();
        let mut cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let is_inflate = matches!(cli.command, Command::Inflate { .. });
        if let (Some(options), Some((_, given))) = (cli.command.options_mut(), matches.subcommand())
        {
            options.has_dialect = given.value_source("dialect") == Some(ValueSource::CommandLine);
            if !options.has_dialect && (is_inflate || options.apl.is_for_documents()) {
                options.dialect = Dialect::AplDevice;
            }
        }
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
            | Self::Inflate { options, .. }
            | Self::Disasm { options, .. }
            | Self::Repl { options } => Some(options),
            Self::Completions { .. } => None,
        }
    }

    /// The options of the subcommands that may be given an APL document.
    fn options_mut(&mut self) -> Option<&mut Options> {
        match self {
            Self::Render { options, .. }
            | Self::Check { options, .. }
            | Self::Inflate { options, .. } => Some(options),
            _ => None,
        }
    }

    pub fn limits(&self) -> Limits {
        self.options().map_or_else(Limits::default, |options| options.limits.get())
    }

    /// What is wrong with the arguments as a whole.
    fn misuse(&self) -> Option<String> {
        let options = self.options()?;
        let expression = match self {
            Self::Eval { expression, .. } => Some(expression),
            Self::Disasm { expression, .. } => expression.as_ref(),
            _ => None,
        };
        let templates = match self {
            Self::Disasm { file, .. } | Self::Render { file, .. } => file.as_slice(),
            Self::Check { files, .. } => files,
            Self::Inflate { document, .. } => std::slice::from_ref(document),
            _ => &[],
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
        let samples = if let Self::Check { samples, .. } = self { &samples[..] } else { &[] };
        let inputs = options.each.iter().chain(templates).chain(samples);
        let inputs = inputs
            .map(PathBuf::as_path)
            .chain(options.variables.files())
            .chain(options.apl.files());
        if inputs.filter(|path| *path == Path::new("-")).count() > 1 {
            return Some("only one file can be standard input".to_owned());
        }
        if options.each.is_some() && !matches!(self, Self::Eval { .. } | Self::Render { .. }) {
            return Some("`--each` goes with `eval` and `render`".to_owned());
        }
        if options.explain
            && !matches!(self, Self::Eval { .. } | Self::Render { .. } | Self::Repl { .. })
        {
            return Some("`--explain` goes with `eval`, `render` and `repl`".to_owned());
        }
        let is_inflate = matches!(self, Self::Inflate { .. });
        if options.apl.is_for_documents() && !is_inflate && !matches!(self, Self::Check { .. }) {
            return Some("`--data` and `--package` go with `inflate` and `check`".to_owned());
        }
        if (is_inflate || options.apl.is_for_documents()) && options.dialect == Dialect::JsonE {
            return Some(
                "an APL document needs `--dialect apl-device` or `--dialect apl`".to_owned(),
            );
        }
        if is_inflate && options.coercion.is_some() {
            return Some("`--as` does not go with `inflate`".to_owned());
        }
        (!options.apl.resources.is_empty() && options.dialect == Dialect::JsonE)
            .then(|| "`--resources` needs `--dialect apl` or `--dialect apl-device`".to_owned())
    }
}
