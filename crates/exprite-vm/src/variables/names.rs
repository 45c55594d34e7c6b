//! Which names are variables, and which are built in.

use super::{ContextSlots, Source, Variables};
use exprite_value::jsone::template::check_name;
use exprite_value::{Fault, Key, Missing, NameSet, NameUse, Outcome, Runtime, Value};

impl<'a> Variables<'_, 'a> {
    /// Whether a variable hides one of the built-ins that a program has `assumed`.
    ///
    /// If those include [`NameSet::UNSPELLABLE`], a variable whose name no expression could spell
    /// is an error, as it is for a JSON-e template.
    #[inline(always)]
    pub fn hide_any(&self, assumed: NameSet, runtime: &mut Runtime<'a>) -> Outcome<bool> {
        if assumed.is_empty() {
            return Ok(false);
        }
        let is_hidden_by_host = self.host().is_some_and(|host| assumed.meets(host.hidden()));
        // The keys of an untrusted event hide nothing.
        let event = self.event().filter(|_| !self.is_untrusted(runtime.settings));
        if assumed.meets(NameSet::UNSPELLABLE) {
            check_names(self.host().filter(|_| is_hidden_by_host), event)?;
        }
        match event {
            Some(event) if !is_hidden_by_host => is_hidden_by_event(assumed, event, runtime),
            _ => Ok(is_hidden_by_host),
        }
    }

    #[inline(always)]
    fn host(&self) -> Option<&ContextSlots> {
        match &self.source {
            Source::Context(context) => Some(context.slots()),
            Source::Event { host, .. } => *host,
            Source::Caller(_) => None,
        }
    }

    #[inline(always)]
    fn event(&self) -> Option<Value<'a>> {
        if let Source::Event { event, .. } = self.source { Some(event) } else { None }
    }

    /// What `name` means in this `usage`: a variable or a built-in. It is absent if it is neither.
    pub(crate) fn named(
        &self,
        name: &str,
        usage: NameUse,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        let is_ambient = name == runtime.settings.dialect.ambient_name();
        runtime.resolve(name, usage, |runtime| match &self.source {
            Source::Context(context) => Ok(context.named(name).unwrap_or_default()),
            Source::Event { event, host, .. } => {
                let from_host = host.and_then(|host| host.named(name));
                if self.is_untrusted(runtime.settings) && (from_host.is_some() || is_ambient) {
                    return Ok(from_host.unwrap_or_default());
                }
                let from_event = field_of_event(*event, name, usage, runtime)?;
                let is_meant = runtime.settings.prefers_variable(name, usage, from_event);
                Ok(if is_meant { from_event } else { from_host.unwrap_or_default() })
            }
            Source::Caller(caller) if is_ambient => caller.lookup(runtime, name),
            Source::Caller(_) => Ok(Value::ABSENT),
        })
    }

    /// The fault of reading `name`, which nothing defines.
    #[cold]
    pub(crate) fn unknown(&self, name: &str) -> Box<Fault> {
        let mut missing = Missing::new(name);
        self.suggest_names(&mut missing);
        Box::new(Fault::UnknownVariable(missing))
    }

    /// Collects did-you-mean candidates for `missing`.
    pub(super) fn suggest_names(&self, missing: &mut Missing) {
        self.event().inspect(|event| event.offer_keys(missing));
        self.host().inspect(|host| host.suggest_names(missing));
    }
}

#[inline(never)]
fn check_names(host: Option<&ContextSlots>, event: Option<Value<'_>>) -> Outcome<()> {
    let check = |name| check_name("the context", name);
    let mut host_variables = host.into_iter().flat_map(ContextSlots::iter);
    host_variables.try_for_each(|(path, _)| check(path.key().text()))?;
    let event = event.and_then(Value::as_object);
    event.map_or(Ok(()), |event| event.iter().try_for_each(|(name, _)| check(name)))
}

#[inline(never)]
fn is_hidden_by_event<'a>(
    assumed: NameSet,
    event: Value<'a>,
    runtime: &mut Runtime<'a>,
) -> Outcome<bool> {
    let dialect = runtime.settings.dialect;
    if let Some(object) = event.as_object() {
        return Ok(dialect.is_any_hidden(assumed, object));
    }
    for (name, builtin) in dialect.names_in(assumed) {
        if !builtin.hidden_by(field_of_event(event, name, NameUse::Call, runtime)?).is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A lazy object may refuse names that it does not know. If the engine has one, that stands.
#[inline]
fn field_of_event<'a>(
    event: Value<'a>,
    name: &str,
    usage: NameUse,
    runtime: &mut Runtime<'a>,
) -> Outcome<Value<'a>> {
    if let Some(object) = event.as_object() {
        return Ok(object.get(name).unwrap_or_default());
    }
    runtime.field(event, &Key::new(name)).or_else(|fault| match *fault {
        Fault::Host(..) if runtime.settings.predefines(name, usage) => Ok(Value::ABSENT),
        _ => Err(fault),
    })
}
