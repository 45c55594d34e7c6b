//! Any text, through each version of the scanner, against `serde_json`.

#![no_main]

use exprite_fuzz::scan::agrees_with_serde_json;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = agrees_with_serde_json(text);
});
