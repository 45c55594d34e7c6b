//! What `check` finds agrees with what runs do, on seeded random templates.

use crate::support::generate::Generator;
use crate::support::oracle::describe;
use exprite::{Dialect, Engine, EngineBuilder, Error, Reason, Value};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

/// How many of 2,000 generators `applies` to. A property that seldom applies would say little.
fn count(applies: impl Fn(&mut Generator<'_>) -> bool) -> usize {
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let rounds = (0..2000).filter(|_| {
        let mut bytes = [0; 400];
        random.fill_bytes(&mut bytes);
        let mut generator = Generator::new(&bytes);
        generator.dialect = Dialect::JsonE;
        applies(&mut generator)
    });
    rounds.count()
}

/// An engine with the names that generated sources use.
fn builder() -> EngineBuilder {
    Engine::builder(Dialect::JsonE)
        .extras(true)
        .constant("answer", 42)
        .formula("same", ["x"], "x")
        .function("note", |value: Value<'_>| value.to_json())
}

/// Makes each branch and each loop's body in `template` call `reach` with a number of its own.
fn mark_branches(template: &mut Json, count: &mut usize) {
    if let Json::Array(items) = template {
        items.iter_mut().for_each(|item| mark_branches(item, count));
    }
    let Json::Object(object) = template else { return };
    let has_bare_body = object.contains_key("$find");
    for (key, value) in object {
        mark_branches(value, count);
        let branches = match key.as_str() {
            "$match" | "$switch" => value.as_object_mut().unwrap().values_mut().collect(),
            "then" | "else" => vec![value],
            _ if key.starts_with("each(") && !has_bare_body => vec![value],
            _ => Vec::new(),
        };
        for branch in branches {
            *branch = json!({"$if": format!("reach({count})"), "then": branch.take()});
            *count += 1;
        }
    }
}

#[test]
fn check_finds_nothing_in_a_template_whose_every_branch_runs() {
    let names = Generator::new(&[]).variables().as_object().unwrap().clone();
    let checker = builder().variables(names.keys()).build().unwrap();
    let tried = count(|generator| {
        let template = generator.template(3);
        let mut marked = template.clone();
        let mut branch_count = 0;
        mark_branches(&mut marked, &mut branch_count);
        let latest = Arc::new(Mutex::new(Vec::new()));
        let log = latest.clone();
        let engine = builder().function("reach", move |branch: u32| {
            log.lock().unwrap().push(branch);
            true
        });
        let program = engine.build().unwrap().compile_template(&marked).unwrap();
        let mut reached = None::<BTreeSet<_>>;
        for _ in 0..4 {
            latest.lock().unwrap().clear();
            let variables = generator.variables();
            let is_declared =
                variables.as_object().unwrap().keys().all(|key| names.contains_key(key));
            if is_declared && program.eval(&variables).is_ok() {
                reached.get_or_insert_default().extend(latest.lock().unwrap().drain(..));
            }
        }
        let runs_throughout = reached.is_some_and(|reached| reached.len() == branch_count);
        let mut problems = checker.check(&template);
        // A name that is neither declared nor ever bound is rightly reported, though a run may pass over it.
        problems.retain(|problem| {
            let name = problem
                .text()
                .zip(problem.span())
                .map(|(text, span)| text[span].trim_matches(['(', ')']));
            problem.reason() != Reason::MissingVariable
                || name.is_none_or(|name| names.contains_key(name) || name == "len")
        });
        assert!(!runs_throughout || problems.is_empty(), "{template}: {problems:?}");
        runs_throughout
    });
    assert!(tried > 800, "{tried}");
}

/// Without host functions, whose results a sample cannot tell.
#[test]
fn a_sample_finds_the_wrong_types_that_a_run_meets_and_no_others() {
    let failures = count(|generator| {
        generator.portable = true;
        let template = generator.template(3);
        let variables = generator.variables();
        let findings = |builder: EngineBuilder| -> Vec<_> {
            builder.build().unwrap().check(&template).iter().map(describe).collect()
        };
        let by_name = findings(builder().variables(variables.as_object().unwrap().keys()));
        let by_sample = findings(builder().sample(&variables));
        let is_of_shape = |error: &Error| {
            matches!(error.reason(), Reason::MissingField | Reason::WrongType)
                && error.path().is_some()
        };
        match builder().build().unwrap().render(&template, &variables) {
            // A branch that the sample rules out may read the variables of another kind of event.
            Ok(_) => assert!(
                by_sample.iter().all(|finding| by_name.contains(finding)),
                "{template} with {variables}: {by_sample:?}"
            ),
            Err(error) if is_of_shape(&error) && by_name.is_empty() => {
                let wanted = describe(&error);
                assert!(by_sample.contains(&wanted), "{template}: {wanted}, not {by_sample:?}");
                return true;
            }
            Err(_) => {}
        }
        false
    });
    assert!(failures > 50, "{failures}");
}
