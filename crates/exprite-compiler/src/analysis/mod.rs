//! What a source reads and what is wrong with it, without running it.
//!
//! `uses` records the names that lowering meets, and `names` checks them. `interpreter` follows sample
//! data through the source. `guard` says what must hold for a source to be truthy.

mod findings;
pub(crate) mod guard;
mod interpreter;
mod names;
mod sample;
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
    /// The mistakes that do not keep it from compiling, such as a typo in a branch that no sample takes.
    pub further_mistakes: Vec<Failure>,
    /// What runs, but cannot be meant.
    pub lints: Vec<Failure>,
}

/// What the host has said of the variables that programs will get.
#[derive(Clone, Copy, Default)]
pub struct Expected<'p> {
    /// The names that are declared or in a sample; none if any variable may exist.
    pub variables: Option<&'p BTreeSet<String>>,
    /// The declared names, if there are any. Every branch is then held to the `variables`.
    pub declared: Option<&'p BTreeSet<String>>,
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
        let source = self.problems.source;
        let mut findings = Findings::new(self.problems);
        for &values in expected.samples {
            let sample = Sample::new(values, expected, constants, self.local_count);
            AbstractInterpreter::new(sample, runtime, &mut findings).run(self.tree);
        }
        // Wrong names come first, as the faults on a sample often follow from them.
        let on_samples = std::mem::take(&mut findings.problems.list);
        let predefined = runtime.settings.predefined_names();
        let reads =
            NameChecker { constants, runtime, expected, predefined, findings: &mut findings }
                .check_all(&self.uses);
        let mut mistakes = std::mem::take(&mut findings.problems.list);
        mistakes.extend(on_samples);

        let (mut further_mistakes, mut lints) = (Problems::new(source), Problems::new(source));
        let unreported =
            self.uses.mistakes.into_iter().filter(|(_, site)| !findings.is_faulty(*site));
        unreported.for_each(|(fault, site)| further_mistakes.add(fault, site));
        self.uses.lints.into_iter().for_each(|(fault, site)| lints.add(fault, site));
        for suspicion in findings.into_suspicions() {
            let problems = if suspicion.is_mistake { &mut further_mistakes } else { &mut lints };
            problems.add(suspicion.fault, suspicion.site);
        }
        Analysis {
            reads,
            malformed,
            mistakes,
            further_mistakes: further_mistakes.list,
            lints: lints.list,
        }
    }
}
