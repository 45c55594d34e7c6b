//! Variables that a host sets, and the scratch space that runs reuse.

use crate::data::Data;
use crate::data::value::Value;
use crate::error::Error;
use crate::program::state::EngineState;
use crate::sealed::Token;
use exprite_value::{self as inner, Arena, Found, Runtime};
use exprite_vm::{ContextSlots, Host, Path, Scratch};
use std::fmt;
use std::sync::Arc;

/// A variable's place in every [`Context`] of one engine, from [`Engine::slot`](crate::Engine::slot).
#[derive(Clone)]
pub struct Slot {
    engine: Arc<EngineState>,
    claim: Path,
}

impl Slot {
    pub(crate) fn new(engine: Arc<EngineState>, name: &str) -> Self {
        Self { claim: engine.claim(name), engine }
    }

    /// The variable's name.
    pub fn name(&self) -> &str {
        self.claim.key().text()
    }
}

impl fmt::Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Slot").field(&self.name()).finish()
    }
}

/// A way to name a variable: a string, or a `&`[`Slot`], which is quicker.
///
/// A name is always one variable, whatever it holds: `"user.age"` is not a field of `user`, and no
/// expression can read it. So a name that comes from data can never reach into another variable.
pub trait Name {
    #[doc(hidden)]
    fn slot_or_text(&self, _: Token) -> Result<&Slot, &str>;
}

impl Name for &Slot {
    #[inline]
    fn slot_or_text(&self, _: Token) -> Result<&Slot, &str> {
        Ok(self)
    }
}

impl Name for &str {
    #[inline]
    fn slot_or_text(&self, _: Token) -> Result<&Slot, &str> {
        Err(self)
    }
}

impl Name for &String {
    #[inline]
    fn slot_or_text(&self, _: Token) -> Result<&Slot, &str> {
        Err(self)
    }
}

/// Variables for any of one engine's programs, and the scratch space to run them in.
///
/// Keep one for each thread, and set only what changes. It owns copies of its values, laid out for
/// the quickest reading, and stays usable whatever is compiled later and however a run ends. A clone
/// has copies of its own, and shares only lazy objects and functions.
///
/// ```
/// use exprite::{Dialect, Engine};
///
/// let engine = Engine::new(Dialect::JsonE);
/// let total = engine.compile("price * quantity")?;
/// let quantity = engine.slot("quantity");
///
/// let mut context = engine.context();
/// context.set("price", 2.5)?;
/// for (count, expected) in [(2, 5.0), (3, 7.5)] {
///     context.set(&quantity, count)?;
///     assert_eq!(total.run(&mut context)?, expected);
/// }
/// # Ok::<(), exprite::Error>(())
/// ```
pub struct Context {
    pub(crate) inner: exprite_vm::Context,
    pub(crate) engine: Arc<EngineState>,
}

impl Context {
    pub(crate) fn new(engine: Arc<EngineState>) -> Self {
        Self { inner: exprite_vm::Context::new(engine.no_variables.emptied(), None), engine }
    }

    #[inline(always)]
    pub(crate) fn host(&self) -> &Host {
        &self.inner.host
    }

