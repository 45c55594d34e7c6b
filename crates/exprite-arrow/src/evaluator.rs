//! One program, set up for any number of record batches.

use crate::columns::{Columns, hides_function};
use crate::error::Error;
use crate::result_type::common_type;
use crate::results::to_array;
use crate::wanted::Wanted;
use arrow_array::{Array, ArrayRef, BooleanArray, RecordBatch, StructArray};
use arrow_buffer::BooleanBufferBuilder;
use arrow_schema::{DataType, Field, Schema};
use arrow_select::filter::filter_record_batch;
use exprite::{Batch, Context, Failures, Output, Program, Reads};
use std::sync::Arc;
use std::time::SystemTime;

/// Runs a program on each row of record batches. It is `Send + Sync`, so threads can share one.
///
/// ```
/// use arrow_array::{ArrayRef, Int32Array, Int64Array, RecordBatch};
/// use arrow_schema::DataType;
/// use exprite::{Dialect, Engine};
/// use exprite_arrow::Evaluator;
/// use std::sync::Arc;
///
/// let counts: ArrayRef = Arc::new(Int32Array::from(vec![Some(2), None]));
/// let records = RecordBatch::try_from_iter([("count", counts)])?;
///
/// let engine = Engine::new(Dialect::JsonE);
/// let mut context = engine.context();
/// context.set("price", 25)?;
/// let total = Evaluator::new(engine.compile("count * price")?, context)
///     .result_type(DataType::Int64)
///     .skip_failures(true);
/// assert_eq!(*total.evaluate(&records)?, Int64Array::from(vec![Some(50), None]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator {
    program: Program,
    reads: Reads,
    context: Context,
    result_type: Option<DataType>,
    skips_failures: bool,
    reorders_calls: bool,
    record: Option<String>,
    time: Option<SystemTime>,
}

impl Evaluator {
    /// An evaluator of `program`. The variables that no column gives come from `context`, which must
    /// be of the same engine.
    pub fn new(program: Program, context: Context) -> Self {
        Self {
            reads: program.reads(),
            program,
            context,
            result_type: None,
            skips_failures: false,
            reorders_calls: false,
            record: None,
            time: None,
        }
    }

    /// Sets the type of every array that [`evaluate`](Self::evaluate) gives: one that [`to_array`] can
    /// build. By default each array has the [`common_type`] of its own rows.
    #[must_use]
    pub fn result_type(self, data_type: DataType) -> Self {
        Self { result_type: Some(data_type), ..self }
    }

    /// Sets whether a row that fails gives null, or does not match, instead of failing the whole batch.
    /// By default it does not. [`run`](Self::run) and [`filter_with_failures`](Self::filter_with_failures)
    /// say which rows failed.
    #[must_use]
    pub fn skip_failures(self, skip: bool) -> Self {
        Self { skips_failures: skip, ..self }
    }

    /// Sets whether host functions may be called in any order, which is quicker. See
    /// [`Batch::reorder_calls`].
    #[must_use]
    pub fn reorder_calls(self, reorder: bool) -> Self {
        Self { reorders_calls: reorder, ..self }
    }

    /// Makes the whole row one variable called `name`, for columns such as `Body Mass (g)`.
    #[must_use]
    pub fn record(self, name: impl Into<String>) -> Self {
        Self { record: Some(name.into()), ..self }
    }

    /// Sets the reading of the clock, so that all batches have the same `now`. By default each batch
    /// reads the engine's clock once.
    #[must_use]
    pub fn time(self, time: SystemTime) -> Self {
        Self { time: Some(time), ..self }
    }

    /// The positions in `schema` of the columns that the program may read, so that a file's reader can
    /// skip the others.
    pub fn projection(&self, schema: &Schema) -> Vec<usize> {
        let wanted = Wanted::of(&self.reads);
        let is_read = |&position: &usize| {
            let name = schema.field(position).name();
            if let Some(record) = &self.record {
                return !wanted.field(record).field(name).is_nothing();
            }
            // A name such as `user.age` is kept so that it is reported, rather than missed in silence.
            let variable = name.split('.').next().unwrap_or_default();
            !wanted.field(variable).is_nothing() || hides_function(name, &self.reads)
        };
        (0..schema.fields().len()).filter(is_read).collect()
    }

    /// The result for each row, as an array.
    pub fn evaluate(&self, records: &RecordBatch) -> Result<ArrayRef, Error> {
        let output = self.run(records)?;
        match &self.result_type {
            Some(data_type) => to_array(&output, data_type),
            None => to_array(&output, &common_type([&output])),
        }
    }

    /// The result for each row, as Exprite's own values, with the rows that [failed](Output::failures).
    pub fn run(&self, records: &RecordBatch) -> Result<Output, Error> {
        self.with_batch(records, |batch| self.program.run_batch(batch), Output::failures)
    }

    /// The rows for which the result is truthy, with all their columns.
    pub fn filter(&self, records: &RecordBatch) -> Result<RecordBatch, Error> {
        Ok(self.filter_with_failures(records)?.0)
    }

    /// As [`filter`](Self::filter), with the rows that were [skipped](Self::skip_failures).
    pub fn filter_with_failures(
        &self,
        records: &RecordBatch,
    ) -> Result<(RecordBatch, Failures), Error> {
        let (matches, failures) = self.with_batch(
            records,
            |batch| self.program.filter_with_failures(batch),
            |both| &both.1,
        )?;
        // A range of a sorted column needs no copy.
        if let [first, .., last] = matches[..]
            && last - first + 1 == matches.len()
        {
            return Ok((records.slice(first, matches.len()), failures));
        }
        let mut mask = BooleanBufferBuilder::new(records.num_rows());
        mask.append_n(records.num_rows(), false);
        matches.into_iter().for_each(|row| mask.set_bit(row, true));
        Ok((filter_record_batch(records, &BooleanArray::from(mask.finish()))?, failures))
    }

    fn with_batch<T>(
        &self,
        records: &RecordBatch,
        work: impl FnOnce(&Batch<'_>) -> Result<T, exprite::Error>,
        failures_of: impl FnOnce(&T) -> &Failures,
    ) -> Result<T, Error> {
        let table = self.variables(records);
        let columns = Columns::new(&table, &self.reads)?;
        self.check_variables(&table)?;
        let mut batch = Batch::new(&self.context, records.num_rows());
        batch.skip_failures(self.skips_failures);
        batch.reorder_calls(self.reorders_calls);
        if let Some(time) = self.time {
            batch.time(time);
        }
        columns.bind_to(&mut batch)?;
        let outcome = work(&batch);
        columns.check_reached()?;
        let outcome = outcome?;
        columns.check_skipped(failures_of(&outcome))?;
        Ok(outcome)
    }

    /// A struct with a field for each variable that `records` gives.
    fn variables(&self, records: &RecordBatch) -> StructArray {
        let row = StructArray::from(records.clone());
        let Some(name) = &self.record else { return row };
        let field = Field::new(name, row.data_type().clone(), false);
        StructArray::new(vec![field].into(), vec![Arc::new(row)], None)
    }

    /// Fails for a variable that neither `table` nor the context has, unless the program guards it.
    fn check_variables(&self, table: &StructArray) -> Result<(), exprite::Error> {
        let is_set =
            |name| table.column_by_name(name).is_some() || self.context.get(name).is_some();
        if self.reads.variables().all(is_set) {
            return Ok(());
        }
        let shared = self.context.variables().map(|(name, _)| name);
        self.program.check_variables(table.column_names().into_iter().chain(shared))
    }
}
