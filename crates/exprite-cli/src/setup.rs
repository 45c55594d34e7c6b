//! The engine and the variables that the options ask for.

use crate::arguments::Options;
use crate::diagnostic::Severity;
use crate::input::{Document, diagnose};
use crate::stop::Stop;
use crate::variables;
use exprite::{Context, Dialect, Engine, EngineBuilder};
use std::path::PathBuf;

/// What the options configure, with their files read once.
pub struct Setup<'o> {
    pub options: &'o Options,
    resources: Vec<Document>,
}

impl<'o> Setup<'o> {
    pub fn new(options: &'o Options) -> Result<Self, Stop> {
        let read = |path: &PathBuf| Document::read(path, options.limits.get());
        Ok(Self {
            options,
            resources: options.apl.resources.iter().map(read).collect::<Result<_, _>>()?,
        })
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
        let resources = if dialect == Dialect::JsonE { &[] } else { &self.resources[..] };
        let mut builder = self.builder(dialect, resources)?.deny_warnings(options.deny_warnings);
        for function in &options.functions {
            builder = builder.formula(&function.name, &function.parameters, &function.body);
        }
        adjust(builder).build().map_err(|error| {
            // An error with a path is about the resources, and the first file that fails has it.
            let fails = |count: &usize| {
                let builder = self.builder(dialect, &resources[..*count]);
                builder.is_ok_and(|builder| {
                    builder.deny_warnings(options.deny_warnings).build().is_err()
                })
            };
            let count = error.path().and_then(|_| (1..=resources.len()).find(fails));
            diagnose(&error, count.map(|count| &resources[count - 1])).into()
        })
    }

    fn builder(&self, dialect: Dialect, resources: &[Document]) -> Result<EngineBuilder, Stop> {
        let options = self.options;
        let mut builder = Engine::builder(dialect)
            .limits(options.limits.get())
            .screen(options.apl.screen())
            .extras(options.extras)
            .untrusted(options.untrusted)
            .optimize(!options.no_optimize);
        if let Some(now) = options.now {
            builder = builder.clock(move || now);
        }
        resources.iter().try_fold(builder, |builder, file| Ok(builder.resources(file.data()?)))
    }

    pub fn context(&self, engine: &Engine) -> Result<Context, Stop> {
        variables::context(engine, &self.options.variables, self.options.limits.get())
    }

    /// Prints the warnings about the resources of `engine`, each in the file that adds it.
    pub fn print_warnings(&self, engine: &Engine) {
        let mut printed = 0;
        for (position, file) in self.resources.iter().enumerate() {
            if printed == engine.warnings().len() {
                return;
            }
            let so_far = self.builder(engine.dialect(), &self.resources[..=position]);
            let Ok(Ok(so_far)) = so_far.map(EngineBuilder::build) else { return };
            for warning in so_far.warnings().iter().skip(printed) {
                diagnose(warning, Some(file)).print_as(Severity::Warning);
            }
            printed = so_far.warnings().len();
        }
    }
}
