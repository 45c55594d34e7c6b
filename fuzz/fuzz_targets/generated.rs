//! Expressions and templates made from the grammar, optimised against unoptimised.

#![no_main]

use exprite_fuzz::generate::Generator;
use exprite_fuzz::oracle::{Source, all_ways_agree, reads_are_complete};

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    let mut generator = Generator::new(choices);
    let (source, variables) = (Source::generate(&mut generator), generator.variables());
    all_ways_agree(generator.dialect, &source, &variables);
    reads_are_complete(generator.dialect, &source, &variables);
});
