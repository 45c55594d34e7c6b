//! A rule set against the plain loop, on rules and events that are made to meet at the edges.

use super::events::without_hint;
use super::generate::Generator;
use super::oracle::{Source, Subject};
use exprite::{
    Coercion, Context, Data, Dialect, Dimension, Engine, Error, Event, HostError, Object, Program,
    RuleSet, Value,
};
use serde_json::{Value as Json, json};

const PATHS: &[&str] =
    &["a", "b", "s", "o.x", "o['x']", "xs[0]", "xs", "xs.length", "max.x", "viewport.dpi"];

const CONSTANTS: &[&str] = &[
    "1",
    "0",
    "2",
    "-1",
    "0.5",
    "'a'",
    "'b'",
    "''",
    "'1'",
    "true",
    "false",
    "null",
    "answer",
    "[1]",
    "9007199254740992",
    "9007199254740993",
    "18446744073709551614",
    "-9007199254740993",
];

/// `P` stands for a path, `T` for text, `≶` for a comparison and `©` for a constant. The first four are JSON-e's own.
const STRING_TESTS: &[&str] = &[
    "'T' in P",
    "P[0:2] ≶ 'T'",
    "lowercase(P) ≶ 'T'",
    "endsWith(lowercase(P[-1:]), 'T')",
    "startsWith(P, 'T')",
    "endsWith(P, 'T')",
    "indexOf(P, 'T') ≶ 0",
    "String.includes(P, 'T')",
    "inCidr(P, '10.0.0.0/8')",
    "inCidr(P, 'T')",
    "get(P, 'T', ©) ≶ ©",
    "get(o, ['x', 'T'], 0) ≶ ©",
    "has(P.x)",
    "has(P['T'])",
    "matches(P, '(?i)^T(b|c+)?')",
    "matches(P, 'T|ba')",
];

fn constant(generator: &mut Generator<'_>) -> &'static str {
    match (generator.below(16), generator.dialect) {
        (15, Dialect::JsonE) => "max(1, 2)",
        (15, _) => generator.pick(&["1dp", "@half", "Math.PI", "0 / 0", "1 / 0", "'@gap'"]),
        (0..6, _) => generator.pick(&CONSTANTS[..5]),
        _ => generator.pick(CONSTANTS),
    }
}

fn condition(generator: &mut Generator<'_>, depth: usize) -> String {
    let is_json_e = generator.dialect == Dialect::JsonE;
    let path = PATHS[generator.below(PATHS.len()).min(generator.below(2 * PATHS.len()))];
    let operator = generator.pick(&["==", "==", "!=", "<", "<=", ">", ">="]);
    if generator.below(4) == 3 && depth == 0 {
        let (text, path) = (
            generator.pick(&["a", "ab", "B", "", "é", "x", "10.1.2.3"]),
            generator.pick(&["s", "s", "a", "o", "o.x"]),
        );
        let form = generator.pick(if is_json_e { STRING_TESTS } else { &STRING_TESTS[4..] });
        return form
            .replace('P', path)
            .replace('T', text)
            .replace('≶', operator)
            .replace('©', constant(generator));
    }
    let choice = generator.below(if depth == 0 { 8 } else { 18 });
    let mut part = || condition(generator, depth - 1);
    match choice {
        8..=11 => format!("({} && {})", part(), part()),
        12..=14 => format!("({} || {} || {})", part(), part(), part()),
        15 if !is_json_e => format!("({} ? {} : {})", part(), part(), part()),
        15.. => format!("!({})", part()),
        7 => generator.pick(&[path, path, "false", "note(a)", "a + 1 > b"]).to_owned(),
        6 if is_json_e => format!("{} in {}", constant(generator), generator.pick(&["xs", path])),
        5 if is_json_e => format!("{path} in [{}, {}]", constant(generator), constant(generator)),
        4 => format!("{} {operator} {path}", constant(generator)),
        _ => format!("{path} {operator} {}", constant(generator)),
    }
}

fn rule(generator: &mut Generator<'_>, subject: &Subject) -> Result<Program, Error> {
    let condition = condition(generator, 2);
    let source = match (generator.below(12), generator.dialect) {
        (11, _) => Source::generate(generator),
        (10, Dialect::JsonE) => Source::Template(json!({"$if": condition, "then": "yes"})),
        (9, Dialect::JsonE) => Source::Template(json!({"$eval": condition})),
        (9, _) => Source::Text(format!("${{{condition}}}")),
        _ => Source::Expression(condition),
    };
    let program = subject.compile(&source)?;
    match generator.below(8) {
        7 => program.coerced(generator.pick(&[
            Coercion::Boolean,
            Coercion::String,
            Coercion::Number,
        ])),
        _ => Ok(program),
    }
}

fn value(generator: &mut Generator<'_>) -> Json {
    let wide = 1_i64 << 53;
    let values = json!([
        1, 0, 2, -1, 0.5, -0.0, 1.5, 42, "a", "b", "", "1", "@gap", "@none", true, false, null,
        [], [1], {}, {"a": 1}, wide, wide + 1, wide + 2, -wide, -wide - 1, u64::MAX, u64::MAX - 1
    ]);
    values[generator.below(values.as_array().unwrap().len())].clone()
}

fn event(generator: &mut Generator<'_>) -> Json {
    let mut event = json!({
        "a": value(generator),
        "b": generator.below(3),
        "s": generator.pick(&["a", "b", "c", "", "ab", "cAB", "éa", "10.1.2.3"]),
        "o": {"x": value(generator)},
        "xs": [value(generator), value(generator)],
    });
    let name = generator.pick(&["a", "b", "o", "xs", "max", "Math", "viewport", "x-y"]);
    match generator.below(4) {
        3 => event[name] = value(generator),
        2 => _ = event.as_object_mut().unwrap().remove(name),
        _ => {}
    }
    event
}

/// JSON that is read a field at a time, and whose field `s` cannot be read if it is empty.
struct Lazy(Json);

impl Object for Lazy {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        match self.0.get(name) {
            Some(field) if name == "s" && field == "" => Err("it is empty".into()),
            Some(field) if field.is_object() => Ok(Some(Data::lazy(Self(field.clone())))),
            field => Ok(field.map(Data::from)),
        }
    }

    fn keys(&self) -> Vec<String> {
        self.0.as_object().unwrap().keys().cloned().collect()
    }
}

