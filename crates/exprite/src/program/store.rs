//! Values that outlive the run that made them.

use crate::{Data, Engine, Error, Value};
use exprite_value::Arena;
use std::fmt;

/// A place to keep [`Value`]s, from [`Engine::store`]. They are freed together when it is dropped.
///
/// A result borrows its context, so the next run ends it. A kept copy lasts, with its colours,
/// dimensions and functions, and any engine's programs read it in place.
///
/// ```
/// use exprite::{Data, Dialect, Engine};
///
/// let engine = Engine::new(Dialect::Apl);
/// let store = engine.store();
/// let mut context = engine.context();
/// let sizes = store.keep(engine.compile("[8dp, 50vw]")?.run(&mut context)?)?;
/// let sum = engine.compile("sizes[0] + sizes[1]")?;
/// assert_eq!(sum.run_on(&mut context, Data::object([("sizes", sizes)]))?.to_json(), "520dp");
/// # Ok::<(), exprite::Error>(())
/// ```
pub struct Store {
    engine: Engine,
    arena: Arena,
}

impl Engine {
    /// An empty [`Store`].
    pub fn store(&self) -> Store {
        Store { engine: self.clone(), arena: Arena::default() }
    }
}

impl Store {
    /// A deep copy of `data`. It fails if that nests deeper than the engine allows.
    pub fn keep<'d>(&self, data: impl Into<Data<'d>>) -> Result<Value<'_>, Error> {
        let engine = &self.engine.0;
        engine.with_value(data.into(), |value| engine.import(value, &self.arena)).map(Value)
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").finish_non_exhaustive()
    }
}
