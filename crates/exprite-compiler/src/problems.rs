//! The problems found in one source.

use exprite_value::{Class, Fault};
use exprite_vm::{Failure, Location, Site};

/// Each problem holds a copy of its text and path, so a list of them needs a bound of its own.
const REPORT_BYTES: usize = 16 << 20;

pub(crate) struct Problems<'p> {
    pub list: Vec<Failure>,
    /// The text that spans refer to, outside a template.
    pub source: &'p str,
    bytes: usize,
}

impl<'p> Problems<'p> {
    pub fn new(source: &'p str) -> Self {
        Self { list: Vec::new(), source, bytes: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.bytes > REPORT_BYTES
    }

    pub fn add(&mut self, fault: Box<Fault>, site: Site<'_>) {
        if self.is_full() {
            return;
        }
        let place = Location::of(site, self.source);
        self.bytes += size_of::<(Failure, Fault, Location)>()
            + fault.message(None, &[]).len()
            + size_of_val(&place.segments[..])
            + place.path_text().len()
            + place.text.as_ref().map_or(0, |(text, _)| text.len());
        self.list.push(Failure::located(fault, place));
        if self.is_full() {
            let message = "there are too many problems to list; mend these to see any more";
            self.list.push(Fault::stated(Class::Limit, message).into());
        }
    }
}
