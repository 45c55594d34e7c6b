//! Any text as a program's variables, against parsing it first.

#![no_main]

use exprite::{Dialect, Program};
use exprite_fuzz::events::text_equals_parsed;
use exprite_fuzz::oracle::Subject;
use std::sync::LazyLock;

/// Between them they skip, keep and look into each kind of value.
const SOURCES: [&str; 5] = ["1", "a", "a.b", "a[1].b", "[b.length, b[0], a[b]]"];

static PROGRAMS: LazyLock<[(Subject, [Program; 5]); 2]> = LazyLock::new(|| {
    [Dialect::JsonE, Dialect::Apl].map(|dialect| {
        let subject = Subject::new(dialect, true);
        let programs = SOURCES.map(|source| subject.engine.compile(source).unwrap());
        (subject, programs)
    })
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for (subject, programs) in &*PROGRAMS {
        programs.iter().for_each(|program| text_equals_parsed(subject, program, text));
    }
});
