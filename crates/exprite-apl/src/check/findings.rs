//! The problems found so far, some of which a later scope may clear.

use crate::problem::{Problem, StringId};
use crate::sources::Sources;
use ahash::AHashMap;
use exprite::ErrorKind;
use indexmap::IndexMap;

/// A string may be checked in many scopes, and has one verdict for each thing that it mentions.
#[derive(Default)]
pub(super) struct Findings {
    verdicts: IndexMap<(StringId, String), Soundness, ahash::RandomState>,
}

enum Soundness {
    Sound,
    Wrong(Problem),
    /// Wrong in the scopes that were traced, though the document declares the name somewhere.
    OutOfScope(Problem),
}

impl Findings {
    /// Whether `subject`, as `text` mentions it, has a verdict.
    pub fn is_judged(&self, text: &str, subject: &str) -> bool {
        self.verdicts.contains_key(&(StringId::of(text), subject.to_owned()))
    }

    /// Records that `subject` is sound in some scope of `text`, whatever it is in the others.
    pub fn clear(&mut self, text: &str, subject: &str) {
        self.verdicts.insert((StringId::of(text), subject.to_owned()), Soundness::Sound);
    }

    pub fn add(&mut self, text: &str, subject: &str, problem: Problem, depends_on_scope: bool) {
        let verdict = if depends_on_scope { Soundness::OutOfScope } else { Soundness::Wrong };
        self.verdicts.entry((StringId::of(text), subject.to_owned())).or_insert(verdict(problem));
    }

    /// Drops what a scope that was never traced might have cleared.
    pub fn doubt_scopes(&mut self) {
        self.verdicts.retain(|_, verdict| !matches!(verdict, Soundness::OutOfScope(_)));
    }

    /// The problems in the files themselves. An unknown name is reported once, with a count.
    pub fn into_problems(self, sources: &Sources<'_>) -> Vec<Problem> {
        let wrong = self.verdicts.into_values().filter_map(|verdict| match verdict {
            Soundness::Sound => None,
            Soundness::Wrong(problem) | Soundness::OutOfScope(problem) => Some(problem),
        });
        let mut all: Vec<_> = wrong.collect();
        sources.locate(&mut all);
        let mut distinct: Vec<(Problem, usize)> = Vec::new();
        let mut positions = AHashMap::<String, usize>::new();
        // The author of a document cannot mend what a device passes over in a package.
        let is_foreign = |problem: &Problem| {
            problem.kind() == ErrorKind::Template && problem.package().is_some()
        };
        all.retain(|problem| problem.origin().is_none() && !is_foreign(problem));
        all.sort_by_key(|problem| problem.kind() == ErrorKind::Template);
        for problem in all {
            let position = match problem.kind() {
                ErrorKind::Evaluation | ErrorKind::Template => {
                    *positions.entry(problem.message().to_owned()).or_insert(distinct.len())
                }
                _ => distinct.len(),
            };
            match distinct.get_mut(position) {
                Some((_, repeats)) => *repeats += 1,
                None => distinct.push((problem, 0)),
            }
        }
        distinct.into_iter().map(|(problem, repeats)| problem.repeated(repeats)).collect()
    }
}
