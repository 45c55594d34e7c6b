//! Guessing how often tests pass, taking events to be spread as the rules' own constants are.

use super::filter::Filter;
use super::gauge::{Gauge, Passing, Subject};
use super::ordinal::Ordinal;
use ahash::AHashMap;

/// By gauge, what its tests have named.
#[derive(Clone, Default)]
pub(super) struct Odds(Vec<Spread>);

#[derive(Clone, Default)]
struct Spread {
    /// The ends of the tests' intervals. The first `sorted` are in order and distinct, and only those count.
    ends: Vec<Ordinal>,
    sorted: usize,
    /// How many tests name each part.
    parts: AHashMap<Ordinal, u32>,
}

impl Odds {
    pub fn learn<'f>(
        &mut self,
        gauges: &[Gauge],
        filters: impl Iterator<Item = &'f Filter> + Clone,
    ) {
        self.0.resize_with(gauges.len(), Spread::default);
        for filter in filters.clone() {
            filter.each_test(&mut |gauge, passing| match gauges[gauge].subject {
                Subject::Value => self.0[gauge]
                    .ends
                    .extend(passing.iter().flat_map(|part| [part.first, part.last])),
                _ => passing
                    .iter()
                    .for_each(|part| *self.0[gauge].parts.entry(part.first).or_default() += 1),
            });
        }
        for filter in filters {
            filter.each_test(&mut |gauge, _| {
                let Spread { ends, sorted, .. } = &mut self.0[gauge];
                if ends.len() > 2 * *sorted {
                    ends.sort_unstable();
                    ends.dedup();
                    *sorted = ends.len();
                }
            });
        }
    }

    /// The cost of filing a rule under this test: the share of events that pass it, and the rule's
    /// share of reading the path, which every event then has to.
    fn cost_of_test(&self, number: usize, gauge: &Gauge, passing: &Passing) -> f64 {
        let Spread { ends, sorted, parts } = &self.0[number];
        let (ends, users) = (&ends[..*sorted], gauge.users.len() as f64);
        let share = passing.iter().map(|part| match parts.get(&part.first) {
            Some(&count) => f64::from(count) / users,
            None => {
                let covered = ends.partition_point(|&end| end <= part.last)
                    - ends.partition_point(|&end| end < part.first);
                covered as f64 / (ends.len() + 1) as f64
            }
        });
        share.sum::<f64>() + 1.0 / users
    }

    /// Orders the parts of each `All` by their cost, and gives the cost of the whole `filter`.
    pub fn put_rarest_first(&self, gauges: &[Gauge], filter: &mut Filter) -> f64 {
        match filter {
            Filter::Test(gauge, passing) => {
                self.cost_of_test(*gauge as usize, &gauges[*gauge as usize], passing)
            }
            Filter::Any(parts) => {
                parts.iter_mut().map(|part| self.put_rarest_first(gauges, part)).sum()
            }
            Filter::All(parts) => {
                let costed = |mut part| (self.put_rarest_first(gauges, &mut part), part);
                let mut costed: Vec<_> = parts.drain(..).map(costed).collect();
                costed.sort_by(|(a, _), (b, _)| a.total_cmp(b));
                let least = costed.first().map_or(1.0, |&(cost, _)| cost);
                parts.extend(costed.into_iter().map(|(_, part)| part));
                least
            }
        }
    }
}
