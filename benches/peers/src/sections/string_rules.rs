//! Rule sets of the kinds that routers and firewalls have, against the plain loop and quamina.

use super::rule_sets::{LOOP, Race, positions};
use crate::contest::{EXPRITE, Pace, leak, time_of};
use crate::findings::Findings;
use crate::options::Options;
use crate::tables;
use exprite::{Dialect, Engine, RuleSet};
use exprite_benches::{ROWS, Random};
use serde_json::{Value as Json, json};
use std::io;

const COUNT: usize = 5000;
const QUAMINA: &str = "quamina";

/// Each kind's name and its rule, in which `#` stands for the rule's number and `~` for its network.
const KINDS: [(&str, &str); 9] = [
    ("prefix", "startsWith(path, '/api/s#/')"),
    ("prefix as a slice", "path[:11] == '/api/s#/'"),
    ("suffix", "endsWith(host, '.t#.example')"),
    ("substring", "'bot#/' in agent"),
    ("pattern", "matches(path, '^/api/s#/[a-z]+$')"),
    ("network", "inCidr(address, '10.~.0/24')"),
    ("`get` with a default", "get(headers, 'tenant', '') == 't#'"),
    ("`has`", "has(flags.f#)"),
    ("`lowercase`", "lowercase(host) == 'www.t#.example'"),
];

fn numbered(text: &str, number: usize) -> String {
    text.replace('#', &format!("{number:04}"))
        .replace('~', &format!("{}.{}", number / 256, number % 256))
}

fn event(random: &mut Random) -> Json {
    let mut one = |text| numbered(text, random.below(2 * COUNT as u64) as usize);
    json!({
        "path": one("/api/s#/orders"), "host": one("WWW.t#.example"), "address": one("10.~.17"),
        "agent": one("Mozilla/5.0 (X11; Linux x86_64) bot#/2.1"), "headers": {"tenant": one("t#")},
        "flags": {one("f#"): true},
    })
}

pub fn measure(_: &Options) -> io::Result<Findings> {
    let mut random = Random::default();
    let rows = leak(Vec::from_iter((0..ROWS).map(|_| event(&mut random)))).as_slice();
    let texts = leak(Vec::from_iter(rows.iter().map(Json::to_string))).as_slice();
    let mut findings = Findings::default();
    let mut lines = Vec::new();
    for (kind, rule) in KINDS {
        let engine = Engine::builder(Dialect::JsonE).extras(true).build().unwrap();
        let programs = (0..COUNT).map(|number| engine.compile(&numbered(rule, number)).unwrap());
        let set: &RuleSet = leak(engine.rule_set(programs).unwrap());
        let mut race = Race::new(&format!("{COUNT}-rules/{kind}"), rows);
        let mut context = engine.context();
        race.enter("json", LOOP, move |row| {
            positions(set.rules(), |rule| {
                rule.run_on(&mut context, &rows[row]).is_ok_and(|v| v == true)
            })
        });
        race.enter("json", EXPRITE, move |row| set.matching(&rows[row]).unwrap());
        race.enter("unparsed", EXPRITE, move |row| {
            set.all_matches(exprite::Event::text(&texts[row])).unwrap()
        });
        #[cfg(feature = "quamina")]
        if kind == "prefix" {
            let mut peer = quamina::Quamina::new();
            for number in 0..COUNT {
                peer.add_pattern(
                    number,
                    &numbered(r#"{"path": [{"prefix": "/api/s#/"}]}"#, number),
                )
                .unwrap();
            }
            race.enter("unparsed", QUAMINA, move |row| {
                peer.matches_for_event(texts[row].as_bytes()).unwrap()
            });
        }
        let measurements = race.contest.run(Pace::LONG_PASSES);
        let own = |mode| time_of(&measurements, mode, EXPRITE).expect("it was entered");
        let against = |mode, engine| {
            time_of(&measurements, mode, engine)
                .map_or_else(String::new, |ns| format!("{:.1}×", ns / own(mode)))
        };
        let [json, text] = ["json", "unparsed"].map(|mode| tables::ns(own(mode)));
        lines.push(format!(
            "{kind} | {json} | {} | {text} | {}",
            against("json", LOOP),
            against("unparsed", QUAMINA)
        ));
        findings.measurements.extend(measurements);
    }
    findings.report = tables::markdown(
        "5,000 rules | >`matching`, ns | >the loop | >from text, ns | >quamina",
        lines,
    );
    Ok(findings)
}
