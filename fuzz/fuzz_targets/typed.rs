//! Typed calls, as machine code and on the interpreter, against `run`.

#![no_main]

use exprite_fuzz::generate::Generator;
use exprite_fuzz::typed::call_equals_run;

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    let _ = call_equals_run(&mut Generator::new(choices));
});
