//! APL's resource blocks.

use crate::engine::{Constant, Shared};
use crate::{Dialect, Error};
use exprite_compiler::Source;
use exprite_value::apl::Coercion;
use exprite_value::{Arena, Class, Fault, Object, Primitive, Runtime, Value};
use exprite_vm::{Failure, Inputs, Machine, PathStep, SlotIndex, Target};

type Path = Vec<PathStep<String>>;

fn type_of(key: &str) -> Option<Coercion> {
    Some(match key.strip_suffix('s').unwrap_or(key) {
        "boolean" => Coercion::Boolean,
        "number" => Coercion::Number,
        "string" => Coercion::String,
        "color" => Coercion::Color,
        "dimension" => Coercion::Dimension,
        _ => return None,
    })
}

/// Declares the resources of `document`, in order and within one set of budgets.
pub(crate) fn declare(shared: &mut Shared, document: Value<'_>) -> Result<(), Error> {
    if shared.dialect == Dialect::JsonE {
        return Err(Error::input("resources belong to APL, but the dialect is json-e"));
    }
    let mut path = Path::new();
    let mut blocks = document;
    if let Some(object) = document.as_object() {
        // A document or a package says what it is, and need not have any resources.
        let empty = object.get("type").map(|_| Value::Array(&[]));
        if let Some(resources) = object.get("resources").or(empty) {
            path.push(PathStep::Key("resources".to_owned()));
            blocks = resources;
        }
    }
    let mut loader = Loader { budget: shared.settings.limits, shared, path };
    match blocks.as_array() {
        Some(blocks) => (blocks.iter().enumerate()).try_for_each(|(position, block)| {
            loader.at(PathStep::Item(position), |loader| loader.block(block))
        }),
        None => loader.block(blocks),
    }
}

struct Loader<'l> {
    shared: &'l mut Shared,
    path: Path,
    budget: exprite_value::Limits,
}

impl Loader<'_> {
    fn at<T>(&mut self, step: PathStep<String>, load: impl FnOnce(&mut Self) -> T) -> T {
        self.path.push(step);
        let result = load(self);
        self.path.pop();
        result
    }

    fn at_key<T>(&mut self, key: &str, load: impl FnOnce(&mut Self) -> T) -> T {
        self.at(PathStep::Key(key.to_owned()), load)
    }

    fn problem(&self, message: String) -> Error {
        Error::of_fault(Box::new(Fault::Stated(Class::Template, message))).under(&self.path)
    }

    fn block(&mut self, block: Value<'_>) -> Result<(), Error> {
        let Some(block) = block.as_object() else {
            return Err(self.problem(format!(
                "a resource block must be an object, but was {}",
                block.describe()
            )));
        };
        if let Some(when) = block.get("when") {
            let holds = self.at_key("when", |loader| loader.evaluate(when, Coercion::Boolean))?;
            if matches!(holds.value(), Value::Bool(false)) {
                return Ok(());
            }
        }
        for (key, group) in block.iter().filter(|&(key, _)| key != "when") {
            let Some(group) = group.as_object() else { continue };
            self.at_key(key, |loader| loader.group(key, group))?;
        }
        Ok(())
    }

    fn group(&mut self, key: &str, group: Object<'_>) -> Result<(), Error> {
        let Some(coercion) = type_of(key) else {
            let warning = self.problem(format!(
                "resources of the type `{key}` are not supported, and are left out"
            ));
            self.shared.warnings.push(warning);
            return Ok(());
        };
        for (name, template) in group.iter() {
            let resource = self.at_key(name, |loader| loader.evaluate(template, coercion))?;
            self.shared.declare(format!("@{name}"), resource);
        }
        Ok(())
    }

    /// The value of `template` as the type `to`. Only a string is evaluated.
    fn evaluate(&mut self, template: Value<'_>, to: Coercion) -> Result<Constant, Error> {
        let (shared, arena) = (&*self.shared, Arena::default());
        let mut runtime = Runtime::with_budget(&shared.settings, &arena, self.budget);
        let mut run = || -> Result<_, Box<Failure>> {
            let mut value = template;
            if let Value::String(text) = template {
                Source::Text(text).measure(&mut runtime)?;
                let compiled =
                    shared.compiler().compile(Source::Text(text), &mut runtime, &mut |_, _| {
                        [SlotIndex::NONE; 2]
                    })?;
                value = Machine::run(
                    &compiled.bytecode,
                    &Inputs::none(shared),
                    &mut runtime,
                    Target(0),
                    &[],
                )?;
            }
            let value = Primitive::Coerce(to).apply(&mut runtime, &[value])?;
            Ok(runtime.finish(value)?)
        };
        let value = run().map_err(|failure| Error::of_failure(failure).under(&self.path))?;
        self.budget = runtime.left();
        shared.keep(crate::Value(value).into())
    }
}
