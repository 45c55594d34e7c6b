//! The mistakes found in one source, each reported once.

use crate::ir::{Kind, Node};
use crate::problems::Problems;
use ahash::{AHashMap, AHashSet};
use exprite_value::Fault;
use exprite_value::jsone::Iteration;
use exprite_vm::{Origin, Site};

/// What tells one place in a source from all others.
type SiteKey<'p> = (Option<*const Origin<'p>>, u32, u32);

fn key_of(Site { origin, span, .. }: Site<'_>) -> SiteKey<'_> {
    (origin.map(std::ptr::from_ref), span.start, span.end)
}

/// What looks wrong on one sample, and stands unless another sample or round bears the source out.
pub(super) struct Suspicion<'p> {
    pub fault: Box<Fault>,
    pub site: Site<'p>,
    /// Whether it would fail a run, rather than be a lint.
    pub is_mistake: bool,
}

pub(super) struct Findings<'p> {
    pub problems: Problems<'p>,
    /// The unknown names and paths so far. Each is reported where it is first used.
    pub unknown: AHashSet<String>,
    /// The variables that no sample has, and that a run on one would read.
    pub reached_variables: AHashSet<&'p str>,
    /// The sites of the other faults on a sample, as a loop comes to each many times.
    faulty: AHashSet<SiteKey<'p>>,
    suspicions: Vec<Suspicion<'p>>,
    /// For each site that has been judged, whether something has borne it out.
    is_sound: AHashMap<SiteKey<'p>, bool>,
}

impl<'p> Findings<'p> {
    pub fn new(problems: Problems<'p>) -> Self {
        Self {
            problems,
            unknown: AHashSet::new(),
            reached_variables: AHashSet::new(),
            faulty: AHashSet::new(),
            suspicions: Vec::new(),
            is_sound: AHashMap::new(),
        }
    }

    pub fn is_faulty(&self, site: Site<'p>) -> bool {
        self.faulty.contains(&key_of(site))
    }

    /// Suspects `node` of the `fault`, if that is the first word on it.
    pub fn suspect(&mut self, node: Node<'_, 'p>, fault: Box<Fault>, is_mistake: bool) {
        self.is_sound.entry(key_of(node.site())).or_insert_with(|| {
            self.suspicions.push(Suspicion { site: site_of(node, &fault), fault, is_mistake });
            false
        });
    }

    /// Notes that `node` is as it was meant on some sample, or has been reported otherwise.
    pub fn clear(&mut self, node: Node<'_, 'p>) {
        self.is_sound.insert(key_of(node.site()), true);
    }

    pub fn into_suspicions(self) -> impl Iterator<Item = Suspicion<'p>> {
        let stands = move |suspicion: &Suspicion<'p>| {
            self.is_sound.get(&key_of(suspicion.site)) == Some(&false)
        };
        self.suspicions.into_iter().filter(stands)
    }

    /// Adds the `fault` that `node` has on a sample within `loops`, if that is worth reporting.
    pub fn add_fault(&mut self, node: Node<'_, 'p>, fault: Box<Fault>, loops: &[Iteration<'_>]) {
        self.clear(node);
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
            | Fault::Interpolation(..) => self.faulty.insert(key_of(site)),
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
