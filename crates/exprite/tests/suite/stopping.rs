//! Cancelling runs and batches, and the limits of a batch.

use crate::support::json_e;
use exprite::{Batch, Column, Dialect, Engine, Error, ErrorKind, Limits, Reason};
use serde_json::json;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

#[track_caller]
fn assert_stopped<T: std::fmt::Debug>(result: Result<T, Error>) -> Error {
    let error = result.unwrap_err();
    assert_eq!((error.kind(), error.reason()), (ErrorKind::Limit, Reason::Stopped), "{error}");
    error
}

/// A test for stopping that gives true from its `count`th call on.
fn after(count: usize) -> impl Fn() -> bool + Send + Sync {
    let calls = AtomicUsize::new(1);
    move || calls.fetch_add(1, Relaxed) >= count
}

#[test]
fn a_run_without_end_is_stopped_midway() {
    let range = json!({"$eval": "range(0, 30000)"});
    let inner = json!({"$find": {"$eval": "r"}, "each(j)": "j < 0"});
    let endless = json!({"$let": {"r": range}, "in": {"$map": {"$eval": "r"}, "each(i)": inner}});
    let builder = || Engine::builder(Dialect::JsonE).limits(Limits::default().max_work(usize::MAX));

    let engine = builder().build().unwrap();
    let program = engine.compile_template(&endless).unwrap();
    let mut context = engine.context();
    context.stop_when(after(10));
    assert_stopped(program.run(&mut context));
    assert_stopped(program.run_on(&mut context, json!({})));
    assert_stopped(program.run(&mut context.clone()));

    let engine = builder().stop_when(after(10)).build().unwrap();
    assert_stopped(engine.render(&endless, &json!({})));
}

#[test]
fn stopping_reaches_formulas_eval_and_calls_into_the_host() {
    let engine = Engine::builder(Dialect::AplDevice)
        .formula("long", ["n"], "Array.range(n).length")
        .function("host", || -> bool { unreachable!("the run was stopped") })
        .build()
        .unwrap();
    let mut context = engine.context();
    context.stop_when(|| true);
    for source in ["long(100000)", "eval('#{long(100000)}')", "host()"] {
        assert_stopped(engine.compile(source).unwrap().run(&mut context));
    }
}

#[test]
fn a_context_is_good_again_once_its_test_is_false() {
    let engine = json_e();
    let program = engine.compile("len(range(0, 100000))").unwrap();
    let cancelled = Arc::new(AtomicBool::new(true));
    let mut context = engine.context();
    context.stop_when({
        let cancelled = cancelled.clone();
        move || cancelled.load(Relaxed)
    });
    assert_stopped(program.run(&mut context));
    cancelled.store(false, Relaxed);
    assert_eq!(program.run(&mut context).unwrap(), 100_000);
}

#[test]
fn a_batch_of_cheap_rows_is_stopped_even_if_it_skips_failures() {
    let engine = json_e();
    let program = engine.compile("x * 2 > 1").unwrap();
    let numbers = vec![1.0; 100_000];
    for skips_failures in [false, true] {
        let mut context = engine.context();
        context.stop_when(after(3));
        let mut batch = Batch::new(&context, numbers.len());
        batch.bind("x", Column::numbers(&numbers)).unwrap();
        batch.skip_failures(skips_failures);
        let row = assert_stopped(program.filter(&batch)).row().unwrap();
        assert!((1..10_000).contains(&row), "{row}");
        assert_stopped(program.run_batch(&batch));
        #[cfg(feature = "rayon")]
        {
            batch.parallel(true);
            assert_stopped(program.run_batch(&batch));
        }
    }
}

#[test]
fn reading_a_column_costs_a_row_no_work() {
    let engine =
        Engine::builder(Dialect::JsonE).limits(Limits::default().max_work(2)).build().unwrap();
    let context = engine.context();
    let mut batch = Batch::new(&context, 2);
    batch.bind("x", Column::numbers(&[1.0, 3.0])).unwrap();
    assert_eq!(engine.compile("x + x > 4").unwrap().filter(&batch).unwrap(), [1]);
}

#[test]
fn the_row_at_which_results_outgrow_the_memory_is_named() {
    let strings = vec!["0123456789"; 80_000];
    // The limits are passed in the first part of a parallel batch, and only by the parts together.
    for limit in [100_000, 1_200_000] {
        let limits = Limits::default().max_memory(limit);
        let engine = Engine::builder(Dialect::JsonE).limits(limits).build().unwrap();
        let program = engine.compile("s + s").unwrap();
        let context = engine.context();
        let mut batch = Batch::new(&context, strings.len());
        batch.bind("s", Column::strings(&strings)).unwrap();
        let error = program.run_batch(&batch).unwrap_err();
        assert_eq!(error.reason(), Reason::Limit);
        assert!((limit / 80..=limit / 20).contains(&error.row().unwrap()), "{error}");
        #[cfg(feature = "rayon")]
        {
            batch.parallel(true);
            assert_eq!(program.run_batch(&batch).unwrap_err().row(), error.row());
        }
    }
}
