//! Rules over the JSON text of the `everyday` events and of `webhooks`, against fetching their paths with sonic-rs.

use crate::contest::{Contest, EXPRITE, Pace, leak};
use crate::findings::{Case, Findings, Ratio};
use crate::options::Options;
use crate::tables;
use exprite::{Dialect, Engine, Program};
use exprite_benches::{DIALECTS, everyday, webhooks};
use serde::de::IgnoredAny;
use serde_json::Value as Json;
use std::hint::black_box;
use std::io;

const MODE: &str = "unparsed";
const SONIC: &str = "sonic-rs";
const ONLY_CHECKING: &str = "serde_json-checking";
const PARSING_FIRST: &str = "exprite-parsing-first";

/// Their paths lie at the start, the middle and the end of an event, and at several depths.
const RULES: [&str; 6] = [
    "kind == 'push' && user.age >= 18",
    "user.tier == 'gold' && order.total > 100 && request.country == 'SE'",
    "order.items[0].price * order.items[0].qty > user.limit",
    "request.method == 'GET' && repo.ref == 'refs/heads/main' && count > 3",
    "page + 1 < pages || progress > 0.5",
    "user.roles[0] == 'owner' || order.currency == 'EUR' && theme == 'dark' && x < y",
];

pub fn measure(options: &Options) -> io::Result<Findings> {
    let rivals = cfg!(feature = "sonic-rs").then_some(SONIC).into_iter();
    let ratios = Vec::from_iter(
        (rivals.chain([ONLY_CHECKING, PARSING_FIRST]))
            .map(|rival| Ratio::Speed((MODE, EXPRITE), (MODE, rival))),
    );
    let mut findings = Findings::default();
    let workloads = [
        ("event-text", RULES, everyday::texts()),
        ("webhooks", webhooks::RULES, webhooks::texts()),
    ];
    for (name, rules, texts) in workloads {
        let texts = leak(texts).as_slice();
        let rows = leak(Vec::from_iter(texts.iter().map(|text| text.parse().unwrap()))).as_slice();
        let cases = rules
            .iter()
            .zip(1..)
            .map(|(source, number)| case(source, &format!("{name}/{number}"), texts, rows));
        findings.summarize(name, cases.collect(), &ratios, options.each);
        findings.report += "\n";
    }
    Ok(findings)
}

fn case(source: &str, name: &str, texts: &'static [String], rows: &'static [Json]) -> Case {
    let program: &Program = leak(Engine::new(Dialect::JsonE).compile(source).unwrap());
    let expected = rows.iter().map(|row| program.eval(row).unwrap()).collect();
    let mut contest = Contest::new(name, rows, expected);
    for program in DIALECTS.map(|dialect| Engine::new(dialect).compile(source).unwrap()) {
        contest.enter(MODE, EXPRITE, move |row, answers| {
            answers.give(program.eval_str(&texts[row]).unwrap(), |json| json);
        });
    }
    contest.enter(MODE, PARSING_FIRST, move |row, answers| {
        let parsed = serde_json::from_str(&texts[row]).unwrap();
        answers.give(program.eval(&parsed).unwrap(), |json| json);
    });
    contest.enter_pass(MODE, ONLY_CHECKING, texts.len(), move || {
        texts.iter().for_each(|text| _ = black_box(serde_json::from_str::<IgnoredAny>(text)));
    });
    #[cfg(feature = "sonic-rs")]
    enter_sonic(&mut contest, program, texts);
    Case { label: tables::code(source), measurements: contest.run(Pace::THOROUGH) }
}

/// sonic-rs only finds the text of each path. It neither converts those nor evaluates the rule.
#[cfg(feature = "sonic-rs")]
fn enter_sonic(contest: &mut Contest, program: &Program, texts: &'static [String]) {
    use sonic_rs::{PointerNode, PointerTree, get_many};

    let reads = program.reads();
    let mut tree = PointerTree::new();
    for keys in reads.path_keys() {
        let node = |key: &String| {
            key.parse().map_or(PointerNode::Key(key.clone().into()), PointerNode::Index)
        };
        tree.add_path(keys.iter().map(node));
    }
    for (text, row) in texts.iter().zip(contest.rows) {
        let found = get_many(text.as_str(), &tree).unwrap();
        assert_eq!(found.len(), reads.path_keys().len());
        for (found, keys) in found.into_iter().zip(reads.path_keys()) {
            let wanted = row.pointer(&format!("/{}", keys.join("/"))).unwrap();
            assert_eq!(found.unwrap().as_raw_str(), wanted.to_string());
        }
    }
    contest.enter_pass(MODE, SONIC, texts.len(), move || {
        texts.iter().for_each(|text| _ = black_box(get_many(text.as_str(), &tree)));
    });
}
