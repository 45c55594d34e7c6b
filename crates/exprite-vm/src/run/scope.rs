//! Looking up a name while running, where the compiler could not resolve it.

use crate::{Bytecode, Origin, Position, Variables};
use exprite_value::{Fault, NameUse, Outcome, Runtime, Scope, Value};

/// The names in force at one instruction.
pub(super) struct ScopeAt<'s, 'v, 'a> {
    pub bytecode: &'s Bytecode<'a>,
    pub position: Position,
    pub registers: &'s [Value<'a>],
    pub variables: &'s Variables<'v, 'a>,
}

impl<'a> ScopeAt<'_, '_, 'a> {
    fn origin(&self) -> Option<&'a Origin<'a>> {
        self.bytecode.origin(self.position)
    }

    /// Whether the string `name` names anything.
    pub fn defines(&self, runtime: &mut Runtime<'a>, name: Value<'_>) -> Outcome<bool> {
        Ok(self.lookup(runtime, name.as_str().unwrap_or_default())?.is_present())
    }

    /// The value of the variable `name`, or what the dialect does without one.
    pub fn read(
        &self,
        runtime: &mut Runtime<'a>,
        name: Value<'_>,
        usage: NameUse,
    ) -> Outcome<Value<'a>> {
        let name = name.as_str().unwrap_or_default();
        let value = self.find(runtime, name, usage)?;
        if value.is_present() {
            return Ok(value);
        }
        runtime.settings.dialect.undefined().ok_or_else(|| {
            if Origin::links(self.origin()).any(|link| link.name == Some(name)) {
                return Box::new(Fault::DroppedVariable(name.into()));
            }
            self.variables.unknown(name)
        })
    }

    fn find(&self, runtime: &mut Runtime<'a>, name: &str, usage: NameUse) -> Outcome<Value<'a>> {
        let bound = Origin::bound_value(self.origin(), name, self.registers, runtime)?;
        if runtime.settings.prefers_variable(name, usage, bound) {
            return Ok(bound);
        }
        runtime.spend(4 * (1 + name.len() / 16))?;
        match self.bytecode.environment().constants.get(name) {
            Some(value) => Ok(value),
            None => self.variables.named(name, usage, runtime),
        }
    }
}

impl<'a> Scope<'a> for ScopeAt<'_, '_, 'a> {
    fn lookup(&self, runtime: &mut Runtime<'a>, name: &str) -> Outcome<Value<'a>> {
        self.find(runtime, name, NameUse::Value)
    }
}
