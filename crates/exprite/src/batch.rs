//! Running a program over columns.

use crate::{Column, Context, Error, Name, Program, Value};
use exprite_value::{self as inner, Arena};
use exprite_vm::batch::{self, Collector, Job, Matches, Results, Sink};
use exprite_vm::{Inputs, SlotIndex, SlotSet};
use self_cell::{MutBorrow, self_cell};
use std::fmt;
use std::ops::Range;

/// Rows of variables: a [`Column`] for each that varies, and a context for the rest.
///
/// Results match [`Program::run`] on each row bit for bit, and each row has its own budgets.
/// Arithmetic, comparisons, logic and conditions run over many rows at once; a row that needs
/// anything else runs by itself.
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
    /// The context's values, less those that a column hides.
    values: Vec<inner::Value<'a>>,
    names: SlotSet,
    /// Sorted by slot.
    columns: Vec<(SlotIndex, batch::Column<'a>)>,
    #[cfg(feature = "rayon")]
    parallel: bool,
}

impl<'a> Batch<'a> {
    /// A batch of `rows` rows, which all have the variables of `context`.
    pub fn new(context: &'a Context, rows: usize) -> Self {
        Self {
            context,
            rows,
            values: context.slots.values().to_vec(),
            names: context.slots.names().clone(),
            columns: Vec::new(),
            #[cfg(feature = "rayon")]
            parallel: false,
        }
    }

    /// Gives a variable its value in each row. It fails unless the column has as many rows as the batch.
    pub fn bind(&mut self, name: impl Name, column: Column<'a>) -> Result<(), Error> {
        let slot = self.context.slot(&name)?;
        if column.len != self.rows {
            let (name, len, rows) = (slot.name(), column.len, self.rows);
            return Err(Error::input(format!(
                "the column `{name}` has {len} rows, but the batch has {rows}"
            )));
        }
        let index = slot.claim.index();
        self.values.resize(self.values.len().max(index.index() + 1), inner::Value::Absent);
        self.context
            .slots
            .derived_from(index)
            .for_each(|slot| self.values[slot.index()] = inner::Value::Absent);
        self.names.insert(slot.claim.clone());
        match self.columns.binary_search_by_key(&index, |&(slot, _)| slot) {
            Ok(at) => self.columns[at].1 = column.inner,
            Err(at) => self.columns.insert(at, (index, column.inner)),
        }
        Ok(())
    }

    /// Sets whether a large batch is spread over rayon's threads. By default it is not.
    ///
    /// The results and the error are the same, but host functions are called in no fixed order, and
    /// perhaps for rows after one that fails.
    #[cfg(feature = "rayon")]
    pub fn parallel(&mut self, parallel: bool) {
        self.parallel = parallel;
    }

    fn job(&'a self, program: &'a Program) -> Result<Job<'a, 'a>, Error> {
        program.check_context(self.context)?;
        let program = program.for_variables(|name| Ok(self.names.contains(name)))?;
        let shared = program.shared();
        Ok(Job {
            bytecode: program.bytecode(),
            settings: &shared.settings,
            inputs: Inputs {
                slots: &self.values,
                names: Some(&self.names),
                ..Inputs::none(&**shared)
            },
            columns: &self.columns,
            vectorize: shared.optimize,
        })
    }

    /// The results of `work` on consecutive parts that make up the batch.
    fn in_parts<T: Send>(
        &self,
        work: impl Fn(Range<usize>) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        #[cfg(feature = "rayon")]
        if self.parallel {
            use rayon::prelude::*;
            const SMALLEST_PART: usize = 1 << 14;
            let (rows, threads) = (self.rows, rayon::current_num_threads());
            let len = rows.div_ceil(threads).max(SMALLEST_PART);
            let starts = (0..rows.max(1)).into_par_iter().step_by(len);
            let parts: Vec<_> = starts.map(|start| work(start..rows.min(start + len))).collect();
            return parts.into_iter().collect();
        }
        Ok(vec![work(0..self.rows)?])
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

fn run(job: Job<'_, '_>, rows: Range<usize>, sink: &mut impl Sink) -> Result<(), Error> {
    job.run(rows, sink).map_err(|(row, failure)| Error::of_failure(failure).at_row(row))
}

impl Program {
    /// The result for each row of `batch`, or the error of the first [row](Error::row) that fails.
    ///
    /// The strings, arrays and objects among the results share one memory limit.
    pub fn run_batch(&self, batch: &Batch<'_>) -> Result<Output, Error> {
        let job = batch.job(self)?;
        let mut parts = batch
            .in_parts(|rows| Output::collect(rows.len(), |collector| run(job, rows, collector)))?;
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        Output::collect(batch.rows, |collector| {
            let mut append =
                |part: &Output| collector.append(part.0.borrow_dependent(), job.settings);
            parts.iter().try_for_each(&mut append).map_err(Error::of_fault)
        })
    }

    /// The rows of `batch` for which the result is truthy, in order, or the error of the first
    /// [row](Error::row) that fails.
    pub fn filter(&self, batch: &Batch<'_>) -> Result<Vec<usize>, Error> {
        let job = batch.job(self)?;
        let parts = batch.in_parts(|rows| {
            let mut matches = Matches::default();
            run(job, rows.clone(), &mut matches)?;
            Ok(matches.rows(rows.start))
        })?;
        let joined = parts.into_iter().reduce(|mut all, part| {
            all.extend(part);
            all
        });
        Ok(joined.unwrap_or_default())
    }
}

self_cell! {
    struct Collected {
        owner: MutBorrow<Arena>,
        #[covariant]
        dependent: Results,
    }
}

/// The result of each row of a [`Batch`].
pub struct Output(Collected);

impl Output {
    fn collect(
        rows: usize,
        fill: impl FnOnce(&mut Collector<'_>) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let collected = Collected::try_new(MutBorrow::new(Arena::default()), |arena| {
            let mut collector = Collector::new(arena.borrow_mut(), rows);
            fill(&mut collector).map(|()| collector.finish())
        });
        collected.map(Self)
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.0.borrow_dependent().len()
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The result of `row`.
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        self.0.borrow_dependent().get(row).map(Value)
    }

    /// The results, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        (0..self.len()).map(|row| self.get(row).unwrap_or(Value(inner::Value::Null)))
    }

    /// The results as a slice, if each is a number that an `f64` holds.
    pub fn as_numbers(&self) -> Option<&[f64]> {
        match self.0.borrow_dependent() {
            Results::Numbers(numbers) => Some(numbers),
            _ => None,
        }
    }

    /// The results as a slice, if each is a boolean.
    pub fn as_booleans(&self) -> Option<&[bool]> {
        match self.0.borrow_dependent() {
            Results::Booleans(flags) => Some(flags),
            results => results.is_empty().then_some(&[]),
        }
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
