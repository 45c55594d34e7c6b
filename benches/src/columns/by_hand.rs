//! A hand-written loop for each expression. Like a batch, each allocates its output and owns its strings.
//!
//! The loops are as quick as plain Rust gets: they zip slices so that they vectorise, join cheap tests
//! without branches, and write strings into one buffer. They know which columns are ASCII.

use super::table::{Strings, Table};
use exprite::Value;
use std::fmt::Write;
use std::iter::zip;

/// A result for each row.
#[derive(Debug, PartialEq)]
pub enum Answers {
    /// Numbers.
    Numbers(Vec<f64>),
    /// Booleans.
    Booleans(Vec<bool>),
    /// Strings.
    Strings(Strings),
}

impl Answers {
    /// Whether `value` is exactly the answer of `row`.
    pub fn has(&self, row: usize, value: Value<'_>) -> bool {
        match self {
            Self::Numbers(numbers) => value == numbers[row],
            Self::Booleans(flags) => value == flags[row],
            Self::Strings(strings) => value == strings.get(row),
        }
    }
}

/// Zips columns, with `rows!(a, b, c)` giving `(a, (b, c))`.
macro_rules! rows {
    ($last:expr) => { $last.iter() };
    ($first:expr, $($rest:expr),+) => { zip($first.iter(), rows!($($rest),+)) };
}

fn numbers<T>(rows: impl Iterator<Item = T>, compute: impl Fn(T) -> f64) -> Answers {
    Answers::Numbers(rows.map(compute).collect())
}

fn booleans<T>(rows: impl Iterator<Item = T>, test: impl Fn(T) -> bool) -> Answers {
    Answers::Booleans(rows.map(test).collect())
}

fn strings<T>(rows: impl Iterator<Item = T>, write: impl Fn(T, &mut String)) -> Answers {
    Answers::Strings(Strings::build(rows, write))
}

/// Runs the loop for the expression called `name`.
pub fn run(name: &str, table: &Table) -> Answers {
    [arithmetic, conditions, string_tests, new_strings]
        .iter()
        .find_map(|family| family(name, table))
        .unwrap_or_else(|| panic!("`{name}` has no hand-written loop"))
}

fn arithmetic(name: &str, t: &Table) -> Option<Answers> {
    Some(match name {
        "total" => numbers(rows!(t.price, t.qty, t.tax), |(price, (&qty, tax))| {
            price * qty as f64 * (1.0 + tax)
        }),
        "margin" => numbers(rows!(t.price, t.cost), |(price, cost)| (price - cost) / price * 100.0),
        "score" => numbers(rows!(t.x, t.y, t.age), |(x, (y, &age))| {
            0.3 * x + 0.2 * y * y - age as f64 / 10.0 + 4.0
        }),
        "distance" => numbers(rows!(t.x, t.y), |(x, y)| (x * x + y * y).sqrt()),
        "capped" => numbers(rows!(t.price, t.cost), |(price, cost)| (price - cost).clamp(0., 25.)),
        "gap" => numbers(rows!(t.x, t.y), |(x, y)| (x - y).abs() / (x.abs() + 1.0)),
        "decade" => numbers(rows!(t.age), |age| (age.div_euclid(10) * 10) as f64),
        "cents" => {
            numbers(rows!(t.price, t.tax), |(price, tax)| (price * tax * 100.0).round() / 100.0)
        }
        "decay" => numbers(rows!(t.price, t.age), |(price, age)| price * (-age as f64 / 50.).exp()),
        "opacity" => numbers(rows!(t.x), |x| (x / 50.0).clamp(0.0, 1.0)),
        _ => return None,
    })
}

fn conditions(name: &str, t: &Table) -> Option<Answers> {
    Some(match name {
        "large" => booleans(rows!(t.price, t.qty), |(price, &qty)| price * qty as f64 > 150.0),
        "eligible" => booleans(rows!(t.age, t.member, t.price), |(&age, (member, &price))| {
            (18..65).contains(&age) & (member | (price > 50.0))
        }),
        "outside" => booleans(rows!(t.x, t.y), |(&x, &y)| !((x > -50.) & (x < 50.)) | (y < -80.)),
        "striped" => booleans(rows!(t.id, t.qty), |(id, &qty)| (id % 3 == 0) & (qty > 2)),
        "shipping" => numbers(rows!(t.price, t.member), |(&price, &member)| {
            let fee = if member { 2.5 } else { 4.99 };
            if price > 50.0 { 0.0 } else { fee }
        }),
        "rebate" => numbers(rows!(t.member, t.qty, t.price), |(member, (&qty, price))| {
            price * if member & (qty >= 3) { 0.9 } else { 1.0 }
        }),
        "net" => numbers(rows!(t.price, t.discount).enumerate(), |(row, (price, discount))| {
            price * (1.0 - discount * f64::from(t.has_discount.has(row)))
        }),
        "reduced" => booleans(rows!(t.discount).enumerate(), |(row, &discount)| {
            t.has_discount.has(row) & (discount > 0.2)
        }),
        _ => return None,
    })
}

fn string_tests(name: &str, t: &Table) -> Option<Answers> {
    Some(match name {
        "route" => booleans(
            rows!(t.country, t.tier, t.price, t.qty),
            |(country, (tier, (&price, &qty)))| {
                ((country == "NO") | (tier == "gold")) & ((price >= 50.0) | (qty == 1))
            },
        ),
        "nordic" => booleans(rows!(t.country), |code| matches!(code, "NO" | "SE" | "DK" | "FI")),
        "sizes" => booleans(rows!(t.qty, t.tier), |(qty, tier)| {
            matches!(qty, 1 | 2 | 5) & (tier != "basic")
        }),
        "work" => booleans(rows!(t.email), |email| email.contains("@example.org")),
        "long" => booleans(rows!(t.email, t.name), |(email, name)| {
            email.len() > 20 && name.chars().count() < 6
        }),
        "prefix" => booleans(rows!(t.sku), |sku| sku.starts_with("EU")),
        "caseless" => booleans(rows!(t.country), |country| country.eq_ignore_ascii_case("se")),
        _ => return None,
    })
}

fn new_strings(name: &str, t: &Table) -> Option<Answers> {
    Some(match name {
        "label" => strings(rows!(t.coupon).enumerate(), |(row, coupon), out| {
            out.push_str(if t.has_coupon.has(row) { coupon } else { "none" });
        }),
        "serial" => strings(rows!(t.sku), |sku, out| out.push_str(&sku[3..])),
        "shout" => strings(rows!(t.name), |name, out| {
            if name.is_ascii() {
                let start = out.len();
                out.push_str(name);
                out[start..].make_ascii_uppercase();
            } else {
                out.extend(name.chars().flat_map(char::to_uppercase));
            }
        }),
        "band" => strings(rows!(t.age), |&age, out| {
            let band = usize::from(age >= 18) + usize::from(age >= 65);
            out.push_str(["minor", "adult", "senior"][band]);
        }),
        "key" => strings(rows!(t.country, t.tier, t.sku), |(country, (tier, sku)), out| {
            out.extend([country, "/", tier, "/", sku]);
        }),
        "line" => strings(rows!(t.name, t.qty, t.sku), |(name, (qty, sku)), out| {
            _ = write!(out, "{name} ordered {qty} of {sku}");
        }),
        "tag" => strings(rows!(t.country, t.id, t.price), |(country, (id, price)), out| {
            _ = write!(out, "{country}-{id}: {price}");
        }),
        _ => return None,
    })
}
