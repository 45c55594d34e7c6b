//! Many programs as rules, of which an event runs only those that can match.

mod index;
mod matcher;

use crate::data::event::{Event, Reader};
use crate::engine::Engine;
use crate::error::Error;
use crate::program::Program;
use crate::program::state::EngineState;
use exprite_value::json::{Demand, Selection};
use exprite_value::{Json, NameSet};
use index::Index;
use matcher::Question;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// Programs of one engine, indexed by the conditions that they test, from [`Engine::rule_set`]. It
/// is `Send + Sync`, and cheap to clone.
///
/// A rule is known by its position. It matches an event if its own run would give a truthy result.
/// One that fails does not match, and does not stop the others. One that the index rules out is not
/// run, so it calls no host function. All rules have the same `now` for one event.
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
/// engine's, or if the host [stops](crate::Context::stop_when) the work. In an
/// [untrusted](crate::EngineBuilder::untrusted) engine it also fails if a rule meets a limit, except in
/// [`verdicts`](Self::verdicts).
#[derive(Clone)]
pub struct RuleSet(Arc<RuleSetData>);

#[derive(Clone)]
struct RuleSetData {
    engine: Arc<EngineState>,
    rules: Vec<Program>,
    index: Index,
    /// What to keep of a struct or of JSON text, once an event has been either.
    selection: OnceLock<(Demand, Arc<Selection>)>,
}

impl Engine {
    /// A set of `rules`, which may be any of this engine's programs. It fails if one is another engine's.
    pub fn rule_set(&self, rules: impl IntoIterator<Item = Program>) -> Result<RuleSet, Error> {
        let rules: Vec<_> = rules.into_iter().collect();
        rules
            .iter()
            .enumerate()
            .try_for_each(|(position, rule)| check_rule(&self.0, position, rule))?;
        let (engine, index) = (self.0.clone(), Index::new(&self.0, &rules));
        Ok(RuleSet(Arc::new(RuleSetData { engine, rules, index, selection: OnceLock::new() })))
    }
}

impl RuleSet {
    /// Its rules, in the order in which they were given.
    pub fn rules(&self) -> &[Program] {
        &self.0.rules
    }

    /// Adds `rule` after the others, and gives its position. It fails if that is another engine's.
    ///
    /// This, [`replace`](Self::replace) and [`remove`](Self::remove) take on average about as long as
    /// one rule does in building a set. Clones of the set do not change, so the first change of a set
    /// that has clones copies it.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let mut rules = engine.rule_set([engine.compile("n > 1")?])?;
    /// assert_eq!(rules.push(engine.compile("n > 2")?)?, 1);
    /// rules.remove(0)?;
    /// assert_eq!(rules.matching(&serde_json::json!({"n": 3}))?, [1]);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn push(&mut self, rule: Program) -> Result<usize, Error> {
        let position = self.rules().len();
        check_rule(&self.0.engine, position, &rule)?;
        let set = Arc::make_mut(&mut self.0);
        set.rules.push(rule);
        set.update(position);
        Ok(position)
    }

    /// Puts `rule` in place of the one at `position`, and gives that one. It fails, and changes nothing,
    /// if there is no such position or `rule` is another engine's.
    pub fn replace(&mut self, position: usize, rule: Program) -> Result<Program, Error> {
        check_rule(&self.0.engine, position, &rule)?;
        let count = self.rules().len();
        if position >= count {
            return Err(Error::input(format_args!(
                "there is no rule {position}, as the set has {count}"
            )));
        }
        let set = Arc::make_mut(&mut self.0);
        let old = std::mem::replace(&mut set.rules[position], rule);
        set.update(position);
        Ok(old)
    }

    /// [Replaces](Self::replace) the rule at `position` by `false`, so that the others keep their positions.
    pub fn remove(&mut self, position: usize) -> Result<Program, Error> {
        self.replace(position, Engine(self.0.engine.clone()).compile("false")?)
    }

    /// The rules that match the object `event`, in ascending order.
    pub fn matching(&self, event: &Json) -> Result<Vec<usize>, Error> {
        self.all_matches(event)
    }

    /// As [`matching`](Self::matching), for an [`Event`] of any form.
    pub fn all_matches<'e>(&self, event: impl Into<Event<'e>>) -> Result<Vec<usize>, Error> {
        Ok(self
            .0
            .ask(event.into(), Question { wants_failures: false, ends_at_first: false })?
            .matches)
    }

    /// The first rule that matches `event`. None after it is run.
    pub fn first_match<'e>(&self, event: impl Into<Event<'e>>) -> Result<Option<usize>, Error> {
        let question = Question { wants_failures: false, ends_at_first: true };
        Ok(self.0.ask(event.into(), question)?.matches.first().copied())
    }

    /// The first rule that matches `event` or fails on it. A deny list needs this, as
    /// [`first_match`](Self::first_match) passes over a rule that data of the wrong type has made fail.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::builder(Dialect::JsonE).untrusted(true).build()?;
    /// let deny = engine.rule_set([engine.compile("risk > 80")?])?;
    /// let event = serde_json::json!({"risk": "99"});
    /// assert_eq!(deny.first_match(&event)?, None);
    /// assert!(deny.first_verdict(&event)?.is_some_and(|verdict| verdict.error().is_some()));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn first_verdict<'e>(&self, event: impl Into<Event<'e>>) -> Result<Option<Verdict>, Error> {
        let question = Question { wants_failures: true, ends_at_first: true };
        let Verdicts { mut matches, mut failures } = self.0.ask(event.into(), question)?;
        let failure = failures.pop().map(|(rule, error)| Verdict { rule, error: Some(error) });
        Ok(failure.or(matches.pop().map(|rule| Verdict { rule, error: None })))
    }

    /// The rules that match `event`, and those that fail on it. This is slower than
    /// [`all_matches`](Self::all_matches), as it also has to run every rule that might fail.
    pub fn verdicts<'e>(&self, event: impl Into<Event<'e>>) -> Result<Verdicts, Error> {
        self.0.ask(event.into(), Question { wants_failures: true, ends_at_first: false })
    }
}

