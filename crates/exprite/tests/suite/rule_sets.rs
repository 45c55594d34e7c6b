//! Rule sets. `properties` also holds them to the plain loop.

use crate::support::json_e;
use crate::support::rules::assert_equals_loop;
use exprite::{Dialect, Engine, ErrorKind, Event, Limits, Reason, RuleSet};
use serde_json::json;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

fn set_of(engine: &Engine, sources: impl IntoIterator<Item = impl AsRef<str>>) -> RuleSet {
    let compile = |source: &str| engine.compile(source).unwrap();
    engine.rule_set(sources.into_iter().map(|source| compile(source.as_ref()))).unwrap()
}

/// An engine whose function `seen()` is true, and the count of its calls.
fn counting(dialect: Dialect) -> (Engine, impl Fn() -> usize) {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let seen = move || counter.fetch_add(1, Ordering::Relaxed) < usize::MAX;
    let engine = Engine::builder(dialect).function("seen", seen).build().unwrap();
    (engine, move || calls.swap(0, Ordering::Relaxed))
}

#[test]
fn only_the_rules_that_can_match_are_run() {
    let (engine, take_calls) = counting(Dialect::JsonE);
    let conditions: [fn(usize) -> String; 6] = [
        |n| format!("user.id == {n}"),
        |n| format!("name in ['u{n}', 'v{n}']"),
        |n| format!("{n} <= score && score < {}", n + 1),
        |n| format!("(name == 'w{n}' || user.id == {n}) && active"),
        |n| format!("'t{n}' in tags"),
        |n| format!("!(user.id != {n} || name == 'nobody')"),
    ];
    let sources = (0..500).flat_map(|n| conditions.map(|test| format!("seen() && ({})", test(n))));
    let rules = set_of(&engine, sources);
    let event =
        json!({"user": {"id": 70}, "name": "v70", "score": 70.5, "active": 1, "tags": [1, "t70"]});
    assert_eq!(rules.matching(&event).unwrap(), Vec::from_iter(420..426));
    assert_eq!(take_calls(), 6);
    assert_eq!(rules.first_match(&event).unwrap(), Some(420));
    assert_eq!(take_calls(), 1);
    assert!(rules.matching(&json!({})).unwrap().is_empty());
    assert_eq!(take_calls(), 0);
}

#[test]
fn each_dialect_keeps_its_own_answers() {
    let sources = ["missing < 5", "id == 9007199254740993", "text < 5", "list", "n == '1'"];
    let event = json!({"id": 9_007_199_254_740_992_u64, "text": "9", "list": [], "n": 1});
    assert_eq!(set_of(&Engine::new(Dialect::Apl), sources).matching(&event).unwrap(), [0, 1, 2, 3]);
    let verdicts = set_of(&json_e(), sources).verdicts(&event).unwrap();
    assert!(verdicts.matches().is_empty());
    assert!(verdicts.failures().iter().map(|(rule, _)| *rule).eq([0, 2]));
}

