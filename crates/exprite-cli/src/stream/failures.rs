//! The records that have failed. A failure that repeats is shown a few times, and then counted.

use crate::diagnostic::Diagnostic;
use std::collections::HashMap;
use std::io::{self, Write};

const TIMES_SHOWN: usize = 5;
/// Failures of further kinds are shown each time.
const MOST_KINDS: usize = 1000;

#[derive(Default)]
pub struct Failures {
    /// By signature, the position of its tally.
    positions: HashMap<String, usize>,
    /// The first message of each kind, and how many there have been.
    tallies: Vec<(String, usize)>,
}

impl Failures {
    pub fn is_empty(&self) -> bool {
        self.tallies.is_empty()
    }

    /// Counts `failure`, and says whether it should be shown.
    pub fn count(&mut self, failure: &Diagnostic) -> bool {
        let signature = failure.signature();
        if let Some(&position) = self.positions.get(&signature) {
            self.tallies[position].1 += 1;
            return self.tallies[position].1 <= TIMES_SHOWN;
        }
        if self.tallies.len() < MOST_KINDS {
            self.positions.insert(signature, self.tallies.len());
            self.tallies.push((failure.message().to_owned(), 1));
        }
        true
    }

    pub fn print_counts(&self) {
        for (message, count) in self.tallies.iter().filter(|(_, count)| *count > TIMES_SHOWN) {
            _ = writeln!(
                io::stderr(),
                "{count} records failed like this, of which {TIMES_SHOWN} are shown: {message}"
            );
        }
    }
}
