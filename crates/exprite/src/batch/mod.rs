//! Running a program over columns.

pub(crate) mod column;

use crate::batch::column::Column;
use crate::data::event::object_of;
use crate::error::Error;
use crate::program::Program;
use crate::program::context::{Context, Name, empty_path};
use crate::program::evaluate::with_scratch;
use crate::program::output::{Failures, Output};
use exprite_value::jsone::template::is_variable_name;
use exprite_value::{Runtime, Value};
use exprite_vm::Variables;
use exprite_vm::batch::{BoundColumn, Job, Matches, Options, Sink, Skipped, Table};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

/// Rows of variables: a [`Column`] for each that varies, and a context for the rest.
///
/// Results match [`Program::run`] on each row bit for bit, and each row has its own budgets. All rows
/// have the same `now`.
/// Host functions are called in the same order too, unless you [allow another](Self::reorder_calls).
///
/// ```
/// use exprite::{Batch, Column, Dialect, Engine};
///
/// let engine = Engine::new(Dialect::JsonE);
/// let mut context = engine.context();
/// context.set("floor", 10)?;
///
/// let mut batch = Batch::new(&context, 3);
/// batch.bind("price", Column::numbers(&[4.0, 12.0, 30.0]))?;
/// batch.bind("country", Column::strings(&["NO", "NO", "SE"]))?;
///
/// assert_eq!(engine.compile("price > floor && country == 'NO'")?.filter(&batch)?, [1]);
/// let halves = engine.compile("price / 2")?.run_batch(&batch)?;
/// assert_eq!(halves.as_numbers(), Some(&[2.0, 6.0, 15.0][..]));
/// # Ok::<(), exprite::Error>(())
/// ```
pub struct Batch<'a> {
    context: &'a Context,
    rows: usize,
    /// By the name of a variable, and then those of any fields.
    columns: BTreeMap<Vec<String>, Column<'a>>,
    options: Options,
    time: Option<SystemTime>,
    #[cfg(feature = "rayon")]
    parallel: bool,
}

impl<'a> Batch<'a> {
    /// A batch of `rows` rows, which all have the variables of `context`.
    pub fn new(context: &'a Context, rows: usize) -> Self {
        Self {
            context,
            rows,
            columns: BTreeMap::new(),
            options: Options::default(),
            time: None,
            #[cfg(feature = "rayon")]
            parallel: false,
        }
    }

    /// Gives a variable its value in each row. It fails unless the column has as many rows as the batch.
    ///
    /// A name with a dot is [one variable](Name) like any other. As that is easily mistaken for
    /// [`bind_path`](Self::bind_path), a program that reads such a path then fails to run.
    pub fn bind(&mut self, name: impl Name, column: Column<'a>) -> Result<(), Error> {
        self.bind_path(&[self.context.text_of(&name)?], column)
    }

