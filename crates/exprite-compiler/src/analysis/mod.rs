//! What a source reads and what is wrong with it, without running it.
//!
//! `uses` records the names that lowering meets, and `names` checks them. `interpreter` follows sample
//! data through the source. `selection` says which parts of the data a source needs, and `guard` what
//! must hold for it to be truthy.

mod findings;
pub(crate) mod guard;
mod interpreter;
mod names;
mod sample;
pub(crate) mod selection;
mod unknown;
pub(crate) mod uses;

pub use names::Reads;

use crate::ir::Node;
use crate::problems::Problems;
use exprite_value::{Object, Runtime};
use exprite_vm::{Constants, Failure};
use findings::Findings;
use interpreter::AbstractInterpreter;
use names::NameChecker;
use sample::Sample;
use std::collections::BTreeSet;
use uses::Uses;

/// The findings about one source.
pub struct Analysis {
    /// What it reads.
    pub reads: Reads,
    /// Its malformed parts.
    pub malformed: Vec<Failure>,
    /// Its unknown names and wrong argument counts, and what cannot work on the sample.
    pub mistakes: Vec<Failure>,
}

/// What the host has said of the variables that programs will get.
#[derive(Clone, Copy, Default)]
pub struct Expected<'p> {
    /// Their names; none if any variable may exist.
    pub variables: Option<&'p BTreeSet<String>>,
    /// Objects with typical values for some of them.
    pub samples: &'p [Object<'p>],
}

/// What lowering has learnt of a source.
pub(crate) struct LoweredSource<'s, 'p> {
    pub tree: Node<'s, 'p>,
    pub local_count: u32,
    pub uses: Uses<'p>,
    pub problems: Problems<'p>,
}

impl<'p> LoweredSource<'_, 'p> {
    pub fn analyze(
        mut self,
        constants: &'p Constants,
        runtime: &mut Runtime<'p>,
        expected: Expected<'p>,
    ) -> Analysis {
        let malformed = std::mem::take(&mut self.problems.list);
        let findings = &mut Findings::new(self.problems);
        let variables = expected.variables;
        let predefined = runtime.settings.predefined_names();
        let reads = NameChecker { constants, runtime, variables, predefined, findings }
            .check_all(&self.uses);
        for &values in expected.samples {
            let sample = Sample::new(values, variables, constants, self.local_count);
            AbstractInterpreter::new(sample, runtime, findings).run(self.tree);
        }
        Analysis { reads, malformed, mistakes: std::mem::take(&mut findings.problems.list) }
    }
}
