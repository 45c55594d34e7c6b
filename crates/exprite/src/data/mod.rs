//! What a host hands in: data that is at hand, and objects that are read a field at a time.

mod convert;
pub(crate) mod event;
pub(crate) mod serde_support;
pub(crate) mod value;

use crate::error::{HostError, guard};
use exprite_value::{self as inner, Entry, HostFunction, HostObject, Json, Outcome, Runtime, View};
use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

/// Anything that a host gives to the engine: a variable, a constant, a template, or what a function
/// returns.
///
/// Most Rust values convert to it with `into`, so it is rarely named: booleans, numbers, strings,
/// `serde_json::Value`s and `Map`s, an earlier [`Value`](crate::Value), `Option`s, `Vec`s, slices,
/// arrays, `HashMap`s and `BTreeMap`s of those, and references to any of them. A borrowed string or
/// JSON value is not copied. It also implements `Deserialize`, keeping keys in their order and refusing repeats.
///
/// ```
/// use exprite::{Data, Dialect, Dimension, Engine};
///
/// let engine = Engine::new(Dialect::Apl);
/// let mut context = engine.context();
/// context.set("tags", vec!["new", "sale"])?;
/// context.set("theme", Data::object([("ink", Data::color(0x336699ff)), ("gap", Dimension::Dp(8.0).into())]))?;
/// let label = engine.compile_text("${tags[-1]} in ${theme.ink}, ${theme.gap * 2} apart")?;
/// assert_eq!(label.run(&mut context)?, "sale in #336699ff, 16dp apart");
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Clone)]
pub struct Data<'a>(pub(crate) Repr<'a>);

#[derive(Clone)]
pub(crate) enum Repr<'a> {
    Value(inner::Value<'a>),
    String(String),
    Json(Json),
    Array(Vec<Data<'a>>),
    Object(Vec<(Cow<'a, str>, Data<'a>)>),
    Lent(&'a dyn Object),
    Kept(Arc<dyn HostObject>),
    Function(Arc<dyn HostFunction>),
}

impl<'a> Data<'a> {
    /// `null`
    pub const NULL: Self = Self(Repr::Value(inner::Value::NULL));

    /// An APL colour, from `0xRRGGBBAA`.
    pub fn color(rgba: u32) -> Self {
        Self(Repr::Value(inner::Value::color(rgba)))
    }

    /// An array of `items`.
    pub fn array(items: impl IntoIterator<Item = impl Into<Data<'a>>>) -> Self {
        Self(Repr::Array(items.into_iter().map(Into::into).collect()))
    }

    /// An object of `entries`, in their order. A repeated key keeps its last value.
    pub fn object(
        entries: impl IntoIterator<Item = (impl Into<Cow<'a, str>>, impl Into<Data<'a>>)>,
    ) -> Self {
        Self(Repr::Object(
            entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect(),
        ))
    }

    /// An object whose fields are fetched when they are read, which a [`Context`](crate::Context)
    /// or an engine can keep.
    pub fn lazy(object: impl Object + 'static) -> Self {
        Self(Repr::Kept(Arc::new(Adapter(Box::new(object)))))
    }

    /// As [`lazy`](Self::lazy), but borrowed for a run. To keep it, a context must read every field.
    pub fn lazy_ref(object: &'a dyn Object) -> Self {
        Self(Repr::Lent(object))
    }

    /// The value itself, if nothing has to be built for it.
    #[inline]
    pub(crate) fn as_value(&self) -> Option<inner::Value<'_>> {
        match &self.0 {
            Repr::Value(value) => Some(*value),
            Repr::String(text) => Some(inner::Value::string(text)),
            Repr::Json(json) => Some(json.into()),
            Repr::Kept(object) => Some(inner::Value::of(View::Kept(object))),
            Repr::Function(function) => Some(inner::Value::of(View::Function(function))),
            Repr::Array(_) | Repr::Object(_) | Repr::Lent(_) => None,
        }
    }

    /// The value itself, if this owns nothing.
    #[inline(always)]
    pub(crate) fn into_borrowed(self) -> Result<inner::Value<'a>, Self> {
        let Repr::Value(value) = self.0 else { return Err(self) };
        // The compiler cannot see that there is nothing to drop.
        std::mem::forget(self);
        Ok(value)
    }

    /// A value for a run, with whatever is owned here moved to the run's arena.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn place(self, runtime: &mut Runtime<'a>) -> Outcome<inner::Value<'a>> {
        match self.into_borrowed() {
            Ok(value) => Ok(value),
            Err(owned) => owned.0.place(runtime),
        }
    }
}

