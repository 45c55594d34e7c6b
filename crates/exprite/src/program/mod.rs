//! A compiled program, and what can be asked about it.

pub(crate) mod context;
pub(crate) mod evaluate;
pub(crate) mod output;
pub(crate) mod reads;
mod shorthands;
pub(crate) mod state;
pub(crate) mod store;

use crate::data::event::Reader;
use crate::data::value::Value;
use crate::engine::options::Coercion;
use crate::error::{Error, Report, Reporter};
use crate::program::reads::Reads;
use crate::program::state::EngineState;
use exprite_compiler::{ArgumentPaths, Compiler, Guard, Source, folding_budget};
use exprite_value::json::{Demand, Selection};
use exprite_value::{self as inner, Arena, NameSet, Runtime, Settings};
use exprite_vm::{Bytecode, Failure};
use self_cell::{MutBorrow, self_cell};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A compiled expression, string or template. It is `Send + Sync`, and cheap to clone.
///
/// The [crate's front page](crate) compares the ways to run one.
#[derive(Clone)]
pub struct Program(Arc<ProgramData>);

struct ProgramData {
    code: Code,
    coercion: Option<Coercion>,
    annex: OnceLock<Box<Annex>>,
}

/// What most programs never need, kept apart so that they stay small.
#[derive(Default)]
struct Annex {
    warnings: Box<[Error]>,
    /// The same source compiled for variables that hide a built-in, once there are any.
    deoptimized: OnceLock<Result<Program, Error>>,
    /// What to keep of a struct or of JSON text, once it has been run on either.
    selection: OnceLock<Selection>,
}

struct Storage {
    engine: Arc<EngineState>,
    text: Box<str>,
    arena: MutBorrow<Arena>,
}

struct Translation<'p> {
    bytecode: Bytecode<'p>,
    source: Source<'p>,
}

self_cell! {
    struct Code {
        owner: Storage,
        #[covariant]
        dependent: Translation,
    }
}

/// How to compile a source.
#[derive(Clone, Copy, Default)]
pub(crate) struct Recipe<'r> {
    /// Those of a formula, which sees no variables.
    pub parameters: Option<&'r [String]>,
    /// Those of a typed call.
    pub arguments: Option<&'r dyn ArgumentPaths>,
    pub coercion: Option<Coercion>,
    /// Look up built-in names at run time.
    pub deoptimized: bool,
}

impl Reporter for ProgramData {
    fn report(&self, failure: &Failure) -> Report {
        let location = self.code.borrow_dependent().bytecode.locate(failure);
        let known_names: Vec<_> = self.code.borrow_owner().engine.names().collect();
        Report { message: failure.message(&location, &known_names), location }
    }
}

impl Program {
    pub(crate) fn compile(
        engine: Arc<EngineState>,
        source: Source<'_>,
        recipe: Recipe<'_>,
    ) -> Result<Self, Error> {
        let size = source
            .measure(&mut Runtime::new(engine.settings(), &Arena::default()))
            .map_err(Error::of)?;
        let storage =
            Storage { engine, text: source.text().into(), arena: MutBorrow::new(Arena::default()) };
        let mut annex = OnceLock::new();
        let code = Code::try_new(storage, |Storage { engine, text, arena }| {
            let arena: &Arena = arena.borrow_mut();
            let source = match source {
                Source::Expression(_) => Source::Expression(text),
                Source::Text(_) => Source::Text(text),
                Source::Template(template) => Source::Template(engine.import(template, arena)?),
            };
            let names = recipe.parameters.unwrap_or_default().iter();
            let parameters: Vec<&str> = names.map(|name| &*arena.bump().alloc_str(name)).collect();
            let compiler = engine.compiler();
            let compiler = Compiler {
                slots: compiler.slots.filter(|_| recipe.parameters.is_none()),
                assume_builtins: engine.optimize && !recipe.deoptimized,
                parameters: &parameters,
                arguments: recipe.arguments,
                coercion: recipe.coercion.map(Coercion::rule),
                ..compiler
            };
            let budget = folding_budget(engine.settings().limits(), size);
            let mut runtime = Runtime::with_budget(engine.settings(), arena, budget);
            let compiled = compiler.compile(source, &mut runtime).map_err(Error::of)?;
            if !compiled.warnings.is_empty() {
                let warnings = compiled.warnings.into_iter().map(Error::of).collect();
                annex = Box::new(Annex { warnings, ..Annex::default() }).into();
            }
            Ok::<_, Error>(Translation { bytecode: compiled.bytecode, source })
        })?;
        Ok(Self(Arc::new(ProgramData { code, coercion: recipe.coercion, annex })))
    }

    #[inline]
    fn annex(&self) -> &Annex {
        self.0.annex.get_or_init(Box::default)
    }

    #[inline(always)]
    pub(crate) fn engine(&self) -> &Arc<EngineState> {
        &self.0.code.borrow_owner().engine
    }

