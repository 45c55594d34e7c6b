//! Raw text, as an expression and as a string, through parse, compile and run in each dialect.

#![no_main]

use exprite_fuzz::generate::{DIALECTS, Generator};
use exprite_fuzz::oracle::{Source, all_ways_agree};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let variables = Generator::new(&[]).variables();
    for dialect in DIALECTS {
        all_ways_agree(dialect, &Source::Expression(text.to_owned()), &variables);
        all_ways_agree(dialect, &Source::Text(text.to_owned()), &variables);
    }
});
