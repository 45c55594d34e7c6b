//! The engine and the variables that the options ask for.

use crate::arguments::Options;
use crate::diagnostic::{Diagnostic, Outcome, Severity};
use crate::input::{self, Document};
use exprite::{Context, Dialect, Engine, EngineBuilder};

/// What the options configure, with their files read once.
pub struct Setup<'o> {
    pub options: &'o Options,
    resources: Option<Document>,
}

impl<'o> Setup<'o> {
    pub fn new(options: &'o Options) -> Outcome<Self> {
        let read = |path| Document::read(path, options.limits.get());
        Ok(Self { options, resources: options.resources.as_deref().map(read).transpose()? })
    }

    pub fn engine(&self) -> Outcome<Engine> {
        self.engine_with(self.options.dialect, |builder| builder)
    }

    pub fn engine_with(
        &self,
        dialect: Dialect,
        adjust: impl FnOnce(EngineBuilder) -> EngineBuilder,
    ) -> Outcome<Engine> {
        let options = self.options;
        let mut builder = Engine::builder(dialect)
            .limits(options.limits.get())
            .viewport(options.viewport)
            .deny_warnings(options.deny_warnings)
            .optimize(!options.no_optimize);
        if let Some(now) = options.now {
            builder = builder.clock(move || now);
        }
        let resources = self.resources.as_ref().filter(|_| dialect != Dialect::JsonE);
        if let Some(document) = resources {
            builder = builder.resources(document.data()?);
        }
        for function in &options.functions {
            builder = builder.formula(&function.name, &function.parameters, &function.body);
        }
        // Of the errors here, those with a path are about the resources.
        let built = adjust(builder).build();
        Ok(built.map_err(|error| {
            Diagnostic::of(&error, resources.filter(|_| error.path().is_some()))
        })?)
    }

    /// The variables of `--context`, then those of `--set`.
    pub fn context(&self, engine: &Engine) -> Outcome<Context> {
        let (mut context, limits) = (engine.context(), self.options.limits.get());
        if let Some(path) = &self.options.context {
            let document = Document::read(path, limits)?;
            context
                .set_all(document.data()?)
                .map_err(|error| Diagnostic::of(&error, Some(&document)))?;
        }
        for (name, text) in &self.options.assignments {
            let value = match input::json::parse(text, limits) {
                Ok(value) => value,
                Err(flaw) if text.trim_start().starts_with(['{', '[']) => {
                    return Err(flaw.in_text(&format!("--set {name}"), text).into());
                }
                Err(_) => text.into(),
            };
            context.set(name, value)?;
        }
        Ok(context)
    }

    pub fn print_warnings(&self, engine: &Engine) {
        for warning in engine.warnings() {
            Diagnostic::of(warning, self.resources.as_ref()).print_as(Severity::Warning);
        }
    }
}
