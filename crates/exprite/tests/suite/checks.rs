//! What can be learnt of a program without running it.

use crate::support::json_e;
use exprite::{Dialect, Engine};
use serde_json::json;

fn declared() -> Engine {
    Engine::builder(Dialect::JsonE)
        .variables(["price", "items"])
        .function("round_to", |number: f64, step: f64| (number / step).round() * step)
        .build()
        .unwrap()
}

#[test]
fn declared_names_are_checked_in_branches_never_taken() {
    let cases = [
        ("true || prise", "unknown variable `prise`; did you mean `price`?"),
        ("roundto(1, 2)", "unknown function `roundto`; did you mean `round_to`?"),
        ("zebra", "unknown variable `zebra`"),
        ("false && round_to(price)", "`round_to` takes 2 arguments, but got 1"),
        ("len(items, 1)", "`len` takes 1 argument, but got 2"),
    ];
    for (source, message) in cases {
        assert_eq!(declared().compile(source).unwrap_err().message(), message);
    }
}

#[test]
fn names_that_a_template_binds_are_known_only_in_their_scope() {
    let body = json!({"$map": {"$eval": "items"}, "each(item)": "${item * rate} ${now}"});
    let template = json!([{"$let": {"rate": 2}, "in": body}, "${rate}"]);
    let paths: Vec<_> =
        declared().check(&template).iter().map(|problem| problem.path().unwrap()).collect();
    assert_eq!(paths, ["[1]"]);
}

#[test]
fn check_finds_every_binding_that_a_device_rejects() {
    let document = json!({"a": "${px}", "b": ["${x}", "${x .y}"], "c": "${! x}"});
    assert!(Engine::new(Dialect::Apl).check(&document).is_empty());
    let problems = Engine::new(Dialect::AplDevice).check(&document);
    assert!(problems.iter().map(|problem| problem.pointer()).eq(["/a", "/b/1", "/c"]));
}

