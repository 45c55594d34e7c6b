//! Where a run finds the host's variables.

use crate::slots::{Cache, LentSlots, StepFault};
use crate::{ContextSlots, Failure, Memo, Path};
use exprite_value::{Fault, Key, Missing, NameSet, Outcome, Runtime, Scope, Value};

/// The variables of one run, or of several runs on the same data.
pub struct Variables<'v, 'a> {
    holder: Holder<'v, 'a>,
    /// How many calls of `eval()` are in progress.
    pub(super) eval_depth: u8,
}

enum Holder<'v, 'a> {
    /// A context alone, whose slots keep what is read for later runs.
    Context(LentSlots<'v, 'a>),
    /// The keys of an object, and then a context.
    Data { cache: Cache<'v, 'a>, context: Option<&'a ContextSlots> },
    /// A formula sees none of its caller's variables but `now` or `viewport`.
    Caller(&'v dyn Scope<'a>),
}

impl<'v, 'a> Variables<'v, 'a> {
    #[inline(always)]
    fn new(holder: Holder<'v, 'a>) -> Self {
        Self { holder, eval_depth: 0 }
    }

    #[inline(always)]
    pub(super) fn of_context(context: LentSlots<'v, 'a>) -> Self {
        Self::new(Holder::Context(context))
    }

    /// The keys of the object `data`, and then the variables of `context`, for programs that look
    /// at no more than `slot_count` slots.
    #[inline(always)]
    pub fn in_data(
        data: Value<'a>,
        context: Option<&'a ContextSlots>,
        memo: &'v mut Memo,
        slot_count: usize,
    ) -> Self {
        Self::of_data(memo.lend(slot_count, data), context)
    }

    #[inline(always)]
    pub(super) fn of_data(cache: Cache<'v, 'a>, context: Option<&'a ContextSlots>) -> Self {
        Self::new(Holder::Data { cache, context })
    }

    /// No variables at all, for a program without slots.
    pub fn none() -> Self {
        Self::of_formula(&())
    }

    pub(super) fn of_formula(caller: &'v dyn Scope<'a>) -> Self {
        Self::new(Holder::Caller(caller))
    }

    /// The value in each slot.
    #[inline(always)]
    pub(super) fn slots(&self) -> &[Value<'a>] {
        match &self.holder {
            Holder::Context(context) => context.values(),
            Holder::Data { cache, .. } => cache.values,
            Holder::Caller(_) => &[],
        }
    }

    /// Puts `value` in the empty slot of `path`, where the variables are data.
    #[inline]
    pub(crate) fn preset(&mut self, path: &Path, value: Value<'a>) {
        if let Holder::Data { cache, .. } = &mut self.holder {
            cache.keep(path, value);
        }
    }