    /// Gives one field of a variable its value in each row. `keys` are the variable's name and then
    /// those of the fields. The variable's other fields come from other columns, or else from the context.
    ///
    /// ```
    /// use exprite::{Batch, Column, Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let context = engine.context();
    /// let mut batch = Batch::new(&context, 3);
    /// batch.bind_path(&["user", "age"], Column::numeric(&[17_u8, 40, 18]))?;
    /// assert_eq!(engine.compile("user.age >= 18")?.filter(&batch)?, [1, 2]);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn bind_path(&mut self, keys: &[&str], column: Column<'a>) -> Result<(), Error> {
        if keys.is_empty() {
            return Err(empty_path());
        }
        if column.len != self.rows {
            let name = keys.join(".");
            return Err(Error::input(format!(
                "the column `{name}` has {} rows, but the batch has {}",
                column.len, self.rows
            )));
        }
        self.columns.insert(keys.iter().map(|&key| key.to_owned()).collect(), column);
        Ok(())
    }

    /// Sets whether a row that fails gives `null`, or does not match, instead of failing the whole batch.
    /// By default it does not. See [`Output::failures`] and [`Program::filter_with_failures`].
    ///
    /// ```
    /// use exprite::{Batch, Column, Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let context = engine.context();
    /// let mut batch = Batch::new(&context, 3);
    /// batch.bind("p", Column::numbers(&[12.0, 0.0, 30.0]).with_nulls(&[0b101], 0)?)?;
    /// batch.skip_failures(true);
    /// let (matches, failures) = engine.compile("p > 10")?.filter_with_failures(&batch)?;
    /// assert_eq!((matches, failures.rows()), (vec![0, 2], &[1][..]));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn skip_failures(&mut self, skip: bool) {
        self.options.skips_failures = skip;
    }

    /// Sets whether host functions may be called in any order, and for rows after one that fails. By
    /// default they may not, and a row that calls one then mostly finishes its run alone. With this,
    /// each call is made for some thousand rows in turn, and the rest of the program stays in columns.
    ///
    /// ```
    /// use exprite::{Batch, Column, Dialect, Engine};
    ///
    /// let engine = Engine::builder(Dialect::JsonE).function("half", |n: f64| n / 2.0).build()?;
    /// let context = engine.context();
    /// let mut batch = Batch::new(&context, 3);
    /// batch.bind("n", Column::numbers(&[2.0, 8.0, 20.0]))?;
    /// batch.reorder_calls(true);
    /// assert_eq!(engine.compile("half(n) + half(n + 2) > 5")?.filter(&batch)?, [1, 2]);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn reorder_calls(&mut self, reorder: bool) {
        self.options.reorders_calls = reorder;
    }

    /// Sets the reading of the clock, so that the batches of one table have the same `now`.
    pub fn time(&mut self, time: SystemTime) {
        self.time = Some(time);
    }

    /// Sets whether a large batch is spread over rayon's threads. By default it is not.
    ///
    /// The results and the error are the same, but host functions are called in no fixed order, and
    /// perhaps for rows after one that fails.
    #[cfg(feature = "rayon")]
    pub fn parallel(&mut self, parallel: bool) {
        self.parallel = parallel;
    }

    /// The variant of `program` for the variables of this batch.
    fn variant_of<'p>(&self, program: &'p Program) -> Result<&'p Program, Error> {
        if !Arc::ptr_eq(program.engine(), &self.context.engine) {
            return Err(Error::input("the context belongs to another engine than the program"));
        }
        let names = BTreeSet::from_iter(self.visible_columns().map(|(keys, _)| keys[0].as_str()));
        let mut dotted = names.iter().filter(|name| name.contains('.'));
        dotted.try_for_each(|name| self.check_dotted(name, program))?;
        with_scratch(|arena, memo| {
            let names = names.into_iter().filter(|name| is_variable_name(name));
            let row = object_of(names.map(|name| (name, Value::NULL)), arena);
            let variables = Variables::of_event(row, Some(&self.context.host().slots), memo);
            program.variant_for(&variables, &mut Runtime::new(program.settings(), arena))
        })
    }

    /// In an untrusted engine, a column cannot hide a variable of the host.
    fn visible_columns(&self) -> impl Iterator<Item = (&Vec<String>, &Column<'a>)> {
        let settings = self.context.engine.settings();
        let is_hosts = |name: &str| {
            name == settings.dialect.ambient_name()
                || self.context.host().slots.slot_of(name).is_some()
        };
        self.columns.iter().filter(move |(keys, _)| !(settings.untrusted && is_hosts(&keys[0])))
    }

    /// Fails if `program` reads the path that the variable `name` looks like, and no column is bound there.
    fn check_dotted(&self, name: &str, program: &Program) -> Result<(), Error> {
        let keys: Vec<_> = name.split('.').map(str::to_owned).collect();
        let is_bound = (1..=keys.len()).any(|count| self.columns.contains_key(&keys[..count]));
        let within = |inner: &str, outer: &str| {
            inner
                .strip_prefix(outer)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        if is_bound || !program.reads().paths().any(|path| within(path, name) || within(name, path))
        {
            return Ok(());
        }
        Err(Error::input(format!(
            "the column `{name}` is a variable with a dot in its name, which no expression can read; \
             to give `{}` a field, use `bind_path(&{keys:?}, …)`",
            keys[0]
        )))
    }

    /// Gives `sink` the results of `rows`.
    fn run(
        &self,
        program: &Program,
        rows: Range<usize>,
        time: &OnceLock<SystemTime>,
        sink: &mut impl Sink,
    ) -> Result<Skipped, Error> {
        let bound = self.visible_columns().map(|(keys, column)| BoundColumn {
            keys: keys.iter().map(String::as_str).collect(),
            column: column.borrowed(),
        });
        let constants = &program.engine().environment.constants;
        let table = Table {
            columns: &bound.collect::<Vec<_>>(),
            context: &self.context.host().slots,
            constants,
        };
        let error = |(row, failure)| program.error(failure).at_row(row);
        let mut skipped = Skipped::default();
        let job = Job {
            bytecode: program.bytecode(),
            table,
            stop: &self.context.host().stop,
            time,
            sink,
            options: self.options,
            skipped: &mut skipped,
        };
        job.run(rows, program.engine().optimize).map_err(error)?;
        Ok(skipped)
    }

    /// The results of `work` on consecutive parts that make up the batch.
    fn in_parts<T: Send>(&self, work: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
        #[cfg(feature = "rayon")]
        if self.parallel {
            use rayon::prelude::*;
            const SMALLEST_PART: usize = 1 << 14;
            let rows = self.rows;
            let len = rows.div_ceil(rayon::current_num_threads()).max(SMALLEST_PART);
            let starts = (0..rows.max(1)).into_par_iter().step_by(len);
            return starts.map(|start| work(start..rows.min(start + len))).collect();
        }
        vec![work(0..self.rows)]
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch")
            .field("rows", &self.rows)
            .field("columns", &self.columns.len())
            .finish()
    }
}

