//! How results and failures are explained.

use crate::support::json_e;
use exprite::{Data, Dialect, Engine, Explanation, HostError, Limits, Object};
use serde_json::{Value as Json, json};
use std::sync::Mutex;

fn of_template(template: &Json, variables: &Json) -> Explanation {
    json_e().compile_template(template).unwrap().explain(variables)
}

fn data(explanation: &Explanation) -> Json {
    serde_json::to_value(explanation).unwrap()
}

#[test]
fn expressions_show_their_parts() {
    let variables = json!({"ref": "refs/heads/main", "n": 4, "tags": ["a"], "o": {"k": null}});
    let cases = [
        (
            Dialect::JsonE,
            "split(ref, '/')[2] in ['dev', 'next'] || !(n > 3 || o.k) || ref[:4] == 'refs'",
        ),
        (Dialect::JsonE, "n > 1 && len(tags) + o.k.x > 2 && ref"),
        (Dialect::Apl, "o.k ?? (n > 5 ? ref : Math.min(n, 2) * 8dp)"),
    ];
    let texts = cases.map(|(dialect, source)| {
        Engine::new(dialect).compile(source).unwrap().explain(&variables).to_string()
    });
    insta::assert_snapshot!(texts.join("\n"));
}

#[test]
fn templates_show_the_conditions_that_were_reached() {
    let template = json!([
        {"$if": "n > 9", "then": {"$if": "never", "then": 1}},
        {"$switch": {"n == 4": "${n}", "n == 5": 2}},
        {"$switch": {"n == 5": 2, "$default": 3}},
        {"$match": {"n > 1": 1, "n > 7": 2}},
        {"$map": {"$eval": "range(0, 1000)"}, "each(i)": {"$if": "i != 700", "else": "${n + i.x}"}},
    ]);
    insta::assert_snapshot!(of_template(&template, &json!({"n": 4})));
}

#[test]
fn the_data_has_spans_paths_and_values() {
    let explanation = of_template(&json!({"a": {"$if": "p || q", "then": 1}}), &json!({"p": "x"}))
        .with_places(|pointer| Some(format!("at {pointer}")));
    let parts = json!([
        {"span": [0, 6], "depth": 0, "state": "evaluated", "value": true, "cut": false, "decided": false},
        {"span": [0, 1], "depth": 1, "state": "evaluated", "value": "x", "cut": false, "decided": true},
        {"span": [5, 6], "depth": 1, "state": "skipped", "decided": false},
    ]);
    let step = json!({
        "operator": "$if", "path": "a.$if", "pointer": "/a/$if", "place": "at /a/$if", "rounds": [],
        "branch": "then", "repeats": 0, "expressions": [{"text": "p || q", "parts": parts, "omitted": 0}],
    });
    assert_eq!(data(&explanation), json!({"result": {"a": 1}, "steps": [step], "omitted": 0}));
}

#[test]
fn a_switch_with_two_true_cases_takes_neither() {
    let data = data(&of_template(&json!({"$switch": {"n > 1": 1, "n > 2": 2}}), &json!({"n": 5})));
    assert_eq!(data["error"]["kind"], "template");
    assert_eq!(data["steps"][0]["branch"], Json::Null);
    assert_eq!(data["steps"][0]["expressions"][1]["parts"][0]["value"], true);
}

#[test]
fn long_sources_and_values_are_cut() {
    let variables = json!({"s": "é\u{1b}".repeat(50_000), "xs": vec![vec![1; 300]; 300], "n": 1});
    let nested = format!("{}n{}", "(n && ".repeat(50), ")".repeat(50));
    for source in ["[s, xs, {k: s}]".to_owned(), vec!["n"; 20_000].join(" + "), nested] {
        let explanation = json_e().compile(&source).unwrap().explain(&variables);
        let text = explanation.to_string();
        assert!(explanation.result().is_ok() && !text.contains('\u{1b}'));
        assert!(text.lines().count() < 250 && text.lines().all(|line| line.chars().count() <= 80));
        assert!(data(&explanation)["steps"].to_string().len() < source.len() + 30_000);
    }
    let many = of_template(&json!(vec![json!({"$if": "n", "then": 1}); 5000]), &variables);
    let (shown, omitted) =
        (data(&many)["steps"].as_array().unwrap().len(), &data(&many)["omitted"]);
    assert!(shown < 5000 && *omitted == 5000 - shown);
}

#[test]
fn a_long_run_of_steps_that_fails_is_cut() {
    let program = json_e().compile(&format!("n{}", "[:1]".repeat(20_000))).unwrap();
    let text = program.explain(json!({"n": 1})).to_string();
    assert!(text.lines().count() < 500 && text.contains("failed: cannot take a slice"));
}

#[test]
fn the_deepest_sources_can_be_explained_and_checked() {
    let variables = json!({"n": 1, "xs": [0]});
    let engine = Engine::builder(Dialect::JsonE).sample(&variables).build().unwrap();
    let expression = |open: &str, close: &str, depth| json!({"$eval": format!("{}n{}", open.repeat(depth), close.repeat(depth))});
    let template = |depth| {
        (0..depth).fold(json!("${n}"), |body, _| json!({"$map": {"$eval": "xs"}, "each(x)": body}))
    };
    let shapes: [&dyn Fn(usize) -> Json; 4] = [
        &|depth| expression("n && (", ")", depth),
        &|depth| expression("max(n, ", ")", depth),
        &|depth| expression("n ** ", "", depth),
        &template,
    ];
    for shape in shapes {
        let mut depths = (1..=Limits::default().depth()).rev();
        let program = depths.find_map(|depth| engine.compile_template(shape(depth)).ok()).unwrap();
        let explained = program.explain(&variables).result().map(|value| value.to_json());
        assert_eq!(explained.unwrap(), program.eval(&variables).unwrap());
    }
}

#[test]
fn the_limit_on_work_is_met_where_a_run_meets_it() {
    let body = json!({"$if": "a < b && b < 2 + 3", "then": "${a}"});
    let inner = json!({"$map": {"$eval": "xs"}, "each(b)": body});
    let template = json!({"$map": {"$eval": "xs"}, "each(a)": inner});
    let variables = json!({"xs": [1, 2, 3]});
    let successes = (0..600).filter(|&work| {
        let engine = Engine::builder(Dialect::JsonE).limits(Limits::default().max_work(work));
        let program = engine.build().unwrap().compile_template(&template).unwrap();
        let succeeds = program.eval(&variables).is_ok();
        assert_eq!(program.explain(&variables).result().is_ok(), succeeds, "{work}");
        succeeds
    });
    assert!((1..600).contains(&successes.count()));
}

#[derive(Default)]
struct Logged(Mutex<Vec<String>>);

impl Object for Logged {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        self.0.lock().unwrap().push(name.to_owned());
        Ok(match name {
            "inner" => Some(Data::lazy_ref(self)),
            "len" => None,
            _ => Some(name.to_owned().into()),
        })
    }

    fn keys(&self) -> Vec<String> {
        vec!["unread".into()]
    }
}

#[test]
fn lazy_fields_are_fetched_as_in_a_run() {
    let engine = json_e();
    let program = engine.compile("inner && len(inner.inner.a) > 0 && inner[b] != c || d").unwrap();
    let (run, explained) = (Logged::default(), Logged::default());
    assert_eq!(program.run_on(&mut engine.context(), Data::lazy_ref(&run)).unwrap(), true);
    assert_eq!(program.explain(Data::lazy_ref(&explained)).result().unwrap(), true);
    assert_eq!(*explained.0.lock().unwrap(), *run.0.lock().unwrap());
}
