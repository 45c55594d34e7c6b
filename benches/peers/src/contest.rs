//! Checking the engines' answers, and timing them in turns.

use exprite_benches::ROWS;
use serde_json::Value as Json;
use std::hint::black_box;
use std::time::{Duration, Instant};

pub const EXPRITE: &str = "exprite";
pub const NATIVE: &str = "native";

/// How long a contest times each entry.
#[derive(Clone, Copy)]
pub struct Pace {
    rounds: usize,
    round_length: Duration,
}

impl Pace {
    /// For a figure that stands alone.
    pub const THOROUGH: Self = Self { rounds: 41, round_length: Duration::from_millis(2) };
    /// For one of the many figures in a mean.
    pub const BRISK: Self = Self { rounds: 31, round_length: Duration::from_micros(300) };
    /// For one of the many figures in a mean, where a single pass takes about a round.
    pub const LONG_PASSES: Self = Self { rounds: 15, round_length: Duration::from_millis(1) };
}

pub struct Measurement {
    pub workload: String,
    pub mode: &'static str,
    pub engine: &'static str,
    pub ns: f64,
}

/// The engines that run one workload. An engine may enter a mode more than once: a peer's figure is
/// then that of its quickest API, and Exprite's that of its slowest dialect.
pub struct Contest {
    workload: String,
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
    pub fn new(workload: &str, rows: &'static [Json], expected: Vec<Json>) -> Self {
        Self { workload: workload.to_owned(), rows, expected, entries: Vec::new() }
    }

    /// Changes the answers that later entries must give.
    pub fn expect(&mut self, expected: Vec<Json>) {
        self.expected = expected;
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
        let mut pass: Box<dyn FnMut(Answers<'_>)> = Box::new(pass);
        let mut answers = Vec::new();
        pass(Answers(Some(&mut answers)));
        assert_eq!(answers.len(), self.expected.len());
        for (got, wanted) in answers.iter().zip(&self.expected) {
            let workload = &self.workload;
            assert!(
                agree(got, wanted),
                "{engine} in {mode}/{workload}: got {got}, wanted {wanted}"
            );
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
    pub fn run(mut self, pace: Pace) -> Vec<Measurement> {
        let mut times = vec![Vec::new(); self.entries.len()];
        let passes: Vec<_> =
            self.entries.iter_mut().map(|entry| entry.passes_in(pace.round_length)).collect();
        for round in 0..pace.rounds {
            for ((entry, &passes), times) in self.entries.iter_mut().zip(&passes).zip(&mut times) {
                let time = deeper(round, &mut || entry.time(passes));
                times.push(time.as_secs_f64() * 1e9 / (passes * entry.count) as f64);
            }
        }
        let mut measurements: Vec<Measurement> = Vec::new();
        for (Entry { mode, engine, .. }, mut times) in self.entries.into_iter().zip(times) {
            times.sort_by(f64::total_cmp);
            let ns = times[pace.rounds / 2];
            match measurements.iter_mut().find(|m| (m.mode, m.engine) == (mode, engine)) {
                Some(earlier) if engine.starts_with(EXPRITE) => earlier.ns = earlier.ns.max(ns),
                Some(earlier) => earlier.ns = earlier.ns.min(ns),
                None => measurements.push(Measurement {
                    workload: self.workload.clone(),
                    mode,
                    engine,
                    ns,
                }),
            }
        }
        measurements
    }
}

/// Whether two answers are the same, but for how numbers are stored and their last digits.
pub fn agree(left: &Json, right: &Json) -> bool {
    match (left, right) {
        (Json::Number(left), Json::Number(right)) => {
            let [left, right] = [left, right].map(|number| number.as_f64().unwrap());
            (left - right).abs() <= right.abs() * 1e-13
        }
        (Json::Array(left), Json::Array(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(a, b)| agree(a, b))
        }
        (Json::Object(left), Json::Object(right)) => {
            left.len() == right.len()
                && left.iter().all(|(key, a)| right.get(key).is_some_and(|b| agree(a, b)))
        }
        _ => left == right,
    }
}

/// The time of `engine` in `mode`, among the measurements of one workload.
pub fn time_of(measurements: &[Measurement], mode: &str, engine: &str) -> Option<f64> {
    measurements.iter().find(|m| (m.mode, m.engine) == (mode, engine)).map(|m| m.ns)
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

    /// About how many passes take `length`.
    fn passes_in(&mut self, length: Duration) -> usize {
        let mut passes = 1;
        loop {
            let share = self.time(passes).div_duration_f64(length);
            if share >= 0.5 {
                return (passes as f64 / share).ceil() as usize;
            }
            passes *= 2;
        }
    }
}
