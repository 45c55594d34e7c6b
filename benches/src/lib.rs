//! The workloads that the criterion suite and the comparison with peers share.

pub mod allocations;
pub mod columns;
pub mod everyday;
pub mod rules;
pub mod template;
pub mod webhooks;

use exprite::{Context, Dialect, Engine, Program, Slot};
use serde_json::{Value as Json, json};

/// How many rows a scalar benchmark goes through in turn.
pub const ROWS: usize = 64;

/// The dialects that benchmarks run in.
pub const DIALECTS: [Dialect; 2] = [Dialect::JsonE, Dialect::Apl];

/// The type that a host takes a result as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResultType {
    /// A boolean.
    Bool,
    /// A number.
    Number,
    /// A string.
    String,
    /// An absolute APL dimension, which is a number to other engines.
    Dp,
    /// An array, an object, or a result whose type varies.
    Any,
}

/// Compiles an expression, or a string if `source` has a `${`.
pub fn compile(engine: &Engine, source: &str) -> Program {
    let compile = if source.contains("${") { Engine::compile_text } else { Engine::compile };
    compile(engine, source).unwrap_or_else(|error| panic!("{error:#}"))
}

/// A context for each row, with all of its variables set.
pub fn contexts(engine: &Engine, rows: &[Json]) -> Vec<Context> {
    let filled = |row| {
        let mut context = engine.context();
        context.set_all(row).expect("a row is an object");
        context
    };
    rows.iter().map(filled).collect()
}

/// The variables of `row` that `program` reads.
pub fn variables_read(program: &Program, row: &Json) -> Vec<String> {
    program.reads().variables().filter(|name| row.get(name).is_some()).map(String::from).collect()
}

/// For each row, what the `fresh` mode sets before it runs `program`.
pub fn assignments<'r>(
    engine: &Engine,
    program: &Program,
    rows: &'r [Json],
) -> Vec<Vec<(Slot, &'r Json)>> {
    let names = variables_read(program, &rows[0]);
    let assign = |row: &'r Json| names.iter().map(|name| (engine.slot(name), &row[name])).collect();
    rows.iter().map(assign).collect()
}

/// One of the four small workloads, whose source is the same in JSON-e and APL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    /// Comparisons of four flat fields.
    Rule,
    /// Arithmetic on four numbers.
    Arith,
    /// A condition on nested fields.
    Path,
    /// A string with three bindings.
    Text,
}

impl Workload {
    /// All of them.
    pub const ALL: [Self; 4] = [Self::Rule, Self::Arith, Self::Path, Self::Text];

    /// Its name in reports.
    pub fn name(self) -> &'static str {
        ["rule", "arith", "path", "text"][self as usize]
    }

    /// An expression, or for `Text` a string.
    pub fn source(self) -> &'static str {
        match self {
            Self::Rule => {
                r#"(origin == "MOW" || country == "RU") && (value >= 100 || adults == 1)"#
            }
            Self::Arith => "(a + b) * c - d / 2 + a * a * 0.5",
            Self::Path => {
                r#"order.customer.tier == "gold" && order.items[0].price * order.items[0].qty > 100"#
            }
            Self::Text => "Hello ${user.name}, you have ${count} new messages in ${folder}",
        }
    }

    /// The type of its result.
    pub fn result(self) -> ResultType {
        match self {
            Self::Rule | Self::Path => ResultType::Bool,
            Self::Arith => ResultType::Number,
            Self::Text => ResultType::String,
        }
    }

    /// `count` rows of variables, the same on every call.
    pub fn rows(self, count: usize) -> Vec<Json> {
        let mut random = Random::default();
        (0..count).map(|_| self.row(&mut random)).collect()
    }

    fn row(self, random: &mut Random) -> Json {
        match self {
            Self::Rule => json!({
                "origin": random.pick(&["MOW", "LED", "OSL"]),
                "country": random.pick(&["RU", "NO"]),
                "value": random.below(200),
                "adults": 1 + random.below(3),
            }),
            Self::Arith => {
                json!({"a": random.price(), "b": random.price(), "c": random.price(), "d": random.price()})
            }
            Self::Path => {
                let mut item = || json!({"sku": format!("K{}", random.below(999)), "price": random.price(), "qty": 1 + random.below(5)});
                let items = [item(), item()];
                json!({"order": {
                    "id": random.below(99_999),
                    "status": "open",
                    "currency": "EUR",
                    "customer": {"id": random.below(9999), "name": "Ada", "tier": random.pick(&["gold", "basic"])},
                    "items": items,
                }})
            }
            Self::Text => json!({
                "user": {"name": random.pick(&["Ada", "Grace", "Barbara", "Radia"])},
                "count": random.below(150),
                "folder": random.pick(&["inbox", "archive", "projects/2026"]),
            }),
        }
    }
}

/// A small seeded generator, so that every run sees the same rows.
#[derive(Default)]
pub struct Random(u64);

impl Random {
    /// A number from 0 up to `bound`.
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % bound
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    /// True once in `times`, on average.
    pub fn one_in(&mut self, times: u64) -> bool {
        self.below(times) == 0
    }

    /// About half of `choices`, in order.
    pub fn some_of<T: Copy>(&mut self, choices: &[T]) -> Vec<T> {
        choices.iter().copied().filter(|_| self.one_in(2)).collect()
    }

    /// A number between 0 and 100 that is never whole.
    pub fn price(&mut self) -> f64 {
        self.below(100) as f64 + self.pick(&[0.25, 0.5, 0.75])
    }
}
