//! Hand-written Rust: the right answers, and the floor.

use crate::contest::{Contest, NATIVE, leak};
use exprite_benches::Workload;
use serde_json::Value as Json;
use std::collections::BTreeMap;
use std::hint::black_box;

fn number(json: &Json) -> f64 {
    json.as_f64().unwrap()
}

fn rule(row: &Json) -> bool {
    (row["origin"] == "MOW" || row["country"] == "RU")
        && (number(&row["value"]) >= 100.0 || number(&row["adults"]) == 1.0)
}

fn formula([a, b, c, d]: [f64; 4]) -> f64 {
    (a + b) * c - d / 2.0 + a * a * 0.5
}

pub fn operands(row: &Json) -> [f64; 4] {
    [number(&row["a"]), number(&row["b"]), number(&row["c"]), number(&row["d"])]
}

fn path(row: &Json) -> bool {
    let order = &row["order"];
    order["customer"]["tier"] == "gold" && {
        let item = &order["items"][0];
        number(&item["price"]) * number(&item["qty"]) > 100.0
    }
}

fn text(row: &Json) -> String {
    let (name, folder) = (row["user"]["name"].as_str().unwrap(), row["folder"].as_str().unwrap());
    format!("Hello {name}, you have {} new messages in {folder}", row["count"].as_u64().unwrap())
}

pub fn answer(workload: Workload, row: &Json) -> Json {
    match workload {
        Workload::Rule => rule(row).into(),
        Workload::Arith => formula(operands(row)).into(),
        Workload::Path => path(row).into(),
        Workload::Text => text(row).into(),
    }
}

pub fn enter(contest: &mut Contest, workload: Workload) {
    fn from_json<T: Into<Json>>(contest: &mut Contest, evaluate: impl Fn(&Json) -> T + 'static) {
        let rows = contest.rows;
        contest.enter("json", NATIVE, move |row, answers| {
            answers.give(evaluate(&rows[row]), Into::into)
        });
    }
    match workload {
        Workload::Rule => from_json(contest, rule),
        Workload::Path => from_json(contest, path),
        Workload::Text => from_json(contest, text),
        Workload::Arith => {
            from_json(contest, |row| formula(operands(row)));
            let rows: Vec<_> = contest.rows.iter().map(operands).collect();
            contest.enter("prepared", NATIVE, move |row, answers| {
                answers.give(formula(rows[row]), Into::into)
            });
        }
    }
}

/// Flat rows as columns, with strings as offsets and bytes.
#[derive(Default)]
pub struct Table {
    pub rows: usize,
    pub numbers: BTreeMap<String, Vec<f64>>,
    pub strings: BTreeMap<String, (Vec<i32>, Vec<u8>)>,
}

impl Table {
    pub fn new(rows: &[Json]) -> &'static Self {
        let table = leak(Self { rows: rows.len(), ..Self::default() });
        for (name, value) in rows.iter().flat_map(|row| row.as_object().unwrap()) {
            if let Some(text) = value.as_str() {
                let (offsets, bytes) =
                    table.strings.entry(name.clone()).or_insert_with(|| (vec![0], Vec::new()));
                bytes.extend(text.bytes());
                offsets.push(bytes.len() as i32);
            } else {
                table.numbers.entry(name.clone()).or_default().push(number(value));
            }
        }
        table
    }
}

pub fn arith_columns(table: &Table) -> Vec<f64> {
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| &table.numbers[name]);
    a.iter().zip(b).zip(c.iter().zip(d)).map(|((&a, &b), (&c, &d))| formula([a, b, c, d])).collect()
}

/// Without branches, which these rows would mispredict.
pub fn rule_columns(table: &Table) -> Vec<usize> {
    let text = |(offsets, bytes): &(Vec<i32>, Vec<u8>), row: usize, wanted: &[u8]| {
        bytes[offsets[row] as usize..offsets[row + 1] as usize] == *wanted
    };
    let (origin, country) = (&table.strings["origin"], &table.strings["country"]);
    let (value, adults) = (&table.numbers["value"], &table.numbers["adults"]);
    let (mut matches, mut count) = (vec![0; table.rows], 0);
    for row in 0..table.rows {
        matches[count] = row;
        let place = text(origin, row, b"MOW") | text(country, row, b"RU");
        count += usize::from(place & ((value[row] >= 100.0) | (adults[row] == 1.0)));
    }
    matches.truncate(count);
    matches
}

pub fn enter_batch(contest: &mut Contest, workload: Workload, table: &'static Table) {
    contest.enter_pass("batch", NATIVE, table.rows, move || match workload {
        Workload::Arith => _ = black_box(arith_columns(table)),
        _ => _ = black_box(rule_columns(table)),
    });
}
