//! The mistakes found in one source, each reported once.

use crate::ir::{Kind, Node};
use crate::problems::Problems;
use ahash::AHashSet;
use exprite_value::Fault;
use exprite_value::jsone::Iteration;
use exprite_vm::{Origin, Site};

pub(super) struct Findings<'p> {
    pub problems: Problems<'p>,
    /// The unknown names and paths so far. Each is reported where it is first used.
    pub unknown: AHashSet<String>,
    /// The sites of the other faults on a sample, as a loop comes to each many times.
    faulty: AHashSet<(Option<*const Origin<'p>>, u32, u32)>,
}

impl<'p> Findings<'p> {
    pub fn new(problems: Problems<'p>) -> Self {
        Self { problems, unknown: AHashSet::new(), faulty: AHashSet::new() }
    }

    /// Adds the `fault` that `node` has on a sample within `loops`, if that is worth reporting.
    pub fn add_fault(&mut self, node: Node<'_, 'p>, fault: Box<Fault>, loops: &[Iteration<'_>]) {
        let site = site_of(node, &fault);
        let is_new = match *fault {
            Fault::UnknownVariable(_) | Fault::DroppedVariable(_) | Fault::MissingField(_) => {
                let path = self.text_of(node);
                !self.unknown.contains(path) && self.unknown.insert(path.to_owned())
            }
            Fault::Operands(..)
            | Fault::Subject(..)
            | Fault::ArgumentType(_)
            | Fault::TemplateValue(..)
            | Fault::Interpolation(..) => {
                let Site { origin, span, .. } = site;
                self.faulty.insert((origin.map(std::ptr::from_ref), span.start, span.end))
            }
            // The rest say more about the sample's values than about the source, as `1 / count` does
            // where the count is 0, or have been reported without a sample.
            _ => false,
        };
        if is_new {
            self.problems.add(Iteration::within(loops, fault), site);
        }
    }

    /// The source of `node`.
    pub fn text_of(&self, node: Node<'_, 'p>) -> &'p str {
        let text = node.origin.map_or(Some(self.problems.source), |origin| origin.text);
        text.and_then(|text| text.get(node.span.range())).unwrap_or_default()
    }
}

/// Where a run would show the `fault` of `node`.
fn site_of<'p>(node: Node<'_, 'p>, fault: &Fault) -> Site<'p> {
    if let Kind::Loop(repetition) = node.kind {
        return repetition.site;
    }
    let (subject, marked) = node.subject_and_marked();
    let operand = fault.operand().and_then(|position| marked.get(position).copied());
    Site {
        span: operand.map_or(node.span, |operand| operand.outer_span),
        subject: operand.or(subject).map(|subject| subject.outer_span).unwrap_or_default(),
        origin: node.origin,
    }
}
