//! A compiled program, and what can be asked about it.

use crate::context::Pass;
use crate::engine::Shared;
use crate::{Coercion, Error};
use exprite_compiler::{Compiler, Source, folding_budget};
use exprite_value::{Arena, Runtime, Value, same_text};
use exprite_vm::{Bytecode, PathSlot, Slot, SlotIndex, SlotTable, Step};
use self_cell::{MutBorrow, self_cell};
use smallvec::SmallVec;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A compiled expression, string or template. It is `Send + Sync`, and cheap to clone.
///
/// The [crate's front page](crate) compares the ways to run one.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<Inner>);

pub(crate) struct Inner {
    code: Code,
    pub pass: Pass,
    coercion: Option<Coercion>,
    _claims: Claims,
    warnings: Box<[Error]>,
    /// The same source compiled for a context that shadows a built-in, once there is one.
    unassuming: OnceLock<Result<Program, Error>>,
}

struct Storage {
    engine: Arc<Shared>,
    text: Box<str>,
    arena: MutBorrow<Arena>,
}

struct Compiled<'p> {
    bytecode: Bytecode<'p>,
    source: Source<'p>,
    assumed: Box<[&'p str]>,
}

self_cell! {
    struct Code {
        owner: Storage,
        #[covariant]
        dependent: Compiled,
    }
}

/// How to compile a source.
#[derive(Clone, Copy, Default)]
pub(crate) struct Recipe<'r> {
    pub parameters: &'r [String],
    pub coercion: Option<Coercion>,
    /// Look up built-in names at run time.
    pub unassuming: bool,
}

impl Program {
    pub(crate) fn compile(
        engine: Arc<Shared>,
        source: Source<'_>,
        recipe: Recipe<'_>,
    ) -> Result<Self, Error> {
        let size = source
            .measure(&mut Runtime::new(&engine.settings, &Arena::default()))
            .map_err(Error::of_fault)?;
        let storage =
            Storage { engine, text: source.text().into(), arena: MutBorrow::new(Arena::default()) };
        let (mut claims, mut warnings) = (Claims::default(), Box::default());
        let code = Code::try_new(storage, |Storage { engine, text, arena }| {
            let arena: &Arena = arena.borrow_mut();
            let source = match source {
                Source::Expression(_) => Source::Expression(text),
                Source::Text(_) => Source::Text(text),
                Source::Template(template) => Source::Template(engine.import(template, arena)?),
            };
            let parameters: Vec<&str> =
                recipe.parameters.iter().map(|name| &*arena.bump.alloc_str(name)).collect();
            let compiler = Compiler {
                assume_builtins: engine.optimize && !recipe.unassuming,
                parameters: &parameters,
                coercion: recipe.coercion.map(Coercion::rule),
                ..engine.compiler()
            };
            let budget = folding_budget(engine.settings.limits, size);
            let mut runtime = Runtime::with_budget(&engine.settings, arena, budget);
            // The table is locked at the first name, which comes when only emitting is left to do.
            let mut table = None;
            let compiled = compiler.compile(source, &mut runtime, &mut |name, steps| {
                claims.claim(table.get_or_insert_with(|| engine.slot_table()), name, steps)
            });
            drop(table);
            let compiled = compiled.map_err(Error::of_failure)?;
            if !compiled.warnings.is_empty() {
                warnings = compiled.warnings.into_iter().map(Error::new).collect();
            }
            Ok(Compiled { bytecode: compiled.bytecode, source, assumed: compiled.assumed.into() })
        })?;
        let compiled = code.borrow_dependent();
        let engine = &code.borrow_owner().engine;
        let pass = if engine.optimize && !matches!(compiled.source, Source::Template(_)) {
            Pass::new(engine, compiled.assumed.is_empty())
        } else {
            Pass::NEVER
        };
        let (coercion, unassuming) = (recipe.coercion, OnceLock::new());
        Ok(Self(Arc::new(Inner { code, pass, coercion, _claims: claims, warnings, unassuming })))
    }

