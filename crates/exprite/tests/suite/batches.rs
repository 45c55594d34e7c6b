//! Columns. `properties` compares random batches with their rows.

use crate::support::json_e;
use exprite::{Batch, Column, Dialect, Engine, ErrorKind};
use serde_json::json;
use std::sync::{Arc, Mutex};

#[test]
fn a_skipped_side_neither_fails_nor_calls_the_host() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let audit = move |n: f64| {
        log.lock().unwrap().push(n);
        true
    };
    let engine = Engine::builder(Dialect::JsonE).function("audit", audit).build().unwrap();
    let context = engine.context();
    let mut batch = Batch::new(&context, 4);
    batch.bind("n", Column::numbers(&[0.0, 2.0, 20.0, 5.0])).unwrap();
    let program = engine.compile("n != 0 && 10 / n > 1 && audit(n)").unwrap();
    assert_eq!(program.filter(&batch).unwrap(), [1, 3]);
    assert_eq!(*seen.lock().unwrap(), [2.0, 5.0]);
}

#[test]
fn the_first_failing_row_is_named() {
    let (engine, mut numbers) = (json_e(), vec![1.0; 5000]);
    (numbers[3210], numbers[4000]) = (0.0, 0.0);
    let context = engine.context();
    let mut batch = Batch::new(&context, numbers.len());
    batch.bind("n", Column::numbers(&numbers)).unwrap();
    let error = engine.compile("1 / n + 1").unwrap().run_batch(&batch).unwrap_err();
    assert_eq!((error.row(), error.span()), (Some(3210), Some(0..5)));
}

#[test]
fn arrow_buffers_are_read_with_their_nulls() {
    let engine = Engine::new(Dialect::Apl);
    let context = engine.context();
    let mut batch = Batch::new(&context, 3);
    let names = Column::utf8(&[0, 2, 2, 5], "éabc".as_bytes()).unwrap();
    batch.bind("name", names.with_nulls(&[0b1010], 1).unwrap()).unwrap();
    batch.bind("vip", Column::bitmap(&[0b100], 0, 3).unwrap()).unwrap();
    let output =
        engine.compile("(name ?? '?') + (vip ? '!' : '')").unwrap().run_batch(&batch).unwrap();
    assert!(output.iter().map(|value| value.to_json()).eq([json!("é"), json!("?"), json!("abc!")]));
    assert_eq!((output.as_numbers(), output.as_booleans()), (None, None));
}

#[test]
fn buffers_that_do_not_fit_are_refused() {
    let context = json_e().context();
    let errors = [
        Batch::new(&context, 2).bind("n", Column::numbers(&[1.0])).unwrap_err(),
        Column::bitmap(&[0], 2, 7).unwrap_err(),
        Column::numbers(&[0.0; 9]).with_nulls(&[0], 0).unwrap_err(),
        Column::utf8(&[0, 1], "é".as_bytes()).unwrap_err(),
        Column::utf8(&[1, 0], b"a").unwrap_err(),
        Column::utf8(&[0, 2], b"a").unwrap_err(),
        Column::utf8(&[0, 1], &[0xff]).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.kind() == ErrorKind::Input));
}

#[cfg(feature = "rayon")]
#[test]
fn threads_change_neither_results_nor_errors() {
    let (engine, numbers) = (json_e(), (0..70_000).map(f64::from).collect::<Vec<_>>());
    let context = engine.context();
    let outcomes = |parallel| {
        let mut batch = Batch::new(&context, numbers.len());
        batch.bind("n", Column::numbers(&numbers)).unwrap();
        batch.parallel(parallel);
        ["n / 3", "n > 50000 || n < 9", "[n][n - n:]", "1 / (n - 60000) / (n - 20000)"].map(
            |source| {
                let program = engine.compile(source).unwrap();
                format!("{:?} {:?}", program.run_batch(&batch), program.filter(&batch))
            },
        )
    };
    assert!(outcomes(true) == outcomes(false));
}

#[test]
fn packed_strings_of_one_length_are_told_apart() {
    for words in [
        ["NO", "SE", "NA"],
        ["abcdefgh", "abcdefgi", "bbcdefgh"],
        ["release/4.2", "release/4.3", "relaxed/4.2"],
    ] {
        let (rows, len) = (1201, words[0].len());
        let text: String = (0..rows).map(|row| words[row % 3]).collect();
        let offsets: Vec<_> = (0..=rows).map(|row| (row * len) as i32).collect();
        let engine = Engine::new(Dialect::JsonE);
        let context = engine.context();
        let mut batch = Batch::new(&context, rows);
        batch.bind("word", Column::utf8(&offsets, text.as_bytes()).unwrap()).unwrap();
        let program = engine.compile(&format!("word == '{}'", words[0])).unwrap();
        assert_eq!(program.filter(&batch).unwrap(), Vec::from_iter((0..rows).step_by(3)));
    }
}
