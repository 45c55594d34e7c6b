//! Documents that would not end, or would be vast.

use crate::support::{all, container, document, text};
use exprite::{ErrorKind, Limits};
use exprite_apl::{Document, Problem, Tree};
use serde_json::{Value, json};

/// Inflates and checks on the 2 MiB stack that the default depth is promised to fit.
fn inflate(document: Value, datasources: Value, limits: Limits) -> Result<Tree, Problem> {
    let work = move || {
        Document::builder().limits(limits).check(&document, Some((&datasources).into()));
        Document::builder().limits(limits).compile(&document)?.inflate(&datasources)
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap()
}

#[track_caller]
fn assert_meets(limit: &str, item: Value, rest: Value) {
    let limits = match limit {
        "work" => Limits::default().max_work(2_000_000),
        _ => Limits::default().max_memory(4 << 20),
    };
    let error = inflate(document(item, rest), json!({}), limits).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.message().contains(&format!("the {limit} limit")), "{error}");
    assert!(error.pointer().is_some(), "{error}");
}

fn layout(item: Value) -> Value {
    json!({"layouts": {"Again": {"parameters": ["n"], "item": item}}})
}

#[test]
fn endless_layouts_meet_the_depth_limit() {
    let again = json!({"type": "Again"});
    assert_meets("depth", again.clone(), layout(again.clone()));
    assert_meets("depth", again.clone(), layout(container(json!([again, again]))));
}

#[test]
fn the_deepest_expression_fits_in_the_deepest_component() {
    let deep = format!("${{{}n{}}}", "-(".repeat(120), ")".repeat(120));
    let again = json!({"type": "Again", "n": "${n + 1}"});
    let last = json!({"when": "${n == 253}", "type": "Text", "text": deep});
    let document = document(json!({"type": "Again", "n": 0}), layout(json!([last, again])));
    assert_eq!(all(&inflate(document, json!({}), Limits::default()).unwrap(), "text"), ["253"]);
}

#[test]
fn trees_that_multiply_meet_a_budget() {
    let again = json!({"when": "${n < 60}", "type": "Again", "n": "${n + 1}"});
    assert_meets(
        "work",
        json!({"type": "Again", "n": 0}),
        layout(container(json!([again, again]))),
    );
    let list = |item| json!({"type": "Sequence", "data": "${Array.range(2000)}", "item": item});
    assert_meets("work", list(list(list(json!({"when": false})))), json!({}));
    assert_meets("memory", list(text(&"x".repeat(10_000))), json!({}));
}

#[test]
fn the_work_within_bindings_adds_up() {
    let costly = text("${Array.indexOf(Array.range(50000 + index), -1)}");
    assert_meets(
        "work",
        json!({"type": "Pager", "data": "${Array.range(100)}", "item": costly}),
        json!({}),
    );
}

#[test]
fn values_that_double_meet_a_budget() {
    for doubled in ["${n + n}", "${[n, n]}"] {
        let rest = layout(json!({"type": "Again", "n": doubled}));
        let document = document(json!({"type": "Again", "n": "x"}), rest);
        let error =
            inflate(document, json!({}), Limits::default().max_memory(1 << 20)).unwrap_err();
        assert!(error.message().contains("memory limit"), "{error}");
    }
}

#[test]
fn long_chains_of_styles_and_of_imports_meet_the_depth_limit() {
    let styles: serde_json::Map<_, _> =
        (0..1000).map(|n| (format!("s{n}"), json!({"extends": format!("s{}", n + 1)}))).collect();
    assert_meets("depth", text(""), json!({"styles": styles}));
    let endless = Document::builder().packages(|import| {
        Ok(Some(json!({"import": [{"name": format!("{}+", import.name())}]}).into()))
    });
    let error =
        endless.compile(document(text(""), json!({"import": [{"name": "p"}]}))).unwrap_err();
    assert!(error.message().contains("depth limit"), "{error}");
}

/// The budgets count all that an inflation does, so fitting ten times the budgets shows linearity.
#[test]
fn a_list_costs_in_step_with_its_length_though_each_item_is_handed_all_of_it() {
    let row = text("${n[index].name} of ${n.length}");
    let item = json!({"type": "Again", "n": "${payload.rows}"});
    let list = json!({"type": "Sequence", "data": "${payload.rows}", "item": item});
    for count in [500, 5000] {
        let rows: Vec<_> = (0..count).map(|n| json!({"name": n})).collect();
        let limits = Limits::default().max_work(700 * count).max_memory(1000 * count);
        let tree =
            inflate(document(list.clone(), layout(row.clone())), json!({"rows": rows}), limits);
        assert_eq!(all(&tree.unwrap(), "text")[count - 1], format!("{} of {count}", count - 1));
    }
}
