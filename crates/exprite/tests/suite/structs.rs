//! `Serialize` types as variables, and `Deserialize` types as results.

use crate::support::json_e;
use exprite::{Data, Dialect, Engine, ErrorKind};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Circle(f64),
    Line(u8, u8),
    Box { width: u8, height: u8 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type")]
enum Tagged {
    Sale { total: f64 },
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Side {
    Left,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Id(i32);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Everything {
    shapes: Vec<Shape>,
    tagged: Tagged,
    by_id: BTreeMap<Id, char>,
    by_side: BTreeMap<Side, ()>,
    by_flag: BTreeMap<bool, Option<u64>>,
    tuple: (i128, f32, String),
    flattened: Flattened,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Flattened {
    #[serde(rename = "zName")]
    name: String,
    #[serde(flatten)]
    rest: BTreeMap<String, f64>,
}

fn everything() -> Everything {
    Everything {
        shapes: vec![
            Shape::Dot,
            Shape::Circle(0.5),
            Shape::Line(1, 2),
            Shape::Box { width: 3, height: 4 },
        ],
        tagged: Tagged::Sale { total: 2.5 },
        by_id: [(Id(-1), 'é'), (Id(10), 'b'), (Id(9), 'c')].into(),
        by_side: [(Side::Left, ())].into(),
        by_flag: [(true, Some(u64::MAX)), (false, None)].into(),
        tuple: (-5, 0.25, "x".into()),
        flattened: Flattened { name: "Ada".into(), rest: [("age".into(), 31.5)].into() },
    }
}

#[test]
fn a_struct_has_the_shape_that_serde_json_gives_it() {
    let variables = BTreeMap::from([("e", everything())]);
    let json = json!(variables);
    let engine = Engine::new(Dialect::Apl);
    for source in [
        "e",
        "[e.shapes[0], e.shapes[1].Circle, e.shapes[2].Line[1], e.shapes[3].Box.height]",
        "[e.shapes.length, e.shapes[2].Box, e.shapes[9], e.tuple[2], e.tagged.type]",
        "[e.by_id['-1'], e.by_side.Left, e.by_flag['true'], e.flattened.age]",
        "[Map.keys(e.by_id), Map.keys(e.flattened)]",
    ] {
        let program = engine.compile(source).unwrap();
        assert_eq!(program.eval_as::<Json>(&variables).unwrap(), program.eval(&json).unwrap());
    }
    let result: Everything = engine.compile("e").unwrap().eval_as(&variables).unwrap();
    assert_eq!(result, everything());
}

#[test]
fn raw_values_are_read_and_written_as_json() {
    let raw = RawValue::from_string(r#"{"b": [1, 2.5], "unread": 0}"#.into()).unwrap();
    let program = json_e().compile("a.b").unwrap();
    let result: Box<RawValue> = program.eval_as(&BTreeMap::from([("a", raw)])).unwrap();
    assert_eq!(result.get(), "[1,2.5]");
}

/// A number, or else something that cannot be serialized.
struct Fragile(Option<u8>);

impl Serialize for Fragile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(self.0.ok_or_else(|| serde::ser::Error::custom("it broke"))?)
    }
}

#[test]
fn only_what_the_program_can_read_is_serialized() {
    #[derive(Serialize)]
    struct Order {
        unread: Fragile,
        items: Vec<Fragile>,
        labels: BTreeMap<&'static str, Fragile>,
    }
    let order = Order {
        unread: Fragile(None),
        items: vec![Fragile(None), Fragile(Some(2)), Fragile(None)],
        labels: [("a", Fragile(Some(3))), ("b", Fragile(None))].into(),
    };
    let engine = Engine::new(Dialect::Apl);
    let eval = |source| engine.compile(source).unwrap().eval_as::<u8>(&order);
    assert_eq!(eval("items[1] * labels.a + items.length").unwrap(), 9);
    let error = eval("labels.b").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_eq!(error.message(), "cannot serialize the data: it broke");
}

#[test]
fn nan_and_the_infinities_are_kept() {
    let variables = BTreeMap::from([("x", f64::INFINITY), ("y", f64::NAN)]);
    let engine = Engine::new(Dialect::Apl);
    let program = engine.compile("[-x, y, x > 9]").unwrap();
    let context = &mut engine.context();
    let data = Data::serialize(&variables).unwrap();
    let results: [(f64, f64, bool); 2] = [
        program.eval_as(&variables).unwrap(),
        program.run_on(context, data).unwrap().deserialize().unwrap(),
    ];
    for (x, y, is_large) in results {
        assert!(x == f64::NEG_INFINITY && y.is_nan() && is_large);
    }
}

#[test]
fn what_json_cannot_hold_is_refused() {
    struct Endless;
    impl Serialize for Endless {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq([Endless])
        }
    }
    let program = json_e().compile("a").unwrap();
    let endless = program.eval_as::<Json>(&BTreeMap::from([("a", Endless)])).unwrap_err();
    assert_eq!(endless.kind(), ErrorKind::Limit);
    let odd_key = program.eval_as::<Json>(&BTreeMap::from([((1, 2), 3)])).unwrap_err();
    assert_eq!(odd_key.message(), "cannot serialize the data: key must be a string");
}

#[test]
fn a_result_that_does_not_fit_is_an_input_error() {
    let eval = |source| json_e().compile(source).unwrap().eval_as::<(Shape, u8)>(&json!({}));
    assert_eq!(eval("[{Dot: null}, 2]").unwrap(), (Shape::Dot, 2));
    for source in ["['Dot', 2, 3]", "['Dot', 2.5]", "[{Dot: null, Circle: 1}, 2]", "['Star', 2]"] {
        assert_eq!(eval(source).unwrap_err().kind(), ErrorKind::Input, "{source}");
    }
}
