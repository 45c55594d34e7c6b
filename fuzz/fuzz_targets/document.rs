//! Any JSON, as an APL document that also holds its own `datasources` and `packages`.

#![no_main]

use exprite::{ErrorKind, Limits};
use exprite_apl::{Document, Problem, Tree};
use libfuzzer_sys::Corpus;
use serde_json::{Value, json};
use std::time::UNIX_EPOCH;

/// A problem's place must exist, and its span must lie in the string that is there.
fn assert_placed(problem: &Problem, document: &Value) {
    let file = problem.package().map_or(document, |name| &document["packages"][name]);
    if let Some((text, span)) = problem.text().zip(problem.span()) {
        assert!(text.get(span).is_some(), "{problem:?}");
    }
    if let Some(pointer) = problem.pointer() {
        let value = file.pointer(&pointer).unwrap_or_else(|| panic!("{problem:?}"));
        if let Some(text) = problem.text().filter(|_| problem.kind() != ErrorKind::Limit) {
            let key = format!("/{}", text.replace('~', "~0").replace('/', "~1"));
            let is_there = value == text || (problem.is_in_key() && pointer.ends_with(&key));
            assert!(is_there || pointer.starts_with("/resources"), "{problem:?}");
        }
    }
}

fn assert_is_component(component: &Value) {
    assert!(component["type"].as_str().is_some_and(|name| !name.is_empty()));
    assert!(["text", "id"].iter().all(|name| component.get(name).is_none_or(Value::is_string)));
    component["items"].as_array().unwrap().iter().for_each(assert_is_component);
}

libfuzzer_sys::fuzz_target!(|text: &str| -> Corpus {
    let Ok(source) = serde_json::from_str::<Value>(text) else { return Corpus::Reject };
    let datasources = source.get("datasources").cloned().unwrap_or(json!({}));
    let builder = || {
        Document::builder()
            .limits(Limits::default().max_work(200_000).max_memory(4 << 20))
            .clock(|| UNIX_EPOCH)
            .packages(|import| Ok(source["packages"].get(import.name()).map(Into::into)))
    };
    let mut problems = builder().check(&source, Some((&datasources).into()));
    match builder().compile(&source) {
        Err(error) => problems.push(error),
        Ok(document) => {
            let inflate = || {
                let outcome = |tree: Tree| (tree.root().to_json(), tree.warnings().to_vec());
                document.inflate(&datasources).map(outcome)
            };
            match inflate() {
                Err(error) => problems.push(error),
                Ok((root, warnings)) => {
                    if !root.is_null() {
                        assert_is_component(&root);
                    }
                    // A document that has been used gives what a fresh one gave.
                    assert!(
                        text.contains("random") || inflate().is_ok_and(|(again, _)| again == root)
                    );
                    problems.extend(warnings);
                }
            }
        }
    }
    problems.iter().for_each(|problem| assert_placed(problem, &source));
    Corpus::Keep
});
