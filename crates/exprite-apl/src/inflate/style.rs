//! The values that a style gives a component.

use super::{Inflater, InitialState, PROPERTY_WORK};
use crate::budget::ENTRY_BYTES;
use crate::definition::{Properties, entries, is_object};
use crate::problem::Outcome;
use crate::styles::{self, StyleId};
use crate::vocabulary::{self, STATES};
use exprite::Data;
use std::rc::Rc;

impl<'a> Inflater<'_, 'a> {
    /// Fills in, from the style that `properties` names, the properties that it lacks.
    pub(super) fn apply_style(
        &mut self,
        properties: &mut Properties<'a>,
        state: InitialState,
    ) -> Outcome<()> {
        let Some(&name) = properties.get("style") else { return Ok(()) };
        let Some(style) = self.sources.styles.named(self.evaluator.text(name)?) else {
            return Ok(());
        };
        for (name, &value) in self.style_values(style, state)?.iter() {
            self.evaluator.budget.spend(PROPERTY_WORK)?;
            properties.entry(name).or_insert(value);
        }
        Ok(())
    }

    /// A style sees no component's scope, so its values are worked out once for each state.
    fn style_values(&mut self, id: StyleId, state: InitialState) -> Outcome<Rc<Properties<'a>>> {
        if let Some(values) = self.style_values.get(&(id, state)) {
            return Ok(values.clone());
        }
        let style = self.sources.styles.get(id);
        let mut values = Properties::default();
        self.evaluator.budget.descend()?;
        for &base in &style.bases {
            let inherited = self.style_values(base, state)?;
            self.evaluator.budget.spend(PROPERTY_WORK * inherited.len())?;
            values.extend(inherited.iter());
        }
        self.evaluator.budget.ascend();

        let is_set =
            |name| name == "checked" && state.checked || name == "disabled" && state.disabled;
        let mut scope = self.root.child();
        scope.define(
            "state",
            self.evaluator.keep(Data::object(STATES.map(|name| (name, is_set(name)))))?,
        );
        for block in styles::blocks(style.definition) {
            if is_object(block) && self.evaluator.holds(block, &scope)? {
                for (name, value) in entries(block).filter(|(name, _)| can_be_styled(name)) {
                    values.insert(name, self.evaluator.deeply(value, &scope)?);
                }
            }
        }
        self.evaluator.budget.reserve(ENTRY_BYTES * (values.len() + STATES.len()))?;
        let values = Rc::new(values);
        self.style_values.insert((id, state), values.clone());
        Ok(values)
    }
}

fn can_be_styled(name: &str) -> bool {
    !matches!(name, "when" | "description" | "type") && !vocabulary::is_structural(name)
}
