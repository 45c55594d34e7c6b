//! One program, set up for any number of record batches.

use crate::columns::Columns;
use crate::error::Error;
use crate::result_type::common_type;
use crate::results::to_array;
use arrow_array::{ArrayRef, BooleanArray, RecordBatch};
use arrow_buffer::BooleanBufferBuilder;
use arrow_schema::{DataType, Schema};
use arrow_select::filter::filter_record_batch;
use exprite::{Batch, Context, Failures, Output, Program, Reads};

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

    /// The positions in `schema` of the columns that the program may read, so that a file's reader can
    /// skip the others.
    pub fn projection(&self, schema: &Schema) -> Vec<usize> {
        let is_read = |&position: &usize| {
            let name = schema.field(position).name();
            // A name such as `user.age` is kept so that it is reported, rather than missed in silence.
            let variable = name.split('.').next();
            self.reads.is_open_ended() || self.reads.variables().any(|read| Some(read) == variable)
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
        self.with_batch(records, |batch| self.program.run_batch(batch))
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
        let (matches, failures) =
            self.with_batch(records, |batch| self.program.filter_with_failures(batch))?;
        let mut mask = BooleanBufferBuilder::new(records.num_rows());
        mask.append_n(records.num_rows(), false);
        matches.into_iter().for_each(|row| mask.set_bit(row, true));
        Ok((filter_record_batch(records, &BooleanArray::from(mask.finish()))?, failures))
    }

    fn with_batch<T>(
        &self,
        records: &RecordBatch,
        work: impl FnOnce(&Batch<'_>) -> Result<T, exprite::Error>,
    ) -> Result<T, Error> {
        let columns = Columns::new(records, &self.reads)?;
        let mut batch = Batch::new(&self.context, records.num_rows());
        batch.skip_failures(self.skips_failures);
        batch.reorder_calls(self.reorders_calls);
        columns.bind_to(&mut batch)?;
        Ok(work(&batch)?)
    }
}
