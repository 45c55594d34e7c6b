//! The right values of every built-in function and library constant.
//!
//! The tables under `builtins/` have a row on each line: a call with JSON arguments or a constant,
//! then `→` and the result. `NaN` and `Infinity` may stand for numbers, `error` is an error of the
//! kind `builtin`, and `a | b` gives the results in `apl` and `apl-device` where they differ. The
//! results are model-labelled, from the languages' documentation and reference engines.

use exprite::{Dialect, Engine, Error, ErrorKind, Value};
use serde_json::Value as Json;
use std::collections::BTreeSet;
use std::time::{Duration, UNIX_EPOCH};

const JSON_E: &str = include_str!("builtins/json_e.txt");
const APL: &str = concat!(include_str!("builtins/apl_math.txt"), include_str!("builtins/apl.txt"));
const TABLES: [(Dialect, &str); 3] =
    [(Dialect::JsonE, JSON_E), (Dialect::Apl, APL), (Dialect::AplDevice, APL)];
/// The extra functions, which every dialect has.
const EXTRAS: &str = include_str!("builtins/extras.txt");
const PATTERNS: &str =
    if cfg!(feature = "regex") { include_str!("builtins/patterns.txt") } else { "" };

/// An engine whose clock stands at 2024-02-28T12:00:00Z, and whose random number is 0.25.
fn engine(dialect: Dialect, optimize: bool) -> Engine {
    let now = UNIX_EPOCH + Duration::from_secs(1_709_121_600);
    Engine::builder(dialect)
        .extras(true)
        .optimize(optimize)
        .clock(move || now)
        .random(|| 0.25)
        .build()
        .unwrap()
}

/// An argument or a result.
#[derive(Debug)]
enum Datum {
    Json(Json),
    /// NaN or an infinity, which JSON cannot hold.
    NonFinite(f64),
}

impl Datum {
    /// The data in `text`, which has commas between them.
    fn list(mut text: &str) -> Vec<Self> {
        let mut data = Vec::new();
        while !text.is_empty() {
            let word = text.split(',').next().unwrap();
            let length = if let "NaN" | "Infinity" | "-Infinity" = word {
                data.push(Self::NonFinite(word.parse().unwrap()));
                word.len()
            } else {
                let mut values = serde_json::Deserializer::from_str(text).into_iter();
                data.push(Self::Json(values.next().unwrap().expect(text)));
                values.byte_offset()
            };
            text = text[length..].trim_start_matches([',', ' ']);
        }
        data
    }

    fn literal(&self) -> String {
        match self {
            Self::Json(json) => literal(json),
            Self::NonFinite(number) if number.is_nan() => "0 / 0".into(),
            Self::NonFinite(number) => format!("{} / 0", number.signum()),
        }
    }

    /// Numbers may differ in their last digits, as the maths libraries of platforms do.
    fn matches(&self, value: Value<'_>) -> bool {
        match (self, value.as_f64()) {
            (Self::NonFinite(wanted), Some(got)) => {
                *wanted == got || wanted.is_nan() && got.is_nan()
            }
            (Self::Json(wanted), Some(got)) => {
                wanted.as_f64().is_some_and(|wanted| (got - wanted).abs() <= wanted.abs() * 1e-14)
            }
            (Self::Json(wanted), None) => *wanted == value.to_json() && !value.is_function(),
            (Self::NonFinite(_), None) => false,
        }
    }
}

/// `json` as both languages write it, with neither escapes nor exponents.
fn literal(json: &Json) -> String {
    match json {
        Json::Number(number) if number.is_f64() => number.as_f64().unwrap().to_string(),
        Json::String(text) => format!("'{text}'"),
        Json::Array(items) => format!("[{}]", commas(items.iter().map(literal))),
        Json::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| format!("'{key}': {}", literal(value)));
            format!("{{{}}}", commas(entries))
        }
        _ => json.to_string(),
    }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

struct Row {
    line: &'static str,
    name: &'static str,
    /// None for a constant.
    arguments: Option<Vec<Datum>>,
    /// None for an error.
    result: Option<Datum>,
}

fn rows(dialect: Dialect, table: &'static str) -> impl Iterator<Item = Row> {
    let lines = [table, EXTRAS, PATTERNS].into_iter().flat_map(str::lines);
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(move |line| {
        let (call, results) = line.split_once(" → ").expect(line);
        let (documented, on_device) = results.split_once(" | ").unwrap_or((results, results));
        let result = if dialect == Dialect::AplDevice { on_device } else { documented };
        let arguments = call.strip_suffix(')').and_then(|call| call.split_once('('));
        Row {
            line,
            name: arguments.map_or(call, |(name, _)| name),
            arguments: arguments.map(|(_, arguments)| Datum::list(arguments)),
            result: (result != "error").then(|| Datum::list(result).remove(0)),
        }
    })
}

