//! The `batch` form of `everyday`: ordinary expressions over the columns of a table.

pub mod by_hand;
mod table;

pub use table::{Field, Strings, Table};

use crate::DIALECTS;
use exprite::{Batch, Context, Dialect, Program};

/// How many rows a timed batch has.
pub const BATCH_ROWS: usize = 100_000;

/// The lines of `expressions.txt` that have one name.
pub struct Expression {
    /// The name of its [hand-written loop](by_hand::run).
    pub name: &'static str,
    /// Its source in each dialect in which it is valid.
    pub sources: Vec<(Dialect, &'static str)>,
}

/// The whole table of expressions.
pub fn expressions() -> Vec<Expression> {
    let first_word = |line: &'static str| {
        line.trim_start().split_once(' ').expect("a line has a name, a dialect and a source")
    };
    let lines: Vec<_> = include_str!("expressions.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(first_word)
        .collect();
    let sources = |&(name, rest): &(&str, &'static str)| {
        let (dialects, source) = first_word(rest);
        let dialects: &[Dialect] = match dialects {
            "both" => &DIALECTS,
            "json-e" => &[Dialect::JsonE],
            "apl" => &[Dialect::Apl],
            _ => panic!("`{name}` has the unknown dialect `{dialects}`"),
        };
        dialects.iter().map(move |&dialect| (dialect, source.trim()))
    };
    let expression = |lines: &[(&'static str, &'static str)]| Expression {
        name: lines[0].0,
        sources: lines.iter().flat_map(sources).collect(),
    };
    lines.chunk_by(|a, b| a.0 == b.0).map(expression).collect()
}

/// The columns of `table` that `program` reads, with their names.
pub fn fields_read<'t>(program: &Program, table: &'t Table) -> Vec<(String, Field<'t>)> {
    let named = |name: &str| Some((name.to_owned(), table.field(name)?));
    program.reads().variables().filter_map(named).collect()
}

/// A batch of the columns that `program` reads.
pub fn batch<'t>(program: &Program, table: &'t Table, context: &'t Context) -> Batch<'t> {
    let mut batch = Batch::new(context, table.rows);
    for (name, field) in fields_read(program, table) {
        batch.bind(&name, field.column()).expect("every column has every row");
    }
    batch
}
