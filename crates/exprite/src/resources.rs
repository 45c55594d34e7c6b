//! APL's resource blocks.

mod easing;
mod gradient;

use crate::engine::{Constant, Shared};
use crate::{Data, Dialect, Error, ErrorKind};
use easing::Easing;
use exprite_compiler::Source;
use exprite_value::apl::Coercion;
use exprite_value::{
    Arena, Arity, Class, Fault, HostFunction, Object, Outcome, Primitive, Runtime, Value,
};
use exprite_vm::{Failure, Inputs, Machine, PathStep, SlotIndex, Target};
use gradient::gradient;
use std::sync::Arc;

type Path = Vec<PathStep<String>>;

/// The type of a section's resources.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Plain(Coercion),
    Easing,
    Gradient,
}

fn type_of(key: &str) -> Option<Kind> {
    Some(match key.strip_suffix('s').unwrap_or(key) {
        "boolean" => Kind::Plain(Coercion::Boolean),
        "number" => Kind::Plain(Coercion::Number),
        "string" => Kind::Plain(Coercion::String),
        "color" => Kind::Plain(Coercion::Color),
        "dimension" => Kind::Plain(Coercion::Dimension),
        "easing" => Kind::Easing,
        "gradient" => Kind::Gradient,
        _ => return None,
    })
}

/// Declares the resources of `document`, in order and within one set of budgets.
pub(crate) fn declare(
    shared: &mut Shared,
    document: Value<'_>,
    lenient: bool,
) -> Result<(), Error> {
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
    let mut loader = Loader { budget: shared.settings.limits, shared, path, lenient };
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
    /// Whether a malformed block or string is only a warning.
    lenient: bool,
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
            let problem = self.problem(format!(
                "a resource block must be an object, but was {}",
                block.describe()
            ));
            if !self.lenient {
                return Err(problem);
            }
            self.shared.warnings.push(problem);
            return Ok(());
        };
        if let Some(when) = block.get("when") {
            let truth = Kind::Plain(Coercion::Boolean);
            let holds = self.at_key("when", |loader| loader.evaluate("when", when, truth))?;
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
        let Some(kind) = type_of(key) else {
            let warning =
                self.problem(format!("`{key}` is no type of resource, so these are left out"));
            self.shared.warnings.push(warning);
            return Ok(());
        };
        for (name, template) in group.iter() {
            let resource = self.at_key(name, |loader| loader.evaluate(name, template, kind))?;
            self.shared.declare(format!("@{name}"), resource);
        }
        Ok(())
    }

    /// The value of `template` as a resource of the type `kind`.
    fn evaluate(&mut self, name: &str, template: Value<'_>, kind: Kind) -> Result<Constant, Error> {
        let (shared, arena) = (&*self.shared, Arena::default());
        let mut runtime = Runtime::with_budget(&shared.settings, &arena, self.budget);
        let mut warnings = Vec::new();
        let value = match run(shared, &mut runtime, template, kind) {
            Err(failure) => {
                let error = Error::of_failure(failure).under(&self.path);
                if !self.lenient || error.kind() != ErrorKind::Syntax {
                    return Err(error);
                }
                warnings.push(error);
                template
            }
            Ok(value) => value,
        };
        let converted = convert(&mut runtime, name, value, kind);
        let converted = converted.map_err(|fault| Error::of_fault(fault).under(&self.path))?;
        let resource = shared.keep(converted.unwrap_or_else(|(fallback, problem)| {
            warnings.push(self.problem(problem.to_owned()));
            fallback
        }));
        self.budget = runtime.left();
        self.shared.warnings.append(&mut warnings);
        resource
    }
}

/// Evaluates `template` if it is a string or describes a gradient.
fn run<'a>(
    shared: &'a Shared,
    runtime: &mut Runtime<'a>,
    template: Value<'a>,
    kind: Kind,
) -> Result<Value<'a>, Box<Failure>> {
    let source = match template.as_str() {
        Some(text) => Source::Text(text),
        None if kind == Kind::Gradient => Source::Template(template),
        None => return Ok(template),
    };
    source.measure(runtime)?;
    let compiled = shared.compiler().compile(source, runtime, &mut |_, _| [SlotIndex::NONE; 2])?;
    Machine::run(&compiled.bytecode, &Inputs::none(shared), runtime, Target(0), &[])
}

/// A resource, or what stands in for a bad one and why.
type Converted<'a> = Result<Data<'a>, (Data<'a>, &'static str)>;

fn convert<'a>(
    runtime: &mut Runtime<'a>,
    name: &str,
    value: Value<'a>,
    kind: Kind,
) -> Outcome<Converted<'a>> {
    let mut coerced = |to| {
        let value = Primitive::Coerce(to).apply(runtime, &[value])?;
        runtime.finish(value).map(crate::Value)
    };
    Ok(match kind {
        Kind::Plain(to) => Ok(coerced(to)?.into()),
        Kind::Easing if value.is_function() => Ok(crate::Value(value).into()),
        Kind::Easing => {
            let text = coerced(Coercion::String)?.as_str().unwrap_or_default();
            runtime.spend(text.len())?;
            let parsed = Easing::parse(text);
            let is_valid = parsed.is_some();
            let easing = parsed.unwrap_or_else(Easing::linear);
            runtime.reserve(easing.bytes())?;
            let function = Arc::new(EasingFunction { name: format!("@{name}"), easing });
            let data = crate::Value(runtime.arena.keep_function(function)).into();
            if is_valid { Ok(data) } else { Err((data, "this is no easing, so it is `linear`")) }
        }
        Kind::Gradient => {
            let description = crate::Value(runtime.finish(value)?);
            gradient(runtime, description)?.ok_or((Data::NULL, BAD_GRADIENT))
        }
    })
}

const BAD_GRADIENT: &str = "this is no gradient, so it is null: one is `linear` or `radial`, has two \
    or more colours in `colorRange`, and any `inputRange` has as many numbers, rising from 0 to 1";

/// An easing, as expressions call it.
struct EasingFunction {
    name: String,
    easing: Easing,
}

/// The work that finding a point on an easing counts as.
const EASING_COST: usize = 64;

impl HostFunction for EasingFunction {
    fn name(&self) -> &str {
        &self.name
    }

    fn arity(&self) -> Arity {
        Arity::at_least(0)
    }

    fn call<'a>(
        &'a self,
        runtime: &mut Runtime<'a>,
        arguments: &[Value<'a>],
    ) -> Outcome<Value<'a>> {
        if arguments.len() != 1 {
            return Ok(Value::Number(0.0));
        }
        runtime.spend(EASING_COST)?;
        let time = Primitive::Coerce(Coercion::Number).apply(runtime, arguments)?.as_number();
        Ok(Value::Number(self.easing.at(time.unwrap_or(f64::NAN) as f32).into()))
    }
}
