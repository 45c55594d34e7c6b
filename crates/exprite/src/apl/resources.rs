//! APL's resource blocks.

mod easing;
mod gradient;

use crate::program::state::EngineState;
use crate::{Data, Dialect, Error, ErrorKind};
use easing::Easing;
use exprite_compiler::{Compiler, Source};
use exprite_value::apl::Coercion;
use exprite_value::{
    Arena, Arity, Class, Fault, Found, HostFunction, Object, Outcome, Primitive, Runtime, Scope,
    Value,
};
use exprite_vm::{Failure, OwnedValue, Segment, Start, Variables};
use gradient::gradient;
use std::sync::Arc;

/// The type of a section's resources.
#[derive(Clone, Copy, PartialEq)]
enum ResourceType {
    Plain(Coercion),
    Easing,
    Gradient,
}

fn type_of(key: &str) -> Option<ResourceType> {
    Some(match key.strip_suffix('s').unwrap_or(key) {
        "boolean" => ResourceType::Plain(Coercion::Boolean),
        "number" => ResourceType::Plain(Coercion::Number),
        "string" => ResourceType::Plain(Coercion::String),
        "color" => ResourceType::Plain(Coercion::Color),
        "dimension" => ResourceType::Plain(Coercion::Dimension),
        "easing" => ResourceType::Easing,
        "gradient" => ResourceType::Gradient,
        _ => return None,
    })
}

/// Declares the resources of `document`, in order and within one set of budgets.
pub(crate) fn declare(engine: &mut EngineState, document: Value<'_>) -> Result<(), Error> {
    if engine.dialect == Dialect::JsonE {
        return Err(Error::input("resources belong to APL, but the dialect is json-e"));
    }
    let mut path = Vec::new();
    let mut blocks = document;
    if let Some(object) = document.as_object() {
        // A document or a package says what it is, and need not have any resources.
        let empty = object.get("type").map(|_| Value::array(&[]));
        if let Some(resources) = object.get("resources").or(empty) {
            path.push(Segment::Key("resources".to_owned()));
            blocks = resources;
        }
    }
    let mut loader = ResourceLoader { budget: engine.settings().limits(), engine, path };
    match blocks.as_array() {
        Some(blocks) => (blocks.iter().enumerate()).try_for_each(|(position, block)| {
            loader.at(Segment::Item(position), |loader| loader.block(block))
        }),
        None => loader.block(blocks),
    }
}

struct ResourceLoader<'l> {
    engine: &'l mut EngineState,
    path: Vec<Segment<String>>,
    budget: exprite_value::Limits,
}

impl ResourceLoader<'_> {
    fn at<T>(&mut self, segment: Segment<String>, load: impl FnOnce(&mut Self) -> T) -> T {
        self.path.push(segment);
        let result = load(self);
        self.path.pop();
        result
    }

    fn at_key<T>(&mut self, key: &str, load: impl FnOnce(&mut Self) -> T) -> T {
        self.at(Segment::Key(key.to_owned()), load)
    }

    fn problem(&self, message: String) -> Error {
        Error::of(Fault::stated(Class::Template, message)).under(&self.path)
    }

    fn block(&mut self, block: Value<'_>) -> Result<(), Error> {
        let Some(block) = block.as_object() else {
            let problem = self.problem(format!(
                "a resource block must be an object, but was {}",
                Found::from(block)
            ));
            if !self.engine.settings().lenient {
                return Err(problem);
            }
            self.engine.warnings.push(problem);
            return Ok(());
        };
        if let Some(when) = block.get("when") {
            let truth = ResourceType::Plain(Coercion::Boolean);
            let holds = self.at_key("when", |loader| loader.evaluate("when", when, truth))?;
            if holds.value().as_bool() == Some(false) {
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
            self.engine.warnings.push(warning);
            return Ok(());
        };
        for (name, template) in group.iter() {
            let resource = self.at_key(name, |loader| loader.evaluate(name, template, kind))?;
            self.engine.environment.constants.declare(&format!("@{name}"), resource);
        }
        Ok(())
    }

    /// The value of `template` as a resource of the type `kind`.
    fn evaluate(
        &mut self,
        name: &str,
        template: Value<'_>,
        kind: ResourceType,
    ) -> Result<OwnedValue, Error> {
        let engine = &*self.engine;
        let arena = Arena::default();
        let mut runtime = Runtime::with_budget(engine.settings(), &arena, self.budget);
        let mut warnings = Vec::new();
        let value = match run(engine, &mut runtime, template, kind) {
            Err(failure) => {
                let error = Error::of(failure).under(&self.path);
                if !engine.settings().lenient || error.kind() != ErrorKind::Syntax {
                    return Err(error);
                }
                warnings.push(error);
                template
            }
            Ok(value) => value,
        };
        let converted = convert(&mut runtime, name, value, kind);
        let converted = converted.map_err(|fault| Error::of(fault).under(&self.path))?;
        let resource = engine.keep(converted.unwrap_or_else(|(fallback, problem)| {
            warnings.push(self.problem(problem.to_owned()));
            fallback
        }));
        self.budget = runtime.left();
        self.engine.warnings.append(&mut warnings);
        resource
    }
}

/// Evaluates `template` if it is a string or describes a gradient.
fn run<'a>(
    engine: &'a EngineState,
    runtime: &mut Runtime<'a>,
    template: Value<'a>,
    kind: ResourceType,
) -> Result<Value<'a>, Failure> {
    let source = match template.as_str() {
        Some(text) => Source::Text(text),
        None if kind == ResourceType::Gradient => Source::Template(template),
        None => return Ok(template),
    };
    source.measure(runtime)?;
    let bytecode = Compiler::for_one_run(&engine.environment).compile(source, runtime)?.bytecode;
    bytecode.resume(&Start::of_body(&[]), &mut Variables::none(), runtime).map_err(|failure| {
        let location = bytecode.locate(&failure);
        Failure::located(failure.fault, location)
    })
}

/// A resource, or what stands in for a bad one and why.
type Converted<'a> = Result<Data<'a>, (Data<'a>, &'static str)>;

fn convert<'a>(
    runtime: &mut Runtime<'a>,
    name: &str,
    value: Value<'a>,
    kind: ResourceType,
) -> Outcome<Converted<'a>> {
    let mut coerced = |to| {
        let value = Primitive::Coerce(to).apply(runtime, &[value])?;
        runtime.finish(value).map(crate::Value)
    };
    Ok(match kind {
        ResourceType::Plain(to) => Ok(coerced(to)?.into()),
        ResourceType::Easing if value.is_function() => Ok(crate::Value(value).into()),
        ResourceType::Easing => {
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
        ResourceType::Gradient => {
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
        _: &dyn Scope<'a>,
    ) -> Outcome<Value<'a>> {
        if arguments.len() != 1 {
            return Ok(Value::number(0.0));
        }
        runtime.spend(EASING_COST)?;
        let time = Primitive::Coerce(Coercion::Number).apply(runtime, arguments)?.as_number();
        Ok(Value::number(self.easing.at(time.unwrap_or(f64::NAN) as f32).into()))
    }
}