fn check_rule(engine: &Arc<EngineState>, position: usize, rule: &Program) -> Result<(), Error> {
    if !Arc::ptr_eq(rule.engine(), engine) {
        return Err(Error::input(format_args!("rule {position} belongs to another engine")));
    }
    if position >= u32::MAX as usize {
        return Err(Error::input(format_args!("a set can have {} rules at most", u32::MAX)));
    }
    Ok(())
}

impl RuleSetData {
    /// Takes in the rule at `position`, which is new.
    fn update(&mut self, position: usize) {
        self.index.update(&self.engine, &self.rules, position);
        if let Some((demand, selection)) = self.selection.get_mut()
            && demand.add_all(self.rules[position].add_to(Demand::default()))
        {
            *selection = Arc::new(demand.selection());
        }
    }
}

impl Reader for RuleSetData {
    fn engine(&self) -> &EngineState {
        &self.engine
    }

    fn selection(&self) -> &Selection {
        let (_, selection) = self.selection.get_or_init(|| {
            let demand =
                self.rules.iter().fold(Demand::default(), |demand, rule| rule.add_to(demand));
            let selection = Arc::new(demand.selection());
            (demand, selection)
        });
        selection
    }

    fn assumed(&self) -> NameSet {
        self.index.assumed
    }
}

impl fmt::Debug for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RuleSet").field("rules", &self.rules().len()).finish_non_exhaustive()
    }
}

/// What became of the rules on one event, from [`RuleSet::verdicts`].
#[derive(Clone, Debug)]
pub struct Verdicts {
    matches: Vec<usize>,
    failures: Vec<(usize, Error)>,
}

impl Verdicts {
    /// The rules that matched, in ascending order.
    pub fn matches(&self) -> &[usize] {
        &self.matches
    }

    /// The rules that failed, in ascending order, each with the error of its own run.
    pub fn failures(&self) -> &[(usize, Error)] {
        &self.failures
    }
}

/// A rule that matched or failed, from [`RuleSet::first_verdict`].
#[derive(Clone, Debug)]
pub struct Verdict {
    rule: usize,
    error: Option<Error>,
}

impl Verdict {
    /// The rule's position.
    pub fn rule(&self) -> usize {
        self.rule
    }

    /// Why the rule failed; none if it matched.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }
}
