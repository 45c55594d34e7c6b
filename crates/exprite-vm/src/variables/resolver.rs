//! Filling an empty slot, whatever form the host's data has.

use super::{ContextSlots, Path, SlotIndex, Source, StepFault, Variables};
use exprite_value::{Fault, NameUse, Runtime, Value, cold_path};

impl<'a> Variables<'_, 'a> {
    /// Fills the slot of `path` and those on the way to it, and gives its value.
    ///
    /// The value is absent, and the slot stays empty, if the path may differ from one read to the
    /// next: it leads through a lazy object, or starts at a name that the engine defines.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn fill(
        &mut self,
        path: &Path,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, StepFault> {
        let filled = match &mut self.source {
            Source::Context(context) => context.fill(path, runtime),
            Source::Event { slots, event, host } => {
                let (event, host, untrusted) = (*event, *host, runtime.settings.untrusted);
                let variable = || variable_of_event(path, event, host, untrusted);
                walk(path, event, variable, &mut slots.values, &mut slots.filled, runtime)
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

/// The variable that `path` starts from, unless it is missing or only a lazy `event` can tell.
#[inline(always)]
fn variable_of_event<'a>(
    path: &Path,
    event: Value<'a>,
    host: Option<&'a ContextSlots>,
    untrusted: bool,
) -> Option<Value<'a>> {
    let from_host = || host?.get(path.root());
    if untrusted && let host_value @ Some(_) = from_host() {
        return host_value;
    }
    if untrusted && path.starts_at_ambient() {
        return None;
    }
    path.hops()[0].find(event).or_else(|| from_host().filter(|_| !event.is_lazy()))
}

/// Fills the empty slots along `path` in `values`, and lists them in `filled`. `holder` is the object
/// that has the variables, if there is one.
///
/// The values borrow from the variable alone, and never from the run, so a context can keep them.
#[inline(always)]
pub(super) fn walk<'v>(
    path: &Path,
    holder: Value<'v>,
    variable: impl FnOnce() -> Option<Value<'v>>,
    values: &mut [Value<'v>],
    filled: &mut Vec<SlotIndex>,
    runtime: &mut Runtime<'_>,
) -> Result<Value<'v>, StepFault> {
    let mut subject = holder;
    let mut variable = Some(variable);
    for hop in path.hops() {
        let first_step = variable.take();
        let slot = &mut values[hop.slot.index()];
        if !slot.is_present() {
            *slot = match first_step.map_or_else(|| hop.find(subject), |variable| variable()) {
                Some(value) => value,
                None => {
                    cold_path();
                    let fallback = path.up_to(hop).missing_key_fallback(subject, runtime)?;
                    let Some(value) = fallback.present() else { return Ok(fallback) };
                    value
                }
            };
            filled.push(hop.slot);
        }
        subject = *slot;
    }
    Ok(subject)
}

/// Empties the slots that are listed in `filled`.
#[inline(always)]
pub(super) fn empty(values: &mut [Value<'_>], filled: &mut Vec<SlotIndex>) {
    filled.iter().for_each(|slot| values[slot.index()] = Value::ABSENT);
    filled.clear();
}
