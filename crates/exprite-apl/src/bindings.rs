//! The programs for a document's strings.

use crate::problem::Outcome;
use ahash::AHashMap;
use exprite::{Coercion, Context, Data, Engine, Program, Value};
use std::sync::OnceLock;

/// A string's program, or why it has none.
pub(crate) type CompileResult = Result<Program, exprite::Error>;

/// An engine that has a document's resources, and the document's strings as it compiles them.
pub(crate) struct Bindings {
    pub engine: Engine,
    /// Each is compiled when it is first evaluated, as a document uses little of a large package.
    programs: AHashMap<Box<str>, OnceLock<CompileResult>>,
    lookup: Program,
}

impl Bindings {
    pub fn new<'t>(engine: Engine, strings: impl IntoIterator<Item = &'t str>) -> Outcome<Self> {
        let programs = strings.into_iter().map(|text| (text.into(), OnceLock::new())).collect();
        Ok(Self { lookup: engine.compile("value")?, engine, programs })
    }

    /// The program for `text`, if that is one of the document's strings.
    pub fn program(&self, text: &str) -> Option<&CompileResult> {
        Some(self.programs.get(text)?.get_or_init(|| self.engine.compile_text(text)))
    }

    /// The resource that the string `name` names, or else that string.
    pub fn resource<'r>(&'r self, context: &'r mut Context, name: &'r str) -> Outcome<Value<'r>> {
        Ok(self.lookup.run_on(context, Data::object([("value", name)]))?)
    }
}

/// APL's coercions, on an engine without resources so that no string turns into one again.
pub(crate) struct Coercions {
    pub engine: Engine,
    programs: AHashMap<Coercion, Program>,
}

impl Coercions {
    pub fn new(engine: Engine) -> Outcome<Self> {
        use Coercion::{Boolean, Color, Dimension, Number, String};
        let identity = engine.compile("value")?;
        let programs = [Boolean, Color, Dimension, Number, String]
            .into_iter()
            .map(|to| Ok((to, identity.coerced(to)?)))
            .collect::<Outcome<_>>()?;
        Ok(Self { engine, programs })
    }

    pub fn apply<'r>(
        &'r self,
        context: &'r mut Context,
        value: Value<'r>,
        to: Coercion,
    ) -> Outcome<Value<'r>> {
        Ok(self.programs[&to].run_on(context, Data::object([("value", value)]))?)
    }
}
