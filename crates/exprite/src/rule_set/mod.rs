//! Many programs as rules, of which an event runs only those that can match.

mod index;
mod matcher;

use crate::data::event::Event;
use crate::engine::Engine;
use crate::error::Error;
use crate::program::Program;
use crate::program::evaluate::with_scratch;
use exprite_compiler::{Demand, Selection};
use exprite_value::Json;
use matcher::{Goal, Matcher, Tally};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// Programs of one engine, indexed by the conditions that they test, from [`Engine::rule_set`]. It
/// is `Send + Sync`, and cheap to clone.
///
/// A rule is known by its position. It matches an event if its own run would give a truthy result.
/// One that fails does not match, and does not stop the others. One that the index rules out is not
/// run, so it calls no host function.
///
/// ```
/// use exprite::{Dialect, Engine};
/// use serde_json::json;
///
/// let engine = Engine::new(Dialect::JsonE);
/// let sources = ["country == 'NO' && total >= 50", "total > 500", "'gift' in tags", "total < 99"];
/// let programs = sources.iter().map(|source| engine.compile(source));
/// let rules = engine.rule_set(programs.collect::<Result<Vec<_>, _>>()?)?;
///
/// let event = json!({"country": "NO", "total": 80});
/// assert_eq!(rules.matching(&event)?, [0, 3]);
/// assert_eq!(rules.first_match(&event)?, Some(0));
/// let verdicts = rules.verdicts(&event)?;
/// let (rule, error) = &verdicts.failures()[0];
/// assert_eq!((*rule, error.message()), (2, "unknown variable `tags`"));
/// # Ok::<(), exprite::Error>(())
/// ```
///
/// # Errors
///
/// Trying an event fails only if it is no object or cannot be read, if its context is another
/// engine's, or if the host [stops](crate::Context::stop_when) the work.
#[derive(Clone)]
pub struct RuleSet(Arc<RuleSetData>);

struct RuleSetData {
    matcher: Matcher,
    /// What to keep of a struct or of JSON text, once an event has been either.
    selection: OnceLock<Selection>,
}

impl Engine {
    /// A set of `rules`, which may be any of this engine's programs. It fails if one is another engine's.
    pub fn rule_set(&self, rules: impl IntoIterator<Item = Program>) -> Result<RuleSet, Error> {
        let rules: Vec<_> = rules.into_iter().collect();
        if let Some(rule) = rules.iter().position(|rule| !Arc::ptr_eq(rule.engine(), &self.0)) {
            return Err(Error::input(format_args!("rule {rule} belongs to another engine")));
        }
        if u32::try_from(rules.len()).is_err() {
            return Err(Error::input(format_args!("a set can have {} rules at most", u32::MAX)));
        }
        let matcher = Matcher::new(self.0.clone(), rules);
        Ok(RuleSet(Arc::new(RuleSetData { matcher, selection: OnceLock::new() })))
    }
}

impl RuleSet {
    /// Its rules, in the order in which they were given.
    pub fn rules(&self) -> &[Program] {
        &self.0.matcher.rules
    }

    /// The rules that match the object `event`, in ascending order.
    pub fn matching(&self, event: &Json) -> Result<Vec<usize>, Error> {
        self.all_matches(event)
    }

    /// As [`matching`](Self::matching), for an [`Event`] of any form.
    pub fn all_matches<'e>(&self, event: impl Into<Event<'e>>) -> Result<Vec<usize>, Error> {
        Ok(self.find(event.into(), Goal::AllMatches)?.matches)
    }

    /// The first rule that matches `event`. None after it is run.
    pub fn first_match<'e>(&self, event: impl Into<Event<'e>>) -> Result<Option<usize>, Error> {
        Ok(self.find(event.into(), Goal::FirstMatch)?.matches.first().copied())
    }

    /// The rules that match `event`, and those that fail on it. This is slower than
    /// [`all_matches`](Self::all_matches), as it also has to run every rule that might fail.
    pub fn verdicts<'e>(&self, event: impl Into<Event<'e>>) -> Result<Verdicts, Error> {
        self.find(event.into(), Goal::MatchesAndFailures).map(Verdicts)
    }

    fn find(&self, event: Event<'_>, goal: Goal) -> Result<Tally, Error> {
        let matcher = &self.0.matcher;
        let context = event.context;
        if context.is_some_and(|context| !Arc::ptr_eq(&context.engine, &matcher.engine)) {
            return Err(Error::input("the context belongs to another engine than the rule set"));
        }
        with_scratch(|arena, memo| {
            let data = event.place(&matcher.engine, || self.selection(), arena)?;
            matcher.run(data, context, goal, arena, memo)
        })
    }

    fn selection(&self) -> &Selection {
        self.0.selection.get_or_init(|| {
            let add = |demand, rule: &Program| rule.add_to(demand);
            self.rules().iter().fold(Demand::default(), add).selection()
        })
    }
}

impl fmt::Debug for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RuleSet").field("rules", &self.rules().len()).finish_non_exhaustive()
    }
}

/// What became of the rules on one event, from [`RuleSet::verdicts`].
#[derive(Clone, Debug)]
pub struct Verdicts(Tally);

impl Verdicts {
    /// The rules that matched, in ascending order.
    pub fn matches(&self) -> &[usize] {
        &self.0.matches
    }

    /// The rules that failed, in ascending order, each with the error of its own run.
    pub fn failures(&self) -> &[(usize, Error)] {
        &self.0.failures
    }
}
