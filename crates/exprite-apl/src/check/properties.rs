//! Holding components and styles to APL's vocabulary.

use super::Checker;
use super::branches::constants;
use super::spelling::{LONGEST, hint};
use crate::definition::{Properties, each, entries, parameters};
use crate::problem::{Outcome, StringId};
use crate::styles;
use crate::vocabulary::{self, ComponentType, Holds, is_color_key};
use exprite::{Coercion, Value};

/// The work of one search of the table of properties.
const LOOKUP_WORK: usize = 16;

/// Whether `key` is an extension's, a host's own, or a remark.
fn is_free(key: &str) -> bool {
    !key.starts_with(|c: char| c.is_ascii_alphabetic()) || key.contains(':') || key == "comment"
}

/// Whether `key` is written in `definition`, and not merely equal to a key there.
fn has_key(definition: Value<'_>, key: &str) -> bool {
    entries(definition).any(|(own, _)| StringId::of(own) == StringId::of(key))
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn untyped(&mut self, definition: Value<'a>) -> Outcome<()> {
        let mut keys = entries(definition).map(|(key, _)| key).filter(|key| !is_free(key));
        match keys.find(|key| !matches!(*key, "when" | "description")) {
            Some(key) if !self.is_guessing => {
                self.warn(key, "type", "this component has no `type`, so it is left out".to_owned())
            }
            _ => Ok(()),
        }
    }

    /// Checks the `properties` of a component: those of its `definition`, and those that callers pass.
    pub(super) fn vocabulary(
        &mut self,
        type_name: &'a str,
        built_in: &ComponentType,
        definition: Value<'a>,
        properties: &Properties<'a>,
    ) -> Outcome<()> {
        if let Some(lacking) = built_in.lacking(properties) {
            let message = format!("this {type_name} has no `{lacking}`, so it is left out");
            self.warn(type_name, type_name, message)?;
        }
        let arguments = match type_name {
            "VectorGraphic" => self.graphic_parameters(properties)?,
            "Host" => None,
            _ => Some(Vec::new()),
        };
        for (&key, &value) in properties {
            self.budget.spend(LOOKUP_WORK)?;
            let is_own = has_key(definition, key);
            let is_argument = arguments.as_ref().is_none_or(|names| names.contains(&key));
            match built_in.property(key).filter(|_| is_own || !vocabulary::is_structural(key)) {
                Some(holds) => self.value(key, value, holds)?,
                None if is_argument || is_free(key) => {}
                None if self.is_settled(key, key) => continue,
                None => {
                    self.unknown_property(key, built_in, arguments.as_deref())?;
                    continue;
                }
            }
            self.accept(key);
        }
        Ok(())
    }

    fn unknown_property(
        &mut self,
        key: &'a str,
        built_in: &ComponentType,
        arguments: Option<&[&'a str]>,
    ) -> Outcome<()> {
        let callers = self.callers.iter().skip_while(|&&(_, call)| !has_key(call, key));
        let callers = Vec::from_iter(callers.map(|&(layout, _)| layout));
        let layouts = &self.sources.layouts;
        let taken = callers.iter().flat_map(|name| parameters(layouts[name])).map(|one| one.name);
        let known = built_in.properties().map(|(name, _)| -> &str { name }).chain(taken);
        let known = known.chain(arguments.into_iter().flatten().copied());
        let hint = hint(self.suggest(key, known.filter(|&name| name != key))?.as_ref());
        let type_name = built_in.name;
        self.warn(
            key,
            key,
            match callers.first() {
                Some(layout) if vocabulary::is_structural(key) => {
                    format!(
                        "`{key}` is no parameter of `{layout}`, and a layout does not pass it on"
                    )
                }
                Some(layout) => format!(
                    "`{key}` is no parameter of `{layout}` and no property of its {type_name}{hint}"
                ),
                None => format!("{type_name} has no property `{key}`{hint}"),
            },
        )
    }

    /// Checks the name of a VectorGraphic's graphic, and gives its parameters if they are known.
    fn graphic_parameters(&mut self, properties: &Properties<'a>) -> Outcome<Option<Vec<&'a str>>> {
        let Some(source) = properties.get("source").and_then(|source| source.as_str()) else {
            return Ok(None);
        };
        let files = &self.sources.files;
        let graphics = || files.iter().flat_map(|file| entries(file.content.get("graphics")));
        let named = |name: &str| graphics().filter(|&(own, _)| own == name).last();
        for name in constants(source) {
            self.budget.spend(graphics().count())?;
            let is_url = name.contains([':', '/', '.']);
            if !is_url && named(name).is_none() {
                let known = graphics().map(|(name, _)| name);
                self.unknown(source, "graphic", name, known, self.has_unseen_packages)?;
            }
        }
        Ok(named(source).map(|(_, graphic)| parameters(graphic).map(|one| one.name).collect()))
    }

    /// Warns that `text` names something that is not among `known`. If more `may_exist`, only a typo counts.
    pub(super) fn unknown<'k>(
        &mut self,
        text: &str,
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'k str>,
        may_exist: bool,
    ) -> Outcome<()> {
        if self.is_settled(text, name) {
            return Ok(());
        }
        let suggestion = self.suggest(name, known)?;
        if may_exist && !suggestion.as_ref().is_some_and(|near| near.is_typo && !near.is_plural) {
            return Ok(());
        }
        self.warn(text, name, format!("unknown {what} `{name}`{}", hint(suggestion.as_ref())))
    }

    /// Checks the values of styles, and the document's `background`.
    pub(super) fn style_values(&mut self, document: Value<'a>) -> Outcome<()> {
        document
            .get("background")
            .map_or(Ok(()), |fill| self.value("background", fill, Holds::Fill))?;
        let blocks = entries(document.get("styles")).flat_map(|(_, style)| styles::blocks(style));
        for (key, value) in
            blocks.flat_map(entries).filter(|(key, _)| !is_free(key) && *key != "when")
        {
            self.budget.spend(LOOKUP_WORK * vocabulary::COMPONENT_TYPES.len())?;
            // A style may serve any type, so the type that allows the most counts.
            let meanings = vocabulary::all_properties().filter(|&(name, _)| name == key);
            let word_count =
                |holds: &Holds| if let Holds::OneOf(words) = holds { words.len() } else { 0 };
            match meanings.map(|(_, holds)| holds).max_by_key(word_count) {
                Some(holds) => self.value(key, value, holds)?,
                // A style may also set the parameters of a graphic.
                None => {
                    let known = vocabulary::all_properties().map(|(name, _)| name);
                    self.unknown(key, "property", key, known, true)?;
                }
            }
        }
        Ok(())
    }

    fn value(&mut self, key: &str, value: Value<'a>, holds: Holds) -> Outcome<()> {
        let Some(text) = value.as_str() else {
            if matches!(holds, Holds::Fill | Holds::Gradients) {
                for (key, field) in each(value).flat_map(entries) {
                    let holds = if is_color_key(key) { Holds::Color } else { Holds::Gradients };
                    each(field).try_for_each(|part| self.value(key, part, holds))?;
                }
            }
            return Ok(());
        };
        if matches!(holds, Holds::Any | Holds::Gradients) {
            return Ok(());
        }
        self.budget.spend(text.len())?;
        for word in constants(text) {
            match holds {
                _ if self.is_settled(text, word) => {}
                Holds::OneOf(words) if words.contains(&word) => {}
                Holds::OneOf(words) => {
                    let near = self.suggest(word, words.iter().copied())?;
                    let advice = match near {
                        Some(_) => hint(near.as_ref()),
                        None => format!("; it is one of `{}`", words.join("`, `")),
                    };
                    self.warn(text, word, format!("`{key}` cannot be `{word}`{advice}"))?;
                }
                _ => self.color(text, word)?,
            }
        }
        Ok(())
    }

    /// A device makes a string transparent that is no colour.
    fn color(&mut self, text: &str, word: &str) -> Outcome<()> {
        let digits = word.trim().strip_prefix('#').filter(|digits| matches!(digits.len(), 4 | 8));
        let may_be_clear = word.contains('(')
            || digits.is_some_and(|digits| digits.bytes().all(|digit| digit == b'0'));
        if may_be_clear || self.is_color(word)? {
            return Ok(());
        }
        let mut advice = String::new();
        for near in edits(word).chain([format!("#{word}")]) {
            if self.is_color(&near)? {
                advice = format!("; did you mean `{near}`?");
                break;
            }
        }
        self.warn(text, word, format!("`{word}` is no colour, so it is transparent{advice}"))
    }

    fn is_color(&mut self, word: &str) -> Outcome<bool> {
        self.budget.spend(LOOKUP_WORK + word.len())?;
        let color = self.evaluator.coerce(self.store.keep(word)?, Coercion::Color)?;
        Ok(color.as_color() != Some(0) || word.trim().eq_ignore_ascii_case("transparent"))
    }
}

/// The words that are one edit from `word`, if that could be the name of a colour.
fn edits(word: &str) -> impl Iterator<Item = String> {
    let is_name = word.len() < LONGEST / 2
        && word.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b' ');
    (0..if is_name { word.len() + 1 } else { 0 }).flat_map(move |at| {
        let (before, after) = word.split_at(at);
        let rest = after.get(1..).unwrap_or_default();
        let swapped =
            after.get(..2).map(|pair| [before, &pair[1..], &pair[..1], &after[2..]].concat());
        let changed = ('a'..='z')
            .flat_map(move |new| [format!("{before}{new}{rest}"), format!("{before}{new}{after}")]);
        swapped.into_iter().chain([[before, rest].concat()]).chain(changed)
    })
}