    /// See [`Cache::walk`]. It does nothing unless the variables are data.
    #[inline(always)]
    pub(super) fn walk<'p>(&mut self, paths: &'p [Path]) -> Result<(), &'p Path> {
        let Holder::Data { cache, .. } = &mut self.holder else { return Ok(()) };
        cache.walk(paths)
    }

    /// Whether the variables are data that has all of `paths`, which fills their slots.
    #[inline]
    pub(super) fn has_in_data(&mut self, paths: &[Path]) -> bool {
        matches!(self.holder, Holder::Data { .. }) && self.walk(paths).is_ok()
    }

    /// Fills the empty slots of `reads`, in order, up to one that has to be walked each time. Says
    /// whether there were any, and all are filled now. A [`walk`](Cache::walk) may have got `stuck`.
    #[inline(always)]
    pub(super) fn fill_slots<'p>(
        &mut self,
        reads: impl Iterator<Item = (u32, &'p Path)>,
        mut stuck: Option<&'p Path>,
        runtime: &mut Runtime<'a>,
    ) -> Result<bool, Failure> {
        let mut has_filled = false;
        for (number, path) in reads {
            if !self.slots()[path.slot().index()].is_present() {
                let loaded = self.load(path, stuck.take(), runtime);
                if !loaded.map_err(|fault| Failure::of_read(fault, number))?.is_present() {
                    return Ok(false);
                }
                has_filled = true;
            }
        }
        Ok(has_filled)
    }

    /// See [`Cache::load`].
    #[inline(always)]
    fn load<'p>(
        &mut self,
        path: &'p Path,
        stuck: Option<&'p Path>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, StepFault> {
        let loaded = match &mut self.holder {
            Holder::Data { cache, context } => cache
                .load(path, stuck, |step, subject| beyond_data(step, subject, *context, runtime)),
            Holder::Context(context) => context.load(path, runtime),
            Holder::Caller(_) => Ok(Value::ABSENT),
        };
        loaded.map_err(|(mut fault, depth)| {
            if let Fault::UnknownVariable(missing) = &mut *fault {
                self.offer_names(missing);
            }
            (fault, depth)
        })
    }

    /// The value of `path`, whatever it takes.
    pub fn read(&mut self, path: &Path, runtime: &mut Runtime<'a>) -> Result<Value<'a>, StepFault> {
        let known = self.slots().get(path.slot().index()).filter(|known| known.is_present());
        let loaded = known.copied().map_or_else(|| self.load(path, None, runtime), Ok)?;
        if loaded.is_present() {
            return Ok(loaded);
        }
        let value = match path.parent() {
            Some(parent) => path.follow_anywhere(self.read(parent, runtime)?, runtime),
            None => self.named(path.key().text(), runtime).and_then(|value| {
                let value = Some(value).filter(|value| value.is_present());
                value
                    .or(runtime.settings.dialect.undefined())
                    .ok_or_else(|| self.unknown(path.key().text()))
            }),
        };
        value.map_err(|fault| (fault, path.depth()))
    }

    /// The variable `name` from the host or else from the dialect, or absent.
    pub(super) fn named(&self, name: &str, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        let from_host = match &self.holder {
            Holder::Context(context) => {
                context.slots().slot_of(name).map(|slot| context.values()[slot.index()])
            }
            Holder::Data { cache: Cache { data, .. }, context } => {
                let in_data =
                    Some(field_of_data(*data, name, runtime)?).filter(|value| value.is_present());
                in_data.or_else(|| context.and_then(|context| context.get(context.slot_of(name)?)))
            }
            Holder::Caller(caller) if name == runtime.settings.dialect.ambient_name() => {
                Some(caller.lookup(runtime, name)?).filter(|value| value.is_present())
            }
            Holder::Caller(_) => None,
        };
        from_host.map_or_else(|| runtime.predefined(name), Ok)
    }

    /// Whether the object `data` has a key among the built-in `names`.
    #[inline]
    pub fn data_hides(data: Value<'a>, names: NameSet, runtime: &mut Runtime<'a>) -> Outcome<bool> {
        if let Some(object) = data.as_object() {
            return Ok(runtime.settings.dialect.is_any_key(names, object));
        }
        for name in runtime.settings.dialect.names_in(names) {
            if field_of_data(data, name, runtime)?.is_present() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The fault of reading `name`, which nothing defines.
    #[cold]
    pub(super) fn unknown(&self, name: &str) -> Box<Fault> {
        let mut missing = Missing::new(name);
        self.offer_names(&mut missing);
        Box::new(Fault::UnknownVariable(missing))
    }

    fn offer_names(&self, missing: &mut Missing) {
        match &self.holder {
            Holder::Context(context) => context.slots().offer_names(missing),
            Holder::Data { cache: Cache { data, .. }, context } => {
                data.as_object().inspect(|object| object.offer_keys(missing));
                context.inspect(|context| context.offer_names(missing));
            }
            Holder::Caller(_) => {}
        }
    }
}

/// The value of a `step` that the data does not have in `subject`. A variable may be the context's.
#[inline]
fn beyond_data<'a>(
    step: &Path,
    subject: Value<'a>,
    context: Option<&'a ContextSlots>,
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, StepFault> {
    let in_context = context.filter(|_| step.parent().is_none() && !subject.is_lazy());
    let in_context = in_context.and_then(|context| context.get(step.slot()));
    in_context.map_or_else(|| step.follow_nowhere(subject, runtime), Ok)
}

/// A lazy object may refuse names that it does not know. If the dialect has one, that stands.
#[inline]
fn field_of_data<'a>(data: Value<'a>, name: &str, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
    if let Some(object) = data.as_object() {
        return Ok(object.get(name).unwrap_or_default());
    }
    runtime.field(data, &Key::new(name)).or_else(|fault| match *fault {
        Fault::Host(..) if runtime.settings.predefines(name) => Ok(Value::ABSENT),
        _ => Err(fault),
    })
}
