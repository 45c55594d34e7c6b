//! Rust's types on the way in and out: data, arguments and values.

use crate::support::{eval, json_e};
use exprite::{Column, Context, Data, Deserialized, Dialect, Engine, Reason, Value};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, HashMap};

fn as_json<'d>(data: impl Into<Data<'d>>) -> Json {
    let mut context = json_e().context();
    context.set("x", data).unwrap();
    context.get("x").unwrap().to_json()
}

#[test]
fn maps_convert_owned_or_borrowed() {
    let wanted = json!({"a": [1], "b": [2, 3]});
    let entries = || [("b".to_owned(), vec![2_u8, 3]), ("a".to_owned(), vec![1])];
    let hashed = HashMap::from(entries());
    let sorted = BTreeMap::from(entries());
    let map = wanted.as_object().unwrap().clone();
    assert_eq!(
        [as_json(&hashed), as_json(&sorted), as_json(&map)],
        [(); 3].map(|()| wanted.clone())
    );
    assert_eq!([as_json(hashed), as_json(sorted), as_json(map)], [(); 3].map(|()| wanted.clone()));
    assert_eq!(as_json(HashMap::from([("k", "v")])), json!({"k": "v"}));
}

#[test]
fn a_hash_map_has_its_keys_in_order() {
    let map: HashMap<_, _> = ('a'..='z').map(|letter| (letter.to_string(), 0)).collect();
    for data in [Data::from(&map), Data::from(map.clone())] {
        let mut context = json_e().context();
        context.set("x", data).unwrap();
        assert!(context.get("x").unwrap().entries().unwrap().map(|(key, _)| key).is_sorted());
    }
}

#[test]
#[allow(clippy::needless_borrows_for_generic_args, reason = "the references are what is tested")]
fn lists_and_references_convert() {
    let names = vec!["a".to_owned(), "b".to_owned()];
    for list in [as_json(&names), as_json(&names[..]), as_json(["a", "b"]), as_json(&["a", "b"])] {
        assert_eq!(list, json!(["a", "b"]));
    }
    assert_eq!(as_json(&[Some(0.5_f32), None][..]), json!([0.5, null]));
    assert_eq!(as_json(&[[1_i8], [-2]]), json!([[1], [-2]]));
    assert_eq!(
        [as_json(&u64::MAX), as_json(&true), as_json(&"a")],
        [json!(u64::MAX), json!(true), json!("a")]
    );
}

#[test]
fn functions_take_maps_narrow_numbers_and_serde_types() {
    #[derive(serde::Deserialize)]
    struct Owner {
        id: u64,
    }
    let engine = Engine::builder(Dialect::JsonE)
        .function("byte", |byte: u8| byte)
        .function("half", |number: f32| number / 2.0)
        .function("total", |map: HashMap<String, f64>| map.values().sum::<f64>())
        .function("first", |map: BTreeMap<String, &str>| map.values().next().map(|&s| s.to_owned()))
        .function("size", |map: serde_json::Map<String, Json>| map.len())
        .function("id", |Deserialized(owner): Deserialized<Owner>| owner.id)
        .build()
        .unwrap();
    let source = "[byte(255), half(1), total({a: 1, b: 2}), first({b: 'y', a: 'x'}), size({a: []}), \
        id({id: 18446744073709551615})]";
    assert_eq!(eval(&engine, source).unwrap(), json!([255, 0.5, 3, "x", 1, u64::MAX]));
    for (source, wanted) in [
        ("byte(256)", "an integer from 0 to 255"),
        ("total({a: 'x'})", r#"an object with a number under "a""#),
        ("size([])", "an object"),
        ("id({})", "missing field `id`"),
    ] {
        let error = eval(&engine, source).unwrap_err();
        assert!(error.message().contains(wanted), "{error}");
        assert_eq!(error.reason(), Reason::WrongType);
    }
}

fn holding(variables: Json) -> Context {
    let mut context = json_e().context();
    context.set_all(variables).unwrap();
    context
}

#[test]
fn truth_follows_the_dialect() {
    let values = json!([null, false, 0, "", [], {}, true, -1, "0", [0], {"a": null}]);
    let context = holding(json!({"values": values}));
    let falsy = |dialect| {
        context
            .get("values")
            .unwrap()
            .items()
            .unwrap()
            .take_while(|v| !v.is_truthy(dialect))
            .count()
    };
    assert_eq!([Dialect::JsonE, Dialect::Apl, Dialect::AplDevice].map(falsy), [6, 4, 4]);
    assert!(
        context
            .get("values")
            .unwrap()
            .items()
            .unwrap()
            .skip(6)
            .all(|v| v.is_truthy(Dialect::JsonE))
    );
}

#[test]
fn values_are_equal_by_what_they_hold() {
    let context = holding(
        json!({"a": {"x": [1, "s"], "y": u64::MAX}, "b": {"x": [1, "s"], "y": u64::MAX - 1}}),
    );
    let engine = json_e();
    let program = engine.compile("{y: 18446744073709551615, x: [2 / 2, 's']}").unwrap();
    let mut scratch = engine.context();
    let built: Value<'_> = program.run(&mut scratch).unwrap();
    assert_eq!(built, context.get("a").unwrap());
    assert_ne!(built, context.get("b").unwrap());
    assert_ne!(built.get("x").unwrap(), built.get("y").unwrap());
}

#[test]
fn a_clone_of_a_context_goes_its_own_way_and_threads_can_share_one() {
    let engine = json_e();
    let program = engine.compile("user.name + len").unwrap();
    let mut original = engine.context();
    original.set_all(json!({"user": {"name": "Ada"}, "len": "!"})).unwrap();
    assert_eq!(program.run(&mut original).unwrap(), "Ada!");
    std::thread::scope(|scope| {
        for mark in ["?", "."] {
            let (original, program) = (&original, &program);
            scope.spawn(move || {
                let mut own = original.clone();
                own.set("len", mark).unwrap();
                assert_eq!(program.run(&mut own).unwrap(), &*format!("Ada{mark}"));
            });
        }
    });
    let mut clone = original.clone();
    assert_eq!(original.get(&engine.slot("len")).unwrap(), "!");
    assert!(original.get("name").is_none() && original.get(&json_e().slot("len")).is_none());
    drop(original);
    assert_eq!(program.run(&mut clone).unwrap(), "Ada!");
}

#[test]
fn a_program_gives_its_source_back() {
    let engine = json_e();
    assert_eq!(engine.compile(" 1 + 2").unwrap().source(), " 1 + 2");
    assert_eq!(engine.compile_text("a ${b}").unwrap().source(), "a ${b}");
    let template = json!({"$if": "a", "then": [u64::MAX, "${b}"]});
    assert_eq!(engine.compile_template(&template).unwrap().source().to_json(), template);
}

#[test]
fn only_the_slice_of_a_string_column_is_checked() {
    let bytes = b"\xff\xffab\xc3\xa9\xff";
    assert!(
        Column::utf8(&[2, 4, 6], bytes).is_ok() && Column::large_utf8(&[2, 4, 6], bytes).is_ok()
    );
    for offsets in [[1, 4, 6], [2, 4, 7], [2, 5, 6], [4, 2, 6], [2, 4, 8], [-1, 4, 6]] {
        assert!(Column::utf8(&offsets, bytes).is_err(), "{offsets:?}");
    }
}
