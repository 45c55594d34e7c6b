//! Where a run finds the host's variables.
//!
//! Each variable and constant path of an engine has a number, its slot. An instruction reads
//! `order.items[0].price` with one load from that slot, which starts out empty. The first instruction
//! to find it so has the [resolver] walk the path and fill it, along with the slots on the way.

mod constants;
mod context;
mod exclusive;
mod memo;
mod names;
mod path;
mod resolver;
mod table;
mod window;

pub use constants::{Constants, OwnedValue};
pub use context::ContextSlots;
pub(crate) use exclusive::Exclusive;
pub use memo::Memo;
pub(crate) use path::StepFault;
pub use path::{Path, SlotIndex, Step};
pub use table::SlotTable;
pub(crate) use window::Footprint;
pub use window::Window;

use context::LentSlots;
use exprite_value::{Outcome, Scope, Settings, Value};
use memo::Slots;

/// The variables of one run, or of several runs on the same event.
pub struct Variables<'v, 'a> {
    source: Source<'v, 'a>,
    /// How many calls of `eval()` are in progress.
    pub(crate) eval_depth: u8,
}

// In this order, both kinds of slots are found at one place.
#[repr(u8)]
enum Source<'v, 'a> {
    /// A context alone, whose slots keep what is read for later runs.
    Context(LentSlots<'a>),
    /// The keys of the object `event`, and the variables of the `host`.
    Event {
        slots: &'v mut Slots<'a>,
        event: Value<'a>,
        host: Option<&'a ContextSlots>,
        is_hosts_own: bool,
    },
    /// A formula sees none of its caller's variables but `now` or `viewport`.
    Caller(&'v dyn Scope<'a>),
}

impl<'v, 'a> Variables<'v, 'a> {
    #[inline(always)]
    fn new(source: Source<'v, 'a>) -> Self {
        Self { source, eval_depth: 0 }
    }

    /// The variables of `context`.
    #[inline(always)]
    pub fn of_context(context: &'a mut ContextSlots) -> Self {
        Self::new(Source::Context(LentSlots::new(context)))
    }

    /// The keys of the object `event`, and the variables of the `host`.
    #[inline(always)]
    pub fn of_event(event: Value<'a>, host: Option<&'a ContextSlots>, memo: &'v mut Memo) -> Self {
        Self::new(Source::Event { slots: memo.lend(), event, host, is_hosts_own: false })
    }

    /// The keys of the object `arguments`, which are the host's own, even in an untrusted engine.
    #[inline(always)]
    pub fn of_arguments(arguments: Value<'a>, memo: &'v mut Memo) -> Self {
        Self::new(Source::Event {
            slots: memo.lend(),
            event: arguments,
            host: None,
            is_hosts_own: true,
        })
    }

    /// Whether the keys of the event come from strangers.
    #[inline(always)]
    fn is_untrusted(&self, settings: &Settings) -> bool {
        settings.untrusted && !matches!(self.source, Source::Event { is_hosts_own: true, .. })
    }

    /// No variables at all, for a program without slots.
    pub fn none() -> Self {
        Self::of_caller(&())
    }

    pub(crate) fn of_caller(caller: &'v dyn Scope<'a>) -> Self {
        Self::new(Source::Caller(caller))
    }

    /// The value in each slot. Their number never falls.
    #[inline(always)]
    pub(crate) fn slots(&self) -> &[Value<'a>] {
        match &self.source {
            Source::Context(context) => context.values(),
            Source::Event { slots, .. } => &slots.values,
            Source::Caller(_) => &[],
        }
    }

    /// Makes room for the slots of `footprint`, and gives all slots. It fails for another engine's.
    #[inline(always)]
    pub(crate) fn prepare(&mut self, footprint: &Footprint) -> Outcome<&[Value<'a>]> {
        match &mut self.source {
            Source::Context(context) => context.prepare(footprint),
            Source::Event { slots, host, .. } => {
                host.map_or(Ok(()), |host| host.check_table(footprint))?;
                Ok(slots.with_at_least(footprint.slot_count()))
            }
            Source::Caller(_) => footprint.check_table(0).map(|()| &[][..]),
        }
    }

    /// Puts `value` in the empty slot of `path`, if the variables are an event's.
    #[inline(always)]
    pub fn preset(&mut self, path: &Path, value: Value<'a>) {
        if let Source::Event { slots, .. } = &mut self.source {
            slots.with_at_least(path.footprint().slot_count());
            slots.values[path.slot().index()] = value;
            slots.filled.push(path.slot());
        }
    }
}