    #[inline(always)]
    pub(crate) fn bytecode(&self) -> &Bytecode<'_> {
        &self.0.code.borrow_dependent().bytecode
    }

    #[inline(always)]
    pub(crate) fn settings(&self) -> &Settings {
        &self.bytecode().environment().settings
    }

    pub(crate) fn own_source(&self) -> Source<'_> {
        self.0.code.borrow_dependent().source
    }

    pub(crate) fn coercion(&self) -> Option<Coercion> {
        self.0.coercion
    }

    /// `demand`, with what it can read.
    pub(crate) fn add_to(&self, demand: Demand) -> Demand {
        let arena = Arena::default();
        let mut runtime = Runtime::new(self.engine().settings(), &arena);
        self.engine().compiler().demand(self.own_source(), &mut runtime, demand)
    }

    /// What must hold for it to be truthy, and the size of its source.
    pub(crate) fn guard<'a>(&'a self, arena: &'a Arena) -> (Guard<'a>, usize) {
        let (engine, source) = (self.engine(), self.own_source());
        let size = source.measure(&mut Runtime::new(engine.settings(), arena)).unwrap_or(0);
        let compiler = Compiler {
            assume_builtins: engine.optimize,
            coercion: self.0.coercion.map(Coercion::rule),
            ..engine.compiler()
        };
        let budget = folding_budget(engine.settings().limits(), size);
        (compiler.guard(source, &mut Runtime::with_budget(engine.settings(), arena, budget)), size)
    }

    /// A `failure` of its bytecode as an error.
    #[inline]
    pub(crate) fn error(&self, failure: Failure) -> Error {
        Error::of_run(failure, self.0.clone())
    }

    /// Its variant without assumptions, for variables that hide a built-in.
    #[cold]
    pub(crate) fn deoptimized(&self) -> Result<&Self, Error> {
        if self.bytecode().assumed().without(NameSet::UNSPELLABLE).is_empty() {
            return Ok(self);
        }
        let recipe = Recipe { coercion: self.0.coercion, deoptimized: true, ..Recipe::default() };
        let variant = self
            .annex()
            .deoptimized
            .get_or_init(|| Self::compile(self.engine().clone(), self.own_source(), recipe));
        variant.as_ref().map_err(Error::clone)
    }

    /// The same code, but for reading `arguments` from its first registers.
    pub(crate) fn taking(
        &self,
        arguments: &dyn ArgumentPaths,
        deoptimized: bool,
    ) -> Result<Self, Error> {
        let recipe = Recipe {
            arguments: Some(arguments),
            coercion: self.0.coercion,
            deoptimized,
            parameters: None,
        };
        Self::compile(self.engine().clone(), self.own_source(), recipe)
    }

    /// What it was compiled from, as a value: a string for an expression or a text, or else the template.
    ///
    /// ```
    /// let program = exprite::Engine::new(Default::default()).compile("a + 1")?;
    /// assert_eq!(program.source().as_str(), Some("a + 1"));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn source(&self) -> Value<'_> {
        Value(match self.own_source() {
            Source::Expression(text) | Source::Text(text) => inner::Value::string(text),
            Source::Template(template) => template,
        })
    }

    /// The malformed parts of a JSON-e template, each of which fails a run that reaches it.
    pub fn warnings(&self) -> &[Error] {
        self.0.annex.get().map_or(&[], |annex| &annex.warnings)
    }

    /// The same source, compiled to end with one of APL's coercions.
    ///
    /// ```
    /// use exprite::{Coercion, Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::Apl);
    /// let color = engine.compile_text("rgba(${name}, 50%)")?.coerced(Coercion::Color)?;
    /// assert_eq!(color.eval(&serde_json::json!({"name": "red"}))?, "#ff00007f");
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn coerced(&self, to: Coercion) -> Result<Self, Error> {
        Self::compile(
            self.engine().clone(),
            self.own_source(),
            Recipe { coercion: Some(to), ..Recipe::default() },
        )
    }

    /// What it may read from outside itself, in any branch. This goes over the source again, so keep
    /// the answer.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let program = Engine::new(Dialect::JsonE).compile("len(order.items) > 0 && order.buyer[key] == 1")?;
    /// let reads = program.reads();
    /// assert!(reads.variables().eq(["key", "order"]));
    /// assert!(reads.paths().eq(["key", "order.buyer", "order.items"]));
    /// assert!(reads.functions().eq(["len"]));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn reads(&self) -> Reads {
        Reads(self.engine().reads(self.own_source()))
    }

    /// Its bytecode as text, for people to read. The format may change in any release.
    pub fn disassemble(&self) -> String {
        self.bytecode().to_string()
    }
}

impl Reader for Program {
    fn engine(&self) -> &EngineState {
        self.engine()
    }

    fn selection(&self) -> &Selection {
        self.annex().selection.get_or_init(|| self.add_to(Demand::default()).selection())
    }

    fn assumed(&self) -> NameSet {
        self.bytecode().assumed()
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.source().0).finish()
    }
}
