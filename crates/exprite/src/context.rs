//! Variables that a host sets, and the scratch space that runs reuse.

use crate::engine::Shared;
use crate::sealed::Token;
use crate::{Data, Error};
use exprite_value::jsone::template::is_variable_name;
use exprite_value::{Arena, ShortText};
use exprite_vm::Slots;
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

/// A variable's place in every [`Context`] of one engine, from [`Engine::slot`](crate::Engine::slot).
#[derive(Clone)]
pub struct Slot {
    engine: Arc<Shared>,
    pub(crate) claim: exprite_vm::Slot,
    /// Whether it has the name of a built-in, or one that no expression could spell.
    is_unusual: bool,
}

impl Slot {
    pub(crate) fn new(engine: Arc<Shared>, name: &str) -> Self {
        let claim = engine.slot_table().intern(name);
        let is_unusual = engine.settings.dialect.has_builtin(name) || !is_variable_name(name);
        Self { claim, is_unusual, engine }
    }

    /// The variable's name.
    pub fn name(&self) -> &str {
        self.claim.name()
    }
}

impl fmt::Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Slot").field(&self.name()).finish()
    }
}

/// A way to name a variable: a string, or a `&`[`Slot`], which is quicker.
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
    fn slot_or_text(&self, _: Token) -> Result<&Slot, &str> {
        Err(self)
    }
}

impl Name for &String {
    fn slot_or_text(&self, _: Token) -> Result<&Slot, &str> {
        Err(self)
    }
}

/// Variables for any of one engine's programs, and the scratch space to run them in.
///
/// Keep one for each thread, and set only what changes. It owns copies of its values, laid out for
/// the quickest reading, and stays usable whatever is compiled later and however a run ends.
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
// In this order, what every run reads lies together.
#[repr(C)]
pub struct Context {
    pub(crate) key: Key,
    pub(crate) slots: Slots,
    pub(crate) engine: Arc<Shared>,
    pub(crate) scratch: Box<Scratch>,
}

/// All that a run must know of a context, in one word: the address of its engine, and in the spare
/// low bit whether an [unusual](Slot::is_unusual) slot was ever set.
#[derive(Clone, Copy)]
pub(crate) struct Key(usize);

impl Key {
    fn new(engine: &Arc<Shared>) -> Self {
        Self(Arc::as_ptr(engine).addr())
    }

    pub fn has_unusual_names(self) -> bool {
        self.0 & 1 != 0
    }
}

/// The contexts in which a program may start in the quick tier, with no other check.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pass {
    key: usize,
    ignored_bits: usize,
}

impl Pass {
    pub const NEVER: Self = Self { key: 0, ignored_bits: 0 };

    pub fn new(engine: &Arc<Shared>, allows_unusual_names: bool) -> Self {
        let ignored_bits = usize::from(allows_unusual_names);
        Self { key: Key::new(engine).0 | ignored_bits, ignored_bits }
    }

    #[inline(always)]
    pub fn admits(self, key: Key) -> bool {
        key.0 | self.ignored_bits == self.key
    }
}

/// Where a run keeps its temporary values.
#[derive(Default)]
pub(crate) struct Scratch {
    pub arena: Arena,
    pub text: String,
    pub short_text: ShortText,
}

impl Context {
    pub(crate) fn new(engine: Arc<Shared>) -> Self {
        Self { key: Key::new(&engine), engine, slots: Slots::default(), scratch: Box::default() }
    }

    #[inline]
    pub(crate) fn slot<'n>(&self, name: &'n impl Name) -> Result<Cow<'n, Slot>, Error> {
        match name.slot_or_text(Token) {
            Ok(slot) if Arc::ptr_eq(&slot.engine, &self.engine) => Ok(Cow::Borrowed(slot)),
            Ok(slot) => {
                Err(Error::input(format!("the slot `{}` belongs to another engine", slot.name())))
            }
            Err(text) => Ok(Cow::Owned(Slot::new(self.engine.clone(), text))),
        }
    }

    /// Sets a variable to a copy of `value`.
    ///
    /// It fails, and changes nothing, if the slot is another engine's or the value nests too deeply.
    #[inline]
    pub fn set<'v>(&mut self, name: impl Name, value: impl Into<Data<'v>>) -> Result<(), Error> {
        let slot = self.slot(&name)?;
        self.key.0 |= usize::from(slot.is_unusual);
        self.engine.with_value(value.into(), |value| {
            self.slots.set(&slot.claim, value, &self.engine.settings).map_err(Error::of_fault)
        })
    }

    /// Sets a variable for each key of the object `variables`, and leaves the others as they are.
    pub fn set_all<'v>(&mut self, variables: impl Into<Data<'v>>) -> Result<(), Error> {
        let engine = self.engine.clone();
        engine.with_value(variables.into(), |variables| {
            let arena = Arena::default();
            let mut runtime = exprite_value::Runtime::new(&engine.settings, &arena);
            let object = runtime.whole_object(variables).map_err(Error::of_fault)?;
            let object = object.ok_or_else(|| not_an_object(variables))?;
            object.iter().try_for_each(|(name, value)| self.set(name, crate::Value(value)))
        })
    }

    /// The variables that are set, in no fixed order. A [lazy object](crate::Object) is not read,
    /// so it has no entries here.
    pub fn variables(&self) -> impl Iterator<Item = (&str, crate::Value<'_>)> {
        let values = self.slots.values();
        self.slots
            .names()
            .iter()
            .map(|slot| (slot.name(), crate::Value(values[slot.index().index()])))
    }

    /// Makes a variable undefined again.
    pub fn unset(&mut self, name: impl Name) -> Result<(), Error> {
        self.slots.unset(self.slot(&name)?.name());
        Ok(())
    }

    /// Makes every variable undefined again, and frees their values.
    pub fn clear(&mut self) {
        (self.slots, self.key) = (Slots::default(), Key::new(&self.engine));
    }
}

#[cold]
pub(crate) fn not_an_object(variables: exprite_value::Value<'_>) -> Error {
    Error::input(format!("the variables must be an object, but were {}", variables.describe()))
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.variables()).finish()
    }
}
