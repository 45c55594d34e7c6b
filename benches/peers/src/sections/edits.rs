//! Small edits of the four small workloads, which show whether speed depends on an expression's shape.

use crate::contest::{Contest, EXPRITE, Pace, leak};
use crate::engines::exprite::{Entrant, plain_answers};
use crate::findings::{Case, Findings, Ratio};
use crate::options::Options;
use crate::tables;
use exprite::{Dialect, Engine};
use exprite_benches::Workload::{self, Arith, Path, Rule, Text};
use exprite_benches::{DIALECTS, ROWS, Random, compile};
use serde_json::Value as Json;
use std::io;

const UNEDITED: &str = "exprite-unedited";

/// What takes the place of some text.
enum Replacement {
    Both(&'static str),
    JsonE(&'static str),
    Apl(&'static str),
    /// JSON-e's spelling, then APL's.
    Each(&'static str, &'static str),
}

use Replacement::{Apl, Both, Each, JsonE};

const EDITS: &[(Workload, &str, Replacement)] = &[
    (Rule, "100", Both("limit")),
    (Rule, "100", Both("99.5")),
    (Rule, "value >= 100", Both("100 <= value")),
    (Rule, "value", Both("value * adults")),
    (Rule, "\"RU\"", Both("origin")),
    (Rule, "\"MOW\"", Both("\"Moscow Sheremetyevo International\"")),
    (Rule, "adults == 1", Both("!flag")),
    (Rule, "adults == 1", Both("adults == 1 || value == 7")),
    (Rule, "origin == \"MOW\"", Each("len(origin) > 3", "String.length(origin) > 3")),
    (Rule, "origin == \"MOW\"", JsonE("origin in [\"MOW\", \"LED\"]")),
    (Rule, "origin", Each("origin[:3]", "String.slice(origin, 0, 3)")),
    (Rule, "country", Each("uppercase(country)", "String.toUpperCase(country)")),
    (Arith, "(a + b)", Both("-(a + b)")),
    (Arith, "d", Each("abs(d)", "Math.abs(d)")),
    (Arith, "d", Each("max(d, 10)", "Math.max(d, 10)")),
    (Arith, "(a + b) * c", Both("(a + b + 1) * (c - 3) * 1.5")),
    (Arith, "0.5", Both("fraction")),
    (Arith, "d / 2", Both("d / (c + 1)")),
    (Arith, "d / 2", Apl("d % 2")),
    (Arith, "a * a", JsonE("a ** 2")),
    (Arith, "0.5", Apl("(flag ? 0.5 : 2)")),
    (Path, "100", Both("limit")),
    (Path, "[0].price", Both("[index].price")),
    (Path, "[0].qty", Both("[-1].qty")),
    (Path, ".tier", Both("[\"tier\"]")),
    (Path, "> 100", Both("- 5 > 100")),
    (Path, "\"gold\"", Both("order.status")),
    (Path, "order.items[0].qty", Each("len(order.items)", "order.items.length")),
    (Path, "order.customer.tier", Apl("(order.customer.level ?? order.customer.tier)")),
    (Text, "count", Both("fraction")),
    (Text, "count", Both("flag")),
    (Text, "count", Both("count + 1")),
    (Text, "count", Each("len(folder)", "String.length(folder)")),
    (Text, "Hello", Both("Grüß dich")),
    (Text, "Hello", Both("Good morning and welcome back to your mailbox")),
    (Text, "folder}", Both("folder} (${limit} at most)")),
    (Text, "folder", Each("uppercase(folder)", "String.toUpperCase(folder)")),
    (Text, "messages", Apl("${count == 1 ? 'message' : 'messages'}")),
];

impl Replacement {
    fn in_dialect(&self, dialect: Dialect) -> Option<&'static str> {
        match (self, dialect) {
            (Both(text), _)
            | (JsonE(text) | Each(text, _), Dialect::JsonE)
            | (Apl(text) | Each(_, text), Dialect::Apl) => Some(text),
            _ => None,
        }
    }
}

pub fn measure(options: &Options) -> io::Result<Findings> {
    let cases: Vec<_> = EDITS.iter().zip(1..).map(|(edit, number)| case(edit, number)).collect();
    let ratios = ["prepared", "json"].map(|mode| Ratio::Time((mode, EXPRITE), (mode, UNEDITED)));
    let [prepared, json] = ratios.each_ref().map(|ratio| ratio.average(&cases));
    let mut findings = Findings::default();
    findings.summarize("edits", cases, &ratios, options.each);
    findings.report +=
        &format!("\nThe arithmetic mean is {prepared:.2}× prepared, and {json:.2}× from JSON.\n");
    Ok(findings)
}

/// The workload's rows, with the variables that edits bring in.
fn rows(workload: Workload) -> &'static [Json] {
    let mut random = Random::default();
    let rows = leak(workload.rows(ROWS));
    for row in rows.iter_mut() {
        row["limit"] = (50 + random.below(100)).into();
        row["fraction"] = random.price().into();
        row["flag"] = random.one_in(2).into();
        row["index"] = random.below(2).into();
    }
    rows
}

fn case((workload, old, replacement): &(Workload, &str, Replacement), number: usize) -> Case {
    let rows = rows(*workload);
    let original = workload.source();
    assert!(original.contains(old), "`{original}` has no `{old}`");
    let mut contest = Contest::new(&format!("edits/{number}"), rows, Vec::new());
    let mut label = None;
    for dialect in DIALECTS {
        let Some(new) = replacement.in_dialect(dialect) else { continue };
        let edited = original.replacen(old, new, 1);
        for (name, source) in [(EXPRITE, &*edited), (UNEDITED, original)] {
            let engine = &Engine::new(dialect);
            let program = &compile(engine, source);
            let entrant = Entrant { name, engine, program, result: workload.result(), rows };
            contest.expect(plain_answers(dialect, source, rows));
            ["prepared", "json"].into_iter().for_each(|mode| entrant.enter(&mut contest, mode));
        }
        label.get_or_insert_with(|| tables::code(&edited));
    }
    Case { label: label.unwrap(), measurements: contest.run(Pace::BRISK) }
}
