//! The library, tested through its public API. The reference pages under `docs/` are tests too: see
//! `manual`.

mod batches;
mod builtins;
mod bytecode;
mod checks;
mod contexts;
mod diagnostics;
mod disassembly;
mod errors;
mod explanations;
mod extras;
mod hosting;
mod limits;
mod manual;
mod properties;
mod resources;
mod rule_sets;
mod samples;
mod structs;
mod support;
mod texts;
mod wide_programs;
