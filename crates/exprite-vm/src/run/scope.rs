//! Looking up a name while running, for what compiling could not settle.

use super::variables::Variables;
use crate::{Binding, Bytecode, Position, ScopeLink};
use exprite_value::{Fault, Key, Outcome, Runtime, Scope, Value};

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

    /// The template's own names, innermost first.
    fn links(&self) -> impl Iterator<Item = &'a ScopeLink<'a>> {
        let innermost = self.bytecode.origin(self.position).and_then(|origin| origin.scope);
        std::iter::successors(innermost, |link| link.outer)
    }

    /// The value of the variable `name`, or what the dialect does without one.
    pub fn read(&self, runtime: &mut Runtime<'a>, name: &str) -> Outcome<Value<'a>> {
        let value = self.lookup(runtime, name)?;
        if value.is_present() {
            return Ok(value);
        }
        runtime.settings.dialect.undefined().ok_or_else(|| {
            if self.links().any(|link| link.name == Some(name)) {
                return Box::new(Fault::DroppedVariable(name.into()));
            }
            self.variables.unknown(name)
        })
    }
}

impl<'a> Scope<'a> for ScopeAt<'_, '_, 'a> {
    fn lookup(&self, runtime: &mut Runtime<'a>, name: &str) -> Outcome<Value<'a>> {
        let cost = 1 + name.len() / 16;
        for link in self.links() {
            runtime.spend(cost)?;
            let bound = match link.binding {
                Binding::Constant(value) => value,
                Binding::Register(register) => self.registers[register.index()],
            };
            let value = match link.name {
                Some(bound_name) if bound_name == name => bound,
                Some(_) => continue,
                None => runtime.field(bound, &Key::new(name))?,
            };
            if value.is_present() {
                return Ok(value);
            }
        }
        runtime.spend(4 * cost)?;
        match self.bytecode.environment().constants.get(name) {
            Some(value) => Ok(value),
            None => self.variables.named(name, runtime),
        }
    }
}
