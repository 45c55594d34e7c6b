//! Finding a document's problems without inflating it.
//!
//! A layout sees its caller's names, so the check follows every call from `mainTemplate`, through
//! all branches. A name is reported only if no way to its string defines it. What no call reaches
//! is then checked against every name that the document declares anywhere.

mod branches;
mod components;
mod findings;
mod mentions;
mod names;
mod parts;
mod properties;
mod sample;
mod spelling;
mod strings;
mod targets;

use crate::budget::Budget;
use crate::definition::{string, visit_all};
use crate::evaluator::Evaluator;
use crate::host::{Host, Locale};
use crate::problem::{Outcome, Problem, StringId};
use crate::sources::Sources;
use ahash::{AHashMap, AHashSet};
use exprite::{Engine, ErrorKind, Store, Value};
use findings::Findings;
use names::KnownNames;
use std::collections::BTreeSet;
use std::rc::Rc;

/// How many of the things that depend on missing packages are named.
const DEPENDENTS_NAMED: usize = 60;

/// The state of checking one document.
struct Checker<'c, 'a> {
    sources: &'c Sources<'a>,
    engine: &'c Engine,
    store: &'a Store,
    budget: Budget,
    /// What every binding sees, resources included.
    root: Rc<KnownNames<'a>>,
    /// For a string whose scope is not known: every name that is declared anywhere.
    anywhere: Rc<KnownNames<'a>>,
    findings: Findings,
    /// What each distinct string reads.
    mentions: AHashMap<&'a str, Rc<mentions::Mentions>>,
    trails: sample::Trails<'a>,
    /// The strings that have been checked in some scope.
    seen: AHashSet<StringId>,
    /// The `type` of each call that is being followed.
    calls: Vec<StringId>,
    reached_layouts: AHashSet<&'a str>,
    /// Calls can multiply, so only so many components are followed.
    components_left: usize,
    /// Whether every way to each string has been followed.
    is_traced: bool,
    /// The fields that Alexa adds to the datasources before a device gets them.
    transformer_outputs: AHashSet<&'a str>,
    /// Whether a package is missing, or a command may import one later.
    has_unseen_packages: bool,
    /// The resources, layouts and styles that a missing package may define.
    dependents: BTreeSet<String>,
    /// The names under which the document asks for extensions.
    extensions: AHashSet<&'a str>,
    /// For telling which strings are colours.
    evaluator: Evaluator<'a>,
    /// The layouts that have been called since the last built-in component, each with its call.
    callers: Vec<(&'a str, Value<'a>)>,
    /// Whether the list in hand is only guessed to be one of components.
    is_guessing: bool,
}

/// Every problem in `sources`, each with its place.
pub(crate) fn problems<'a>(
    sources: &Sources<'a>,
    host: &'a Host,
    store: &'a Store,
    datasources: Option<Value<'a>>,
) -> Outcome<Vec<Problem>> {
    let mut checker = Checker::new(sources, host, store)?;
    let stopped = checker.document(datasources).err();
    let mut problems: Vec<_> = checker.missing_packages().into_iter().collect();
    problems.extend(checker.findings.into_problems(sources));
    // Malformed strings have been found already; what loading adds is bad sections and values.
    match crate::resources::load(sources, host, &host.root_scope(store, &Locale::UNSET)?) {
        Ok(loaded) => {
            problems.extend(loaded.warnings.into_iter().filter(|w| w.kind() != ErrorKind::Syntax));
        }
        Err(problem) => problems.push(problem),
    }
    problems.extend(sources.warnings.iter().filter(|w| w.kind() != ErrorKind::Syntax).cloned());
    for unfilled in datasources.into_iter().flat_map(|all| sources.unfilled_parameters(all)) {
        let as_error = format!("there is no datasource `{}`", unfilled.text().unwrap_or_default());
        if !problems.iter().any(|problem| problem.message().starts_with(&as_error)) {
            problems.push(unfilled);
        }
    }
    problems.extend(stopped);
    sources.locate(&mut problems);
    Ok(problems)
}

/// The warning that names the missing packages and what may depend on them, if any is missing.
pub(crate) fn missing_packages<'a>(
    sources: &Sources<'a>,
    host: &'a Host,
    store: &'a Store,
) -> Outcome<Option<Problem>> {
    if sources.missing.is_empty() {
        return Ok(None);
    }
    let mut checker = Checker::new(sources, host, store)?;
    // A check that meets a limit only leaves the list shorter.
    _ = checker.document(None);
    Ok(checker.missing_packages())
}

fn imports_by_command(sources: &Sources<'_>) -> bool {
    let mut found = false;
    for file in &sources.files {
        visit_all(file.content, &mut |value| {
            found |= string(value, "type") == Some("ImportPackage")
        });
    }
    found
}

impl<'c, 'a: 'c> Checker<'c, 'a> {
    fn new(sources: &'c Sources<'a>, host: &'a Host, store: &'a Store) -> Outcome<Self> {
        let limits = host.settings.limits;
        let root = Rc::new(KnownNames::root(sources, host, store)?);
        Ok(Self {
            sources,
            engine: host.bare_engine(),
            store,
            budget: Budget::new(limits),
            anywhere: root.clone(),
            root,
            findings: Findings::default(),
            mentions: AHashMap::new(),
            trails: sample::Trails::default(),
            seen: AHashSet::new(),
            calls: Vec::new(),
            components_left: limits.work() / 2000,
            reached_layouts: AHashSet::new(),
            is_traced: true,
            transformer_outputs: AHashSet::new(),
            has_unseen_packages: !sources.missing.is_empty() || imports_by_command(sources),
            dependents: BTreeSet::new(),
            extensions: sources.extensions().collect(),
            evaluator: host.early_evaluator(store),
            callers: Vec::new(),
            is_guessing: false,
        })
    }

    fn missing_packages(&self) -> Option<Problem> {
        let missing = &self.sources.missing;
        let names = missing.join("`, `");
        let mut message = match missing.len() {
            1 => format!("the package `{names}` is imported but was not supplied"),
            _ => format!("the packages `{names}` are imported but were not supplied"),
        };
        if !self.dependents.is_empty() {
            let named: Vec<_> =
                self.dependents.iter().take(DEPENDENTS_NAMED).map(String::as_str).collect();
            message += &format!(", so nothing defines `{}`", named.join("`, `"));
        }
        if let Some(more @ 1..) = self.dependents.len().checked_sub(DEPENDENTS_NAMED) {
            message += &format!(" and {more} more");
        }
        Some(Problem::new(ErrorKind::Input, message).near(missing.first()?).into_warning())
    }
}
