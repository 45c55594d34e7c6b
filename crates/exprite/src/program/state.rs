//! What an engine's programs and contexts hold on to.

use crate::check::Checks;
use crate::data::Data;
use crate::engine::options::Dialect;
use crate::error::Error;
use exprite_compiler::{Compiler, compile_for_eval};
use exprite_value::{Arena, Limits, Outcome, Runtime, Settings, Value};
use exprite_vm::{Constants, ContextSlots, Environment, OwnedValue, Path, SlotTable};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) struct EngineState {
    // The formulas of `checks` are dropped first, so that the constants can drop theirs in order.
    pub checks: Checks,
    pub environment: Environment,
    pub dialect: Dialect,
    pub optimize: bool,
    pub deny_warnings: bool,
    pub warnings: Vec<Error>,
    slots: Mutex<SlotTable>,
    /// What a new context starts from, so that making one takes no lock.
    pub no_variables: ContextSlots,
}

impl EngineState {
    pub fn new(dialect: Dialect) -> Self {
        Self::with(dialect, Settings::new(dialect.rules()), Constants::default())
    }

    fn with(dialect: Dialect, settings: Settings, constants: Constants) -> Self {
        let slots = SlotTable::new(settings.dialect);
        Self {
            no_variables: ContextSlots::new(&slots),
            slots: Mutex::new(slots),
            environment: Environment { settings, constants, compile: compile_for_eval },
            dialect,
            optimize: true,
            deny_warnings: false,
            checks: Checks::default(),
            warnings: Vec::new(),
        }
    }

    /// Another engine, with the declarations so far.
    pub fn snapshot(&mut self) -> Self {
        let constants = self.environment.constants.snapshot();
        Self {
            optimize: self.optimize,
            ..Self::with(self.dialect, self.settings().clone(), constants)
        }
    }

    /// Another engine with the same settings and checks, and nothing declared.
    pub fn undeclared_copy(&self) -> Self {
        Self {
            optimize: self.optimize,
            deny_warnings: self.deny_warnings,
            checks: self.checks.clone(),
            ..Self::with(self.dialect, self.settings().clone(), Constants::default())
        }
    }

    #[inline(always)]
    pub fn settings(&self) -> &Settings {
        &self.environment.settings
    }

    /// A claim on the slot of the variable `name`.
    pub fn claim(&self, name: &str) -> Path {
        self.slots().claim(name)
    }

    pub fn slots(&self) -> MutexGuard<'_, SlotTable> {
        // The table is whole between any two of its statements that could panic.
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The names that are built in or declared, in no fixed order and perhaps with repeats.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let declared = self.checks.variables();
        declared.chain(self.environment.constants.names()).chain(self.settings().predefined_names())
    }

    /// A copy of `data` that borrows nothing.
    pub fn keep(&self, data: Data<'_>) -> Result<OwnedValue, Error> {
        self.with_value(data, |value| OwnedValue::new(value, self.settings()).map_err(Error::of))
    }

    pub fn import<'a>(&self, value: Value<'_>, arena: &'a Arena) -> Result<Value<'a>, Error> {
        arena.import(value, self.settings()).0.map_err(Error::of)
    }

    /// A runtime for the host's own data, of which only the depth is limited.
    pub fn host_runtime<'a>(&'a self, arena: &'a Arena) -> Runtime<'a> {
        let budget = Limits { work: usize::MAX, memory: usize::MAX, ..self.settings().limits() };
        Runtime::with_budget(self.settings(), arena, budget)
    }

    /// The host's `data` as a value in `arena`.
    #[inline(always)]
    pub fn place<'a>(&'a self, data: Data<'a>, arena: &'a Arena) -> Outcome<Value<'a>> {
        data.into_borrowed().or_else(|owned| owned.place(&mut self.host_runtime(arena)))
    }

    /// Calls `work` with `data` as a value.
    #[inline(always)]
    pub fn with_value<T>(
        &self,
        data: Data<'_>,
        work: impl FnOnce(Value<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match data.into_borrowed() {
            Ok(value) => work(value),
            Err(data) => self.with_owned_value(data, work),
        }
    }

    #[inline(never)]
    fn with_owned_value<T>(
        &self,
        data: Data<'_>,
        work: impl FnOnce(Value<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some(value) = data.as_value() {
            return work(value);
        }
        let arena = Arena::default();
        work(self.place(data, &arena).map_err(Error::of)?)
    }

    /// A compiler for the programs that a host keeps.
    pub fn compiler(&self) -> Compiler<'_, '_> {
        Compiler {
            slots: Some(&self.slots),
            optimize: self.optimize,
            ..Compiler::for_one_run(&self.environment)
        }
    }
}
