//! The workload for rule sets: rules of two to four conditions, of which about one in a thousand
//! matches an event.

use crate::Random;
use exprite::Dialect;
use serde_json::{Value as Json, json};

/// The fields that hold a string, each with how many it can be.
const STRINGS: [(&str, u64); 5] =
    [("country", 30), ("kind", 8), ("tier", 4), ("merchant", 500), ("device", 12)];

/// The fields that hold a whole number, each with the bound that it is below.
const NUMBERS: [(&str, u64); 4] =
    [("amount", 10_000), ("age", 100), ("score", 1_000), ("hour", 24)];

/// One condition of a rule.
pub enum Condition {
    /// The field holds one of these strings, which are given by number.
    OneOf(&'static str, Vec<u64>),
    /// The field is at least this.
    AtLeast(&'static str, u64),
    /// The field is below this.
    Below(&'static str, u64),
    /// One of two conditions holds.
    Either(Box<[Condition; 2]>),
}

impl Condition {
    /// A condition, and the share of events that meet it.
    fn new(random: &mut Random) -> (Self, f64) {
        let share = |part: u64, whole: u64| part as f64 / whole as f64;
        let (text, choices) = random.pick(&STRINGS);
        let (number, bound) = random.pick(&NUMBERS);
        let limit = 1 + random.below(bound - 1);
        match random.below(8) {
            0..3 => (Self::OneOf(text, vec![random.below(choices)]), share(1, choices)),
            3..5 => {
                let first = random.below(choices);
                let three = (first..first + 3).map(|choice| choice % choices).collect();
                (Self::OneOf(text, three), share(3, choices))
            }
            5 => (Self::AtLeast(number, limit), share(bound - limit, bound)),
            6 => (Self::Below(number, limit), share(limit, bound)),
            _ => {
                let [(a, a_share), (b, b_share)] = [(); 2].map(|()| Self::new(random));
                (Self::Either(Box::new([a, b])), a_share + b_share - a_share * b_share)
            }
        }
    }

    /// It as an expression.
    pub fn source(&self, dialect: Dialect) -> String {
        match self {
            Self::OneOf(field, choices) if dialect == Dialect::JsonE && choices.len() > 1 => {
                format!("{field} in {:?}", Vec::from_iter(choices.iter().map(|&n| word(field, n))))
            }
            Self::OneOf(field, choices) => {
                any_of(choices.iter().map(|&n| format!("{field} == {:?}", word(field, n))))
            }
            Self::AtLeast(field, limit) => format!("{field} >= {limit}"),
            Self::Below(field, limit) => format!("{field} < {limit}"),
            Self::Either(parts) => any_of(parts.iter().map(|part| part.source(dialect))),
        }
    }

    /// A condition like it that no index can use, as it compares no field with a constant.
    pub fn opaque_source(&self) -> String {
        match self {
            Self::OneOf(field, choices) => format!("{field} < {:?}", word(field, choices[0])),
            Self::AtLeast(field, limit) => format!("{field} - hour >= {limit}"),
            Self::Below(field, limit) => format!("{field} * 2 < {limit}"),
            Self::Either(parts) => any_of(parts.iter().map(Self::opaque_source)),
        }
    }
}

fn word(field: &str, number: u64) -> String {
    format!("{field}-{number}")
}

fn any_of(parts: impl Iterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(parts).join(" || "))
}

/// `count` rules, each as the conditions that must all hold. They are drawn at random, and those that
/// would match more than one event in 250 are passed over.
pub fn rules(count: usize) -> Vec<Vec<Condition>> {
    let mut random = Random::default();
    let draws = std::iter::repeat_with(|| {
        let size = 2 + random.below(3);
        let (rule, shares): (Vec<_>, Vec<_>) =
            (0..size).map(|_| Condition::new(&mut random)).unzip();
        (shares.into_iter().product::<f64>() <= 0.004).then_some(rule)
    });
    draws.flatten().take(count).collect()
}

/// `count` events, in which each field takes all its values equally often.
pub fn events(count: usize) -> Vec<Json> {
    let mut random = Random::default();
    let event = |_| {
        let strings =
            STRINGS.map(|(field, bound)| (field, json!(word(field, random.below(bound)))));
        let numbers = NUMBERS.map(|(field, bound)| (field, json!(random.below(bound))));
        strings.into_iter().chain(numbers).collect()
    };
    (0..count).map(event).collect()
}
