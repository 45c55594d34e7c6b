//! What a host supplies: functions, lazy objects, serde types, resources, the clock.

use crate::support::{eval, json_e};
use exprite::{Data, Dialect, Dimension, Engine, ErrorKind, HostError, Object, Value, Viewport};
use serde_json::json;
use std::error::Error as _;
use std::num::ParseIntError;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, UNIX_EPOCH};

fn with_functions() -> Engine {
    Engine::builder(Dialect::JsonE)
        .function("repeat", |text: &str, times: Option<u32>| {
            text.repeat(times.unwrap_or(2) as usize)
        })
        .function("total", |numbers: Vec<f64>| numbers.iter().sum::<f64>())
        .function("count", |arguments: &[Value<'_>]| arguments.len())
        .function("parse", |text: &str| text.parse::<i64>())
        .function("crash", || -> bool { panic!("out of order") })
        .build()
        .unwrap()
}

#[test]
fn host_functions_take_typed_arguments() {
    let engine = with_functions();
    let source =
        "[repeat('ab'), repeat('c', 3), total([1, 2.5]), count(), count(1, []), [parse][0]('7')]";
    assert_eq!(eval(&engine, source).unwrap(), json!(["abab", "ccc", 3.5, 0, 2, 7]));
    for source in [
        "repeat(1)",
        "repeat()",
        "repeat('a', -1)",
        "repeat('a', 0.5)",
        "total(['1'])",
        "parse('1', 2)",
    ] {
        assert_eq!(eval(&engine, source).unwrap_err().kind(), ErrorKind::Builtin, "{source}");
    }
}

#[test]
fn a_host_error_is_kept_as_the_source() {
    let error = eval(&with_functions(), "1 + parse('x')").unwrap_err();
    assert_eq!((error.kind(), error.span()), (ErrorKind::Evaluation, Some(4..14)));
    assert!(error.source().unwrap().is::<ParseIntError>());
}

#[test]
fn a_context_is_still_good_after_a_host_function_panics() {
    let engine = with_functions();
    let program = engine.compile_text("${name}: ${ok || crash()}").unwrap();
    let mut context = engine.context();
    context.set_all(json!({"name": "pump", "ok": false})).unwrap();
    assert!(program.run(&mut context).unwrap_err().message().contains("out of order"));
    context.set("ok", true).unwrap();
    assert_eq!(program.run(&mut context).unwrap(), "pump: true");
}

#[test]
fn a_failure_does_not_outlast_a_destructor_that_panics() {
    struct Brittle;
    impl Object for Brittle {
        fn field(&self, _: &str) -> Result<Option<Data<'_>>, HostError> {
            Ok(None)
        }
        fn keys(&self) -> Vec<String> {
            Vec::new()
        }
    }
    impl Drop for Brittle {
        fn drop(&mut self) {
            panic!("it broke");
        }
    }
    let engine = Engine::builder(Dialect::JsonE).function("open", || Data::lazy(Brittle));
    let engine = engine.build().unwrap();
    let [failing, sound] = ["open().door", "user.age"].map(|text| engine.compile(text).unwrap());
    let mut context = engine.context();
    context.set("user", json!({"age": 3})).unwrap();
    let run = std::panic::AssertUnwindSafe(|| failing.run(&mut context).is_ok());
    assert!(std::panic::catch_unwind(run).is_err());
    assert_eq!(sound.run(&mut context).unwrap(), 3);
}

#[test]
fn a_host_function_may_use_an_engine() {
    let inner = json_e();
    let engine = Engine::builder(Dialect::JsonE)
        .function("run", move |source: &str| eval(&inner, source))
        .build()
        .unwrap();
    assert_eq!(eval(&engine, "['a' + 'b', run('[now][1:]')]").unwrap(), json!(["ab", []]));
}

#[test]
fn functions_the_clock_and_chance_are_read_at_run_time() {
    let (ticks, draws) = (AtomicU32::new(0), AtomicU32::new(0));
    let clock = move || UNIX_EPOCH + Duration::from_secs(ticks.fetch_add(1, Relaxed).into());
    let engine = Engine::builder(Dialect::JsonE).clock(clock).build().unwrap();
    let program = engine.compile("now[17:19] + fromNow('10 seconds')[17:19]").unwrap();
    assert_eq!([(); 2].map(|()| program.eval(&json!({})).unwrap()), ["0010", "0111"]);

    let random = move || f64::from(draws.fetch_add(1, Relaxed)) / 4.0;
    let engine = Engine::builder(Dialect::Apl).random(random).build().unwrap();
    let program = engine.compile("Math.random() + Math.random()").unwrap();
    assert_eq!([(); 2].map(|()| program.eval(&json!({})).unwrap()), [0.25, 1.25]);
}

#[derive(Default)]
struct Account {
    fetched: Mutex<Vec<String>>,
}

impl Object for Account {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        self.fetched.lock().unwrap().push(name.to_owned());
        match name {
            "tier" => Ok(Some("gold".into())),
            "limits" => Ok(Some(Data::object([("daily", 9)]))),
            "ledger" => Err("the ledger is down".into()),
            _ => Ok(None),
        }
    }

    fn keys(&self) -> Vec<String> {
        vec!["tier".into(), "limits".into()]
    }
}

