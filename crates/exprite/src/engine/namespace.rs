//! Declarations whose names have dots, such as `geo.distance`.

use crate::program::state::EngineState;
use exprite_value::{Arena, Outcome};
use exprite_vm::OwnedValue;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// The members that have yet to be added to a namespace. Adding copies the namespace, so it is put
/// off until something could read them.
#[derive(Default)]
pub(crate) struct Members {
    /// By the first part of its name, each member's whole name and value, in the order of declaration.
    by_field: BTreeMap<String, Vec<(String, Arc<OwnedValue>)>>,
}

/// Which fields of a namespace are needed.
pub(crate) enum Fields<'b> {
    All,
    Only(BTreeSet<&'b str>),
}

impl Members {
    pub fn add(&mut self, name: &str, value: Arc<OwnedValue>) {
        let field = name.split_once('.').map_or(name, |(field, _)| field);
        self.by_field.entry(field.to_owned()).or_default().push((name.to_owned(), value));
    }

    /// The constant or the built-in library called `namespace`, with the members under `fields` added.
    pub fn added_to(
        &self,
        namespace: &str,
        fields: &Fields<'_>,
        engine: &EngineState,
    ) -> Outcome<OwnedValue> {
        let members: Vec<_> = match fields {
            Fields::All => self.by_field.values().flatten().collect(),
            Fields::Only(fields) => {
                fields.iter().filter_map(|&field| self.by_field.get(field)).flatten().collect()
            }
        };
        let arena = Arena::default();
        let mut runtime = engine.host_runtime(&arena);
        let declared = engine.environment.constants.get(namespace);
        let mut base = declared.map_or_else(|| runtime.predefined(namespace), Ok)?;
        if !base.is_present() {
            base = exprite_value::Value::record(Default::default());
        }
        let keys: Vec<Vec<_>> = members.iter().map(|(name, _)| name.split('.').collect()).collect();
        let mut paths: Vec<_> =
            keys.iter().zip(members).map(|(keys, (_, value))| (&keys[..], value.value())).collect();
        OwnedValue::new(runtime.overlay(base, &mut paths)?, engine.settings())
    }
}

/// Each word of a formula's `body`, with the fields that it may read if it is a namespace. A formula
/// keeps a copy of only those, or the formulas of one namespace would take quadratic memory.
pub(crate) fn fields_by_word(body: &str) -> BTreeMap<&str, Fields<'_>> {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut words = BTreeMap::new();
    for dotted in body.split(|c| !is_in_word(c) && c != '.') {
        let mut parts = dotted.split('.').peekable();
        while let Some(word) = parts.next() {
            let fields = words.entry(word).or_insert(Fields::Only(BTreeSet::new()));
            match (parts.peek().filter(|field| !field.is_empty()), fields) {
                (Some(field), Fields::Only(fields)) => _ = fields.insert(*field),
                (_, fields) => *fields = Fields::All,
            }
        }
    }
    words
}
