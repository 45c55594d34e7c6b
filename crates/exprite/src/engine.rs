//! An engine: one dialect, the host's declarations, and the names that its programs share.

use crate::program::Recipe;
use crate::{Context, Data, Dialect, EngineBuilder, Error, Program, Slot};
use ahash::AHashMap;
use exprite_compiler::{Compiler, Source};
use exprite_value::{Arena, Json, Limits, Outcome, Runtime, Settings, Value};
use exprite_vm::{Bytecode, Failure, Host, SlotIndex, SlotTable};
use self_cell::{MutBorrow, self_cell};
use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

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
pub struct Engine(pub(crate) Arc<Shared>);

impl Engine {
    /// An engine with the default limits and nothing declared.
    pub fn new(dialect: Dialect) -> Self {
        Self(Arc::new(Shared::new(dialect)))
    }

    /// Starts an engine with functions, constants, resources or other settings.
    pub fn builder(dialect: Dialect) -> EngineBuilder {
        EngineBuilder::new(dialect)
    }

    /// Its dialect.
    pub fn dialect(&self) -> Dialect {
        self.0.dialect
    }

    /// The names that are built in or declared, sorted, as an editor would offer them.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let declared = self.0.constants.keys().chain(self.0.variables.iter().flatten());
        let predefined = self.0.settings.dialect.predefined_names();
        declared.map(String::as_str).chain(predefined).collect::<BTreeSet<_>>().into_iter()
    }

    /// What was left out of its [resource blocks](EngineBuilder::resources).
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

    /// Every problem in `template` that shows without running it, in branches never taken too.
    ///
    /// That includes wrong argument counts, and unknown names if the engine has
    /// [declared variables](EngineBuilder::variables). A string is a template too.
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
        let survey = self
            .0
            .with_value(template.into(), |template| self.0.survey(Source::Template(template)));
        survey.map_or_else(
            |error| vec![error],
            |survey| survey.malformed.into_iter().chain(survey.misused).map(Error::new).collect(),
        )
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
        if self.0.variables.is_some()
            && let Some(misuse) = self.0.survey(program.source())?.misused.into_iter().next()
        {
            return Err(Error::new(misuse));
        }
        Ok(program)
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("dialect", &self.dialect()).finish_non_exhaustive()
    }
}

self_cell! {
    /// A value that the host declared, with the storage that it borrows from.
    pub(crate) struct Constant {
        owner: MutBorrow<Arena>,
        #[covariant]
        dependent: Value,
    }
}

impl Constant {
    pub fn value(&self) -> Value<'_> {
        *self.borrow_dependent()
    }
}

/// What an engine's programs and contexts hold on to.
pub(crate) struct Shared {
    pub dialect: Dialect,
    pub settings: Settings,
    pub optimize: bool,
    pub deny_warnings: bool,
    pub variables: Option<BTreeSet<String>>,
    pub warnings: Vec<Error>,
    constants: AHashMap<String, Arc<Constant>>,
    has_resources: bool,
    slots: Mutex<SlotTable>,
}

impl Shared {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            settings: Settings::new(dialect.rules()),
            optimize: true,
            deny_warnings: false,
            variables: None,
            warnings: Vec::new(),
            constants: AHashMap::new(),
            has_resources: false,
            slots: Mutex::default(),
        }
    }

    /// Another engine, with the declarations so far.
    pub fn snapshot(&self) -> Arc<Self> {
        let (settings, constants) = (self.settings.clone(), self.constants.clone());
        Arc::new(Self {
            settings,
            constants,
            variables: None,
            warnings: Vec::new(),
            slots: Mutex::default(),
            ..*self
        })
    }

    pub fn slot_table(&self) -> MutexGuard<'_, SlotTable> {
        // The table is whole between any two of its statements that could panic.
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn declare(&mut self, name: String, constant: Constant) {
        self.has_resources |= name.starts_with('@');
        self.constants.insert(name, Arc::new(constant));
    }

    /// A copy of `data` that borrows nothing.
    pub fn keep(&self, data: Data<'_>) -> Result<Constant, Error> {
        self.with_value(data, |value| {
            Constant::try_new(MutBorrow::new(Arena::default()), |arena| {
                self.import(value, arena.borrow_mut())
            })
        })
    }

    pub fn import<'a>(&self, value: Value<'_>, arena: &'a Arena) -> Result<Value<'a>, Error> {
        arena.import(value, &self.settings).0.map_err(Error::of_fault)
    }

    /// The host's `data` as a value in `arena`. Only its depth is limited.
    pub fn place<'a>(&'a self, data: Data<'a>, arena: &'a Arena) -> Outcome<Value<'a>> {
        let budget = Limits { work: usize::MAX, memory: usize::MAX, ..self.settings.limits };
        data.place(&mut Runtime::with_budget(&self.settings, arena, budget))
    }

    /// Calls `work` with `data` as a value.
    #[inline(always)]
    pub fn with_value<T>(
        &self,
        data: Data<'_>,
        work: impl FnOnce(Value<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match data.into_borrowed() {
            Ok(value) => work(value),
            Err(data) => self.with_owned_value(data, work),
        }
    }

    #[inline(never)]
    fn with_owned_value<T>(
        &self,
        data: Data<'_>,
        work: impl FnOnce(Value<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some(value) = data.as_value() {
            return work(value);
        }
        let arena = Arena::default();
        work(self.place(data, &arena).map_err(Error::of_fault)?)
    }

    pub fn compiler<'c>(&self) -> Compiler<'c, '_> {
        Compiler {
            host: self,
            optimize: self.optimize,
            assume_builtins: false,
            parameters: &[],
            coercion: None,
        }
    }

    pub fn survey(&self, source: Source<'_>) -> Result<exprite_compiler::Survey, Error> {
        let arena = Arena::default();
        let mut runtime = Runtime::new(&self.settings, &arena);
        source.measure(&mut runtime).map_err(Error::of_fault)?;
        let constants: Vec<_> = self.constants.keys().map(String::as_str).collect();
        let declared = exprite_compiler::Declared {
            variables: self.variables.as_ref(),
            constants: &constants,
        };
        self.compiler().survey(source, &mut runtime, declared).map_err(Error::of_failure)
    }
}

/// What `eval()` is charged for compiling: once, and for each byte of source.
const EVAL_WORK: (usize, usize) = (128, 16);
const EVAL_MEMORY: (usize, usize) = (256, 256);

impl Host for Shared {
    #[inline]
    fn constant(&self, name: &str) -> Option<Value<'_>> {
        self.constants.get(name).map(|constant| constant.value())
    }

    fn has_constants(&self) -> bool {
        !self.constants.is_empty()
    }

    fn has_resources(&self) -> bool {
        self.has_resources
    }

    fn compile<'a>(
        &'a self,
        template: Value<'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Bytecode<'a>, Box<Failure>> {
        let source = Source::Template(runtime.settle(template, true)?);
        let size = source.measure(runtime)?;
        runtime.spend(EVAL_WORK.0 + EVAL_WORK.1 * size)?;
        runtime.reserve(EVAL_MEMORY.0 + EVAL_MEMORY.1 * size)?;
        // It runs once, so folding would gain nothing, and its names need no slots.
        let compiler = Compiler { optimize: false, ..self.compiler() };
        Ok(compiler.compile(source, runtime, &mut |_, _| [SlotIndex::NONE; 2])?.bytecode)
    }
}
