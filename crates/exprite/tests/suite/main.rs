//! The library, tested through its public API. The reference pages under `docs/` are tests too: see
//! `manual`.

mod batches;
mod bytecode;
mod checks;
mod contexts;
mod errors;
mod hosting;
mod limits;
mod manual;
mod properties;
mod resources;
mod support;
