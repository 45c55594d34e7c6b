//! The stages, in order.

use crate::analysis::guard::Guard;
use crate::analysis::uses::Uses;
use crate::analysis::{Expected, LoweredSource};
use crate::emit::{Emitter, RoundCosts};
use crate::lower::Lowering;
use crate::probes::Probes;
use crate::{Analysis, Compiler, Source, scratch};
use exprite_value::json::Demand;
use exprite_value::{Dialect, Limits, NameSet, Runtime, Value};
use exprite_vm::{Assembler, Bytecode, Environment, Failure};
use std::sync::PoisonError;

/// What compiling gives.
pub struct Compiled<'p> {
    /// The program.
    pub bytecode: Bytecode<'p>,
    /// The malformed parts of a JSON-e template, which fail if they run.
    pub warnings: Vec<Failure>,
}

impl<'p> Compiler<'_, 'p> {
    /// Compiles `source`, keeping constants in the arena of `runtime` and folding within its budgets.
    pub fn compile(
        self,
        source: Source<'p>,
        runtime: &mut Runtime<'p>,
    ) -> Result<Compiled<'p>, Failure> {
        self.lower_and_emit(source, runtime, None, None)
    }

    /// As [`compile`](Self::compile), for a program that reports the value of each sub-expression.
    pub fn compile_with_probes(
        self,
        source: Source<'p>,
        runtime: &mut Runtime<'p>,
    ) -> Result<(Bytecode<'p>, Probes<'p>), Failure> {
        // Its loops are charged as the plain program's are, so that both meet the limit on work alike.
        let mut costs = RoundCosts::new();
        if matches!(source, Source::Template(_)) || runtime.settings.extras.is_some() {
            let mut spare = Runtime::with_budget(runtime.settings, runtime.arena, runtime.left());
            self.lower_and_emit(source, &mut spare, None, Some(&mut costs))?;
        }
        let mut probes = Probes::default();
        let compiled = self.lower_and_emit(source, runtime, Some(&mut probes), Some(&mut costs))?;
        Ok((compiled.bytecode, probes))
    }

    fn lower_and_emit(
        self,
        source: Source<'p>,
        runtime: &mut Runtime<'p>,
        probes: Option<&mut Probes<'p>>,
        round_costs: Option<&mut RoundCosts>,
    ) -> Result<Compiled<'p>, Failure> {
        let dialect = self.environment.settings.dialect;
        let is_jsone_template = dialect == Dialect::JsonE && matches!(source, Source::Template(_));
        scratch::with(|trees| {
            let mut lowering = Lowering::new(self, runtime, trees, source);
            lowering.probes = probes;
            let tree = lowering.lower().map_err(|failure| *failure)?;
            let Lowering { problems, mut assumed, local_count, .. } = lowering;
            let mut warnings = problems.list;
            if is_jsone_template {
                if !self.environment.settings.untrusted {
                    assumed = assumed.with(NameSet::UNSPELLABLE);
                }
            } else if !warnings.is_empty() {
                return Err(warnings.swap_remove(0));
            }
            // The table is whole between any two of its statements that could panic.
            let mut slots =
                self.slots.map(|slots| slots.lock().unwrap_or_else(PoisonError::into_inner));
            let window = slots.as_mut().map(|slots| slots.open_window());
            let mut assembler = Assembler::new(window.unwrap_or_default());
            let mut emitter =
                Emitter::new(&mut assembler, slots.as_deref_mut(), dialect, self.optimize);
            emitter.round_costs = round_costs;
            emitter.arguments = self.arguments;
            let register_count = emitter.emit(tree, local_count);
            drop(slots);
            let bytecode =
                assembler.finish(self.environment, source.text(), register_count, assumed)?;
            Ok(Compiled { bytecode, warnings })
        })
    }

    /// Finds what `source` reads and what is wrong with it, in branches never taken too. Unknown names
    /// are wrong only if the host has said which variables are `expected`.
    pub fn analyze(
        self,
        source: Source<'p>,
        runtime: &mut Runtime<'p>,
        expected: Expected<'p>,
    ) -> Result<Analysis, Failure> {
        scratch::with(|trees| {
            let mut lowering =
                Lowering::new(Self { optimize: false, ..self }, runtime, trees, source);
            lowering.uses = Some(Uses::default());
            let tree = lowering.lower().map_err(|failure| *failure)?;
            let Lowering { runtime, problems, uses, local_count, prepared, .. } = lowering;
            let lowered =
                LoweredSource { tree, local_count, uses: uses.unwrap_or_default(), problems };
            let mut analysis = lowered.analyze(&self.environment.constants, runtime, expected);
            // A declared variable may hold a function of the same name.
            let untrusted = runtime.settings.untrusted;
            let is_hidden =
                |name: &str| !untrusted && expected.declared.is_some_and(|all| all.contains(name));
            analysis.mistakes.extend(prepared.check(runtime, is_hidden, source.text()));
            Ok(analysis)
        })
    }

    /// What must hold for `source` to be truthy, if no variable hides a built-in that it assumes.
    pub fn guard(self, source: Source<'p>, runtime: &mut Runtime<'p>) -> Guard<'p> {
        let dialect = self.environment.settings.dialect;
        scratch::with(|trees| {
            let tree = Lowering::new(self, runtime, trees, source).lower();
            tree.map_or(Guard::Unknown, |tree| Guard::of(tree, true, dialect))
        })
    }

    /// `demand`, with all that `source` can read of its variables, whichever built-ins they hide.
    pub fn demand(self, source: Source<'p>, runtime: &mut Runtime<'p>, demand: Demand) -> Demand {
        let dialect = self.environment.settings.dialect;
        let mut demand = scratch::with(|trees| {
            let mut lowering =
                Lowering::new(Self { optimize: false, ..self }, runtime, trees, source);
            lowering.uses = Some(Uses::adding_to(demand));
            let is_understood = lowering.lower().is_ok();
            let mut demand = lowering.uses.unwrap_or_default().into_demand();
            if !is_understood {
                demand.add_everything();
            }
            demand
        });
        if self.environment.settings.untrusted {
            return demand;
        }
        // A formula or a built-in may read this without the source naming it.
        demand.add_variable(dialect.ambient_name());
        if dialect == Dialect::JsonE && matches!(source, Source::Template(_)) {
            demand.add_check_of_names();
        }
        demand
    }
}

/// Compiles `template` for `eval()`, and charges that to the run that asks.
pub fn compile_for_eval<'a>(
    environment: &'a Environment,
    template: Value<'a>,
    runtime: &mut Runtime<'a>,
) -> Result<Bytecode<'a>, Failure> {
    let source = Source::Template(runtime.materialize(template, true)?);
    let size = source.measure(runtime)?;
    runtime.spend(128 + 16 * size)?;
    runtime.reserve(256 + 256 * size)?;
    let compiler = Compiler {
        keep_malformed: environment.settings.lenient,
        ..Compiler::for_one_run(environment)
    };
    Ok(compiler.compile(source, runtime)?.bytecode)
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

#[cfg(test)]
mod tests;
