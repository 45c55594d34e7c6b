//! A batch against its rows, one by one.

#![no_main]

use exprite_fuzz::generate::Generator;
use exprite_fuzz::oracle::batch_matches_rows;

libfuzzer_sys::fuzz_target!(|choices: &[u8]| batch_matches_rows(&mut Generator::new(choices)));
