//! Checking the engines' answers, and timing them in turns.

use exprite_benches::ROWS;
use serde_json::Value as Json;
use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 41;
const ROUND_LENGTH: Duration = Duration::from_millis(2);

pub const EXPRITE: &str = "exprite";
pub const NATIVE: &str = "native";

pub struct Measurement {
    pub workload: &'static str,
    pub mode: &'static str,
    pub engine: &'static str,
    pub ns: f64,
}

/// The engines that run one workload. An engine may enter a mode more than once: a peer's figure is
/// then that of its quickest API, and Exprite's that of its slowest dialect.
pub struct Contest {
    workload: &'static str,
    pub rows: &'static [Json],
    expected: Vec<Json>,
    entries: Vec<Entry>,
}

struct Entry {
    mode: &'static str,
    engine: &'static str,
    /// How many evaluations one pass has.
    count: usize,
    pass: Box<dyn FnMut()>,
}

/// Lets what an entry borrows outlive the function that sets it up.
pub fn leak<T>(value: T) -> &'static mut T {
    Box::leak(Box::new(value))
}

/// Takes an engine's result: to check it on the first pass, and to ignore it on timed ones.
pub struct Answers<'a>(Option<&'a mut Vec<Json>>);

impl Answers<'_> {
    #[inline(always)]
    pub fn give<T>(&mut self, result: T, to_json: impl FnOnce(T) -> Json) {
        match &mut self.0 {
            Some(answers) => answers.push(to_json(result)),
            None => _ = black_box(result),
        }
    }
}

impl Contest {
    pub fn new(workload: &'static str, rows: Vec<Json>, expected: Vec<Json>) -> Self {
        Self { workload, rows: leak(rows), expected, entries: Vec::new() }
    }

    /// Enters an engine that gives the answers for one row, once they have been checked.
    pub fn enter(
        &mut self,
        mode: &'static str,
        engine: &'static str,
        mut evaluate: impl FnMut(usize, &mut Answers<'_>) + 'static,
    ) {
        // With this one call, each engine's entry is inlined into the loop, as a host's would be.
        let pass =
            move |mut answers: Answers<'_>| (0..ROWS).for_each(|row| evaluate(row, &mut answers));
        let pass: &mut dyn FnMut(Answers<'_>) = leak(pass);
        let mut answers = Vec::new();
        pass(Answers(Some(&mut answers)));
        assert_eq!(answers.len(), self.expected.len());
        for (got, wanted) in answers.iter().zip(&self.expected) {
            let same = got == wanted || got.as_f64().is_some() && got.as_f64() == wanted.as_f64();
            assert!(same, "{engine} in {mode}/{}: got {got}, wanted {wanted}", self.workload);
        }
        self.enter_pass(mode, engine, answers.len(), move || pass(Answers(None)));
    }

    /// Enters an engine that compiles, and drops the program.
    pub fn enter_compiler<T>(
        &mut self,
        engine: &'static str,
        mut compile: impl FnMut() -> T + 'static,
    ) {
        self.enter_pass("compile", engine, 1, move || _ = black_box(compile()));
    }

    /// Enters `pass`, which does `count` evaluations, and whose answers the caller has checked.
    pub fn enter_pass(
        &mut self,
        mode: &'static str,
        engine: &'static str,
        count: usize,
        pass: impl FnMut() + 'static,
    ) {
        self.entries.push(Entry { mode, engine, count, pass: Box::new(pass) });
    }

    /// The median of each engine's rounds.
    pub fn run(mut self, only: &str) -> Vec<Measurement> {
        self.entries.retain(|entry| format!("{}/{}", entry.mode, self.workload).contains(only));
        let mut times = vec![Vec::new(); self.entries.len()];
        let passes: Vec<_> = self.entries.iter_mut().map(Entry::passes_per_round).collect();
        for round in 0..ROUNDS {
            for ((entry, &passes), times) in self.entries.iter_mut().zip(&passes).zip(&mut times) {
                let time = deeper(round, &mut || entry.time(passes));
                times.push(time.as_secs_f64() * 1e9 / (passes * entry.count) as f64);
            }
        }
        let mut measurements: Vec<Measurement> = Vec::new();
        for (Entry { mode, engine, .. }, mut times) in self.entries.into_iter().zip(times) {
            times.sort_by(f64::total_cmp);
            let ns = times[ROUNDS / 2];
            match measurements.iter_mut().find(|m| (m.mode, m.engine) == (mode, engine)) {
                Some(earlier) if engine.starts_with(EXPRITE) => earlier.ns = earlier.ns.max(ns),
                Some(earlier) => earlier.ns = earlier.ns.min(ns),
                None => {
                    measurements.push(Measurement { workload: self.workload, mode, engine, ns })
                }
            }
        }
        measurements
    }
}

/// Runs `work` further down the stack. An unlucky address can triple an engine's time, so each round
/// has another.
#[inline(never)]
fn deeper(levels: usize, work: &mut dyn FnMut() -> Duration) -> Duration {
    let padding = [0_u8; 320];
    let time = if levels == 0 { work() } else { deeper(levels - 1, work) };
    black_box(&padding);
    time
}

impl Entry {
    fn time(&mut self, passes: usize) -> Duration {
        // Untimed, or the first engine to read a batch's columns would fetch them for the rest.
        (self.pass)();
        let start = Instant::now();
        (0..passes).for_each(|_| (self.pass)());
        start.elapsed()
    }

    fn passes_per_round(&mut self) -> usize {
        (0..).map(|power| 1 << power).find(|&passes| self.time(passes) >= ROUND_LENGTH).unwrap()
    }
}
