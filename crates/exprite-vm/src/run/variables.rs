//! Where a run finds the host's variables.

use crate::slots::{Cache, LentSlots, StepFault};
use crate::{ContextSlots, Memo, Path};
use exprite_value::{Dialect, Fault, Key, Missing, NameSet, Outcome, Runtime, Scope, Value};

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
    Data { cache: Cache<'v, 'a>, data: Value<'a>, context: Option<&'a ContextSlots> },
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
        Self::new(Holder::Data { cache: memo.lend(slot_count), data, context })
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

    /// See [`Cache::peek`].
    #[inline(always)]
    pub(super) fn peek(&mut self, path: &Path) {
        if let Holder::Data { cache, data, .. } = &mut self.holder {
            cache.peek(path, data);
        }
    }

    /// See [`Cache::load`].
    #[inline(always)]
    pub(super) fn load(
        &mut self,
        path: &Path,
        runtime: &mut Runtime<'a>,
    ) -> Result<Value<'a>, StepFault> {
        let dialect = runtime.settings.dialect;
        let loaded = match &mut self.holder {
            Holder::Context(context) => {
                context.load(path, runtime, |variable| unset(variable, dialect))
            }
            Holder::Data { cache, data, context } => cache.load(path, runtime, &|variable| {
                let Some(object) = data.as_object() else { return Ok(Value::ABSENT) };
                let found =
                    object.field(&variable.key()).or_else(|| (*context)?.get(variable.slot()));
                found.map_or_else(|| unset(variable, dialect), Ok)
            }),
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
        let loaded = self.load(path, runtime)?;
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
            Holder::Data { data, context, .. } => {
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
            Holder::Data { data, context, .. } => {
                data.as_object().inspect(|object| object.offer_keys(missing));
                context.inspect(|context| context.offer_names(missing));
            }
            Holder::Caller(_) => {}
        }
    }
}

/// What a `variable` that the host has not set reads as; absent if each run must make its value.
#[inline(never)]
fn unset(variable: &Path, dialect: Dialect) -> Outcome<Value<'static>> {
    if variable.is_predefined() {
        return Ok(Value::ABSENT);
    }
    dialect
        .undefined()
        .ok_or_else(|| Box::new(Fault::UnknownVariable(Missing::new(variable.key().text()))))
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
