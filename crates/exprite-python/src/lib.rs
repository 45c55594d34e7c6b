//! The native half of the Python package. Its other half, in `python/exprite`, has the docstrings,
//! the keyword arguments, the exceptions and pickling.

mod capsules;
mod chunks;
mod engine;
mod errors;
mod guide;
mod interrupt;
mod lazy;
mod program;
mod reader;
mod rule_set;
mod shutdown;
mod tables;
mod trail;
mod variables;
mod writer;

/// The compiled core of `exprite`. Nothing here is public.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        chunks::Chunks, engine::Engine, program::Program, rule_set::RuleSet, tables::TableJob,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
