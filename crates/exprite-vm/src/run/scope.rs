//! Looking up a name while running, for what compiling could not settle.

use super::variables::Variables;
use crate::{Bytecode, Origin, Position};
use exprite_value::{Fault, Outcome, Runtime, Scope, Value};

/// The names in force at one instruction.
pub(super) struct ScopeAt<'s, 'v, 'a> {
    bytecode: &'s Bytecode<'a>,
    position: Position,
    registers: &'s [Value<'a>],
    variables: &'s Variables<'v, 'a>,
}

impl<'s, 'v, 'a> ScopeAt<'s, 'v, 'a> {
    pub fn new(
        bytecode: &'s Bytecode<'a>,
        position: Position,
        registers: &'s [Value<'a>],
        variables: &'s Variables<'v, 'a>,
    ) -> Self {
        Self { bytecode, position, registers, variables }
    }

    fn origin(&self) -> Option<&'a Origin<'a>> {
        self.bytecode.origin(self.position)
    }

    /// Whether the string `name` names anything.
    pub fn defines(&self, runtime: &mut Runtime<'a>, name: Value<'_>) -> Outcome<bool> {
        Ok(self.lookup(runtime, name.as_str().unwrap_or_default())?.is_present())
    }

    /// The value of the variable `name`, or what the dialect does without one.
    pub fn read(&self, runtime: &mut Runtime<'a>, name: &str) -> Outcome<Value<'a>> {
        let value = self.lookup(runtime, name)?;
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
}

impl<'a> Scope<'a> for ScopeAt<'_, '_, 'a> {
    fn lookup(&self, runtime: &mut Runtime<'a>, name: &str) -> Outcome<Value<'a>> {
        let bound = Origin::bound_value(self.origin(), name, self.registers, runtime)?;
        if bound.is_present() {
            return Ok(bound);
        }
        runtime.spend(4 * (1 + name.len() / 16))?;
        match self.bytecode.environment().constants.get(name) {
            Some(value) => Ok(value),
            None => self.variables.named(name, runtime),
        }
    }
}
