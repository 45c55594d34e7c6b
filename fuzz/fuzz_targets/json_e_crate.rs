//! JSON-e against the `json-e` crate, outside the places where that crate is known to be wrong.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| exprite_fuzz::peer::agrees(choices));