#[test]
fn reads_leave_out_what_a_template_binds() {
    let template = json!({"$map": {"$eval": "order.items"}, "each(item)": "${item.sku} ${max(rates['a b'][0], 1)}"});
    let reads = json_e().compile_template(&template).unwrap().reads();
    assert!(reads.variables().eq(["order", "rates"]));
    assert_eq!(reads.paths().collect::<Vec<_>>(), ["order.items", r#"rates["a b"][0]"#]);
    assert!(reads.functions().eq(["max"]) && !reads.is_open_ended());
}

#[test]
fn reads_list_resources_and_admit_what_they_cannot_know() {
    let reads = |source| Engine::new(Dialect::AplDevice).compile_text(source).unwrap().reads();
    assert!(reads("${Math.min(@gap, x)}").resources().eq(["@gap"]));
    assert!(reads("${Math.min(@gap, x)}").functions().eq(["Math.min"]));
    assert!(reads("${eval(x)}").is_open_ended());
    assert!(json_e().compile("defined(x)").unwrap().reads().is_open_ended());
}

fn messages(engine: &Engine, template: &serde_json::Value) -> Vec<String> {
    engine.check(template).iter().map(|problem| problem.message().to_owned()).collect()
}

#[test]
fn an_empty_array_is_no_time() {
    for from in [json!([]), json!({}), json!({"$eval": "[]"})] {
        let error = json_e().render(&json!({"$fromNow": "1 day", "from": from}), &json!({}));
        assert!(error.unwrap_err().message().contains("not a timestamp"), "{from}");
    }
}

#[test]
fn only_a_malformed_offset_is_wrong_in_from_now() {
    for offset in ["", "1 day", "-2 years 3 hours", "${price} days", "+ 1y 2mo"] {
        for from in [json!("2030-01-01T00:00:00Z"), json!(""), json!({"$eval": "now"})] {
            let template = json!([{"$fromNow": offset}, {"$fromNow": offset, "from": from}]);
            assert_eq!(messages(&declared(), &template), [""; 0], "{template}");
        }
    }
    let untaken = json!({"$if": "false", "then": {"$fromNow": "1 dya"}});
    assert!(matches!(&messages(&json_e(), &untaken)[..], [only] if only.contains("dya")));
}

#[test]
fn a_bare_resource_name_is_text_and_excuses_no_binding() {
    let engine = Engine::builder(Dialect::AplDevice).variables(["x"]).build().unwrap();
    assert_eq!(messages(&engine, &json!(["@nope", "${'@nope'}"])), [""; 0]);
    for template in [json!(["@nope", "${@nope}"]), json!(["${@nope}", "${'@nope'}", "@nope"])] {
        assert_eq!(messages(&engine, &template), ["unknown resource `@nope`"]);
    }
}

#[test]
fn each_unknown_name_is_reported_once() {
    let template = json!(["${cron.id} ${cron.name} ${zap(1)}", {"$eval": "zap(cron) + zap(2)"}]);
    let wanted = ["unknown variable `cron`", "unknown function `zap`"];
    assert_eq!(messages(&declared(), &template), wanted);
    assert_eq!(
        messages(&Engine::new(Dialect::Apl), &json!("${Math.zap(1) + Math.zap(2)}")).len(),
        1
    );
}

#[test]
fn names_from_other_languages_get_a_hint() {
    for (source, hint) in [("not(price)", "`!`"), ("True", "`true`"), ("None", "`null`")] {
        let failure = json_e().compile(source).unwrap().eval(&json!({"price": 1})).unwrap_err();
        for error in [declared().compile(source).unwrap_err(), failure] {
            assert!(error.message().ends_with(&format!("; write {hint} instead")), "{error}");
        }
    }
}

mod with_samples {
    use exprite::{Dialect, Engine, Reason};
    use serde_json::json;

    fn engine() -> Engine {
        let push = json!({"kind": "push", "size": 3, "cart": {"net": 1, "tag": "a", "line1": ""}});
        let cron = json!({"kind": "cron", "size": 3, "cart": {"net": 1, "tags": []}, "job": {"name": "j"}});
        Engine::builder(Dialect::JsonE)
            .samples([push, cron])
            .formula("wrong", ["x"], "x + y")
            .build()
            .unwrap()
    }

    fn messages(errors: Vec<exprite::Error>) -> String {
        errors.iter().map(exprite::Error::message).collect::<Vec<_>>().join("\n")
    }

    #[test]
    fn a_branch_that_no_sample_takes_is_searched_only_for_typos() {
        let check = |source: &str| messages(engine().check_expression(source));
        assert_eq!(
            check("kind == 'x' && cart.nte > 1"),
            "`cart` has no property `nte`; did you mean `net`?"
        );
        assert_eq!(
            check("kind == 'x' && siez > 1"),
            "unknown variable `siez`; did you mean `size`?"
        );
        for sound in [
            "release.name",
            "cart.coupon",
            "cart.line2",
            "size + 'a'",
            "'nets' in cart && cart.nets",
        ] {
            assert_eq!(check(&format!("kind == 'x' && {sound}")), "", "{sound}");
        }
        assert_eq!(check("kind == 'cron' && len(cart.tags) > 0 && job.name == 'j'"), "");
        assert_eq!(check("release.name"), "unknown variable `release`");
        assert!(check("job.name").starts_with("unknown variable `job`"));
    }

    #[test]
    fn declared_variables_are_strict_in_every_branch_and_have_one_reason() {
        let engine = Engine::builder(Dialect::JsonE).variables(["a"]).build().unwrap();
        assert_eq!(
            engine.compile("false && release").unwrap_err().reason(),
            Reason::MissingVariable
        );
        assert!(engine.compile("endsWith(a, 'x')").unwrap_err().message().contains("--extras"));
    }

    #[test]
    fn what_cannot_be_meant_is_a_lint() {
        let lints = |source| messages(engine().compile(source).unwrap().lints());
        assert!(lints("size == '3'").contains("never equal"));
        assert!(lints("cart['nett'] == 1").contains("did you mean `net`"));
        assert!(lints("defined('cart.net')").contains("`cart.net`"));
        assert_eq!(lints("size == 3 && size != null && cart['tags'] && cart['other']"), "");
    }

    #[test]
    fn a_prefix_before_an_access_and_the_body_of_a_formula_are_checked() {
        assert!(
            messages(Engine::new(Dialect::JsonE).check_expression("!pr.draft"))
                .contains("`!(pr.draft)`")
        );
        assert_eq!(engine().check_expression("!cart.net").len(), 1);
        assert_eq!(
            messages(engine().check_expression("wrong(1)")),
            "in `wrong`: unknown variable `y`"
        );
    }
}
