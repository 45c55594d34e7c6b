//! The engine under test, what it compiles, and what comes of a run.

use super::super::generate::Generator;
use super::describe::{describe, exactly};
use exprite::{
    Context, Data, Dialect, Dimension, Engine, EngineBuilder, Error, ErrorKind, Limits, Program,
    Value,
};
use serde_json::Value as Json;
use std::sync::{Arc, Mutex};
use std::time::UNIX_EPOCH;

/// What to compile.
#[derive(Clone, Debug)]
pub enum Source {
    Expression(String),
    Text(String),
    Template(Json),
}

impl Source {
    pub fn generate(generator: &mut Generator<'_>) -> Self {
        match generator.below(4) {
            3 => Self::Template(generator.template(3)),
            2 => Self::Text(generator.text()),
            _ => Self::Expression(generator.expression()),
        }
    }
}

/// An engine whose function `note` records its calls.
pub struct Subject {
    pub engine: Engine,
    calls: Arc<Mutex<Vec<String>>>,
}

/// All that a host can see of a run: how it ended, and its calls of `note`.
#[derive(Debug, PartialEq)]
pub enum Outcome {
    Value(String, Vec<String>),
    Error(String, Vec<String>),
    Limit,
}

/// Limits that end a runaway program soon, times `scale`.
pub fn limits(scale: usize) -> Limits {
    Limits::default().max_work(200_000 * scale).max_memory((4 << 20) * scale)
}

impl Subject {
    pub fn new(dialect: Dialect, optimize: bool) -> Self {
        Self::with_limits(dialect, optimize, limits(1))
    }

    pub fn with_limits(dialect: Dialect, optimize: bool, limits: Limits) -> Self {
        Self::with(dialect, |builder| builder.optimize(optimize).limits(limits))
    }

    pub fn with(dialect: Dialect, adjust: impl FnOnce(EngineBuilder) -> EngineBuilder) -> Self {
        let calls = Arc::new(Mutex::new(Vec::new()));
        let log = calls.clone();
        let mut builder = Engine::builder(dialect)
            .extras(true)
            .limits(limits(1))
            .clock(|| UNIX_EPOCH)
            .random(|| 0.5)
            .constant("answer", 42)
            .formula("same", ["x"], "x")
            .function("note", move |value: Value<'_>| {
                log.lock().unwrap().push(exactly(value));
                value.to_json()
            });
        if dialect != Dialect::JsonE {
            builder = builder
                .constant("@gap", Dimension::Dp(8.0))
                .constant("@half", Dimension::Percent(50.0))
                .constant("@ink", Data::color(0x1122_33ff));
        }
        Self { engine: adjust(builder).build().unwrap(), calls }
    }

    pub fn compile(&self, source: &Source) -> Result<Program, Error> {
        match source {
            Source::Expression(text) => self.engine.compile(text),
            Source::Text(text) => self.engine.compile_text(text),
            Source::Template(template) => self.engine.compile_template(template),
        }
    }

    pub fn context(&self, variables: &Json) -> Context {
        let mut context = self.engine.context();
        context.set_all(variables).unwrap();
        context
    }

    /// The calls of `note` since this was last asked.
    pub fn take_calls(&self) -> Vec<String> {
        std::mem::take(&mut *self.calls.lock().unwrap())
    }

    /// Of a run that met a limit, only that is kept: the ways to run need not meet it at the same step.
    pub fn outcome(&self, result: Result<Value<'_>, Error>) -> Outcome {
        let calls = self.take_calls();
        match result {
            Ok(value) => Outcome::Value(exactly(value), calls),
            Err(error) if error.kind() == ErrorKind::Limit => Outcome::Limit,
            Err(error) => Outcome::Error(describe(&error), calls),
        }
    }
}
