//! Host objects that are read a field at a time.

use crate::error::guard;
use crate::{Data, HostError};
use exprite_value::{HostObject, Outcome, Runtime, Value};
use std::ops::Deref;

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
}

impl<T: Object + ?Sized> Object for std::sync::Arc<T> {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        (**self).field(name)
    }

    fn keys(&self) -> Vec<String> {
        (**self).keys()
    }
}

/// A pointer to an [`Object`], as the engine reads it.
pub(crate) struct Adapter<P>(pub P);

impl<P: Deref<Target: Object> + Send + Sync> HostObject for Adapter<P> {
    fn field<'a>(&'a self, name: &str, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        let field = guard(|| format!("reading the field `{name}`"), || self.0.field(name))?;
        field.map_or(Ok(Value::ABSENT), |data| data.place(runtime))
    }

    fn keys(&self) -> Outcome<Vec<String>> {
        guard(|| "listing an object's keys".to_owned(), || Ok(self.0.keys()))
    }
}
