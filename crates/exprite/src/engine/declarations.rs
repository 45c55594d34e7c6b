//! Turning a builder's declarations into an engine's constants.

use crate::apl::resources;
use crate::data::Data;
use crate::data::value::Value;
use crate::engine::namespace::{Fields, Members, fields_by_word};
use crate::engine::options::Dialect;
use crate::error::Error;
use crate::program::state::EngineState;
use crate::program::{Program, Recipe};
use exprite_compiler::Source;
use exprite_value::jsone::template::is_variable_name;
use exprite_value::{self as inner, Arity, HostFunction, Outcome, Runtime, Scope, View};
use exprite_vm::OwnedValue;
use std::collections::BTreeMap;
use std::sync::Arc;

/// One thing that a host declares.
#[derive(Clone)]
pub(crate) enum Declaration {
    Constant(String, Data<'static>),
    /// A constant that was borrowed, and so has been copied already.
    Copy(String, Result<Arc<OwnedValue>, Error>),
    Formula {
        name: String,
        parameters: Vec<String>,
        body: String,
    },
    Blocks(Result<Arc<OwnedValue>, Error>),
    Samples(Result<Arc<[OwnedValue]>, Error>),
}

/// Applies declarations to an engine, in order.
pub(crate) struct Declarer<'e> {
    pub engine: &'e mut EngineState,
    /// By namespace.
    pub waiting: BTreeMap<String, Members>,
}

impl Declarer<'_> {
    pub fn declare_all(mut self, declarations: Vec<Declaration>) -> Result<(), Error> {
        for declaration in declarations {
            match declaration {
                Declaration::Constant(name, data) => {
                    self.declare(name, self.engine.keep(data).map(Arc::new))?
                }
                Declaration::Copy(name, copy) => self.declare(name, copy)?,
                Declaration::Formula { name, parameters, body } => {
                    let formula: Arc<dyn HostFunction> =
                        Arc::new(self.formula(&name, &parameters, &body)?);
                    let function = Value(inner::Value::of(View::Function(&formula)));
                    self.declare(name, self.engine.keep(function.into()).map(Arc::new))?;
                }
                Declaration::Samples(samples) => self.engine.checks.set_samples(samples?)?,
                Declaration::Blocks(blocks) => {
                    self.fill_namespaces()?;
                    resources::declare(self.engine, blocks?.value())?;
                }
            }
        }
        self.fill_namespaces()?;
        self.engine.environment.constants.flatten();
        Ok(())
    }

    fn declare(
        &mut self,
        name: String,
        value: Result<Arc<OwnedValue>, Error>,
    ) -> Result<(), Error> {
        match name.split_once('.') {
            Some((namespace, member)) if name.split('.').all(is_variable_name) => {
                let value = value?;
                if value.value().is_function() {
                    self.engine.environment.constants.hold_function(value.clone());
                }
                self.waiting.entry(namespace.to_owned()).or_default().add(member, value);
            }
            _ => {
                self.check_name(&name)?;
                self.waiting.remove(&name);
                self.engine.environment.constants.declare(&name, value?);
            }
        }
        Ok(())
    }

    /// A name that no expression could spell is a mistake.
    fn check_name(&self, name: &str) -> Result<(), Error> {
        let dialect = self.engine.dialect;
        if is_variable_name(name) || name.starts_with('@') && dialect != Dialect::JsonE {
            return Ok(());
        }
        Err(Error::input(format!("`{name}` cannot be a name in {dialect}")))
    }

    /// Adds the waiting members to their namespaces.
    fn fill_namespaces(&mut self) -> Result<(), Error> {
        for (name, members) in std::mem::take(&mut self.waiting) {
            fill(self.engine, &name, &members, &Fields::All)?;
        }
        Ok(())
    }

    fn formula(&mut self, name: &str, parameters: &[String], body: &str) -> Result<Formula, Error> {
        parameters.iter().try_for_each(|parameter| self.check_name(parameter))?;
        let recipe = Recipe { parameters: Some(parameters), ..Recipe::default() };
        let mut engine = self.engine.snapshot();
        for (word, fields) in fields_by_word(body) {
            if let Some(members) = self.waiting.get(word) {
                fill(&mut engine, word, members, &fields)?;
            }
        }
        let body = Program::compile(Arc::new(engine), Source::Expression(body), recipe);
        let body = body.map_err(|error| error.within(name))?;
        self.engine.checks.add_formula(name, parameters, &body);
        Ok(Formula { name: name.to_owned(), arity: Arity::exactly(parameters.len()), body })
    }
}

/// Declares `namespace` anew, with those of its `members` that are under `fields`.
fn fill(
    engine: &mut EngineState,
    namespace: &str,
    members: &Members,
    fields: &Fields<'_>,
) -> Result<(), Error> {
    let filled = members.added_to(namespace, fields, engine);
    let filled = filled.map_err(|fault| Error::of(fault).within(namespace))?;
    engine.environment.constants.declare(namespace, filled);
    Ok(())
}

/// A function whose body is an expression. It runs within the budgets of its caller.
struct Formula {
    name: String,
    arity: Arity,
    body: Program,
}

impl HostFunction for Formula {
    fn name(&self) -> &str {
        &self.name
    }

    fn arity(&self) -> Arity {
        self.arity
    }

    fn call<'a>(
        &'a self,
        runtime: &mut Runtime<'a>,
        arguments: &[inner::Value<'a>],
        caller: &dyn Scope<'a>,
    ) -> Outcome<inner::Value<'a>> {
        self.body.bytecode().call(&self.name, arguments, caller, runtime)
    }
}
