//! Expressions and templates to bytecode.
//!
//! This crate is an internal part of `exprite`, and its API may change in
//! any release.
//!
//! `lower` turns syntax into a tree of operations, resolving names and folding constants on the way.
//! `emit` gives that tree registers and slots, and picks its instructions.

#![forbid(unsafe_code)]

mod emit;
mod ir;
mod lower;
mod scratch;
mod source;
mod survey;

pub use source::Source;
pub use survey::{Declared, Reads, Survey};

use exprite_value::apl::Coercion;
use exprite_value::{Dialect, Limits, Runtime};
use exprite_vm::{Bytecode, Failure, Host, SlotIndex, Step};
use lower::Lowering;

type Compiling<T> = Result<T, Box<Failure>>;

/// Gives the slots of a variable, and of the path that some steps take from it.
pub type SlotsFor<'f> = dyn FnMut(&str, &[Step<'_>]) -> [SlotIndex; 2] + 'f;

/// How to compile.
#[derive(Clone, Copy)]
pub struct Compiler<'c, 'p> {
    /// The engine's constants.
    pub host: &'p dyn Host,
    /// Fold, fuse, and read paths in one go.
    pub optimize: bool,
    /// Take built-in names to mean the built-ins, and list them in [`Compiled::assumed`].
    pub assume_builtins: bool,
    /// The names of the first registers.
    pub parameters: &'c [&'p str],
    /// The type to turn the result into.
    pub coercion: Option<Coercion>,
}

/// What compiling gives.
pub struct Compiled<'p> {
    /// The program.
    pub bytecode: Bytecode<'p>,
    /// The built-ins that a context must not shadow for the program to be right.
    pub assumed: Vec<&'p str>,
    /// The malformed parts of a JSON-e template, which fail if they run.
    pub warnings: Vec<Failure>,
}

impl<'p> Compiler<'_, 'p> {
    /// Compiles `source`, keeping constants in the arena of `runtime` and folding within its budgets.
    pub fn compile(
        self,
        source: Source<'p>,
        runtime: &mut Runtime<'p>,
        slots_for: &mut SlotsFor<'_>,
    ) -> Compiling<Compiled<'p>> {
        let (settings, arena) = (runtime.settings, runtime.arena);
        scratch::with(|scratch| {
            let mut lowering = Lowering::new(self, runtime, scratch, source);
            let tree = lowering.lower()?;
            let Lowering { problems, assumed, registers, .. } = lowering;
            let lenient =
                settings.dialect == Dialect::JsonE && matches!(source, Source::Template(_));
            let mut warnings = problems.list;
            if !lenient && !warnings.is_empty() {
                return Err(Box::new(warnings.swap_remove(0)));
            }
            let target =
                emit::Options { settings, arena, optimize: self.optimize, source: source.text() };
            let bytecode = emit::emit(tree, registers, target, scratch, slots_for);
            Ok(Compiled { bytecode, assumed, warnings })
        })
    }

    /// Finds what `source` reads and what is wrong with it, in branches never taken too.
    pub fn survey(
        self,
        source: Source<'p>,
        runtime: &mut Runtime<'p>,
        declared: Declared<'_>,
    ) -> Compiling<Survey> {
        scratch::with(|scratch| {
            let compiler = Self { optimize: false, ..self };
            let mut lowering = Lowering::new(compiler, runtime, scratch, source);
            lowering.uses = Some(survey::Uses::default());
            lowering.lower()?;
            let Lowering { problems, uses, .. } = lowering;
            Ok(uses.unwrap_or_default().judge(self.host, runtime, declared, problems))
        })
    }
}

/// The budgets for folding a source of `size` bytes: enough to build its literals, and too little
/// for a short source to keep a compiler busy or a program large.
#[inline]
pub fn folding_budget(limits: Limits, size: usize) -> Limits {
    Limits {
        work: limits.work.min(size.saturating_mul(32).saturating_add(20_000)),
        memory: limits.memory.min(size.saturating_mul(64).saturating_add(64 << 10)),
        ..limits
    }
}
