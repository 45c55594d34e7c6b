//! The comparison with the `json-e` crate.

use crate::generate::Generator;
use exprite::{Dialect, Error};
use serde_json::{Value as Json, json};
use std::panic;

struct Case {
    /// The template and the variables, as JSON.
    text: String,
    ours: Result<Json, Error>,
    theirs: Option<Json>,
}

impl Case {
    fn uses(&self, piece: &str) -> bool {
        self.text.contains(piece)
    }

    fn may_leave_out(&self) -> bool {
        ["$if", "$switch", "$find"].iter().any(|name| self.uses(name))
    }

    fn we_say(&self, words: &str) -> bool {
        self.ours.as_ref().is_err_and(|error| error.message().contains(words))
    }
}

/// What the crate does, and how to tell that a case may show it.
type Bug = (&'static str, fn(&Case) -> bool);

/// Where version 4.8.4 of the crate departs from the JavaScript implementation, or from JSON.
const KNOWN_BUGS: &[Bug] = &[
    ("it computes on with NaN and infinity", |case| {
        ["finite", "by zero", "zero or more"].iter().any(|words| case.we_say(words))
    }),
    ("it takes a string's first character for an index far before it", |case| {
        case.we_say("index -")
    }),
    ("it prints numbers as Rust does: `-0`, and no exponents", |case| {
        let results = format!("{:?} {:?}", case.ours, case.theirs);
        ["str(", "join(", "$json", "${n} hours"].iter().any(|printer| case.uses(printer))
            || ["e+", "e-", "-0"].iter().any(|sign| results.contains(sign))
    }),
    ("it refuses `null` and huge numbers as the bounds of a slice", |case| {
        case.theirs.is_none()
            && case.uses(")[")
            && ["null", "e+308", "*", "/"].iter().any(|source| case.uses(source))
    }),
    ("it takes data in a computed key for a template", |case| case.uses(r#":"${a}""#)),
    ("`$map` over an object refuses a value that is left out", |case| {
        case.theirs.is_none() && case.uses("$map") && case.may_leave_out()
    }),
    ("`$find` renders what it found a second time", |case| {
        case.uses("$find") && (case.uses("$$") || case.uses(r#""${a}""#))
    }),
    ("`$match` gives `null` for a value that is left out", |case| {
        case.uses("$match") && case.may_leave_out()
    }),
    ("it evaluates the key of a value that is left out", |case| {
        case.theirs.is_none() && case.uses(r#"}":{"$"#)
    }),
    ("`join` takes any scalar as its separator", |case| case.we_say("argument 2 of `join`")),
    ("`split` drops empty pieces", |case| case.uses("split(")),
];

/// Integers and floats alike as floats, which is all that the crate keeps.
fn same(a: &Json, b: &Json) -> bool {
    match (a, b) {
        (Json::Number(a), Json::Number(b)) => a.as_f64() == b.as_f64(),
        (Json::Array(a), Json::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        (Json::Object(a), Json::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| same(a, b))
        }
        _ => a == b,
    }
}

/// Both give the same value for a generated template, or both fail.
pub fn agrees(choices: &[u8]) {
    let mut generator = Generator::new(choices);
    (generator.dialect, generator.portable) = (Dialect::JsonE, true);
    let template = match generator.below(2) {
        0 => json!({"$eval": generator.expression()}),
        _ => generator.template(2),
    };
    let variables = generator.variables();
    let ours = exprite::render(&template, &variables);
    // The crate has no limits, and would run out of memory.
    if ours.as_ref().is_err_and(|error| error.kind() == exprite::ErrorKind::Limit) {
        return;
    }
    // It panics when it sorts NaN, and the fuzzer's own hook would take that for a finding.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| ()));
    let theirs = panic::catch_unwind(|| json_e::render(&template, &variables).ok()).ok().flatten();
    panic::set_hook(hook);
    let case = Case { text: format!("{template} with {variables}"), ours, theirs };
    let agree = match (&case.ours, &case.theirs) {
        (Ok(ours), Some(theirs)) => same(ours, theirs),
        (ours, theirs) => ours.is_err() && theirs.is_none(),
    };
    let Case { text, ours, theirs } = &case;
    assert!(
        agree || KNOWN_BUGS.iter().any(|(_, may_show)| may_show(&case)),
        "{text}\nours: {ours:?}\ntheirs: {theirs:?}"
    );
}
