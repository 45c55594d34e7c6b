//! The ways in which a device evaluates a value: plainly, deeply, and as a list.

use crate::bindings::{Bindings, Coercions, CompileResult};
use crate::budget::{Budget, ENTRY_BYTES};
use crate::definition::{each, entries, is_array, is_bound, is_object};
use crate::path::{Path, Step};
use crate::problem::{Outcome, Problem, StringId};
use crate::scope::Scope;
use ahash::{AHashMap, AHashSet};
use exprite::{Coercion, Context, Data, ErrorKind, Limits, Program, Reads, Store, Value};

/// The work of starting a program and keeping its result.
const RUN_WORK: usize = 24;

/// What compiling a string from data counts as, for each of its bytes and for as many again as this.
const COMPILE_OVERHEAD: usize = 16;
const COMPILE_WORK: usize = 16;
const COMPILE_MEMORY: usize = 64;

/// A datasource can bring any number of malformed strings, so only so many are listed.
const MOST_WARNINGS: usize = 100;

/// Evaluates values within one set of limits, keeping the results in a store.
pub(crate) struct Evaluator<'a> {
    pub budget: Budget,
    pub warnings: Vec<Problem>,
    store: &'a Store,
    bindings: &'a Bindings,
    coercions: &'a Coercions,
    context: Context,
    coercion_context: Context,
    /// The programs for strings that are not the document's own.
    late_programs: AHashMap<&'a str, CompileResult>,
    warned_about: AHashSet<StringId>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        store: &'a Store,
        bindings: &'a Bindings,
        coercions: &'a Coercions,
        limits: Limits,
    ) -> Self {
        Self {
            budget: Budget::new(limits),
            warnings: Vec::new(),
            store,
            bindings,
            coercions,
            context: bindings.engine.context(),
            coercion_context: coercions.engine.context(),
            late_programs: AHashMap::new(),
            warned_about: AHashSet::new(),
        }
    }

    pub fn keep<'d>(&self, data: impl Into<Data<'d>>) -> Outcome<Value<'a>> {
        Ok(self.store.keep(data)?)
    }

    /// Warns about the string `text`, unless that has been done.
    pub fn warn(&mut self, text: &str, problem: impl FnOnce() -> Problem) -> Outcome<()> {
        if self.warnings.len() > MOST_WARNINGS || !self.warned_about.insert(StringId::of(text)) {
            return Ok(());
        }
        let problem = match self.warnings.len() {
            MOST_WARNINGS => Problem::new(ErrorKind::Limit, "there are more warnings than these"),
            _ => problem().near(text),
        };
        self.budget.reserve(problem.bytes())?;
        self.warnings.push(problem.into_warning());
        Ok(())
    }

    /// What `value` gives if it is a string. Anything else is left alone.
    pub fn evaluate(&mut self, value: Value<'a>, scope: &Scope<'_, 'a>) -> Outcome<Value<'a>> {
        let Some(text) = value.as_str() else { return Ok(value) };
        self.budget.spend(1 + text.len() / 8)?;
        let result = self.string(text, scope).map_err(|problem| problem.near(text))?;
        Ok(result.unwrap_or(value))
    }

    /// What `text` gives, unless it stands for itself.
    fn string(&mut self, text: &'a str, scope: &Scope<'_, 'a>) -> Outcome<Option<Value<'a>>> {
        let result = if is_bound(text) {
            let program = match self.bindings.program(text) {
                Some(compiled) => compiled,
                None => {
                    self.compile_late(text)?;
                    &self.late_programs[text]
                }
            };
            let program = match program {
                Ok(program) => program,
                Err(error) => return self.malformed(text, &error.clone()).map(|()| None),
            };
            if let Some(container) = named_container(text, scope) {
                return Ok(Some(container));
            }
            let run = program.run_metered(&mut self.context, Data::lazy_ref(scope));
            let (result, work) = run.map_err(|error| Problem::of_string(&error, text))?;
            self.budget.spend(work)?;
            result
        } else if text.starts_with('@') {
            self.bindings.resource(&mut self.context, text)?
        } else {
            return Ok(None);
        };
        // Each name in the text may be looked for in every scope around it.
        self.budget.spend(RUN_WORK + text.len() * (1 + self.budget.depth() / 8))?;
        self.budget.charge_copy(result)?;
        Ok(Some(self.store.keep(result)?))
    }

    /// What the bindings of `text` read, unless it is malformed.
    pub fn reads(&mut self, text: &'a str) -> Outcome<Option<Reads>> {
        self.compile_late(text)?;
        Ok(self.late_programs[text].as_ref().ok().map(Program::reads))
    }

    fn compile_late(&mut self, text: &'a str) -> Outcome<()> {
        if !self.late_programs.contains_key(text) {
            self.budget.spend(COMPILE_WORK * (COMPILE_OVERHEAD + text.len()))?;
            self.budget.reserve(COMPILE_MEMORY * (COMPILE_OVERHEAD + text.len()))?;
            self.late_programs.insert(text, self.bindings.engine.compile_text(text));
        }
        Ok(())
    }

    /// A device leaves a string that does not parse as it is.
    fn malformed(&mut self, text: &str, error: &exprite::Error) -> Outcome<()> {
        match error.kind() {
            ErrorKind::Syntax => self.warn(text, || Problem::of_string(error, text)),
            _ => Err(Problem::of_string(error, text)),
        }
    }

    /// `value` with every string within it evaluated once.
    pub fn deeply(&mut self, value: Value<'a>, scope: &Scope<'_, 'a>) -> Outcome<Value<'a>> {
        if value.as_str().is_some() || self.is_inert(value)? {
            return self.evaluate(value, scope);
        }
        let rebuilt = self.rebuild(value, scope)?;
        self.keep(rebuilt)
    }

    /// Whether evaluating `value` deeply is sure to change nothing, so that it need not be copied.
    fn is_inert(&mut self, value: Value<'a>) -> Outcome<bool> {
        let text = value.as_str().unwrap_or_default();
        self.budget.spend(2 + text.len() / 8)?;
        let fields = entries(value).map(|(_, field)| field);
        for part in value.items().into_iter().flatten().chain(fields) {
            if !self.is_inert(part)? {
                return Ok(false);
            }
        }
        Ok(!is_bound(text) && !text.starts_with('@'))
    }

    fn rebuild(&mut self, value: Value<'a>, scope: &Scope<'_, 'a>) -> Outcome<Data<'a>> {
        self.budget.reserve(ENTRY_BYTES)?;
        if let Some(fields) = value.entries() {
            let mut rebuilt = Vec::new();
            for (key, field) in fields {
                self.budget.reserve(key.len())?;
                rebuilt.push((key, self.rebuild(field, scope)?));
            }
            return Ok(Data::object(rebuilt));
        }
        let Some(items) = value.items() else { return Ok(self.copied(value, scope)?.into()) };
        let mut rebuilt = Vec::with_capacity(items.len());
        for item in items {
            match item.as_str() {
                Some(_) => rebuilt.extend(each(self.copied(item, scope)?).map(Data::from)),
                None => rebuilt.push(self.rebuild(item, scope)?),
            }
        }
        Ok(rebuilt.into())
    }

    /// `value` evaluated, and charged for the copy that will be made of it.
    fn copied(&mut self, value: Value<'a>, scope: &Scope<'_, 'a>) -> Outcome<Value<'a>> {
        let result = self.evaluate(value, scope)?;
        self.budget.charge_copy(result)?;
        Ok(result)
    }

    /// `value` as a list, with its strings evaluated and the arrays that they give spliced in.
    pub fn list(
        &mut self,
        value: Option<Value<'a>>,
        scope: &Scope<'_, 'a>,
    ) -> Outcome<Vec<Value<'a>>> {
        self.splice(each(value), |this, item| this.evaluate(item, scope))
    }

    /// The items of an array, with that array evaluated [deeply](Self::deeply).
    pub fn list_deeply(
        &mut self,
        items: Vec<Value<'a>>,
        scope: &Scope<'_, 'a>,
    ) -> Outcome<Vec<Value<'a>>> {
        self.splice(items.into_iter(), |this, item| this.deeply(item, scope))
    }

    fn splice(
        &mut self,
        items: impl Iterator<Item = Value<'a>>,
        mut evaluate: impl FnMut(&mut Self, Value<'a>) -> Outcome<Value<'a>>,
    ) -> Outcome<Vec<Value<'a>>> {
        let mut list = Vec::new();
        for item in items {
            let result = evaluate(self, item)?;
            match result.items().filter(|_| item.as_str().is_some()) {
                Some(spliced) => {
                    self.budget.spend(size_of::<Value>() / 4 * spliced.len())?;
                    list.extend(spliced);
                }
                None => {
                    self.budget.spend(size_of::<Value>() / 4)?;
                    list.push(result);
                }
            }
        }
        Ok(list)
    }

    /// Whether the `when` of `definition` is absent or truthy.
    pub fn holds(&mut self, definition: Value<'a>, scope: &Scope<'_, 'a>) -> Outcome<bool> {
        let Some(when) = definition.get("when") else { return Ok(true) };
        let when = self.evaluate(when, scope)?;
        Ok(self.is_truthy(when))
    }

    /// The field `key` of `definition`, evaluated and as a string; empty if it is absent.
    pub fn text_of(
        &mut self,
        definition: Value<'a>,
        key: &str,
        scope: &Scope<'_, 'a>,
    ) -> Outcome<&'a str> {
        let Some(field) = definition.get(key) else { return Ok("") };
        let value = self.evaluate(field, scope)?;
        self.text(value)
    }

    pub fn text(&mut self, value: Value<'a>) -> Outcome<&'a str> {
        match value.as_str() {
            Some(text) => Ok(text),
            None => Ok(self.coerce(value, Coercion::String)?.as_str().unwrap_or_default()),
        }
    }

    pub fn is_truthy(&self, value: Value<'a>) -> bool {
        value.is_truthy(self.bindings.engine.dialect())
    }

    pub fn coerce(&mut self, value: Value<'a>, to: Coercion) -> Outcome<Value<'a>> {
        self.budget.spend(RUN_WORK + value.as_str().map_or(0, str::len))?;
        let result = self.coercions.apply(&mut self.coercion_context, value, to)?;
        self.budget.charge_copy(result)?;
        Ok(self.store.keep(result)?)
    }
}

/// The array or object that `text` merely names. A run's result has to be copied, which would make
/// handing a whole list to each of its items quadratic.
fn named_container<'a>(text: &str, scope: &Scope<'_, 'a>) -> Option<Value<'a>> {
    let path = Path::of_binding(text)?;
    let follow = |value: Value<'a>, step| match step {
        Step::Field(key) => value.get(key),
        Step::Item(position) => value.item(position),
    };
    let found = path.steps.into_iter().try_fold(scope.get(path.name)?, follow);
    found.filter(|&value| is_array(value) || is_object(value))
}
