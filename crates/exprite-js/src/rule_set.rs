//! Trying many rules on one event.

use crate::engine::Hosted;
use crate::handles::{self, Handle};
use crate::reply::{self, Reply, failure, list};
use crate::{message, program};
use exprite::{Error, RuleSet};
use wasm_bindgen::prelude::*;

/// `recipes` is a message of one string for each rule.
#[wasm_bindgen(js_name = makeRuleSet)]
pub fn make_rule_set(handle: Handle, engine: Handle, recipes: &str) -> Reply {
    let engine = &handles::get::<Hosted>(engine)?.engine;
    let rules =
        message::strings(recipes).into_iter().map(|recipe| program::compile(engine, &recipe));
    let rules: Vec<_> = rules.collect::<Result<_, _>>()?;
    handles::keep(handle, engine.rule_set(rules).map_err(failure)?)
}

/// The rules that match `event` and those that fail, as far as the `question` asks.
#[wasm_bindgen]
pub fn judge(rules: Handle, question: &str, event: &str) -> Reply {
    let (rules, event) = (handles::get::<RuleSet>(rules)?, message::read(event));
    let answer = |matches: &[usize], failures: &[(usize, Error)]| {
        let failures =
            failures.iter().map(|(rule, error)| list([rule.to_string(), reply::error(error)]));
        list([list(matches.iter().map(usize::to_string)), list(failures)])
    };
    match question {
        "matching" => rules.all_matches(event).map(|matches| answer(&matches, &[])),
        "firstMatch" => rules.first_match(event).map(|first| answer(first.as_slice(), &[])),
        "firstVerdict" => rules.first_verdict(event).map(|first| match first {
            Some(verdict) => match verdict.error() {
                Some(error) => answer(&[], &[(verdict.rule(), error.clone())]),
                None => answer(&[verdict.rule()], &[]),
            },
            None => answer(&[], &[]),
        }),
        _ => rules.verdicts(event).map(|all| answer(all.matches(), all.failures())),
    }
    .map_err(failure)
}
