//! What a section gives back, and the summary of a workload that has many cases.

use crate::contest::{Contest, Measurement, Pace, time_of};
use crate::options::Options;
use crate::tables::{self, geometric_mean};

#[derive(Default)]
pub struct Findings {
    /// What `--json` prints.
    pub measurements: Vec<Measurement>,
    /// What is printed otherwise, in Markdown.
    pub report: String,
}

/// One expression or template of a workload, and its times.
pub struct Case {
    /// Its name in tables.
    pub label: String,
    pub measurements: Vec<Measurement>,
}

/// An expression whose answers have been checked, and which has yet to be timed.
pub struct Entry {
    pub label: String,
    /// Whether it is kept out of tuning.
    pub is_set_aside: bool,
    pub contest: Contest,
}

/// A mode and an engine.
pub type Timing = (&'static str, &'static str);

/// A ratio between two times of each case.
pub enum Ratio {
    /// How many times as fast the first is as the second.
    Speed(Timing, Timing),
    /// How many times as long the first takes as the second.
    Time(Timing, Timing),
}

/// A case's ratio, with the times that it comes from.
struct Comparison<'c> {
    label: &'c str,
    own: f64,
    other: f64,
    ratio: f64,
}

impl Case {
    fn time(&self, (mode, engine): Timing) -> f64 {
        time_of(&self.measurements, mode, engine).expect("every case has the same entries")
    }
}

impl Ratio {
    /// What is timed, what it is compared with, and the words for the ratio.
    fn cells(&self) -> [String; 3] {
        let (own, other, words) = match self {
            Self::Speed(own, other) => (own, other, "as fast"),
            Self::Time(own, other) => (own, other, "the time"),
        };
        let name = |(mode, engine): &Timing| format!("{engine}, {mode}");
        [name(own), name(other), words.to_owned()]
    }

    fn worst_first<'c>(&self, cases: &'c [Case]) -> Vec<Comparison<'c>> {
        let (&Self::Speed(own, other) | &Self::Time(own, other)) = self;
        let compare = |case: &'c Case| {
            let (own, other) = (case.time(own), case.time(other));
            let ratio = if matches!(self, Self::Speed(..)) { other / own } else { own / other };
            Comparison { label: &case.label, own, other, ratio }
        };
        let mut comparisons: Vec<_> = cases.iter().map(compare).collect();
        comparisons.sort_by(|a, b| (a.other / a.own).total_cmp(&(b.other / b.own)));
        comparisons
    }

    fn summary_row(&self, cases: &[Case]) -> String {
        let comparisons = self.worst_first(cases);
        let [own, other, words] = self.cells();
        let own_ns = tables::ns(geometric_mean(comparisons.iter().map(|c| c.own)));
        let other_ns = tables::ns(geometric_mean(comparisons.iter().map(|c| c.other)));
        let mean = geometric_mean(comparisons.iter().map(|c| c.ratio));
        let Comparison { label, ratio: worst, .. } = comparisons[0];
        format!(
            "{own} | {own_ns} | {other} | {other_ns} | {mean:.2}× {words} | {worst:.2}× | {label}"
        )
    }

    fn table_of_each(&self, cases: &[Case]) -> String {
        let [own, other, words] = self.cells();
        let row = |Comparison { label, own, other, ratio }| {
            format!("{ratio:5.2}× | {:>6} | {:>6} | {label}", tables::ns(own), tables::ns(other))
        };
        let headings = format!(">{words} | >{own}, ns | >{other}, ns | case");
        tables::markdown(&headings, self.worst_first(cases).into_iter().map(row))
    }

    /// The arithmetic mean, which a few bad cases raise more than they do the geometric one.
    pub fn average(&self, cases: &[Case]) -> f64 {
        self.worst_first(cases).iter().map(|c| c.ratio).sum::<f64>() / cases.len() as f64
    }
}

impl Findings {
    /// Times `entries`, and reports those that are set aside apart, if the `options` ask for them.
    pub fn time_in_two_parts(
        &mut self,
        workload: &str,
        entries: impl Iterator<Item = Entry>,
        ratios: &[Ratio],
        options: &Options,
    ) {
        let (mut tuned, mut set_aside) = (Vec::new(), Vec::new());
        for Entry { label, is_set_aside, contest } in entries {
            if options.set_aside || !is_set_aside {
                let cases = if is_set_aside { &mut set_aside } else { &mut tuned };
                cases.push(Case { label, measurements: contest.run(Pace::BRISK) });
            }
        }
        self.summarize(workload, tuned, ratios, options.each);
        self.report += "\n";
        if options.set_aside {
            self.summarize(&format!("{workload}-set-aside"), set_aside, ratios, options.each);
            self.report += "\n";
        }
    }

    /// Adds the geometric means of `cases` and the worst of each ratio, and with `each` every case.
    pub fn summarize(&mut self, workload: &str, cases: Vec<Case>, ratios: &[Ratio], each: bool) {
        let Some(first) = cases.first() else {
            self.report += &format!("`{workload}` has no case to time.\n");
            return;
        };
        for &Measurement { mode, engine, .. } in &first.measurements {
            let ns = geometric_mean(cases.iter().map(|case| case.time((mode, engine))));
            self.measurements.push(Measurement { workload: workload.to_owned(), mode, engine, ns });
        }
        if each {
            for ratio in ratios {
                self.report += &(ratio.table_of_each(&cases) + "\n");
            }
        }
        let headings = format!(
            "`{workload}` ({}) | >ns | against | >its ns | >geometric mean | >worst | worst case",
            cases.len()
        );
        self.report += &tables::markdown(&headings, ratios.iter().map(|r| r.summary_row(&cases)));
        if each {
            self.measurements.extend(cases.into_iter().flat_map(|case| case.measurements));
        }
    }
}
