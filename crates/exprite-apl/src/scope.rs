//! The names that a binding sees.

use ahash::AHashMap;
use exprite::{Data, HostError, Object, Value};

/// Some names with their values, which hide those of the scopes around it.
#[derive(Default)]
pub(crate) struct Scope<'s, 'a> {
    outer: Option<&'s Scope<'s, 'a>>,
    names: AHashMap<&'a str, Value<'a>>,
}

impl<'a> Scope<'_, 'a> {
    /// A new scope within this one.
    pub fn child(&self) -> Scope<'_, 'a> {
        // An empty scope is left out of the chain, which keeps lookups short.
        let outer = if self.names.is_empty() { self.outer } else { Some(self) };
        Scope { outer, names: AHashMap::new() }
    }

    pub fn define(&mut self, name: &'a str, value: Value<'a>) {
        self.names.insert(name, value);
    }

    /// Whether this very scope has `name`.
    pub fn defines(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    pub fn get(&self, name: &str) -> Option<Value<'a>> {
        self.chain().find_map(|scope| scope.names.get(name).copied())
    }

    /// The names of this very scope.
    pub fn own(&self) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        self.names.iter().map(|(&name, &value)| (name, value))
    }

    fn chain(&self) -> impl Iterator<Item = &Scope<'_, 'a>> {
        std::iter::successors(Some(self), |scope| scope.outer)
    }
}

impl Object for Scope<'_, '_> {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        Ok(self.get(name).map(Data::from))
    }

    fn keys(&self) -> Vec<String> {
        self.chain().flat_map(Scope::own).map(|(name, _)| name.to_owned()).collect()
    }
}
