//! Which of many rules match an event: a rule set against a-tree, and against running every rule.

use crate::contest::{Contest, EXPRITE, Pace, leak, time_of};
use crate::findings::Findings;
use crate::options::Options;
use crate::tables;
use exprite::{Context, Dialect, Engine, Program, RuleSet};
use exprite_benches::rules::{Condition, events, rules};
use exprite_benches::{DIALECTS, ROWS, contexts};
use serde_json::Value as Json;
use std::hint::black_box;
use std::io;
use std::time::{Duration, Instant};

const A_TREE: &str = "a-tree";
pub const LOOP: &str = "exprite-loop";
const VERDICTS: &str = "exprite-verdicts";

/// An engine that takes longer than this for all the rows takes the next few in each pass.
const LONGEST_PASS: Duration = Duration::from_millis(50);

pub fn measure(_: &Options) -> io::Result<Findings> {
    let rows = leak(events(ROWS)).as_slice();
    let mut findings = Findings::default();
    let mut lines = Vec::new();
    let workloads =
        [(1_000, true), (10_000, true), (100_000, true), (1_000, false), (10_000, false)];
    for (count, is_indexable) in workloads {
        let name = format!("{count}-{}rules", if is_indexable { "indexable-" } else { "opaque-" });
        let rules = rules(count);
        let mut race = Race::new(&name, rows);
        let build_times = DIALECTS.map(|dialect| race.enter_exprite(dialect, &rules, is_indexable));
        #[cfg(feature = "a-tree")]
        if is_indexable {
            race.enter_a_tree(&rules);
        }
        let matches: usize = race.expected.iter().map(Vec::len).sum();
        let measurements = race.contest.run(Pace::LONG_PASSES);
        let own = time_of(&measurements, "json", EXPRITE).expect("it was entered");
        let against = |mode, engine| {
            time_of(&measurements, mode, engine)
                .map_or_else(String::new, |ns| format!("{ns:.0} ({:.2}×)", ns / own))
        };
        lines.push(format!(
            "{name} | {:.2}% | {} | {} | {} | {} | {} | {}",
            100.0 * matches as f64 / (count * ROWS) as f64,
            tables::ns(own),
            against("prepared", A_TREE),
            against("prepared", LOOP),
            against("json", LOOP),
            against("json", VERDICTS),
            tables::ns(build_times.into_iter().fold(0.0, f64::max)),
        ));
        findings.measurements.extend(measurements);
    }
    findings.report = tables::markdown(
        "workload | >match | >`matching`, ns | >a-tree | >loop on a context | >loop on JSON \
         | >`verdicts` | >building, ns a rule",
        lines,
    );
    Ok(findings)
}

/// A contest whose engines list the rules that match a row.
pub struct Race {
    pub contest: Contest,
    /// The first entry's answers, which all others must give.
    expected: Vec<Vec<usize>>,
}

impl Race {
    pub fn new(name: &str, rows: &'static [Json]) -> Self {
        Self { contest: Contest::new(name, rows, Vec::new()), expected: Vec::new() }
    }

    pub fn enter(
        &mut self,
        mode: &'static str,
        engine: &'static str,
        mut matching: impl FnMut(usize) -> Vec<usize> + 'static,
    ) {
        let start = Instant::now();
        let answers: Vec<_> = (0..ROWS).map(&mut matching).collect();
        let share = LONGEST_PASS.div_duration_f64(start.elapsed());
        if self.expected.is_empty() {
            self.expected = answers.clone();
        }
        assert_eq!(answers, self.expected, "{engine} in {mode}");
        let per_pass = ((share * ROWS as f64) as usize).clamp(1, ROWS);
        let mut rows = (0..ROWS).cycle();
        self.contest.enter_pass(mode, engine, per_pass, move || {
            rows.by_ref().take(per_pass).for_each(|row| _ = black_box(matching(row)));
        });
    }

    /// Enters the plain loops and the set, and gives the nanoseconds that building took for a rule.
    fn enter_exprite(
        &mut self,
        dialect: Dialect,
        rules: &[Vec<Condition>],
        is_indexable: bool,
    ) -> f64 {
        let engine = Engine::new(dialect);
        let compile = |rule: &Vec<Condition>| {
            let spell = |condition: &Condition| {
                if is_indexable { condition.source(dialect) } else { condition.opaque_source() }
            };
            engine.compile(&Vec::from_iter(rule.iter().map(spell)).join(" && ")).unwrap()
        };
        let programs: Vec<_> = rules.iter().map(compile).collect();
        let start = Instant::now();
        let set: &RuleSet = leak(engine.rule_set(programs).unwrap());
        let building = start.elapsed().as_secs_f64() * 1e9 / rules.len() as f64;

        let rows: &[Json] = self.contest.rows;
        let mut contexts = contexts(&engine, rows);
        let mut empty: Context = engine.context();
        self.enter("prepared", LOOP, move |row| {
            positions(set.rules(), |rule| rule.run(&mut contexts[row]).is_ok_and(|v| v == true))
        });
        self.enter("json", LOOP, move |row| {
            positions(set.rules(), |rule| {
                rule.run_on(&mut empty, &rows[row]).is_ok_and(|v| v == true)
            })
        });
        self.enter("json", EXPRITE, move |row| set.matching(&rows[row]).unwrap());
        self.enter("json", VERDICTS, move |row| {
            set.verdicts(&rows[row]).unwrap().matches().to_vec()
        });
        building
    }

    /// a-tree's events are built beforehand.
    #[cfg(feature = "a-tree")]
    fn enter_a_tree(&mut self, rules: &[Vec<Condition>]) {
        use a_tree::{ATree, AttributeDefinition};

        let fields = |row: &'static Json| row.as_object().unwrap().iter();
        let define = |(name, value): (&String, &Json)| match value {
            Json::String(_) => AttributeDefinition::string(name),
            Json::Bool(_) => AttributeDefinition::boolean(name),
            _ => AttributeDefinition::integer(name),
        };
        let definitions = leak(Vec::from_iter(fields(&self.contest.rows[0]).map(define)));
        let tree = leak(ATree::<usize>::new(definitions).unwrap());
        for (position, rule) in rules.iter().enumerate() {
            let conditions = Vec::from_iter(rule.iter().map(|c| c.source(Dialect::JsonE)));
            tree.insert(&position, &conditions.join(" && ").replace("==", "=")).unwrap();
        }
        let tree = &*tree;
        let event = |row| {
            let mut builder = tree.make_event();
            for (name, value) in fields(row) {
                match value {
                    Json::String(text) => builder.with_string(name, text),
                    Json::Bool(flag) => builder.with_boolean(name, *flag),
                    _ => builder.with_integer(name, value.as_i64().unwrap()),
                }
                .unwrap();
            }
            builder.build().unwrap()
        };
        let events = Vec::from_iter(self.contest.rows.iter().map(event));
        self.enter("prepared", A_TREE, move |row| {
            let report = tree.search(&events[row]).unwrap();
            let mut matches = Vec::from_iter(report.matches().iter().map(|&&rule| rule));
            matches.sort_unstable();
            matches
        });
    }
}

#[inline]
pub fn positions(rules: &[Program], mut is_match: impl FnMut(&Program) -> bool) -> Vec<usize> {
    rules.iter().enumerate().filter(|(_, rule)| is_match(rule)).map(|(at, _)| at).collect()
}
