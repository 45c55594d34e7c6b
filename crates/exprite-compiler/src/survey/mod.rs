//! What a source reads and what is wrong with it, without running it.

mod findings;
mod hole;
mod names;
mod rehearsal;
mod sample;
pub(crate) mod uses;

pub use names::Reads;

use crate::ir::Node;
use crate::problems::Problems;
use exprite_value::{Object, Runtime};
use exprite_vm::{Constants, Failure};
use findings::Findings;
use names::Judge;
use rehearsal::Rehearsal;
use sample::Sample;
use std::collections::BTreeSet;
use uses::Uses;

/// The findings about one source.
pub struct Survey {
    /// What it reads.
    pub reads: Reads,
    /// Its malformed parts.
    pub malformed: Vec<Failure>,
    /// Its unknown names and wrong argument counts, and what cannot work on the sample.
    pub misused: Vec<Failure>,
}

/// What the host has said of the variables that programs will get.
#[derive(Clone, Copy, Default)]
pub struct Expected<'p> {
    /// Their names; none if any variable may exist.
    pub variables: Option<&'p BTreeSet<String>>,
    /// Typical values for some of them.
    pub sample: Option<Object<'p>>,
}

/// What lowering has learnt of a source.
pub(crate) struct Evidence<'s, 'p> {
    pub tree: Node<'s, 'p>,
    pub local_count: u32,
    pub uses: Uses<'p>,
    pub problems: Problems<'p>,
}

impl<'p> Evidence<'_, 'p> {
    pub fn weigh(
        mut self,
        constants: &'p Constants,
        runtime: &mut Runtime<'p>,
        expected: Expected<'p>,
    ) -> Survey {
        let malformed = std::mem::take(&mut self.problems.list);
        let findings = &mut Findings::new(self.problems);
        let variables = expected.variables;
        let predefined = runtime.settings.predefined_names();
        let reads = Judge { constants, runtime, variables, predefined, findings }.judge(&self.uses);
        if let Some(values) = expected.sample {
            let sample = Sample::new(values, variables, constants, self.local_count);
            Rehearsal::new(sample, runtime, findings).run(self.tree);
        }
        Survey { reads, malformed, misused: std::mem::take(&mut findings.problems.list) }
    }
}