    /// The text of `name`, unless it is another engine's slot.
    pub(crate) fn text_of<'n>(&self, name: &'n impl Name) -> Result<&'n str, Error> {
        name.slot_or_text(Token)
            .map_or_else(Ok, |slot| Ok(own_claim(&self.engine, slot)?.key().text()))
    }

    /// Sets a variable to a copy of `value`, and frees the value that it had.
    ///
    /// It fails, and changes nothing, if the slot is another engine's or the value nests too deeply.
    /// A variable that has the name of one of the engine's constants or functions is never read.
    #[inline]
    pub fn set<'v>(&mut self, name: impl Name, value: impl Into<Data<'v>>) -> Result<(), Error> {
        let Self { engine, inner: exprite_vm::Context { host: Host { slots, .. }, scratch } } =
            self;
        scratch.reset();
        engine.with_value(value.into(), |value| match name.slot_or_text(Token) {
            Ok(slot) => {
                slots.set(own_claim(engine, slot)?, value, engine.settings()).map_err(Error::of)
            }
            Err(text) => set_by_name(engine, slots, text, value),
        })
    }

    /// Sets one field deep in a variable, and keeps the rest. `keys` are the variable's name and then
    /// those of the fields, and objects are made where they lead through nothing or through `null`.
    ///
    /// This copies the whole variable. It fails, and changes nothing, if there are no keys or they
    /// lead through any other value.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let mut context = engine.context();
    /// context.set_path(&["user", "name"], "Ada")?;
    /// context.set_path(&["user", "home", "city"], "Oslo")?;
    /// assert_eq!(engine.compile_text("${user.name} of ${user.home.city}")?.run(&mut context)?, "Ada of Oslo");
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn set_path<'v>(&mut self, keys: &[&str], value: impl Into<Data<'v>>) -> Result<(), Error> {
        let (&name, fields) = keys.split_first().ok_or_else(empty_path)?;
        let changed = self.engine.with_value(value.into(), |value| {
            let arena = Arena::default();
            let old = self.get(name).map_or(inner::Value::ABSENT, |old| old.0);
            let changed = self.engine.host_runtime(&arena).overlay(old, &mut [(fields, value)]);
            self.engine.keep(Value(changed.map_err(Error::of)?).into())
        })?;
        self.set(name, Value(changed.value()))
    }

    /// Sets a variable for each key of the object `variables`, and leaves the others as they are.
    pub fn set_all<'v>(&mut self, variables: impl Into<Data<'v>>) -> Result<(), Error> {
        let Self { engine, inner: exprite_vm::Context { host: Host { slots, .. }, scratch } } =
            self;
        let (arena, _) = scratch.reset();
        let result = engine.with_value(variables.into(), |variables| {
            let object = Runtime::new(engine.settings(), arena)
                .whole_object(variables)
                .map_err(Error::of)?;
            let object = object.ok_or_else(|| not_an_object(variables))?;
            object.iter().try_for_each(|(name, value)| set_by_name(engine, slots, name, value))
        });
        scratch.reset();
        result
    }

    /// The value of a variable, if it is set. A [lazy object](crate::Object) is not read, so it has no
    /// entries here.
    pub fn get(&self, name: impl Name) -> Option<Value<'_>> {
        self.inner.host.slots.named(self.text_of(&name).ok()?).map(Value)
    }

    /// The variables that are set, in no fixed order, each as [`get`](Self::get) gives it.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Value<'_>)> {
        self.inner.host.slots.iter().map(|(path, value)| (path.key().text(), Value(value)))
    }

    /// Makes a variable undefined again, and frees its value.
    pub fn unset(&mut self, name: impl Name) -> Result<(), Error> {
        self.inner.scratch.reset();
        self.inner.host.slots.unset(self.text_of(&name)?);
        Ok(())
    }

    /// Makes every variable undefined again, and frees their values.
    pub fn clear(&mut self) {
        self.inner.scratch = Scratch::default();
        self.inner.host.slots = self.inner.host.slots.emptied();
    }

    /// Has the runs and batches on this context end as soon as `stop` gives true, with an error whose
    /// reason is [`Stopped`](crate::Reason::Stopped). It replaces any earlier test.
    ///
    /// `stop` is called about every 100 µs of a long run, before each call into the host, and before
    /// each few hundred rows of a batch. A short run may end without a call.
    ///
    /// ```
    /// use exprite::{Dialect, Engine, Reason};
    /// use std::time::Instant;
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let mut context = engine.context();
    /// let deadline = Instant::now();
    /// context.stop_when(move || Instant::now() >= deadline);
    /// let error = engine.compile("len(range(0, 5000000))")?.run(&mut context).unwrap_err();
    /// assert_eq!(error.reason(), Reason::Stopped);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn stop_when(&mut self, stop: impl Fn() -> bool + Send + Sync + 'static) {
        self.inner.host.stop = Some(Arc::new(stop));
    }
}

#[inline]
fn own_claim<'s>(engine: &Arc<EngineState>, slot: &'s Slot) -> Result<&'s Path, Error> {
    if Arc::ptr_eq(&slot.engine, engine) {
        return Ok(&slot.claim);
    }
    Err(Error::input(format_args!("the slot `{}` belongs to another engine", slot.name())))
}

/// Only a new variable needs the engine's table, which threads would take turns at.
fn set_by_name(
    engine: &EngineState,
    slots: &mut ContextSlots,
    name: &str,
    value: inner::Value<'_>,
) -> Result<(), Error> {
    let result = match slots.slot_of(name) {
        Some(slot) => slots.replace(slot, value, engine.settings()).map(drop),
        None => slots.set(&engine.claim(name), value, engine.settings()),
    };
    result.map_err(Error::of)
}

#[cold]
pub(crate) fn not_an_object(variables: inner::Value<'_>) -> Error {
    Error::input(format!("the variables must be an object, but were {}", Found::from(variables)))
}

#[cold]
pub(crate) fn empty_path() -> Error {
    Error::input("a path needs at least the name of a variable")
}

impl Clone for Context {
    fn clone(&self) -> Self {
        let mut slots = self.inner.host.slots.emptied();
        for (path, value) in self.inner.host.slots.iter() {
            slots
                .set(path, value, self.engine.settings())
                .expect("a value that was copied once can be again");
        }
        let inner = exprite_vm::Context::new(slots, self.host().stop.clone());
        Self { inner, engine: self.engine.clone() }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.variables()).finish()
    }
}