/// Every way to ask `rules` about `event` agrees with calling `run` on each rule.
pub fn assert_equals_loop<'e>(
    engine: &Engine,
    rules: &RuleSet,
    event: impl Fn() -> Event<'e>,
    mut run: impl FnMut(&Program, &dyn Fn(Value<'_>) -> bool) -> Result<bool, Error>,
    shown: &dyn std::fmt::Debug,
) {
    let mut matches = Vec::new();
    let mut failures = Vec::new();
    for (position, rule) in rules.rules().iter().enumerate() {
        match run(rule, &|value| value.is_truthy(engine.dialect())) {
            Ok(is_match) => matches.extend(is_match.then_some(position)),
            Err(error) => failures.push((position, without_hint(&error))),
        }
    }
    let case = || format!("{:?} {:#?} on {shown:?}", engine.dialect(), rules.rules());
    assert_eq!(rules.all_matches(event()).unwrap(), matches, "{}", case());
    assert_eq!(rules.first_match(event()).unwrap(), matches.first().copied(), "{}", case());
    let first = rules
        .first_verdict(event())
        .unwrap()
        .map(|verdict| (verdict.rule(), verdict.error().is_some()));
    let wanted = matches
        .iter()
        .map(|&rule| (rule, false))
        .chain(failures.iter().map(|&(rule, _)| (rule, true)));
    assert_eq!(first, wanted.min(), "{}", case());
    let verdicts = rules.verdicts(event()).unwrap();
    assert_eq!(verdicts.matches(), matches, "{}", case());
    let found = verdicts.failures().iter().map(|(rule, error)| (*rule, without_hint(error)));
    assert_eq!(found.collect::<Vec<_>>(), failures, "{}", case());
}

fn in_context(engine: &Engine, rules: &RuleSet, context: &Context) {
    let mut own = context.clone();
    let event = || context.into();
    assert_equals_loop(engine, rules, event, |rule, test| rule.run(&mut own).map(test), context);
}

/// A generated set agrees with the plain loop on generated events, in each of their forms.
pub fn set_equals_loop(generator: &mut Generator<'_>) {
    let subject = Subject::new(generator.dialect, generator.below(8) != 7);
    let engine = &subject.engine;
    let events: Vec<_> = (0..4).map(|_| event(generator)).collect();
    let beyond_json = [Data::from(f64::NAN), f64::INFINITY.into(), Dimension::Dp(1.0).into()];
    let beyond_json = &beyond_json[generator.below(beyond_json.len())];
    let programs: Vec<_> = (0..20).filter_map(|_| rule(generator, &subject).ok()).collect();
    // Some rules come later, or take the place of others.
    let (first, later) = programs.split_at(programs.len() * generator.below(4) / 3);
    let rules = &mut engine.rule_set(first.iter().cloned()).unwrap();
    rules.all_matches(Event::text("{}")).unwrap();
    for program in later {
        let position = generator.below(2 * rules.rules().len() + 1);
        if rules.replace(position, program.clone()).is_err() {
            rules.push(program.clone()).unwrap();
            _ = rules.remove(position / 2 + generator.below(32));
        }
    }
    let empty = &mut engine.context();
    for (json, other) in events.iter().zip(events.iter().rev()) {
        let text = &json.to_string();
        let forms: [&dyn Fn() -> _; 3] =
            [&|| json.into(), &|| Event::text(text), &|| Event::serialize(json)];
        for form in forms {
            assert_equals_loop(
                engine,
                rules,
                form,
                |rule, test| rule.run_on(empty, json).map(test),
                json,
            );
        }

        let lazy = &Lazy(json.clone());
        let behind = &subject.context(other);
        let own = &mut behind.clone();
        assert_equals_loop(
            engine,
            rules,
            || Event::from(Data::lazy_ref(lazy)).with_context(behind),
            |rule, test| rule.run_on(own, Data::lazy_ref(lazy)).map(test),
            &(json, other),
        );

        let context = &mut subject.context(json);
        in_context(engine, rules, context);
        context.set("a", beyond_json).unwrap();
        in_context(engine, rules, context);
    }
}
