//! Finding mistakes without running a program.

use crate::data::Data;
use crate::engine::Engine;
use crate::error::Error;
use crate::error::reason::Reason;
use crate::program::Program;
use crate::program::state::EngineState;
use exprite_compiler::{Analysis, Compiler, Expected, Reads, Source};
use exprite_value::{Arena, Runtime};
use exprite_vm::OwnedValue;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// What the host has said about the variables that programs will get.
#[derive(Clone, Default)]
pub(crate) struct Checks {
    /// Their names, declared or from a sample. None if any variable may exist.
    variables: Option<BTreeSet<String>>,
    /// Those that are declared.
    declared: Option<BTreeSet<String>>,
    /// The formulas, each with its parameters.
    formulas: BTreeMap<String, (Vec<String>, Program)>,
    /// Objects of typical variables.
    samples: Arc<[OwnedValue]>,
}

impl Checks {
    pub fn declare(&mut self, names: impl Iterator<Item = String>) {
        let declared = self.declared.get_or_insert_default();
        declared.extend(names);
        self.variables.get_or_insert_default().extend(declared.iter().cloned());
    }

    pub fn add_formula(&mut self, name: &str, parameters: &[String], body: &Program) {
        self.formulas.insert(name.to_owned(), (parameters.to_vec(), body.clone()));
    }

    pub fn set_samples(&mut self, samples: Arc<[OwnedValue]>) -> Result<(), Error> {
        self.variables.clone_from(&self.declared);
        for sample in samples.iter() {
            let object = sample.value().as_object().ok_or_else(|| {
                Error::input("a sample must be an object of variables, and not a lazy one")
            })?;
            self.variables
                .get_or_insert_default()
                .extend(object.iter().map(|(name, _)| name.to_owned()));
        }
        self.samples = samples;
        Ok(())
    }

    /// The names that are declared, or that a sample has.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().flatten().map(String::as_str)
    }
}

impl Engine {
    /// Every problem in `template` that shows without running it, in branches never taken too.
    ///
    /// That includes wrong argument counts, and unknown names if the engine has
    /// [declared variables](crate::EngineBuilder::variables). With a
    /// [sample](crate::EngineBuilder::sample), it includes missing fields and wrong types. A string is
    /// a template too. The bodies of the formulas that it calls are checked with it. What runs but
    /// cannot be meant is in [`Program::lints`].
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let document = serde_json::json!({"left": "${px - 1}", "top": "${Math.flor(y)}"});
    /// let problems = Engine::new(Dialect::AplDevice).check(&document);
    /// assert_eq!(problems[0].to_string(), "at left: a device reserves `px` as a unit, so it cannot name a variable");
    /// assert_eq!(problems[1].to_string(), "at top: unknown function `Math.flor`; did you mean `floor`?");
    /// ```
    pub fn check<'t>(&self, template: impl Into<Data<'t>>) -> Vec<Error> {
        let check =
            |template: exprite_value::Value<'_>| self.0.problems(Source::Template(template));
        self.0.with_value(template.into(), check).unwrap_or_else(|error| vec![error])
    }

    /// As [`check`](Self::check), for a bare expression.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let sample = serde_json::json!({"user": {"age": 31}});
    /// let engine = Engine::builder(Dialect::JsonE).sample(&sample).build()?;
    /// let problems = engine.check_expression("usr.age > 1 || len(user, 2)");
    /// assert_eq!(problems[0].message(), "unknown variable `usr`; did you mean `user`?");
    /// assert_eq!(problems.len(), 2);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn check_expression(&self, expression: &str) -> Vec<Error> {
        self.0.problems(Source::Expression(expression)).unwrap_or_else(|error| vec![error])
    }
}

impl Program {
    /// What in it runs but cannot be meant, as far as the engine's samples show: a comparison of values
    /// of two types, an index that is a typo of a key, or a path given to `defined`.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::builder(Dialect::JsonE).sample(&serde_json::json!({"size": 3})).build()?;
    /// assert_eq!(engine.compile("size == '3'")?.lints().len(), 1);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn lints(&self) -> Vec<Error> {
        let engine = self.engine();
        let analysis = engine.analyze(self.own_source(), &engine.checks.samples);
        analysis.into_iter().flat_map(|analysis| analysis.lints).map(Error::of).collect()
    }
}

