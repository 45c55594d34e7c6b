//! Objects: the engine's own records, the host's JSON, and host objects that are read lazily.

use crate::{
    Entry, JsonMap, Key, Missing, Outcome, OwnedKey, Record, Runtime, SHORT_TEXT, Value, View,
    find_key,
};

/// An object of the host whose fields are fetched when they are read.
pub trait HostObject: Send + Sync {
    /// The field called `name`, or [`Value::ABSENT`].
    fn field<'a>(&'a self, name: &str, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>>;

    /// The names of all its fields.
    fn keys(&self) -> Outcome<Vec<String>>;

    /// The names that may be suggested for one that it lacks.
    fn suggestions(&self) -> Vec<String> {
        Vec::new()
    }

    /// The work that reading one field counts as.
    fn read_cost(&self) -> usize {
        8
    }
}

/// An object whose fields are all at hand.
#[derive(Clone, Copy)]
pub enum Object<'a> {
    /// Built by the engine.
    Built(Record<'a>),
    /// In the host's JSON.
    Json(&'a JsonMap),
}

impl<'a> Object<'a> {
    /// How many keys it has.
    pub fn len(self) -> usize {
        match self {
            Self::Built(record) => record.entries().len(),
            Self::Json(map) => map.len(),
        }
    }

    /// Whether it has no keys.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The value of `key`.
    #[inline(always)]
    pub fn get(self, key: &str) -> Option<Value<'a>> {
        match self {
            Self::Built(record) => record.get(&Key::new(key)),
            Self::Json(map) => json_field(map, key),
        }
    }

    /// The value of `key`, whose fingerprint is at hand.
    #[inline(always)]
    pub fn field(self, key: &Key<'_>) -> Option<Value<'a>> {
        match self {
            Self::Built(record) => record.get(key),
            Self::Json(map) => json_field(map, key.text()),
        }
    }

    /// Collects did-you-mean candidates for `missing`.
    #[inline]
    pub fn offer_keys(self, missing: &mut Missing) {
        match self {
            Self::Built(record) => {
                missing.consider(self.len(), record.entries().iter().map(|entry| entry.key.text()))
            }
            Self::Json(map) => missing.consider(self.len(), map.keys().map(String::as_str)),
        }
    }

    /// Appends its entries to `entries`.
    pub(crate) fn append_to(self, entries: &mut bumpalo::collections::Vec<'a, Entry<'a>>) {
        match self {
            Self::Built(record) => entries.extend_from_slice_copy(record.entries()),
            Self::Json(_) => entries.extend(self.iter().map(|(key, value)| Entry::new(key, value))),
        }
    }

    /// Calls `visit` with each key and value in order, in a loop for its own representation.
    #[inline(always)]
    pub(crate) fn try_for_each(
        self,
        mut visit: impl FnMut(&'a str, Value<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        match self {
            Self::Built(record) => {
                for entry in record.entries() {
                    visit(entry.key.text(), entry.value)?;
                }
                Ok(())
            }
            Self::Json(map) => map.iter().try_for_each(|(key, value)| visit(key, value.into())),
        }
    }

    /// The keys and values, in order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        let (mut built, mut json) = match self {
            Self::Built(record) => (record.entries().iter(), None),
            Self::Json(map) => ([].iter(), Some(map.iter())),
        };
        std::iter::from_fn(move || match &mut json {
            None => built.next().map(|entry| (entry.key.text(), entry.value)),
            Some(json) => json.next().map(|(key, value)| (key.as_str(), value.into())),
        })
    }
}

impl<'a> From<Object<'a>> for Value<'a> {
    #[inline(always)]
    fn from(object: Object<'a>) -> Self {
        Value::of(match object {
            Object::Built(record) => View::Record(record),
            Object::Json(map) => View::JsonObject(map),
        })
    }
}

/// Apart from its callers, so that reading a record does not pay for setting up a search.
#[inline(never)]
fn json_field<'a>(map: &'a JsonMap, key: &str) -> Option<Value<'a>> {
    // A long key may be computed in a loop, and there `memcmp` bounds the work better.
    if key.len() > SHORT_TEXT { map.get(key) } else { find_key(map, key) }.map(Value::from)
}

