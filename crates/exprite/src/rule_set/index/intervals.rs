//! Finding the intervals that hold a point, in time that follows how many do.
//!
//! The intervals' ends cut the ordinals into cells, which are the leaves of a binary tree. An
//! interval is split where its ends part ways in the tree. Each half then reaches from one edge of a
//! node towards the other, and is filed at that node, the longest first. So an interval takes two
//! entries at most, and a search reads only the matching start of one list on each level.

use super::bits::RuleNumber;
use super::ordinal::{Interval, Ordinal};

/// Intervals that can be added to. Each tree is at least twice the size of the next, so an interval is
/// moved to a new one only a logarithmic number of times.
#[derive(Clone, Default)]
pub(super) struct IntervalForest(Vec<(IntervalTree, Vec<(Interval, RuleNumber)>)>);

impl IntervalForest {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, mut intervals: Vec<(Interval, RuleNumber)>) {
        while let Some((_, smaller)) = self.0.pop_if(|(_, own)| own.len() < 2 * intervals.len()) {
            intervals.extend(smaller);
        }
        if !intervals.is_empty() {
            intervals.shrink_to_fit();
            self.0.push((IntervalTree::new(&intervals), intervals));
        }
    }

    /// Calls `visit` with the rule of each interval that holds `point`.
    #[inline]
    pub fn each_holding(&self, point: Ordinal, mut visit: impl FnMut(RuleNumber)) {
        self.0.iter().for_each(|(tree, _)| tree.each_holding(point, &mut visit));
    }

    /// The rule of every interval, with repeats.
    pub fn rules(&self) -> impl Iterator<Item = RuleNumber> {
        self.0.iter().flat_map(|(_, intervals)| intervals).map(|&(_, rule)| rule)
    }
}

/// Intervals, each of which belongs to a rule.
#[derive(Clone, Default)]
struct IntervalTree {
    /// The first ordinal of each cell but the first.
    cuts: Vec<Ordinal>,
    /// Where the entries of each node start. The root is 1, and `n` has the children `2n` and `2n + 1`.
    starts: Vec<usize>,
    entries: Vec<Coverage>,
}

#[derive(Clone, Copy)]
struct Coverage {
    /// The [`distance`] of the farthest leaf that it covers.
    reach: u32,
    rule: RuleNumber,
}

/// How far `leaf` is from the edge at which its ancestor `level` steps up meets its sibling.
#[inline]
fn distance(leaf: usize, level: u32) -> u32 {
    let is_right_child = leaf >> level & 1 == 1;
    ((if is_right_child { leaf } else { !leaf }) & ((1 << level) - 1)) as u32
}

impl IntervalTree {
    pub fn new(intervals: &[(Interval, RuleNumber)]) -> Self {
        if intervals.is_empty() {
            return Self::default();
        }
        let ends = |(interval, _): &(Interval, _)| {
            [Some(interval.first), interval.last.0.checked_add(1).map(Ordinal)]
        };
        let mut cuts: Vec<_> = intervals.iter().flat_map(ends).flatten().collect();
        cuts.sort_unstable();
        cuts.dedup();
        cuts.shrink_to_fit();
        let mut tree = Self { cuts, ..Self::default() };

        let mut filed = Vec::with_capacity(intervals.len());
        for &(interval, rule) in intervals {
            let [first, last] = [interval.first, interval.last].map(|end| tree.leaf(end));
            let level = (first ^ last).checked_ilog2().unwrap_or(0);
            let half =
                |leaf: usize| (leaf >> level, Coverage { reach: distance(leaf, level), rule });
            filed.push(half(first));
            filed.extend((last != first).then(|| half(last)));
        }
        filed.sort_unstable_by_key(|&(node, entry)| (node, !entry.reach));
        let mut start = 0;
        let start_of = |node| {
            start += filed[start..].iter().take_while(|&&(other, _)| other < node).count();
            start
        };
        tree.starts = (0..=2 * tree.leaf_count()).map(start_of).collect();
        tree.entries = filed.into_iter().map(|(_, entry)| entry).collect();
        tree
    }

    #[inline]
    fn leaf_count(&self) -> usize {
        (self.cuts.len() + 1).next_power_of_two()
    }

    #[inline]
    fn leaf(&self, point: Ordinal) -> usize {
        self.leaf_count() + self.cuts.partition_point(|&cut| cut <= point)
    }

    /// Calls `visit` with the rule of each interval that holds `point`. There must be some intervals.
    #[inline]
    pub fn each_holding(&self, point: Ordinal, mut visit: impl FnMut(RuleNumber)) {
        let leaf = self.leaf(point);
        for level in 0..leaf.ilog2() {
            let node = leaf >> level;
            let entries = self.entries[self.starts[node]..self.starts[node + 1]].iter();
            let needed = distance(leaf, level);
            entries.take_while(|entry| entry.reach >= needed).for_each(|entry| visit(entry.rule));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_finds_exactly_the_intervals_that_hold_it() {
        let ends = || (0..19).map(|n| Ordinal(n * n / 3)).chain([Ordinal::LAST]);
        let all = ends().flat_map(|first| ends().map(move |last| Interval { first, last }));
        let all: Vec<_> = all.filter(|interval| interval.first <= interval.last).zip(0..).collect();
        for stride in [1, 7, 50, all.len()] {
            let intervals: Vec<_> = all.iter().copied().step_by(stride).collect();
            let tree = IntervalTree::new(&intervals);
            for point in (0..120).map(Ordinal).chain([Ordinal::LAST]) {
                let mut found = Vec::new();
                tree.each_holding(point, |rule| found.push(rule));
                found.sort_unstable();
                let holding = intervals.iter().filter(|(i, _)| (i.first..=i.last).contains(&point));
                assert_eq!(found, Vec::from_iter(holding.map(|&(_, rule)| rule)));
            }
        }
    }
}
