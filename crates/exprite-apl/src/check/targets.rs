//! Commands, and the ids and properties that they aim at. These do not depend on any scope.

use super::Checker;
use super::branches::constants;
use crate::definition::{each, entries, is_bound, parameters, string, visit_all};
use crate::problem::Outcome;
use crate::vocabulary::{self, COMMANDS};
use ahash::AHashSet;
use exprite::Value;

/// What the files define for commands to name.
#[derive(Default)]
struct Targets<'a> {
    commands: AHashSet<&'a str>,
    ids: AHashSet<&'a str>,
    /// How each computed id begins and ends.
    id_patterns: Vec<(&'a str, &'a str)>,
    /// Every string that is no command's target, as an argument may become an id.
    strings: AHashSet<&'a str>,
    /// The properties, the bound names and the parameters.
    settable: AHashSet<&'a str>,
    /// Whether a graphic, a document or a binding comes from elsewhere, with names of its own.
    has_unseen_names: bool,
}

impl<'a> Targets<'a> {
    fn add(&mut self, value: Value<'a>) {
        self.settable.extend(parameters(value).map(|parameter| parameter.name));
        for binding in each(value.get("bind")) {
            let name = string(binding, "name").filter(|name| !is_bound(name));
            self.has_unseen_names |= name.is_none();
            self.settable.extend(name);
        }
        self.has_unseen_names |= match string(value, "type") {
            Some("VectorGraphic") => {
                string(value, "source").is_none_or(|source| source.contains([':', '$']))
            }
            other => other == Some("Host"),
        };
        for (key, field) in entries(value).filter(|(key, _)| *key != "componentId") {
            self.strings.extend(each(field).filter_map(Value::as_str));
            match field.as_str().filter(|_| key == "id") {
                Some(id) if is_bound(id) || id.starts_with('@') => {
                    let start = id.split(['$', '#', '@']).next().unwrap_or_default();
                    self.id_patterns.push((start, id.rsplit_once('}').map_or("", |(_, end)| end)));
                }
                id => self.ids.extend(id),
            }
        }
    }
}

/// Whether a command is expected under `key`.
fn holds_commands(key: &str) -> bool {
    key.starts_with("on") && vocabulary::is_handler(key)
        || matches!(key, "commands" | "catch" | "finally" | "otherwise")
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn targets(&mut self, document: Value<'a>) -> Outcome<()> {
        let mut targets = Targets::default();
        targets.commands.extend(COMMANDS);
        targets.settable.extend(vocabulary::all_properties().map(|(name, _)| -> &str { name }));
        for file in &self.sources.files {
            targets.commands.extend(entries(file.content.get("commands")).map(|(name, _)| name));
            visit_all(file.content, &mut |value| targets.add(value));
        }
        // A package's commands aim at whichever document imports it.
        let is_open = self.has_unseen_packages || document.get("mainTemplate").is_none();
        for (key, part) in
            entries(document).filter(|(key, _)| !matches!(*key, "import" | "settings"))
        {
            self.commands_within(
                part,
                key != "commands" && holds_commands(key),
                &targets,
                is_open,
            )?;
        }
        Ok(())
    }

    fn commands_within(
        &mut self,
        value: Value<'a>,
        is_command: bool,
        targets: &Targets<'a>,
        is_open: bool,
    ) -> Outcome<()> {
        self.budget.spend(1)?;
        for item in value.items().into_iter().flatten() {
            self.commands_within(item, is_command, targets, is_open)?;
        }
        if let Some(type_name) = string(value, "type") {
            if vocabulary::is_command(type_name) {
                self.aim(value, targets, is_open)?;
            }
            for name in if is_command { constants(type_name) } else { Vec::new() } {
                if !name.contains(':') && !targets.commands.contains(name) {
                    self.unknown(
                        type_name,
                        "command",
                        name,
                        targets.commands.iter().copied(),
                        is_open,
                    )?;
                }
            }
        }
        let mut parts = entries(value).filter(|(key, _)| !matches!(*key, "arguments" | "entities"));
        parts.try_for_each(|(key, part)| {
            self.commands_within(part, holds_commands(key), targets, is_open)
        })
    }

    /// Checks the `componentId` of a built-in command, and the `property` of a `SetValue`.
    fn aim(&mut self, command: Value<'a>, targets: &Targets<'a>, is_open: bool) -> Outcome<()> {
        let selector = string(command, "componentId").unwrap_or_default();
        for id in
            constants(selector).into_iter().filter_map(|all| all.split(':').next()).map(str::trim)
        {
            self.budget.spend(targets.id_patterns.len())?;
            let mut fitting = targets
                .id_patterns
                .iter()
                .filter(|(start, end)| id.starts_with(start) && id.ends_with(end));
            let may_be_computed = is_open || fitting.clone().next().is_some();
            let is_defined = id.is_empty()
                || targets.ids.contains(id)
                || may_be_computed && targets.strings.contains(id)
                || fitting.any(|&pattern| pattern != ("", ""));
            if !is_defined {
                self.unknown(
                    selector,
                    "component id",
                    id,
                    targets.ids.iter().copied(),
                    may_be_computed,
                )?;
            }
        }
        let is_setting = string(command, "type") == Some("SetValue");
        let property = string(command, "property").filter(|_| is_setting).unwrap_or_default();
        for name in constants(property).into_iter().filter(|name| !targets.settable.contains(name))
        {
            let known = targets.settable.iter().copied();
            self.unknown(
                property,
                "property or bound name",
                name,
                known,
                is_open || targets.has_unseen_names,
            )?;
        }
        Ok(())
    }
}
