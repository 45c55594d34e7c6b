//! Columns. `properties` compares random batches with their rows.

use crate::support::json_e;
use exprite::{Batch, Column, Data, Dialect, Engine, ErrorKind, HostError, Limits, Rows};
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

#[test]
fn reordered_calls_are_made_one_instruction_at_a_time() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let note = move |n: f64| {
        log.lock().unwrap().push(n);
        n
    };
    let engine = Engine::builder(Dialect::JsonE).function("note", note).build().unwrap();
    let program = engine.compile("note(n) + note(10 * n)").unwrap();
    let context = engine.context();
    let mut batch = Batch::new(&context, 3);
    batch.bind("n", Column::numbers(&[1.0, 2.0, 3.0])).unwrap();
    for (reorder, calls) in [(false, [1, 10, 2, 20, 3, 30]), (true, [1, 2, 3, 10, 20, 30])] {
        batch.reorder_calls(reorder);
        assert_eq!(program.run_batch(&batch).unwrap().as_numbers(), Some(&[11.0, 22.0, 33.0][..]));
        assert_eq!(std::mem::take(&mut *seen.lock().unwrap()), calls.map(f64::from));
    }
}

#[test]
fn rows_go_on_together_after_a_loop() {
    struct Logged<'l>(&'static str, serde_json::Value, &'l Mutex<String>);

    impl Rows for Logged<'_> {
        fn row(&self, row: usize) -> Result<Data<'_>, HostError> {
            *self.2.lock().unwrap() += &format!("{}{row} ", self.0);
            Ok((&self.1[row]).into())
        }
    }
    let reads = Mutex::default();
    let lists = Logged("xs", json!([[1, 2], [], [5]]), &reads);
    let extras = Logged("extra", json!([10, 20, 30]), &reads);
    let engine = json_e();
    let sum =
        json!({"$reduce": {"$eval": "xs"}, "initial": 0, "each(sum, x)": {"$eval": "sum + x"}});
    let template = json!({"$let": {"sum": sum}, "in": {"$eval": "sum * 2 + extra"}});
    let context = engine.context();
    let mut batch = Batch::new(&context, 3);
    batch.bind("xs", Column::lazy(3, &lists)).unwrap();
    batch.bind("extra", Column::lazy(3, &extras)).unwrap();
    let output = engine.compile_template(&template).unwrap().run_batch(&batch).unwrap();
    assert_eq!(output.as_numbers(), Some(&[16.0, 20.0, 40.0][..]));
    assert_eq!(*reads.lock().unwrap(), "xs0 xs1 xs2 extra0 extra1 extra2 ");
}

#[test]
fn each_row_has_one_budget_for_all_its_calls() {
    let limits = Limits::default().max_work(1500);
    let engine =
        Engine::builder(Dialect::JsonE).limits(limits).formula("count", ["n"], "len(range(0, n))");
    let engine = engine.build().unwrap();
    let context = engine.context();
    let mut batch = Batch::new(&context, 3);
    batch.bind("n", Column::numbers(&[600.0, 1000.0, 600.0])).unwrap();
    batch.reorder_calls(true);
    batch.skip_failures(true);
    let output = engine.compile("count(n) + count(n)").unwrap().run_batch(&batch).unwrap();
    assert_eq!(output.failures().rows(), [1]);
    assert_eq!(output.get(2).unwrap(), 1200);
}

#[test]
fn string_work_equals_that_of_rows_in_every_layout() {
    let plain = [
        "EU-1",
        "",
        "eu",
        "a rather long string, of more than thirty-two bytes",
        "EU-12345",
        "Zoe",
    ];
    let sources = [
        "s[:2] == 'EU'",
        "s[-3:]",
        "s[3:1]",
        "lowercase(s) == 'eu'",
        "uppercase(s[1:]) + '/' + s",
        "len(s[2:]) + len(s)",
        "s in ['eu', '', 'EU-12345', 'EU-123456']",
        "'U-1' in s",
        "s == s[:4]",
        "[s, 'x'][len(s[:1])]",
        "endsWith(lowercase(s), 'e')",
        "!s",
        "'EU-12345' != s",
    ];
    let engine = Engine::builder(Dialect::JsonE).extras(true).build().unwrap();
    let context = engine.context();
    for words in [&plain[..], &[&plain[..], &["Zoë", "ÉU-ß"]].concat()] {
        let strings: Vec<_> = (0..4200).map(|row| words[row * row % 101 % words.len()]).collect();
        let text = format!("before{}", strings.concat());
        let ends = strings.iter().scan(6, |end, string| {
            *end += string.len() as i32;
            Some(*end)
        });
        let offsets: Vec<_> = std::iter::once(6).chain(ends).collect();
        let columns = [Column::strings(&strings), Column::utf8(&offsets, text.as_bytes()).unwrap()];
        for (source, column) in
            sources.iter().flat_map(|source| columns.map(|column| (source, column)))
        {
            let program = engine.compile(source).unwrap();
            let mut batch = Batch::new(&context, strings.len());
            batch.bind("s", column).unwrap();
            for (value, s) in program.run_batch(&batch).unwrap().iter().zip(&strings) {
                assert_eq!(
                    value.to_json(),
                    program.eval(&json!({"s": s})).unwrap(),
                    "{source} of {s:?}"
                );
            }
        }
    }
}

#[test]
fn results_that_are_all_strings_lie_end_to_end() {
    let engine = Engine::new(Dialect::Apl);
    let context = engine.context();
    let mut batch = Batch::new(&context, 3);
    batch.bind("n", Column::numbers(&[1.0, 20.0, 3.5])).unwrap();
    let run = |source| engine.compile(source).unwrap().run_batch(&batch).unwrap();
    assert_eq!(run("n > 9 ? '' : '#${n}'").as_utf8(), Some((&[0, 2, 2, 6][..], "#1#3.5")));
    let mixed = run("n > 9 ? null : '#${n}'");
    assert_eq!(mixed.as_utf8(), None);
    assert!(mixed.iter().map(|value| value.to_json()).eq([
        json!("#1"),
        json!(null),
        json!("#3.5")
    ]));
}