#[test]
fn a_variable_may_hide_a_built_in_that_was_folded() {
    let rules = set_of(&Engine::new(Dialect::Apl), ["x > Math.PI", "x > 1"]);
    assert_eq!(rules.matching(&json!({"x": 2})).unwrap(), [1]);
    assert_eq!(rules.all_matches(Event::text(r#"{"x": 2, "Math": {"PI": 1}}"#)).unwrap(), [0, 1]);
}

#[test]
fn each_rule_has_budgets_of_its_own() {
    let limits = Limits::default().max_work(100_000).max_memory(1 << 20);
    let engine = Engine::builder(Dialect::JsonE).limits(limits).build().unwrap();
    let sources = ["len(range(0, n)) > 0", "len(range(0, 9 * n))", "1 in long", "wide in ['a']"];
    let rules = set_of(&engine, sources.iter().cycle().take(40));
    let event = &json!({"n": 30_000, "long": vec![0; 100_001], "wide": "w".repeat(900_000)});
    let context = &mut engine.context();
    assert_equals_loop(
        &engine,
        &rules,
        || event.into(),
        |rule, test| rule.run_on(context, event).map(test),
        &(),
    );
    let verdicts = rules.verdicts(event).unwrap();
    assert_eq!((verdicts.matches().len(), verdicts.failures().len()), (10, 30));
}

#[test]
fn a_stop_is_an_error_rather_than_a_short_answer() {
    let engine = json_e();
    let rules = set_of(&engine, ["true", "len(range(0, 1000000))"]);
    for allowed in [0, 1] {
        let tests = AtomicUsize::new(0);
        let mut context = engine.context();
        context.stop_when(move || tests.fetch_add(1, Ordering::Relaxed) >= allowed);
        assert_eq!(rules.all_matches(&context).unwrap_err().reason(), Reason::Stopped);
    }
}

#[test]
fn what_is_not_this_engines_or_not_an_event_is_refused() {
    let (engine, other) = (json_e(), json_e());
    let mixed = engine.rule_set([&engine, &other].map(|own| own.compile("a").unwrap()));
    assert_eq!(mixed.unwrap_err().message(), "rule 1 belongs to another engine");
    let rules = engine.rule_set([]).unwrap();
    assert!(rules.matching(&json!({})).unwrap().is_empty());
    for event in [(&other.context()).into(), (&json!([])).into(), Event::text(r#"{"a": }"#)] {
        assert_eq!(rules.all_matches(event).unwrap_err().kind(), ErrorKind::Input);
    }
}

#[test]
fn threads_share_a_set_while_the_engine_compiles_more() {
    let engine = json_e();
    let rules = set_of(&engine, (0..100).map(|n| format!("o.n == {n}")));
    std::thread::scope(|scope| {
        for n in 0..3 {
            let (engine, rules) = (&engine, &rules);
            scope.spawn(move || {
                (0..600).for_each(|name| _ = engine.compile(&format!("v{n}_{name}.x")));
                assert_eq!(rules.matching(&json!({"o": {"n": n}})).unwrap(), [n]);
            });
        }
    });
}

#[test]
fn strings_networks_and_optional_keys_are_indexed() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let seen = move || counter.fetch_add(1, Ordering::Relaxed) < usize::MAX;
    let engine =
        Engine::builder(Dialect::JsonE).extras(true).function("seen", seen).build().unwrap();
    let mut forms = vec![
        "startsWith(path, '/api/N/')",
        "path[0:8] == '/api/N/'",
        "endsWith(lowercase(host), '.tN.example')",
        "'bot-N;' in agent",
        "indexOf(agent, 'bot-N;') >= 0",
        "inCidr(ip, '10.N.0.0/16')",
        "get(labels, 'kN', '') == 'on'",
        "has(labels.kN)",
        "timestamp == N",
    ];
    forms.extend(cfg!(feature = "regex").then_some(r"matches(path, '(?i)^/API/N/\w+$')"));
    let sources = forms.iter().flat_map(|form| {
        (10..100).map(move |n| format!("seen() && {}", form.replace('N', &n.to_string())))
    });
    let mut rules = set_of(&engine, sources);
    let event = json!({"path": "/api/42/x", "host": "a.T42.example", "agent": "a bot-42; b", "ip": "10.42.1.1", "labels": {"k42": "on"}, "timestamp": 42});
    let mut wanted = Vec::from_iter((0..forms.len()).map(|form| 90 * form + 32));
    assert_eq!(
        (rules.matching(&event).unwrap(), calls.swap(0, Ordering::Relaxed)),
        (wanted.clone(), forms.len())
    );

    let before = rules.clone();
    rules.remove(wanted.remove(0)).unwrap();
    wanted.push(rules.push(engine.compile("startsWith(path, '/a')").unwrap()).unwrap());
    assert_eq!(rules.matching(&event).unwrap(), wanted);
    assert_eq!(before.first_match(&event).unwrap(), Some(32));
}