#[test]
fn an_error_suggests_only_the_names_that_a_lazy_object_offers() {
    struct Offering;
    impl Object for Offering {
        fn field(&self, _: &str) -> Result<Option<Data<'_>>, HostError> {
            Ok(None)
        }
        fn keys(&self) -> Vec<String> {
            unreachable!("the whole object is not needed")
        }
        fn suggestions(&self) -> Vec<String> {
            vec!["tier".into()]
        }
    }
    let engine = json_e();
    let message = |source, data: Data<'_>| {
        engine
            .compile(source)
            .unwrap()
            .run_on(&mut engine.context(), data)
            .unwrap_err()
            .message()
            .to_owned()
    };
    assert_eq!(
        message("teir", Data::lazy(Offering)),
        "unknown variable `teir`; did you mean `tier`?"
    );
    let field = |object| message("a.teir", Data::object([("a", object)]));
    assert_eq!(field(Data::lazy(Offering)), "`a` has no property `teir`; did you mean `tier`?");
    assert_eq!(field(Data::lazy(Account::default())), "`a` has no property `teir`");
}

#[test]
fn a_lazy_object_fetches_only_what_is_read() {
    let (engine, account) = (json_e(), std::sync::Arc::new(Account::default()));
    let mut context = engine.context();
    let rule = engine.compile("a.tier == 'gold' && a.limits.daily > 5 || a.ledger").unwrap();
    context.set("a", Data::lazy(account.clone())).unwrap();
    assert_eq!(rule.run(&mut context).unwrap(), true);
    assert_eq!(*account.fetched.lock().unwrap(), ["tier", "limits"]);

    let mut run = |source| engine.compile(source).unwrap().run(&mut context).map(Value::to_json);
    assert_eq!(run("a").unwrap(), json!({"tier": "gold", "limits": {"daily": 9}}));
    assert_eq!(run("['tier' in a, 'x' in a, a['x']]").unwrap(), json!([true, false, null]));
    assert_eq!(run("a.ledger").unwrap_err().source().unwrap().to_string(), "the ledger is down");
}

