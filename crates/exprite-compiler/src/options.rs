//! How to compile.

use exprite_value::apl::Coercion;
use exprite_vm::{Environment, Path, SlotTable};
use std::sync::Mutex;

/// A compiler for one engine, with its options.
#[derive(Clone, Copy)]
pub struct Compiler<'c, 'p> {
    /// The engine's settings and constants.
    pub environment: &'p Environment,
    /// The engine's slots. Without them, a program looks each variable up by name.
    pub slots: Option<&'c Mutex<SlotTable>>,
    /// Fold, fuse, and read paths in one go.
    pub optimize: bool,
    /// Take built-in names to mean the built-ins, and list them in [`Bytecode::assumed`](exprite_vm::Bytecode::assumed).
    pub assume_builtins: bool,
    /// The names of the first registers.
    pub parameters: &'c [&'p str],
    /// The paths that a typed call passes in the first registers, where there are no `parameters`.
    pub arguments: Option<&'c dyn ArgumentPaths>,
    /// The type to turn the result into.
    pub coercion: Option<Coercion>,
    /// Let a string that does not parse stand for itself.
    pub keep_malformed: bool,
}

/// The paths that are the arguments of a typed call.
pub trait ArgumentPaths {
    /// How many there are.
    fn count(&self) -> usize;

    /// The position of the argument that `path` is.
    fn position_of(&self, path: &Path) -> Option<usize>;
}

impl<'p> Compiler<'_, 'p> {
    /// A compiler for code that runs once, which gains nothing from folding or from slots.
    pub fn for_one_run(environment: &'p Environment) -> Self {
        Self {
            environment,
            slots: None,
            optimize: false,
            assume_builtins: false,
            parameters: &[],
            arguments: None,
            coercion: None,
            keep_malformed: false,
        }
    }
}
