//! Setting fields deep within an object.

use crate::{Class, Entry, Fault, Found, Outcome, Runtime, Value};

impl<'a> Runtime<'a> {
    /// A copy of `base` with each of `fields` set at the end of its keys, in order. Where the keys lead
    /// through nothing or through `null`, an object is made.
    pub fn overlay(
        &mut self,
        mut base: Value<'a>,
        mut fields: &mut [(&[&'a str], Value<'a>)],
    ) -> Outcome<Value<'a>> {
        if let Some(whole) = fields.iter().rposition(|(keys, _)| keys.is_empty()) {
            base = fields[whole].1;
            fields = &mut fields[whole + 1..];
        }
        let Some(&(keys, _)) = fields.first() else { return Ok(base) };
        let object = self.whole_object(base)?;
        if object.is_none() && !base.or_null().is_null() {
            let message = format!("cannot set the field `{}` of {}", keys[0], Found::from(base));
            return Err(Fault::stated(Class::Input, message));
        }
        let mut entries = self.entries(object.map_or(0, |object| object.len()) + fields.len())?;
        object.inspect(|object| object.append_to(&mut entries));
        fields.sort_by_key(|(keys, _)| keys[0]);
        for same_key in fields.chunk_by_mut(|(a, _), (b, _)| a[0] == b[0]) {
            let key = same_key[0].0[0];
            same_key.iter_mut().for_each(|(keys, _)| *keys = &keys[1..]);
            let old = object.and_then(|object| object.get(key)).unwrap_or_default();
            entries.push(Entry::new(key, self.nested(|runtime| runtime.overlay(old, same_key))?));
        }
        self.record(entries)
    }
}
