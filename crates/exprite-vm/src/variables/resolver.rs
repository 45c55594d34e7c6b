//! Filling an empty slot, whatever form the host's data has.

use super::path::Hop;
use super::{ContextSlots, Path, SlotIndex, Source, StepFault, Variables};
use crate::Bytecode;
use exprite_value::{Fault, NameUse, Runtime, Settings, Value, cold_path};

impl<'a> Variables<'_, 'a> {
    /// Fills the slots that every run of `bytecode` reads, as far as an event has them. That saves the run
    /// its first misses, and as no lazy object is asked, nothing can tell.
    #[inline(always)]
    pub fn prefetch(&mut self, bytecode: &Bytecode<'_>) {
        if self.prepare(bytecode.footprint()).is_ok() {
            self.fill_from_event(bytecode.first_reads(), &bytecode.environment().settings);
        }
    }

    /// Fills the slots of `paths`, if an event has each of them. Says whether it did, and any was empty.
    #[inline(never)]
    pub(crate) fn fill_from_event(&mut self, paths: &[Path], settings: &Settings) -> bool {
        let is_untrusted = self.is_untrusted(settings);
        let Source::Event { slots, event, host, .. } = &mut self.source else { return false };
        let filled_before = slots.filled.len();
        for path in paths {
            let holder = holder_of(path, *event, *host, is_untrusted);
            if walk(path, holder, &mut slots.values, &mut slots.filled).is_err() {
                return false;
            }
        }
        slots.filled.len() > filled_before
    }

    /// Fills the slot of `path` and those on the way to it, and gives its value.
    ///
    /// The value is absent, and the slot stays empty, if the path may differ from one read to the
    /// next: it leads through a lazy object, or starts at a name that the engine defines.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        path: &Path,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, StepFault> {
        let is_untrusted = self.is_untrusted(runtime.settings);
        let filled = match &mut self.source {
            Source::Context(context) => context.fill(path, runtime),
            Source::Event { slots, event, host, .. } => {
                let holder = holder_of(path, *event, *host, is_untrusted);
                let from_host =
                    host.filter(|_| !holder.is_lazy()).and_then(|host| host.get(path.root()));
                resolve(path, holder, from_host, &mut slots.values, &mut slots.filled, runtime)
            }
            Source::Caller(_) => Ok(Value::ABSENT),
        };
        filled.map_err(|fault| self.with_suggestions(fault))
    }

    /// The value of `path`, also where no slot can keep it.
    pub fn read(&mut self, path: &Path, runtime: &mut Runtime<'a>) -> Result<Value<'a>, StepFault> {
        let known =
            self.prepare(path.footprint()).map_err(|fault| (fault, 0))?[path.slot().index()];
        let filled = if known.is_present() { known } else { self.fill(path, runtime)? };
        if filled.is_present() {
            return Ok(filled);
        }
        let value = match path.parent() {
            Some(parent) => path.follow_lazily(self.read(parent, runtime)?, runtime),
            None => {
                let name = path.key().text();
                self.named(name, NameUse::Value, runtime).and_then(|value| {
                    let value = value.present().or(runtime.settings.dialect.undefined());
                    value.ok_or_else(|| self.unknown(name))
                })
            }
        };
        value.map_err(|fault| (fault, path.depth()))
    }

    #[cold]
    fn with_suggestions(&self, (mut fault, depth): StepFault) -> StepFault {
        if let Fault::UnknownVariable(missing) = &mut *fault {
            self.suggest_names(missing);
        }
        (fault, depth)
    }
}

/// The `event`, unless it is untrusted and so may not supply the variable of `path`.
#[inline(always)]
fn holder_of<'a>(
    path: &Path,
    event: Value<'a>,
    host: Option<&ContextSlots>,
    is_untrusted: bool,
) -> Value<'a> {
    let is_hosts =
        || path.starts_at_ambient() || host.is_some_and(|host| host.get(path.root()).is_some());
    if is_untrusted && is_hosts() { Value::ABSENT } else { event }
}

/// Fills the empty slots along `path`, whose variable is a key of `holder` or else comes `from_host`.
///
/// The values borrow from the variable alone, and never from the run, so a context can keep them.
#[inline(never)]
pub(super) fn resolve<'v>(
    path: &Path,
    holder: Value<'v>,
    from_host: Option<Value<'v>>,
    values: &mut [Value<'v>],
    filled: &mut Vec<SlotIndex>,
    runtime: &mut Runtime<'_>,
) -> Result<Value<'v>, StepFault> {
    while let Err(hop) = walk(path, holder, values, filled) {
        let step = path.up_to(hop);
        let value = match (step.parent(), from_host) {
            (None, Some(variable)) => variable,
            (None, None) => step.missing_key_fallback(holder, runtime)?,
            (Some(parent), _) => {
                step.missing_key_fallback(values[parent.slot().index()], runtime)?
            }
        };
        if !value.is_present() {
            return Ok(value);
        }
        values[hop.slot.index()] = value;
        filled.push(hop.slot);
    }
    Ok(values[path.slot().index()])
}

/// Fills the empty slots along `path` and lists them in `filled`, up to a step that finds nothing.
#[inline(always)]
fn walk<'p, 'v>(
    path: &'p Path,
    holder: Value<'v>,
    values: &mut [Value<'v>],
    filled: &mut Vec<SlotIndex>,
) -> Result<(), &'p Hop> {
    // Growing is kept apart, so that the loop has nothing to save across that call.
    #[cold]
    #[inline(never)]
    fn push_and_grow(filled: &mut Vec<SlotIndex>, slot: SlotIndex) {
        filled.push(slot);
    }
    let mut subject = holder;
    for hop in path.hops() {
        let slot = &mut values[hop.slot.index()];
        if !slot.is_present() {
            let Some(value) = hop.find(subject) else {
                cold_path();
                return Err(hop);
            };
            *slot = value;
            if filled.len() < filled.capacity() {
                filled.push(hop.slot)
            } else {
                push_and_grow(filled, hop.slot)
            }
        }
        subject = *slot;
    }
    Ok(())
}

/// Empties the slots that are listed in `filled`.
#[inline(always)]
pub(super) fn empty(values: &mut [Value<'_>], filled: &mut Vec<SlotIndex>) {
    filled.iter().for_each(|slot| values[slot.index()] = Value::ABSENT);
    filled.clear();
}
