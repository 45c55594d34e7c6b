//! The library, tested through its public API. The reference pages under `docs/` are tests too: see
//! `manual`.

mod batches;
mod builtins;
mod bytecode;
mod causes;
mod checks;
mod contexts;
mod conversions;
mod diagnostics;
mod disassembly;
mod errors;
mod explanations;
mod extras;
mod hosting;
mod items;
mod limits;
mod manual;
mod merges;
mod names;
#[cfg(feature = "regex")]
mod patterns;
mod properties;
mod resources;
mod rule_sets;
mod samples;
mod stopping;
mod structs;
mod support;
mod texts;
mod typed;
mod unsafe_inventory;
mod untrusted;
mod wide_integers;
mod wide_programs;
