//! The engine and the variables that the options ask for.

use crate::arguments::Options;
use crate::diagnostic::Severity;
use crate::input::{Document, diagnose};
use crate::stop::Stop;
use crate::variables;
use exprite::{Context, Dialect, Engine, EngineBuilder};

/// What the options configure, with their files read once.
pub struct Setup<'o> {
    pub options: &'o Options,
    resources: Option<Document>,
}

impl<'o> Setup<'o> {
    pub fn new(options: &'o Options) -> Result<Self, Stop> {
        let read = |path| Document::read(path, options.limits.get());
        Ok(Self { options, resources: options.resources.as_deref().map(read).transpose()? })
    }

    pub fn engine(&self) -> Result<Engine, Stop> {
        self.engine_with(self.options.dialect, |builder| builder)
    }

    pub fn engine_with(
        &self,
        dialect: Dialect,
        adjust: impl FnOnce(EngineBuilder) -> EngineBuilder,
    ) -> Result<Engine, Stop> {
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
        Ok(built.map_err(|error| diagnose(&error, resources.filter(|_| error.path().is_some())))?)
    }

    pub fn context(&self, engine: &Engine) -> Result<Context, Stop> {
        variables::context(engine, &self.options.variables, self.options.limits.get())
    }

    pub fn print_warnings(&self, engine: &Engine) {
        for warning in engine.warnings() {
            diagnose(warning, self.resources.as_ref()).print_as(Severity::Warning);
        }
    }
}
