//! A rule set against running each of its rules.

#![no_main]

use exprite_fuzz::generate::Generator;
use exprite_fuzz::rules::set_equals_loop;

libfuzzer_sys::fuzz_target!(|choices: &[u8]| set_equals_loop(&mut Generator::new(choices)));
