//! Evaluating as much of an event handler as is known before the event.

use super::Inflater;
use crate::budget::ENTRY_BYTES;
use crate::definition::{each, is_bound, string};
use crate::problem::Outcome;
use crate::scope::Scope;
use crate::vocabulary::LIST_NAMES;
use exprite::{Data, Value};

/// What a string has to wait for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    Now,
    /// It reads a name that a command with `data` gives to its own commands.
    UnlessInList,
    AtEvent,
}

impl<'a> Inflater<'_, 'a> {
    pub(super) fn handler(
        &mut self,
        written: Value<'a>,
        scope: &Scope<'_, 'a>,
    ) -> Outcome<Value<'a>> {
        let commands = self.evaluator.evaluate(written, scope)?;
        if !self.evaluates_handlers || commands.as_str().is_some() {
            return Ok(commands);
        }
        let evaluated = self.commands(commands, false, scope)?;
        self.evaluator.keep(evaluated)
    }

    fn commands(
        &mut self,
        value: Value<'a>,
        is_in_list: bool,
        scope: &Scope<'_, 'a>,
    ) -> Outcome<Data<'a>> {
        self.evaluator.budget.reserve(ENTRY_BYTES)?;
        if let Some(fields) = value.entries() {
            let mut evaluated = Vec::new();
            for (key, field) in fields {
                self.evaluator.budget.reserve(key.len())?;
                let is_listed = is_in_list || key == "commands" && value.get("data").is_some();
                // An inserted component has the scope of its new parent.
                let is_inserted =
                    matches!(key, "item" | "items") && string(value, "type") == Some("InsertItem");
                evaluated.push((
                    key,
                    match is_inserted {
                        true => self.evaluator.budget.charge_copy(field).map(|()| field.into())?,
                        false => self.commands(field, is_listed, scope)?,
                    },
                ));
            }
            return Ok(Data::object(evaluated));
        }
        let Some(items) = value.items() else {
            return Ok(self.if_known(value, is_in_list, scope)?.into());
        };
        let mut evaluated = Vec::new();
        for item in items {
            match item.as_str() {
                Some(_) => {
                    evaluated.extend(each(self.if_known(item, is_in_list, scope)?).map(Data::from))
                }
                None => evaluated.push(self.commands(item, is_in_list, scope)?),
            }
        }
        Ok(evaluated.into())
    }

    /// `value` evaluated, unless it is a string that has to wait.
    fn if_known(
        &mut self,
        value: Value<'a>,
        is_in_list: bool,
        scope: &Scope<'_, 'a>,
    ) -> Outcome<Value<'a>> {
        let timing = value
            .as_str()
            .filter(|text| is_bound(text))
            .map_or(Ok(Timing::Now), |text| self.timing(text))?;
        let waits = timing == Timing::AtEvent || timing == Timing::UnlessInList && is_in_list;
        let result = if waits { value } else { self.evaluator.evaluate(value, scope)? };
        self.evaluator.budget.charge_copy(result).map(|()| result)
    }

    fn timing(&mut self, text: &'a str) -> Outcome<Timing> {
        if let Some(&known) = self.timings.get(text) {
            return Ok(known);
        }
        let timing = match self.evaluator.reads(text)? {
            Some(reads)
                if reads.is_open_ended() || reads.variables().any(|name| name == "event") =>
            {
                Timing::AtEvent
            }
            Some(reads) if reads.variables().any(|name| LIST_NAMES.contains(&name)) => {
                Timing::UnlessInList
            }
            _ => Timing::Now,
        };
        Ok(*self.timings.entry(text).or_insert(timing))
    }
}