impl<'a> Value<'a> {
    /// The object, unless it is one of the host's lazy ones.
    #[inline]
    pub fn as_object(self) -> Option<Object<'a>> {
        self.as_record().map(Object::Built).or_else(|| self.as_json_object().map(Object::Json))
    }

    /// The field `key`, if this is an object that is at hand and has one.
    #[inline(always)]
    pub fn field(self, key: &OwnedKey) -> Option<Self> {
        #[inline(never)]
        fn in_record<'a>(subject: Value<'a>, key: &OwnedKey) -> Option<Value<'a>> {
            subject.as_record()?.get(&key.key())
        }
        match self.as_json_object() {
            Some(map) => find_key(map, key.key().text()).map(Value::from),
            None => in_record(self, key),
        }
    }

    /// Collects did-you-mean candidates for `missing`, if this is an object of any kind.
    #[inline]
    pub fn offer_keys(self, missing: &mut Missing) {
        if let Some(object) = self.as_object() {
            object.offer_keys(missing);
        } else if let Some(names) = self.as_host_object().map(HostObject::suggestions) {
            missing.consider(names.len(), names.iter().map(String::as_str));
        }
    }

    #[inline]
    pub(crate) fn as_host_object(self) -> Option<&'a dyn HostObject> {
        if !self.is_lazy() {
            return None;
        }
        match self.view() {
            View::Lent(object) => Some(*object),
            View::Kept(object) => Some(&**object),
            _ => None,
        }
    }
}

impl<'a> Runtime<'a> {
    /// The field `key` of `object`: absent if it has none, or is no object.
    #[inline]
    pub fn field(&mut self, object: Value<'a>, key: &Key<'_>) -> Outcome<Value<'a>> {
        self.scan(key.text().len())?;
        match object.as_object() {
            Some(object) => Ok(object.field(key).unwrap_or_default()),
            None if object.is_lazy() => self.host_field(object, key.text()),
            None => Ok(Value::ABSENT),
        }
    }

    fn host_field(&mut self, object: Value<'a>, name: &str) -> Outcome<Value<'a>> {
        let Some(object) = object.as_host_object() else { return Ok(Value::ABSENT) };
        self.spend(object.read_cost())?;
        self.check_stop()?;
        object.field(name, self)
    }

    /// An object with the keys of `layout` and these `values`, less those that are absent.
    #[inline]
    pub(crate) fn fill_record(
        &mut self,
        layout: Record<'a>,
        values: &[Value<'a>],
    ) -> Outcome<Value<'a>> {
        if values.iter().all(|value| value.is_present()) {
            return self.whole_record(layout, values.iter().copied());
        }
        let fields = layout.entries().iter().zip(values).filter(|(_, value)| value.is_present());
        let entries =
            self.copy_items(values.len(), fields.map(|(blank, &value)| blank.with(value)))?;
        self.spend_sorting_keys(entries)?;
        Ok(Value::record(Record::of_distinct(entries)))
    }

    /// The same where no value is absent.
    #[inline(always)]
    pub fn whole_record(
        &mut self,
        layout: Record<'a>,
        values: impl Iterator<Item = Value<'a>>,
    ) -> Outcome<Value<'a>> {
        let blanks = layout.entries();
        let fields = blanks.iter().zip(values).map(|(blank, value)| blank.with(value));
        Ok(Value::record(Record::laid_out(self.copy_items(blanks.len(), fields)?)))
    }

    /// `value` as an object to go through. This fetches every field of a host object.
    #[inline]
    pub fn whole_object(&mut self, value: Value<'a>) -> Outcome<Option<Object<'a>>> {
        match value.as_host_object() {
            Some(object) => self.fetch_fields(value, object),
            None => Ok(value.as_object()),
        }
    }

    fn fetch_fields(
        &mut self,
        value: Value<'a>,
        object: &dyn HostObject,
    ) -> Outcome<Option<Object<'a>>> {
        let keys = object.keys()?;
        let mut entries = self.entries(keys.len())?;
        for key in keys {
            let field = self.host_field(value, &key)?;
            if field.is_present() {
                entries.push(Entry::new(self.copy_str(&key)?, field));
            }
        }
        Ok(self.record(entries)?.as_object())
    }
}
