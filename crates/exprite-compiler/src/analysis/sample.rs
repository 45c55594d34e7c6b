//! What each name stands for while a source is interpreted on a sample.

use super::Expected;
use super::unknown::{is_unknown, unknown};
use exprite_value::{Fault, Missing, NameUse, Object, Outcome, Runtime, Scope, Value};
use exprite_vm::{Constants, Origin};
use std::cell::Cell;

pub(super) struct Sample<'p> {
    values: Object<'p>,
    /// Declared variables that have no value here are unknowns.
    pub expected: Expected<'p>,
    pub constants: &'p Constants,
    /// The values of the template's own names.
    pub registers: Vec<Value<'p>>,
}

impl<'p> Sample<'p> {
    pub fn new(
        values: Object<'p>,
        expected: Expected<'p>,
        constants: &'p Constants,
        local_count: u32,
    ) -> Self {
        Self { values, expected, constants, registers: vec![Value::ABSENT; local_count as usize] }
    }

    /// The names in force at `origin`.
    pub fn at(&self, origin: Option<&'p Origin<'p>>) -> SampleScope<'_, 'p> {
        SampleScope { sample: self, origin, met_unknown: Cell::new(false) }
    }
}

pub(super) struct SampleScope<'s, 'p> {
    sample: &'s Sample<'p>,
    origin: Option<&'p Origin<'p>>,
    /// Whether a lookup has given an unknown.
    pub met_unknown: Cell<bool>,
}

impl<'p> SampleScope<'_, 'p> {
    /// The value of the variable `name`, or the fault of having none.
    pub fn read(
        &self,
        runtime: &mut Runtime<'p>,
        name: &str,
        usage: NameUse,
    ) -> Outcome<Value<'p>> {
        let value = self.find(runtime, name, usage)?;
        if value.is_present() {
            return Ok(value);
        }
        if Origin::links(self.origin).any(|link| link.name == Some(name)) {
            return Err(Box::new(Fault::DroppedVariable(name.into())));
        }
        let mut missing = Missing::new(name);
        self.sample.values.offer_keys(&mut missing);
        Err(Box::new(Fault::UnknownVariable(missing)))
    }

    fn find(&self, runtime: &mut Runtime<'p>, name: &str, usage: NameUse) -> Outcome<Value<'p>> {
        let Sample { constants, values, expected, registers } = self.sample;
        let bound = Origin::bound_value(self.origin, name, registers, runtime)?;
        let bound = runtime.settings.prefers_variable(name, usage, bound).then_some(bound);
        let is_declared = || expected.declared.is_some_and(|names| names.contains(name));
        let variable = || values.get(name).or_else(|| is_declared().then(unknown));
        let value = match bound.or_else(|| constants.get(name)) {
            Some(value) => value,
            None => runtime.resolve(name, usage, |_| Ok(variable().unwrap_or_default()))?,
        };
        self.met_unknown.set(self.met_unknown.get() || is_unknown(value));
        Ok(value)
    }
}

impl<'p> Scope<'p> for SampleScope<'_, 'p> {
    fn lookup(&self, runtime: &mut Runtime<'p>, name: &str) -> Outcome<Value<'p>> {
        self.find(runtime, name, NameUse::Value)
    }
}
