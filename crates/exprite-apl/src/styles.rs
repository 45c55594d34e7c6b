//! A document's styles, with what each extends settled.

use crate::budget::Budget;
use crate::definition::{each, entries};
use crate::problem::Outcome;
use ahash::{AHashMap, AHashSet};
use exprite::Value;
use std::collections::BTreeMap;

/// Which of a document's [`Styles`] is meant. Several may have had the same name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct StyleId(usize);

pub(crate) struct Style<'a> {
    pub bases: Vec<StyleId>,
    pub definition: Value<'a>,
}

#[derive(Default)]
pub(crate) struct Styles<'a> {
    all: Vec<Style<'a>>,
    by_name: AHashMap<&'a str, StyleId>,
}

/// The styles of one file that are still to be added, and those that wait for what they extend.
struct Pending<'a> {
    unseen: BTreeMap<&'a str, Value<'a>>,
    begun: AHashSet<&'a str>,
}

/// The names in the `extends` of a style.
pub(crate) fn base_names(style: Value<'_>) -> impl Iterator<Item = &str> {
    each(style.get("extend").or_else(|| style.get("extends"))).filter_map(Value::as_str)
}

/// The blocks in the `values` of a style.
pub(crate) fn blocks(style: Value<'_>) -> impl Iterator<Item = Value<'_>> {
    each(style.get("value").or_else(|| style.get("values")))
}

impl<'a> Styles<'a> {
    /// Adds the `styles` of a file. A device takes them in the order of their names, which decides
    /// where a circle is broken.
    pub fn add_file(&mut self, styles: Option<Value<'a>>, budget: &mut Budget) -> Outcome<()> {
        let mut pending = Pending { unseen: entries(styles).collect(), begun: AHashSet::new() };
        while let Some((&name, _)) = pending.unseen.first_key_value() {
            self.materialize(name, &mut pending, budget)?;
        }
        Ok(())
    }

    /// The style that `name` means in the file being added.
    fn materialize(
        &mut self,
        name: &'a str,
        pending: &mut Pending<'a>,
        budget: &mut Budget,
    ) -> Outcome<Option<StyleId>> {
        let Some(definition) = pending.unseen.remove(name) else {
            return Ok(self.named(name).filter(|_| !pending.begun.contains(name)));
        };
        budget.descend().map_err(|problem| problem.near(name))?;
        pending.begun.insert(name);
        let mut bases = Vec::new();
        for base in base_names(definition) {
            bases.extend(self.materialize(base, pending, budget)?);
        }
        pending.begun.remove(name);
        budget.ascend();
        let id = StyleId(self.all.len());
        self.all.push(Style { bases, definition });
        self.by_name.insert(name, id);
        Ok(Some(id))
    }

    pub fn named(&self, name: &str) -> Option<StyleId> {
        self.by_name.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.by_name.keys().copied()
    }

    pub fn get(&self, id: StyleId) -> &Style<'a> {
        &self.all[id.0]
    }
}
