//! Short ways to build batches and to run on them.

use arrow_array::{Array, ArrayRef, RecordBatch, StructArray};
use exprite::{Dialect, Engine};
use exprite_arrow::Evaluator;
use serde_json::Value as Json;
use std::sync::Arc;

pub fn shared(array: impl Array + 'static) -> ArrayRef {
    Arc::new(array)
}

pub fn records<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    let nullable = columns.map(|(name, array)| (name, array, true));
    RecordBatch::try_from_iter_with_nullable(nullable).unwrap()
}

/// A struct array that is null where `present` is false.
pub fn structs<const N: usize>(fields: [(&str, ArrayRef); N], present: &[bool]) -> ArrayRef {
    let (fields, columns, _) = StructArray::from(records(fields)).into_parts();
    shared(StructArray::new(fields, columns, Some(present.into())))
}

pub fn evaluator_in(dialect: Dialect, source: &str) -> Evaluator {
    let engine = Engine::new(dialect);
    Evaluator::new(engine.compile(source).unwrap(), engine.context())
}

pub fn evaluator(source: &str) -> Evaluator {
    evaluator_in(Dialect::JsonE, source)
}

/// The results as a JSON array.
pub fn results(evaluator: &Evaluator, records: &RecordBatch) -> Json {
    evaluator.run(records).unwrap().iter().map(|value| value.to_json()).collect()
}
