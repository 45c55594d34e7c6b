//! Building an engine from JavaScript's options, and checking sources with it.

use crate::handles::{self, Handle};
use crate::reply::{self, Reply, failure};
use crate::{host, message};
use exprite::{Context, Dialect, Engine, Error, Limits, Screen, Store, Value};
use std::cell::Cell;
use wasm_bindgen::prelude::*;

/// An engine, with scratch space for whichever run finds that free.
pub struct Hosted {
    pub engine: Engine,
    spare: Cell<Option<Context>>,
}

impl Hosted {
    pub fn with_context<T>(&self, work: impl FnOnce(&mut Context) -> T) -> T {
        let mut context = self.spare.take().unwrap_or_else(|| self.engine.context());
        let outcome = work(&mut context);
        self.spare.set(Some(context));
        outcome
    }
}

/// The options of an engine or a document. JavaScript has checked their names and types.
#[derive(Clone, Copy)]
pub struct Options<'s>(Value<'s>);

impl<'s> Options<'s> {
    pub fn read(message: &str, store: &'s Store) -> Result<Self, Error> {
        store.keep(message::read(message)).map(Self)
    }

    pub fn text(self, name: &str) -> Option<&'s str> {
        self.0.get(name)?.as_str()
    }

    pub fn flag(self, name: &str) -> bool {
        self.0.get(name).and_then(Value::as_bool) == Some(true)
    }

    pub fn entries(self, name: &str) -> impl Iterator<Item = (&'s str, Value<'s>)> {
        self.0.get(name).and_then(Value::entries).into_iter().flatten()
    }

    pub fn limits(self) -> Limits {
        let most = |name, default| {
            self.0.get(name).and_then(Value::as_f64).map_or(default, |most| most as usize)
        };
        let default = Limits::default();
        default
            .max_source(most("maxSource", default.source()))
            .max_depth(most("maxDepth", default.depth()))
            .max_work(most("maxWork", default.work()))
            .max_memory(most("maxMemory", default.memory()))
    }

    /// The screen that the options describe, or else `base`, with their theme.
    pub fn screen(self, base: Option<Screen>) -> Result<Screen, Error> {
        let viewport = self.text("viewport").map(str::parse).transpose()?;
        let mut screen = base.unwrap_or_else(|| Screen::new(viewport.unwrap_or_default()));
        if let Some(shape) = self.text("shape") {
            screen = screen.shape(shape.parse()?);
        }
        if let Some(mode) = self.text("mode") {
            screen = screen.mode(mode.parse()?);
        }
        Ok(self.text("theme").into_iter().fold(screen, Screen::theme))
    }

    pub fn engine(self, dialect: Dialect) -> Result<Engine, Error> {
        let strings =
            |list: Value<'s>| list.items().into_iter().flatten().filter_map(Value::as_str);
        let mut builder = Engine::builder(dialect)
            .limits(self.limits())
            .screen(self.screen(None)?)
            .clock(host::clock)
            .random(host::random)
            .extras(self.flag("extras"))
            .untrusted(self.flag("untrusted"))
            .deny_warnings(self.flag("denyWarnings"));
        for (name, value) in self.entries("constants").chain(self.entries("functions")) {
            builder = builder.constant_copy(name, value);
        }
        for (name, formula) in self.entries("formulas") {
            let parameters = formula.get("parameters").into_iter().flat_map(strings);
            builder =
                builder.formula(name, parameters, Self(formula).text("body").unwrap_or_default());
        }
        if let Some(version) = self.text("aplVersion") {
            builder = builder.apl_version(version);
        }
        if let Some(blocks) = self.0.get("resources") {
            builder = builder.resources(blocks);
        }
        if let Some(names) = self.0.get("variables") {
            builder = builder.variables(strings(names));
        }
        if let Some(samples) = self.0.get("samples").and_then(Value::items) {
            builder = builder.samples(samples);
        }
        builder.build()
    }
}

#[wasm_bindgen(js_name = makeEngine)]
pub fn make_engine(handle: Handle, dialect: &str, options: &str) -> Reply {
    let store = Engine::new(Dialect::JsonE).store();
    let engine =
        Options::read(options, &store).and_then(|options| options.engine(dialect.parse()?));
    handles::keep(handle, Hosted { engine: engine.map_err(failure)?, spare: Cell::default() })
}

#[wasm_bindgen]
pub fn names(engine: Handle) -> Reply {
    Ok(reply::list(handles::get::<Hosted>(engine)?.engine.names().map(reply::quoted)))
}

/// The problems of a bare expression, or of a template in a message.
#[wasm_bindgen]
pub fn check(engine: Handle, is_expression: bool, source: &str) -> Reply {
    let engine = &handles::get::<Hosted>(engine)?.engine;
    let problems = match is_expression {
        true => engine.check_expression(source),
        false => engine.check(message::read(source)),
    };
    Ok(reply::list(problems.iter().map(reply::error)))
}
