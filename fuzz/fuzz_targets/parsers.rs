//! The parsers of colours, dimensions, numbers and times. What one reads must print as text that it
//! reads the same.

#![no_main]

use exprite::{Coercion, Dialect, Engine, Program};
use serde_json::json;
use std::sync::LazyLock;

/// Programs that read `x`, and whether their result should then read as itself.
static READERS: LazyLock<Vec<(Program, bool)>> = LazyLock::new(|| {
    let compile = |dialect, source| Engine::new(dialect).compile(source).unwrap();
    let mut readers = vec![
        (compile(Dialect::JsonE, "fromNow('', x)"), true),
        (compile(Dialect::JsonE, "fromNow(x, '2030-01-31T12:00:00Z')"), false),
        (compile(Dialect::JsonE, "number(x)"), true),
    ];
    for dialect in [Dialect::Apl, Dialect::AplDevice] {
        let coerced = |coercion| compile(dialect, "x").coerced(coercion).unwrap();
        let library = "[Time.format(x, x), Time.weekDay(x), Math.int(x, 0), Math.float(x)]";
        readers.extend([
            (coerced(Coercion::Color), true),
            (coerced(Coercion::Dimension), false),
            (coerced(Coercion::Number), false),
            (compile(dialect, library), false),
        ]);
    }
    readers
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for (reader, reads_itself) in READERS.iter() {
        let read = |x: &str| reader.eval(&json!({"x": x})).ok();
        if let Some(value) = read(text).filter(|_| *reads_itself) {
            let printed = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            assert_eq!(read(&printed), Some(value), "{text:?}");
        }
    }
});