impl Row {
    /// The row's expression, with each argument written by `write`.
    fn source(&self, write: impl Fn((usize, &Datum)) -> String) -> String {
        match &self.arguments {
            Some(arguments) => {
                format!("{}({})", self.name, commas(arguments.iter().enumerate().map(write)))
            }
            None => self.name.into(),
        }
    }

    /// A complaint, unless `outcome` is the row's result.
    fn judge(&self, way: &str, outcome: Result<Value<'_>, Error>) -> Option<String> {
        let is_right = match (&self.result, &outcome) {
            (Some(result), Ok(value)) => result.matches(*value),
            (None, Err(error)) => error.kind() == ErrorKind::Builtin,
            _ => false,
        };
        (!is_right).then(|| format!("{}, but {way} gave {outcome:?}", self.line))
    }

    fn with_literals(&self, engine: &Engine) -> Option<String> {
        let program = engine.compile(&self.source(|(_, datum)| datum.literal())).expect(self.line);
        self.judge("literals", program.run(&mut engine.context()))
    }

    fn with_variables(&self, engine: &Engine) -> Option<String> {
        let program = engine.compile(&self.source(|(at, _)| format!("a{at}"))).expect(self.line);
        let mut context = engine.context();
        let mut root = serde_json::Map::new();
        let mut json_holds_all = true;
        for (at, argument) in self.arguments.iter().flatten().enumerate() {
            let name = format!("a{at}");
            match argument {
                Datum::Json(json) => {
                    context.set(name.as_str(), json).unwrap();
                    root.insert(name, json.clone());
                }
                Datum::NonFinite(number) => {
                    context.set(name.as_str(), *number).unwrap();
                    json_holds_all = false;
                }
            }
        }
        let complaint = self.judge("a context", program.run(&mut context));
        if complaint.is_some() || !json_holds_all {
            return complaint;
        }
        let root = Json::Object(root);
        self.judge("JSON", program.run_on(&mut engine.context(), &root))
    }

    /// A complaint, if a typed call is refused the type of the row's result.
    fn as_typed_call(&self, engine: &Engine) -> Option<String> {
        let program = engine.compile(&self.source(|(_, datum)| datum.literal())).expect(self.line);
        let no_names: [&str; 0] = [];
        let refusal = match program.run(&mut engine.context()).ok()? {
            value if value.as_bool().is_some() => program.typed::<(), bool>(no_names).err(),
            value if value.as_str().is_some() => program.typed::<(), String>(no_names).err(),
            value => value.as_f64().and(program.typed::<(), f64>(no_names).err()),
        };
        let refusal = refusal.filter(|error| error.message().contains("never gives"))?;
        Some(format!("{}, but by `Builtin::result_types`, {refusal}", self.line))
    }
}

fn assert_every_row(optimize: bool, run: fn(&Row, &Engine) -> Option<String>) {
    let mut complaints = Vec::new();
    for (dialect, table) in TABLES {
        let engine = engine(dialect, optimize);
        let wrong = rows(dialect, table).filter_map(|row| run(&row, &engine));
        complaints.extend(wrong.map(|complaint| format!("{dialect}: {complaint}")));
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn every_row_holds_when_it_is_folded() {
    assert_every_row(true, Row::with_literals);
}

#[test]
fn every_row_holds_when_its_arguments_are_variables() {
    assert_every_row(true, Row::with_variables);
}

#[test]
fn a_typed_call_may_give_the_result_of_every_row() {
    assert_every_row(false, Row::as_typed_call);
}

/// The engine's functions, and the members of its libraries, whose names have a capital.
pub fn built_in_names(engine: &Engine) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for name in engine.names() {
        let program = engine.compile(name).unwrap();
        let mut context = engine.context();
        if name.starts_with(char::is_uppercase) {
            let members = program.run(&mut context).unwrap().entries().unwrap();
            names.extend(members.map(|(member, _)| format!("{name}.{member}")));
        } else if engine.dialect() == Dialect::JsonE
            || engine.compile(&format!("{name}()")).unwrap().reads().variables().len() == 0
                && name != "viewport"
                && name != "answer"
        {
            names.insert(name.into());
        }
    }
    names
}

#[test]
fn every_built_in_has_a_row() {
    for (dialect, table) in TABLES {
        // These take more than values, and are tested in `items`.
        let special = ["any", "all", "count", "filter", "map", "has"];
        let tested: BTreeSet<_> =
            rows(dialect, table).map(|row| row.name).chain(special).map(str::to_owned).collect();
        let built_in = built_in_names(&engine(dialect, true));
        let strays: Vec<_> = built_in.symmetric_difference(&tested).collect();
        assert!(strays.is_empty(), "in {dialect}, either untested or not built in: {strays:?}");
    }
}
