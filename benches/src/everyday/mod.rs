//! The `everyday` workload: expressions and strings as real documents and rule services have them.

mod event;

pub use event::Event;

use crate::{DIALECTS, ROWS, Random, ResultType};
use exprite::{Dialect, Engine, Program};
use serde_json::{Value as Json, json};

/// The Lua that goes before a twin.
pub const LUA_PRELUDE: &str = include_str!("prelude.lua");

/// An entry of `expressions.txt`.
#[derive(Clone, Copy, Debug)]
pub struct Expression {
    /// Its place in the table, from 1.
    pub number: usize,
    /// An expression, or a string if it has a `${`.
    pub source: &'static str,
    /// The dialects in which it is valid.
    pub dialects: &'static [Dialect],
    /// The type of its result on every row.
    pub result: ResultType,
    /// Its twin in Lua.
    pub lua: &'static str,
}

impl Expression {
    /// Whether it is kept out of tuning, so that it can show whether a gain is general.
    pub fn is_set_aside(&self) -> bool {
        self.number.is_multiple_of(3)
    }

    /// Its program, if it is valid in the dialect of `engine`.
    pub fn compile(&self, engine: &Engine) -> Option<Program> {
        self.dialects.contains(&engine.dialect()).then(|| crate::compile(engine, self.source))
    }
}

/// The whole table.
pub fn expressions() -> Vec<Expression> {
    let lines: Vec<_> = include_str!("expressions.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(|line| line.split_once(' ').expect("a line has a label and some code"))
        .collect();
    let parse = |(entry, number): (&[(&str, &'static str)], usize)| {
        let &[(dialects, source), (result, lua)] = entry else {
            panic!("the last entry has no twin");
        };
        Expression {
            number,
            source: source.trim(),
            dialects: match dialects {
                "both" => &DIALECTS,
                "json-e" => &[Dialect::JsonE],
                "apl" => &[Dialect::Apl],
                _ => panic!("entry {number} has the unknown dialect `{dialects}`"),
            },
            result: match result {
                "bool" => ResultType::Bool,
                "number" => ResultType::Number,
                "string" => ResultType::String,
                "dp" => ResultType::Dp,
                "any" => ResultType::Any,
                _ => panic!("entry {number} has the unknown type `{result}`"),
            },
            lua: lua.trim(),
        }
    };
    lines.chunks(2).zip(1..).map(parse).collect()
}

/// An engine with default limits and, in APL, the resources that the expressions name.
pub fn engine(dialect: Dialect) -> Engine {
    if dialect == Dialect::JsonE {
        return Engine::new(dialect);
    }
    let blocks = json!([{"numbers": {"radius": 12, "margin": 32}, "dimensions": {"gap": "8dp"}}]);
    Engine::builder(dialect).resources(blocks).build().expect("the resources are valid")
}

/// `count` events, the same on every call.
pub fn events(count: usize) -> Vec<Event> {
    let mut random = Random::default();
    (0..count).map(|_| Event::new(&mut random)).collect()
}

/// The first [`ROWS`] events as JSON values.
pub fn rows() -> Vec<Json> {
    events(ROWS).iter().map(|event| json!(event)).collect()
}

/// The first [`ROWS`] events as JSON text.
pub fn texts() -> Vec<String> {
    let text = |event| serde_json::to_string(event).expect("an event is JSON");
    events(ROWS).iter().map(text).collect()
}
