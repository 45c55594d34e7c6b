//! Checking one string in one scope.

use super::Checker;
use super::mentions::{Mentions, StringRole};
use super::names::KnownNames;
use super::sample::{Followed, Sample};
use super::spelling::{LONGEST, Suggestion, find_word, hint, suggest};
use crate::definition::{each, entries, is_bound};
use crate::path::{Path, Step, is_identifier};
use crate::problem::{Outcome, Problem, StringId};
use crate::profiles;
use exprite::{ErrorKind, Value};
use std::rc::Rc;

/// The work of comparing one known name with an unknown one, besides what its length adds.
const SPELLING_WORK: usize = 8;

impl<'a> Checker<'_, 'a> {
    /// Checks `value` if it is a string.
    pub(super) fn string(
        &mut self,
        value: Option<Value<'a>>,
        role: StringRole,
        names: &KnownNames<'a>,
    ) -> Outcome<()> {
        let Some(text) = value.and_then(Value::as_str) else { return Ok(()) };
        self.budget.spend(1 + text.len() / 8)?;
        let is_first_sight = self.seen.insert(StringId::of(text));
        if !is_bound(text) {
            let is_resource = text.strip_prefix('@').is_some_and(is_identifier);
            return if is_resource {
                self.resource(text, text, !role.is_prose, names)
            } else {
                Ok(())
            };
        }
        let mentions = self.mentions(text)?;
        let count = mentions.names.len()
            + mentions.paths.len()
            + mentions.resources.len()
            + mentions.quoted_resources.len();
        self.budget.spend(count * (8 + names.depth()))?;
        for (position, error) in mentions.errors.iter().enumerate().filter(|_| is_first_sight) {
            self.report(text, &position.to_string(), Problem::of_string(error, text), false)?;
        }
        for resource in &mentions.resources {
            self.resource(text, resource, true, names)?;
        }
        for resource in &mentions.quoted_resources {
            self.resource(text, resource, !role.is_prose, names)?;
        }
        mentions.names.iter().try_for_each(|name| self.name(text, name, names))?;
        let role = StringRole { is_condition: role.is_condition || mentions.has_test, ..role };
        mentions.paths.iter().try_for_each(|path| self.path(text, path, role, names))
    }

    pub(super) fn mentions(&mut self, text: &'a str) -> Outcome<Rc<Mentions>> {
        if let Some(known) = self.mentions.get(text) {
            return Ok(known.clone());
        }
        self.budget.spend(64 + 4 * text.len())?;
        let mentions = Mentions::of(text, self.engine);
        Ok(self.mentions.entry(text).or_insert(Rc::new(mentions)).clone())
    }

    pub(super) fn report(
        &mut self,
        text: &str,
        subject: &str,
        problem: Problem,
        depends_on_scope: bool,
    ) -> Outcome<()> {
        self.budget.reserve(4 * problem.bytes())?;
        self.findings.add(text, subject, problem, depends_on_scope);
        Ok(())
    }

    pub(super) fn suggest<'k>(
        &mut self,
        name: &str,
        known: impl Iterator<Item = &'k str>,
    ) -> Outcome<Option<Suggestion>> {
        let mut count = 0;
        let suggestion = suggest(name, known.inspect(|_| count += 1));
        self.budget
            .spend((SPELLING_WORK + name.len().min(LONGEST).pow(2) / 8) * count)
            .map(|()| suggestion)
    }

    /// Reports a resource, layout or style that `text` names and nothing defines, unless a missing
    /// package may. A doubtful finding is only a warning.
    pub(super) fn undefined(
        &mut self,
        text: &str,
        what: &str,
        name: &str,
        suggestion: Option<Suggestion>,
        is_sure: bool,
    ) -> Outcome<()> {
        let is_typo = suggestion.as_ref().is_some_and(|near| near.is_typo);
        let is_other_name = !is_typo || suggestion.as_ref().is_some_and(|near| near.is_plural);
        if self.has_unseen_packages {
            self.dependents.insert(name.to_owned());
            if is_other_name {
                self.findings.clear(text, name);
                return Ok(());
            }
        }
        // Amazon's package of profiles may define more than ours does.
        let may_be_amazons = self.sources.has_own_profiles
            && (is_other_name
                || suggestion.as_ref().is_some_and(|near| self.is_profile(&near.name)));
        let message = format!("unknown {what} `{name}`{}", hint(suggestion.as_ref()));
        let problem = in_word(message, text, name, false);
        self.report(
            text,
            name,
            if (is_sure || is_typo) && !may_be_amazons { problem } else { problem.into_warning() },
            false,
        )
    }

    fn is_profile(&self, resource: &str) -> bool {
        let own = self.sources.files.iter().filter(|file| file.package == Some(profiles::PACKAGE));
        let mut sections =
            own.flat_map(|file| each(file.content.get("resources"))).flat_map(entries);
        resource
            .strip_prefix('@')
            .is_some_and(|name| sections.any(|(_, section)| section.get(name).is_some()))
    }

    /// Warns of the word `word` in the string or the key `text`, unless another scope has cleared it.
    pub(super) fn warn(&mut self, text: &str, word: &str, message: String) -> Outcome<()> {
        let span = find_word(text, word, false).unwrap_or(0..text.len());
        let problem = Problem::malformed(message).within(text, span).into_warning();
        self.report(text, &format!("word {word}"), problem, false)
    }

    /// Whether [`warn`](Self::warn) would add nothing.
    pub(super) fn is_settled(&self, text: &str, word: &str) -> bool {
        self.findings.is_judged(text, &format!("word {word}"))
    }

    /// Records that something takes the property `key`.
    pub(super) fn accept(&mut self, key: &str) {
        self.findings.clear(key, &format!("word {key}"));
    }

    /// Checks the resource `name`, which may be mere words unless it `is_sure` to be meant as one.
    fn resource(
        &mut self,
        text: &str,
        name: &str,
        is_sure: bool,
        names: &KnownNames<'a>,
    ) -> Outcome<()> {
        if names.has_resource(&name[1..]) || self.findings.is_judged(text, name) {
            return Ok(());
        }
        let suggestion =
            self.suggest(&name[1..], names.resources())?.map(Suggestion::into_resource);
        if !is_sure && !suggestion.as_ref().is_some_and(|near| near.is_typo) {
            self.findings.clear(text, name);
            return Ok(());
        }
        self.undefined(text, "resource", name, suggestion, true)
    }

    fn name(&mut self, text: &str, name: &str, names: &KnownNames<'a>) -> Outcome<()> {
        if names.get(name).is_some() {
            self.findings.clear(text, name);
            return Ok(());
        }
        if self.findings.is_judged(text, name) {
            return Ok(());
        }
        let suggestion = self.suggest(name, names.all())?;
        let is_declared = self.anywhere.get(name).is_some();
        if names.is_open && (is_declared || !suggestion.as_ref().is_some_and(|near| near.is_typo)) {
            self.findings.clear(text, name);
            return Ok(());
        }
        let message = match where_defined(name) {
            Some(place) => format!("`{name}` is not defined here; it exists only {place}"),
            None if is_declared && suggestion.is_none() => {
                format!("`{name}` is not defined here, though it is elsewhere in the document")
            }
            None => format!("unknown name `{name}`{}", hint(suggestion.as_ref())),
        };
        self.report(text, name, in_word(message, text, name, false), is_declared)
    }

    /// Follows the path `written` through the sample of its name.
    fn path(
        &mut self,
        text: &str,
        written: &str,
        role: StringRole,
        names: &KnownNames<'a>,
    ) -> Outcome<()> {
        let Some((path, _)) = Path::split(written) else { return Ok(()) };
        let subject = format!("path {written}");
        let (position, owners) = match names.get(path.name) {
            None => return Ok(()),
            // A call that leaves a parameter out says nothing about its fields.
            Some(Sample::Values(values)) if values.is_empty() => return Ok(()),
            Some(&Sample::NoDatasource(datasources)) => (None, vec![datasources]),
            Some(sample) => match self.trails.follow(sample, &path.steps, &mut self.budget)? {
                Followed::Lacking { position, owners } => (Some(position), owners),
                Followed::Found(_) => {
                    self.findings.clear(text, &subject);
                    return Ok(());
                }
            },
        };
        let field = match position.map(|position| path.steps[position]) {
            Some(Step::Field(field)) => field,
            _ => path.name,
        };
        if self.findings.is_judged(text, &subject) || self.transformer_outputs.contains(field) {
            return Ok(());
        }
        let keys = owners.iter().flat_map(|&owner| entries(owner)).map(|(key, _)| key);
        let suggestion = self.suggest(field, keys)?;
        // A list's elements often leave out what a layout has a default for, and a runtime may add
        // fields of its own to `environment`.
        let is_optional_argument = role.is_argument
            && path.name == "data"
            && suggestion.is_none()
            && path.steps.len() == 1;
        let may_be_absent = role.is_condition
            || is_optional_argument
            || names.is_tested(path.name)
            || path.name == "environment";
        if may_be_absent && !suggestion.as_ref().is_some_and(|near| near.is_typo) {
            return Ok(());
        }
        let message = match position {
            Some(position) => format!("`{}` has no field `{field}`", path.prefix(position)),
            None => format!("there is no datasource `{field}`"),
        } + &hint(suggestion.as_ref());
        // Only a name that is declared again somewhere can hold something else in an untraced scope.
        let is_redeclared = matches!(self.anywhere.get(path.name), Some(Sample::Unknown));
        self.report(
            text,
            &subject,
            in_word(message, text, field, position.is_some()),
            is_redeclared,
        )
    }

    /// What `value` is known to be once it is evaluated.
    pub(super) fn sample(
        &mut self,
        value: Value<'a>,
        names: &KnownNames<'a>,
    ) -> Outcome<Sample<'a>> {
        let Some(text) = value.as_str() else { return Ok(Sample::of([value])) };
        let Some(path) = Path::of_binding(text) else { return Ok(Sample::Unknown) };
        let Some(sample @ Sample::Values(_)) = names.get(path.name) else {
            return Ok(Sample::Unknown);
        };
        Ok(match self.trails.follow(sample, &path.steps, &mut self.budget)? {
            Followed::Found(sample) => sample,
            Followed::Lacking { .. } => Sample::Unknown,
        })
    }
}

fn in_word(message: String, text: &str, word: &str, is_field: bool) -> Problem {
    let span = find_word(text, word, is_field).unwrap_or(0..text.len());
    Problem::new(ErrorKind::Evaluation, message).within(text, span)
}

/// Where APL defines `name`, if it does.
fn where_defined(name: &str) -> Option<&'static str> {
    Some(match name {
        "index" | "length" => "in the `items` of a component that takes many children",
        "data" | "dataIndex" => "in the `items` of a component that has `data`",
        "ordinal" => "in the `items` of a component that is `numbered`",
        "event" => "in commands",
        "state" => "in styles",
        "payload" => {
            "in components and commands, if it is among the `parameters` of `mainTemplate`"
        }
        "eval" => "in documents of version 2023.2 and later",
        _ => return None,
    })
}
