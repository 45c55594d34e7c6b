//! Which value a name has: paths, namespaces, and names that several parties define.

use crate::support::{eval, json_e};
use exprite::{Batch, Column, Data, Dialect, Engine, ErrorKind, HostError, Object, Reason};
use serde_json::{Value as Json, json};
use std::time::UNIX_EPOCH;

#[test]
fn a_dotted_column_fails_the_runs_that_would_ignore_it() {
    let engine = json_e();
    let mut context = engine.context();
    context.set("user", json!({"age": 99, "name": "Ada"})).unwrap();
    let mut batch = Batch::new(&context, 2);
    batch.bind("user.age", Column::numbers(&[5.0, 40.0])).unwrap();
    for source in
        ["user.age > 18", "user['age'] > 18", "user['a' + 'ge'] > 18", "[user][0].age > 18"]
    {
        let program = engine.compile(source).unwrap();
        for error in [program.filter(&batch).unwrap_err(), program.run_batch(&batch).unwrap_err()] {
            assert_eq!(error.kind(), ErrorKind::Input, "{source}");
            assert!(error.message().contains(r#"bind_path(&["user", "age"]"#), "{error}");
        }
    }
    assert_eq!(engine.compile("user.name == 'Ada'").unwrap().filter(&batch).unwrap(), [0, 1]);
}

#[test]
fn a_bound_path_lies_over_the_context() {
    let engine = json_e();
    let mut context = engine.context();
    context.set("user", json!({"age": 99, "name": "Ada"})).unwrap();
    let mut batch = Batch::new(&context, 2);
    batch.bind_path(&["user", "age"], Column::numbers(&[5.0, 40.0])).unwrap();
    batch.bind_path(&["user", "a.b", "c"], Column::booleans(&[true, false])).unwrap();
    assert_eq!(engine.compile("user.age > 18").unwrap().filter(&batch).unwrap(), [1]);
    let users = engine.compile("user").unwrap().run_batch(&batch).unwrap();
    assert_eq!(
        users.get(0).unwrap().to_json(),
        json!({"age": 5, "name": "Ada", "a.b": {"c": true}})
    );
    assert_eq!(batch.bind_path(&[], Column::objects(2)).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn setting_a_path_keeps_the_other_fields() {
    let engine = json_e();
    let age = engine.compile("user.age").unwrap();
    let mut context = engine.context();
    context.set("user", json!({"age": 1, "home": null})).unwrap();
    assert_eq!(age.run(&mut context).unwrap(), 1);
    context.set_path(&["user", "age"], 2).unwrap();
    context.set_path(&["user", "home", "city"], "Oslo").unwrap();
    assert_eq!(age.run(&mut context).unwrap(), 2);

    for keys in [&["user", "age", "years"][..], &[]] {
        assert_eq!(context.set_path(keys, 3).unwrap_err().kind(), ErrorKind::Input);
    }
    assert_eq!(context.get("user").unwrap().to_json(), json!({"age": 2, "home": {"city": "Oslo"}}));
}

#[test]
fn a_name_from_data_never_becomes_a_path() {
    let engine = json_e();
    let program = engine.compile("user.admin").unwrap();
    let data = json!({"user": {"admin": false}, "user.admin": true});
    assert_eq!(program.eval(&data).unwrap(), false);
    let mut context = engine.context();
    context.set_all(&data).unwrap();
    context.set("user.admin", true).unwrap();
    context.set(&engine.slot("user.admin"), true).unwrap();
    assert_eq!(program.run(&mut context).unwrap(), false);
}

#[test]
fn a_name_is_sought_in_the_template_declarations_data_context_and_built_ins() {
    let engine =
        Engine::builder(Dialect::JsonE).constant("a", "declared").constant("b", "declared");
    let engine = engine.build().unwrap();
    let template = json!({"$let": {"a": "bound"}, "in": {"$eval": "[a, b, c, min, typeof(max)]"}});
    let mut context = engine.context();
    context
        .set_all(json!({"a": "context", "b": "context", "c": "context", "min": "context"}))
        .unwrap();
    let program = engine.compile_template(&template).unwrap();
    let data = json!({"a": "data", "b": "data", "c": "data"});
    let result = program.run_on(&mut context, &data).unwrap();
    assert_eq!(result.to_json(), json!(["bound", "declared", "data", "context", "function"]));
}

#[test]
fn a_formula_sees_its_callers_now_and_no_other_variable() {
    let engine = Engine::builder(Dialect::JsonE)
        .clock(|| UNIX_EPOCH)
        .formula("today", [""; 0], "now[:10]")
        .formula("days", [""; 0], "[today(), fromNow('1 day')[:10], defined('secret')]")
        .build()
        .unwrap();
    let program = engine.compile("days()").unwrap();
    assert_eq!(program.eval(&json!({})).unwrap(), json!(["1970-01-01", "1970-01-02", false]));

    let now = "2030-05-06T00:00:00.000Z";
    let variables = json!({"now": now, "secret": 1});
    let wanted = json!(["2030-05-06", "2030-05-07", false]);
    assert_eq!(program.eval(&variables).unwrap(), wanted);
    assert_eq!(program.eval_as::<Json>(&variables).unwrap(), wanted);
    let mut context = engine.context();
    let mut batch = Batch::new(&context, 1);
    let column = [now];
    batch.bind("now", Column::strings(&column)).unwrap();
    assert_eq!(program.run_batch(&batch).unwrap().get(0).unwrap().to_json(), wanted);
    context.set_all(&variables).unwrap();
    assert_eq!(program.run(&mut context).unwrap().to_json(), wanted);
    let template = json!({"$let": {"now": now}, "in": {"$eval": "days()"}});
    assert_eq!(engine.render(&template, &json!({})).unwrap(), wanted);
}

#[test]
fn a_formula_sees_its_callers_viewport() {
    let engine = Engine::builder(Dialect::Apl).formula("half", [""; 0], "viewport.width / 2");
    let program = engine.build().unwrap().compile("half()").unwrap();
    assert_eq!(program.eval(&json!({})).unwrap(), 512);
    let variables = json!({"viewport": {"width": 10}});
    assert_eq!(program.eval(&variables).unwrap(), 5);
    assert_eq!(program.eval_as::<u8>(&variables).unwrap(), 5);
}

/// Has a `name`, and fails on any other field.
struct Strict;

impl Object for Strict {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        if name == "name" {
            Ok(Some("Ada".into()))
        } else {
            Err(format!("no column {name}").into())
        }
    }

    fn keys(&self) -> Vec<String> {
        vec!["name".to_owned()]
    }
}

#[test]
fn built_ins_stand_when_a_lazy_root_refuses_their_names() {
    for (dialect, source) in [
        (Dialect::JsonE, "len(name)"),
        (Dialect::JsonE, "len(now + fromNow('1 day')) / 16"),
        (Dialect::JsonE, "sum([indexOf(name, 'a'), 1])"),
        (Dialect::Apl, "String.length(name) * viewport.width / 1024"),
    ] {
        for optimize in [true, false] {
            let engine = Engine::builder(dialect).extras(true).optimize(optimize).build().unwrap();
            let context = &mut engine.context();
            let program = engine.compile(source).unwrap();
            assert_eq!(program.run_on(context, Data::lazy_ref(&Strict)).unwrap(), 3, "{source}");
            let misspelt = engine.compile("nmae").unwrap();
            let error = misspelt.run_on(context, Data::lazy_ref(&Strict)).unwrap_err();
            assert_eq!(error.reason(), Reason::Host);
        }
    }
}

#[test]
fn dotted_declarations_make_namespaces() {
    let engine = Engine::builder(Dialect::JsonE)
        .function("geo.distance", |a: f64, b: f64| (a - b).abs())
        .constant("geo.units.km", 1000)
        .formula("geo.metres", ["a", "b"], "geo.distance(a, b) * geo.units.km")
        .variables(["x"])
        .build()
        .unwrap();
    let program = engine.compile("geo.metres(x, 5)").unwrap();
    assert_eq!(program.eval(&json!({"x": 2})).unwrap(), 3000);
    assert!(program.reads().functions().eq(["geo.metres"]));
    let message = |source| engine.compile(source).unwrap_err().message().to_owned();
    assert_eq!(
        message("geo.distanse(1, 2)"),
        "unknown function `geo.distanse`; did you mean `distance`?"
    );
    assert_eq!(message("geo.distance(1)"), "`geo.distance` takes 2 arguments, but got 1");

    let clash = Engine::builder(Dialect::JsonE).constant("geo", 1).constant("geo.x", 2).build();
    assert_eq!(clash.unwrap_err().kind(), ErrorKind::Input);
    for name in ["geo.", ".x", "geo..x", "geo.a-b"] {
        assert!(Engine::builder(Dialect::JsonE).constant(name, 1).build().is_err(), "{name}");
    }
}

#[test]
fn a_formula_sees_its_namespace_as_it_was() {
    let engine = Engine::builder(Dialect::JsonE)
        .constant("tax.low", 1)
        .constant("tax.zone.north", 2)
        .formula("tax.some", ["key"], "[tax.low, tax.zone[key], tax . low]")
        .formula("tax.few", ["key"], "[tax.low, tax.zone[key]]")
        .formula("tax.any", ["key"], "tax[key]")
        .formula("tax.early", [""; 0], "tax.high")
        .constant("tax.low", 3)
        .constant("tax.high", 4)
        .build()
        .unwrap();
    let source = "[tax.some('north'), tax.few('north'), tax.any('low'), tax.any('high'), tax.low]";
    assert_eq!(eval(&engine, source).unwrap(), json!([[1, 2, 1], [1, 2], 1, null, 3]));
    assert_eq!(eval(&engine, "tax.early()").unwrap_err().reason(), Reason::MissingField);
}

#[test]
fn a_long_chain_of_formulas_in_a_namespace_can_be_dropped() {
    let link = |builder: exprite::EngineBuilder, n: usize| {
        builder.formula(&format!("m.f{n}"), ["x"], &format!("m.f{}(x) + 1", n - 1))
    };
    let first = Engine::builder(Dialect::JsonE).formula("m.f0", ["x"], "x");
    let engine = (1..3000).fold(first, link).build().unwrap();
    assert_eq!(eval(&engine, "m.f9(1)").unwrap(), 10);
}

#[test]
fn a_host_may_add_to_a_library_of_apl() {
    for dialect in [Dialect::Apl, Dialect::AplDevice] {
        let lerp = |a: f64, b: f64, t: f64| a + (b - a) * t;
        let engine = Engine::builder(dialect).function("Math.lerp", lerp).build().unwrap();
        assert_eq!(eval(&engine, "Math.floor(Math.lerp(0, Math.PI, 0.5) * 10)").unwrap(), 15);
        assert_eq!(eval(&Engine::new(dialect), "Math.lerp").unwrap(), Json::Null);
    }
}

#[test]
fn a_name_that_a_let_leaves_unbound_is_sought_further_out() {
    let inner = json!({"$let": {"x": {"$if": "on", "then": "inner"}}, "in": {"$eval": "x"}});
    let nested = json!({"$let": {"x": {"$eval": "'out' + 'er'"}}, "in": inner});
    for (template, on, wanted) in [
        (&inner, true, "inner"),
        (&inner, false, "data"),
        (&nested, true, "inner"),
        (&nested, false, "outer"),
    ] {
        assert_eq!(exprite::render(template, &json!({"on": on, "x": "data"})).unwrap(), wanted);
    }
}