    #[inline(always)]
    pub(crate) fn shared(&self) -> &Arc<Shared> {
        &self.0.code.borrow_owner().engine
    }

    #[inline(always)]
    pub(crate) fn bytecode(&self) -> &Bytecode<'_> {
        &self.0.code.borrow_dependent().bytecode
    }

    pub(crate) fn source(&self) -> Source<'_> {
        self.0.code.borrow_dependent().source
    }

    pub(crate) fn assumed(&self) -> &[&str] {
        &self.0.code.borrow_dependent().assumed
    }

    /// This program, or its twin for variables that shadow one of the built-ins that it folded.
    #[inline]
    pub(crate) fn for_variables(
        &self,
        mut defines: impl FnMut(&str) -> Result<bool, Error>,
    ) -> Result<&Self, Error> {
        for name in self.assumed() {
            if defines(name)? {
                let recipe =
                    Recipe { coercion: self.0.coercion, unassuming: true, ..Recipe::default() };
                let twin = self
                    .0
                    .unassuming
                    .get_or_init(|| Self::compile(self.shared().clone(), self.source(), recipe));
                return twin.as_ref().map_err(Error::clone);
            }
        }
        Ok(self)
    }

    /// The malformed parts of a JSON-e template, each of which fails a run that reaches it.
    pub fn warnings(&self) -> &[Error] {
        &self.0.warnings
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
            self.shared().clone(),
            self.source(),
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
        // The source compiled within the same limits, so this does not fail; if it did, anything goes.
        let unknown = |_| exprite_compiler::Reads { open_ended: true, ..Default::default() };
        Reads(self.shared().survey(self.source()).map_or_else(unknown, |survey| survey.reads))
    }

    /// Its bytecode as text, for people to read. The format may change in any release.
    pub fn disassemble(&self) -> String {
        self.bytecode().to_string()
    }
}

/// Keeps the numbers of a program's variables and paths from being given to others.
#[derive(Default)]
struct Claims {
    variables: SmallVec<[Slot; 4]>,
    paths: SmallVec<[PathSlot; 4]>,
}

impl Claims {
    #[inline]
    fn claim(&mut self, table: &mut SlotTable, name: &str, steps: &[Step<'_>]) -> [SlotIndex; 2] {
        // A name that comes again among the first few is claimed just once.
        let known = self.variables.iter().take(4).position(|known| same_text(known.name(), name));
        let position = known.unwrap_or_else(|| {
            self.variables.push(table.intern(name));
            self.variables.len() - 1
        });
        let root = &self.variables[position];
        let mut slots = [root.index(); 2];
        if !steps.is_empty() {
            let path = table.intern_path(root, steps);
            slots[1] = path.as_ref().map_or(SlotIndex::NONE, PathSlot::index);
            self.paths.extend(path);
        }
        slots
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = match self.source() {
            Source::Expression(text) | Source::Text(text) => Value::String(text),
            Source::Template(template) => template,
        };
        f.debug_tuple("Program").field(&source).finish()
    }
}

/// What a [`Program`] may read. Each list is sorted, and has no repeats.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reads(exprite_compiler::Reads);

impl Reads {
    /// The variables, among them `now` and `viewport`, which a context may supply.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.variables.iter().map(String::as_str)
    }

    /// Each variable with its constant steps, as `order.items[0].price` or `labels["a b"]`. Anything
    /// below a path may be read.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.paths.iter().map(String::as_str)
    }

    /// The APL resources that it names, with their `@`.
    pub fn resources(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.resources.iter().map(String::as_str)
    }

    /// The functions, built in or the host's: `len`, `Math.min`.
    pub fn functions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.functions.iter().map(String::as_str)
    }

    /// Whether it can also read variables that no list names, through `eval()` or `defined()`.
    pub fn is_open_ended(&self) -> bool {
        self.0.open_ended
    }
}