impl Program {
    /// The result for each row of `batch`, or the error of the first [row](Error::row) that fails.
    ///
    /// The strings, arrays and objects among the results share one memory limit.
    pub fn run_batch(&self, batch: &Batch<'_>) -> Result<Output, Error> {
        let program = batch.variant_of(self)?;
        let time = batch.time.map(OnceLock::from).unwrap_or_default();
        let mut parts = batch.in_parts(|rows| {
            Output::collect(rows.len(), |collector| batch.run(program, rows, &time, collector))
        });
        let (output, result) = match parts.len() {
            1 => parts.remove(0),
            _ => Output::collect(batch.rows, |collector| {
                let mut failures = Skipped::default();
                // The rows of a part that failed still count, as they may pass the memory limit first.
                for (part, result) in parts {
                    let appended = collector.append(part.results(), program.engine().settings());
                    appended.map_err(|(row, fault)| Error::of(fault).at_row(row))?;
                    failures.append(result?);
                }
                Ok(failures)
            }),
        };
        Ok(output.with_failures(Failures::new(result?, program)))
    }

    /// The rows of `batch` for which the result is truthy, in order, or the error of the first
    /// [row](Error::row) that fails.
    pub fn filter(&self, batch: &Batch<'_>) -> Result<Vec<usize>, Error> {
        Ok(self.filter_with_failures(batch)?.0)
    }

    /// As [`filter`](Self::filter), with the rows that failed in a batch that
    /// [skips failures](Batch::skip_failures).
    pub fn filter_with_failures(&self, batch: &Batch<'_>) -> Result<(Vec<usize>, Failures), Error> {
        let program = batch.variant_of(self)?;
        let time = batch.time.map(OnceLock::from).unwrap_or_default();
        let parts = batch.in_parts(|rows| {
            let mut matches = Matches { rows: Vec::new(), next: rows.start };
            batch.run(program, rows, &time, &mut matches).map(|failures| (matches.rows, failures))
        });
        let mut parts = parts.into_iter();
        let (mut rows, mut failures) = parts.next().transpose()?.unwrap_or_default();
        for part in parts {
            let (later_rows, later_failures) = part?;
            rows.extend(later_rows);
            failures.append(later_failures);
        }
        Ok((rows, Failures::new(failures, program)))
    }
}