impl Program {
    /// Fails if the program reads a variable that is not among `names`, unless it first tests whether
    /// that exists.
    ///
    /// ```
    /// let program = exprite::Engine::new(Default::default()).compile("prise > 1")?;
    /// let error = program.check_variables(["price"]).unwrap_err();
    /// assert!(error.message().contains("did you mean `price`"));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn check_variables<'n>(
        &self,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Result<(), Error> {
        let names = &names.into_iter().map(str::to_owned).collect();
        let expected = Expected { variables: Some(names), declared: Some(names), samples: &[] };
        let (engine, arena) = (self.engine(), Arena::default());
        let mut runtime = Runtime::new(engine.settings(), &arena);
        let analysis = engine.compiler().analyze(self.own_source(), &mut runtime, expected);
        let mut mistakes = analysis.map_err(Error::of)?.mistakes.into_iter().map(Error::of);
        mistakes.find(|mistake| mistake.reason() == Reason::MissingVariable).map_or(Ok(()), Err)
    }
}

impl EngineState {
    /// Fails with the first mistake in `source`, if the host has said which variables there are.
    #[inline]
    pub fn check_declared(&self, source: Source<'_>) -> Result<(), Error> {
        if self.checks.variables.is_none() {
            return Ok(());
        }
        let mistakes = self.analyze(source, &self.checks.samples)?.mistakes;
        mistakes.into_iter().next().map_or(Ok(()), |mistake| Err(Error::of(mistake)))
    }

    /// What the `source` of a program may read.
    pub fn reads(&self, source: Source<'_>) -> Reads {
        // The source compiled within the same limits, so this does not fail. If it did, anything goes.
        let anything = |_| Reads { open_ended: true, ..Reads::default() };
        self.analyze(source, &[]).map_or_else(anything, |analysis| analysis.reads)
    }

    fn problems(&self, source: Source<'_>) -> Result<Vec<Error>, Error> {
        let analysis = self.analyze(source, &self.checks.samples)?;
        let mut called = Vec::from_iter(analysis.reads.functions.iter().cloned());
        let mut problems = Vec::from_iter(problems_of(analysis));
        let mut checked = BTreeSet::new();
        while let Some(name) = called.pop() {
            if let Some((parameters, body)) = self.checks.formulas.get(&name)
                && checked.insert(name.clone())
            {
                let analysis = body.engine().analyze_formula(body.own_source(), parameters)?;
                called.extend(analysis.reads.functions.iter().cloned());
                problems.extend(problems_of(analysis).map(|problem| problem.within(&name)));
            }
        }
        Ok(problems)
    }

    fn analyze_formula(&self, body: Source<'_>, parameters: &[String]) -> Result<Analysis, Error> {
        let (arena, none) = (Arena::default(), &BTreeSet::new());
        let parameters = &Vec::from_iter(parameters.iter().map(String::as_str));
        let expected = Expected { variables: Some(none), declared: Some(none), samples: &[] };
        let compiler = Compiler { parameters, slots: None, ..self.compiler() };
        compiler
            .analyze(body, &mut Runtime::new(self.settings(), &arena), expected)
            .map_err(Error::of)
    }

    fn analyze(&self, source: Source<'_>, samples: &[OwnedValue]) -> Result<Analysis, Error> {
        let samples: Vec<_> =
            samples.iter().filter_map(|sample| sample.value().as_object()).collect();
        let expected = Expected {
            variables: self.checks.variables.as_ref(),
            declared: self.checks.declared.as_ref(),
            samples: &samples,
        };
        let arena = Arena::default();
        let mut runtime = Runtime::new(self.settings(), &arena);
        source.measure(&mut runtime).map_err(Error::of)?;
        self.compiler().analyze(source, &mut runtime, expected).map_err(Error::of)
    }
}

fn problems_of(
    Analysis { malformed, mistakes, further_mistakes, .. }: Analysis,
) -> impl Iterator<Item = Error> {
    [malformed, mistakes, further_mistakes].into_iter().flatten().map(Error::of)
}
