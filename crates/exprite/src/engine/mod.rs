//! An engine: one dialect, the host's declarations, and the names that its programs share.

pub(crate) mod argument;
pub(crate) mod builder;
pub(crate) mod declarations;
pub(crate) mod function;
pub(crate) mod namespace;
pub(crate) mod options;

use crate::data::Data;
use crate::engine::options::Dialect;
use crate::error::Error;
use crate::program::context::{Context, Slot};
use crate::program::state::EngineState;
use crate::program::{Program, Recipe};
use exprite_compiler::Source;
use exprite_value::Json;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

/// Compiles programs of one dialect. It is cheap to clone, and all its clones are the same engine.
///
/// Variable names become slot numbers in a table that the engine's programs and contexts share, so a
/// host fills one [`Context`] and runs any number of programs against it.
///
/// ```
/// use exprite::{Dialect, Engine};
/// use serde_json::json;
///
/// let engine = Engine::new(Dialect::JsonE);
/// let data = json!({"name": "Ada", "scores": [3, 4]});
///
/// assert_eq!(engine.compile("scores[0] + scores[1]")?.eval(&data)?, 7);
/// assert_eq!(engine.compile_text("Hello ${name}")?.eval(&data)?, "Hello Ada");
/// let doubled = json!({"$map": {"$eval": "scores"}, "each(n)": {"$eval": "n * 2"}});
/// assert_eq!(engine.compile_template(&doubled)?.eval(&data)?, json!([6, 8]));
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(pub(crate) Arc<EngineState>);

impl Engine {
    /// An engine with the default limits and nothing declared.
    pub fn new(dialect: Dialect) -> Self {
        Self(Arc::new(EngineState::new(dialect)))
    }

    /// Its dialect.
    pub fn dialect(&self) -> Dialect {
        self.0.dialect
    }

    /// Whether it has the [extra functions](crate::EngineBuilder::extras).
    pub fn has_extras(&self) -> bool {
        self.0.settings().extras.is_some()
    }

    /// The names that are built in or declared, sorted, as an editor would offer them.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.names().collect::<BTreeSet<_>>().into_iter()
    }

    /// What was left out of its [resource blocks](crate::EngineBuilder::resources).
    pub fn warnings(&self) -> &[Error] {
        &self.0.warnings
    }

    /// Compiles a bare expression: `a + 1`.
    pub fn compile(&self, expression: &str) -> Result<Program, Error> {
        self.accept(Source::Expression(expression))
    }

    /// Compiles a string with expressions in it: `total: ${a + 1}`.
    pub fn compile_text(&self, text: &str) -> Result<Program, Error> {
        self.accept(Source::Text(text))
    }

    /// Compiles a JSON template.
    ///
    /// A malformed part of a JSON-e template fails only if a run reaches it. Until then it is one of
    /// the program's [`warnings`](Program::warnings).
    pub fn compile_template<'t>(&self, template: impl Into<Data<'t>>) -> Result<Program, Error> {
        self.0.with_value(template.into(), |template| self.accept(Source::Template(template)))
    }

    /// Compiles `template` and evaluates it once: [`render`](crate::render) with this engine's
    /// functions and settings.
    pub fn render(&self, template: &Json, context: &Json) -> Result<Json, Error> {
        self.compile_template(template)?.eval(context)
    }

    /// A context with no variables set.
    pub fn context(&self) -> Context {
        Context::new(self.0.clone())
    }

    /// The slot of the variable `name`, with which a context sets it without looking up the name.
    pub fn slot(&self, name: &str) -> Slot {
        Slot::new(self.0.clone(), name)
    }

    /// Compiles, and applies the checks that the host has asked for.
    fn accept(&self, source: Source<'_>) -> Result<Program, Error> {
        let program = Program::compile(self.0.clone(), source, Recipe::default())?;
        if let Some(warning) = program.warnings().first().filter(|_| self.0.deny_warnings) {
            return Err(warning.clone());
        }
        self.0.check_declared(source)?;
        Ok(program)
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("dialect", &self.dialect()).finish_non_exhaustive()
    }
}