impl<'a> Repr<'a> {
    fn place(self, runtime: &mut Runtime<'a>) -> Outcome<inner::Value<'a>> {
        match self {
            Self::Value(value) => Ok(value),
            Self::String(text) => runtime.copy_str(&text).map(inner::Value::string),
            Self::Json(json) => runtime.import((&json).into()),
            Self::Kept(object) => runtime.import(inner::Value::of(View::Kept(&object))),
            Self::Function(function) => runtime.import(inner::Value::of(View::Function(&function))),
            Self::Lent(object) => {
                runtime.reserve(2 * size_of::<&dyn Object>())?;
                let adapter: &dyn HostObject = runtime.arena.bump().alloc(Adapter(object));
                Ok(inner::Value::of(View::Lent(runtime.arena.bump().alloc(adapter))))
            }
            Self::Array(items) => runtime.nested(|runtime| {
                let mut placed = runtime.room_for(items.len())?;
                for item in items {
                    placed.push(item.place(runtime)?);
                }
                Ok(inner::Value::array(placed.into_bump_slice()))
            }),
            Self::Object(entries) => runtime.nested(|runtime| {
                let mut placed = runtime.entries(entries.len())?;
                for (key, value) in entries {
                    let key = match key {
                        Cow::Borrowed(key) => key,
                        Cow::Owned(key) => runtime.copy_str(&key)?,
                    };
                    placed.push(Entry::new(key, value.place(runtime)?));
                }
                runtime.record(placed)
            }),
        }
    }
}

impl fmt::Debug for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0, self.as_value()) {
            (Repr::Array(items), _) => items.fmt(f),
            (Repr::Object(entries), _) => {
                f.debug_map().entries(entries.iter().map(|(k, v)| (k, v))).finish()
            }
            (_, Some(value)) => value.fmt(f),
            _ => f.write_str("object"),
        }
    }
}

/// An object whose fields are fetched only when a program reads them.
///
/// Hand one over with [`Data::lazy`] or [`Data::lazy_ref`], as a variable or as all the variables.
/// It is always truthy. A field is fetched each time it is read, so cache what is costly.
///
/// ```
/// use exprite::{Data, Dialect, Engine, HostError, Object};
///
/// struct User {
///     name: String,
/// }
///
/// impl Object for User {
///     fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
///         Ok(match name {
///             "name" => Some(self.name.as_str().into()),
///             "balance" => return Err("the ledger is down".into()),
///             _ => None,
///         })
///     }
///
///     fn keys(&self) -> Vec<String> {
///         vec!["name".into(), "balance".into()]
///     }
/// }
///
/// let engine = Engine::new(Dialect::JsonE);
/// let rule = engine.compile("name == 'Ada' || balance > 0")?;
/// let user = User { name: "Ada".into() };
/// assert_eq!(rule.run_on(&mut engine.context(), Data::lazy_ref(&user))?, true);
/// # Ok::<(), exprite::Error>(())
/// ```
pub trait Object: Send + Sync {
    /// The field called `name`, or `None` if there is no such field. An error fails the run.
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError>;

    /// The names of its fields, asked for only when the whole object is needed: to compare it, loop
    /// over it, pass it to a host function or return it.
    fn keys(&self) -> Vec<String>;

    /// The names that "did you mean" may suggest, asked for when a missing field fails a run. By default
    /// there are none.
    fn suggestions(&self) -> Vec<String> {
        Vec::new()
    }
}

impl<T: Object + ?Sized> Object for Arc<T> {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        (**self).field(name)
    }

    fn keys(&self) -> Vec<String> {
        (**self).keys()
    }

    fn suggestions(&self) -> Vec<String> {
        (**self).suggestions()
    }
}

/// A pointer to an [`Object`], as the engine reads it.
struct Adapter<P>(P);

impl<P: Deref<Target: Object> + Send + Sync> HostObject for Adapter<P> {
    fn field<'a>(&'a self, name: &str, runtime: &mut Runtime<'a>) -> Outcome<inner::Value<'a>> {
        let field = guard(|| format!("reading the field `{name}`"), || self.0.field(name))?;
        field.map_or(Ok(inner::Value::ABSENT), |data| data.place(runtime))
    }

    fn keys(&self) -> Outcome<Vec<String>> {
        guard(|| "listing an object's keys".to_owned(), || Ok(self.0.keys()))
    }

    fn suggestions(&self) -> Vec<String> {
        // The run is failing already, and for a better reason than a panic here.
        guard(String::new, || Ok(self.0.suggestions())).unwrap_or_default()
    }
}
