//! The ways to run a program on one set of variables agree.

use super::super::generate::Generator;
use super::describe::describe;
use super::subject::{Outcome, Source, Subject, limits};
use exprite::{Dialect, Error, ErrorKind, Event, Explanation, Program, Value};
use serde_json::Value as Json;

/// The outcome of each way to run, with its name. The first is the one to agree with.
type Outcomes = Vec<(&'static str, Outcome)>;

/// Checks that the outcomes which `run` gives at a scale of the limits are all the same.
///
/// The ways to run use slightly different amounts, so a run that nearly fits may meet a limit in only
/// some. They then get far wider limits, where they must agree.
fn assert_all_same(run: impl Fn(usize) -> Outcomes, source: &Source, variables: &Json) {
    let mut outcomes = run(1);
    let limited = outcomes.iter().filter(|(_, outcome)| *outcome == Outcome::Limit).count();
    if 0 < limited && limited < outcomes.len() {
        outcomes = run(16);
    }
    for (way, outcome) in &outcomes {
        assert_eq!(outcome, &outcomes[0].1, "{way}: {source:?} with {variables}");
    }
}

/// Optimised or not, from slots, from JSON or from built data, a program does the same.
pub fn all_ways_agree(dialect: Dialect, source: &Source, variables: &Json) {
    assert_all_same(|scale| run_every_way(dialect, scale, source, variables), source, variables);
}

fn run_every_way(dialect: Dialect, scale: usize, source: &Source, variables: &Json) -> Outcomes {
    let plain = Subject::with_limits(dialect, false, limits(scale));
    let subject = Subject::with_limits(dialect, true, limits(scale));
    let filled_early = &mut subject.context(variables);
    let (reference, program) = match (plain.compile(source), subject.compile(source)) {
        (Ok(reference), Ok(program)) => (reference, program),
        (Err(wanted), Err(got)) => {
            assert_eq!(describe(&got), describe(&wanted));
            return Vec::new();
        }
        (wanted, got) => panic!("{source:?} compiles to {wanted:?}, but optimised to {got:?}"),
    };
    let warnings = |program: &Program| program.warnings().iter().map(describe).collect::<Vec<_>>();
    assert_eq!(warnings(&program), warnings(&reference));
    assert!(!program.disassemble().is_empty());
    let empty = || subject.engine.context();
    let explained = |explanation: Explanation| {
        let text = explanation.to_string();
        assert!(text.lines().all(|line| line.chars().count() <= 80), "too wide:\n{text}");
        subject.outcome(explanation.result())
    };
    let outcomes = vec![
        ("unoptimised", plain.outcome(reference.run_on(&mut plain.engine.context(), variables))),
        ("from slots", subject.outcome(program.run(&mut subject.context(variables)))),
        ("from slots set before compiling", subject.outcome(program.run(filled_early))),
        ("from JSON", subject.outcome(program.run_on(&mut empty(), variables))),
        ("from built data", subject.outcome(program.run_on(&mut empty(), variables.clone()))),
        ("explained from JSON", explained(program.explain(variables))),
        ("explained from slots", explained(program.explain_in(&subject.context(variables)))),
    ];
    let comparable = |result: Result<Json, Error>| {
        let json =
            result.map_err(|error| (error.kind() != ErrorKind::Limit).then(|| describe(&error)));
        (json, subject.take_calls())
    };
    assert_eq!(
        comparable(program.eval(variables)),
        comparable(program.run_on(&mut empty(), variables).map(Value::to_json)),
        "eval: {source:?} with {variables}"
    );
    outcomes
}

/// Removing a variable that a program does not list leaves its outcome as it was.
pub fn reads_are_complete(dialect: Dialect, source: &Source, variables: &Json) {
    let run = |scale| {
        let subject = Subject::with_limits(dialect, true, limits(scale));
        let Ok(program) = subject.compile(source) else { return Vec::new() };
        let reads = program.reads();
        let mut needed = variables.clone();
        needed.as_object_mut().unwrap().retain(|name, _| {
            let is_built_in = subject.engine.names().any(|known| known == name);
            reads.is_open_ended() || is_built_in || reads.variables().any(|read| read == name)
        });
        let outcome = |variables| subject.outcome(program.run(&mut subject.context(variables)));
        vec![("with every variable", outcome(variables)), ("with what it reads", outcome(&needed))]
    };
    assert_all_same(run, source, variables);
}

/// In an untrusted engine, a key that a program does not read never changes its outcome.
pub fn unread_keys_change_nothing(generator: &mut Generator<'_>) {
    let optimize = generator.below(4) != 3;
    let subject =
        Subject::with(generator.dialect, |builder| builder.untrusted(true).optimize(optimize));
    let (source, variables) = (Source::generate(generator), generator.variables());
    let Ok(program) = subject.compile(&source) else { return };
    let (reads, mut hostile) = (program.reads(), variables.clone());
    let called = reads.functions().map(|name| name.split('.').next().unwrap());
    for name in called.chain([generator.built_in_name(), "x-y"]).filter(|_| !reads.is_open_ended())
    {
        if reads.variables().all(|read| read != name) {
            hostile[name] = "2001-02-03T04:05:06.000Z".into();
        }
    }
    // These two are the host's even where they are read.
    hostile[if generator.dialect == Dialect::JsonE { "now" } else { "viewport" }] = 5.into();
    let outcome = |event: Event<'_>| {
        let context = &mut subject.engine.context();
        let result = program.run_event(context, event).map(super::exactly);
        (result.map_err(|error| (error.reason(), error.span())), subject.take_calls())
    };
    let wanted = outcome((&variables).into());
    assert_eq!(outcome((&hostile).into()), wanted, "{source:?} with {hostile}");
    assert_eq!(
        outcome(Event::text(&hostile.to_string())),
        wanted,
        "{source:?} with the text {hostile}"
    );
}