#[test]
fn serde_types_go_in_and_come_out() {
    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    struct Parcel {
        id: u64,
        tags: Vec<String>,
    }
    let parcel = Parcel { id: u64::MAX, tags: vec!["a".into(), "b".into()] };
    let program = json_e().compile("{id: id, tags: tags[1:]}").unwrap();
    assert_eq!(
        program.eval_as::<Parcel>(&parcel).unwrap(),
        Parcel { id: u64::MAX, tags: vec!["b".into()] }
    );
    assert_eq!(program.eval_as::<bool>(&parcel).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn deserialized_data_keeps_its_order_and_refuses_repeats() {
    #[derive(serde::Deserialize)]
    struct Request<'a> {
        #[serde(borrow)]
        template: Data<'a>,
    }
    let request: Request = serde_json::from_str(r#"{"template": {"z": "${1}", "a": 2}}"#).unwrap();
    let engine = json_e();
    let program = engine.compile_template(request.template).unwrap();
    assert_eq!(program.run(&mut engine.context()).unwrap().to_string(), r#"{"z":"1","a":2}"#);
    assert!(serde_json::from_str::<Data>(r#"{"a": 1, "a": 2}"#).is_err());
}

#[test]
fn wide_integers_pass_through_digit_for_digit() {
    let template = json!([i64::MIN + 1, {"$eval": "id"}, {"$json": {"$eval": "[id]"}}]);
    let result = exprite::render(&template, &json!({"id": u64::MAX})).unwrap();
    assert_eq!(result, json!([i64::MIN + 1, u64::MAX, "[18446744073709551615]"]));
}

#[test]
fn data_is_never_evaluated() {
    let variables = json!({"s": "${1 + 1}", "o": {"$eval": "1"}});
    let template =
        json!(["${s}", {"$eval": "o"}, {"$map": {"$eval": "[o]"}, "each(x)": {"$eval": "x"}}]);
    let result = exprite::render(&template, &variables).unwrap();
    assert_eq!(result, json!(["${1 + 1}", {"$eval": "1"}, [{"$eval": "1"}]]));
    for dialect in [Dialect::Apl, Dialect::AplDevice] {
        let result = Engine::new(dialect).render(&json!(["${s}", "a ${'${s}'}"]), &variables);
        assert_eq!(result.unwrap(), json!(["${1 + 1}", "a ${1 + 1}"]));
    }
}

#[test]
fn resource_blocks_apply_in_order_when_their_condition_holds() {
    let blocks = json!([
        {"dimensions": {"gap": "10vw"}, "colors": {"ink": "red"}, "numbers": {"n": "4"}, "booleans": {"on": 1}},
        {"when": "${viewport.width > 2000}", "colors": {"ink": "blue"}},
        {"when": "${@on}", "strings": {"label": "${@n + 1} items"}, "shadows": {"sky": {}}},
    ]);
    let builder = || {
        Engine::builder(Dialect::Apl)
            .viewport(Viewport::new(1000, 500, 320))
            .function("@double", |n: f64| n * 2.0)
            .resources(&blocks)
    };
    let engine = builder().build().unwrap();
    let result =
        engine.render(&json!(["@gap", "@ink", "@label", "${@double(@n)}", "@none"]), &json!({}));
    assert_eq!(result.unwrap(), json!(["50dp", "#ff0000ff", "5 items", 8, "@none"]));
    let gap = engine.compile("@gap").unwrap();
    assert_eq!(gap.run(&mut engine.context()).unwrap().as_dimension(), Some(Dimension::Dp(50.0)));
    assert_eq!(engine.warnings()[0].path().unwrap(), "[2].shadows");
    assert!(builder().deny_warnings(true).build().is_err());
}

#[test]
fn a_declaration_needs_a_name_that_can_be_written() {
    let error = Engine::builder(Dialect::JsonE).constant("a-b", 1).build().unwrap_err();
    assert_eq!(error.message(), "`a-b` cannot be a name in json-e");
}

#[test]
fn errors_serialize_and_name_the_field_that_does_not_fit() {
    let engine = Engine::builder(Dialect::JsonE).constant("c", 1).clone().build().unwrap();
    let error = engine.compile("c + a.b").unwrap().eval(&json!({"a": {}})).unwrap_err();
    let shown = serde_json::to_value(&error).unwrap();
    assert_eq!((&shown["reason"], &shown["span"]), (&json!("missing_field"), &json!([4, 7])));

    type Table = std::collections::BTreeMap<u8, Vec<u8>>;
    let read = |source| {
        engine.compile(source).unwrap().eval_as::<Table>(&json!({})).unwrap_err().to_string()
    };
    assert!(read("{'1': [1, 'x']}").contains("[1]`: invalid type"), "{}", read("{'1': [1, 'x']}"));
    assert!(read("{' 1': []}").contains("is of another type"));

    let data: Data<'static> = serde_json::from_reader(&br#"{"a": "x"}"#[..]).unwrap();
    assert_eq!(engine.compile("a").unwrap().run_on(&mut engine.context(), data).unwrap(), "x");
}
