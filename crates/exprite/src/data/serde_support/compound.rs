//! The arrays and objects of a `Serialize` type, as serde hands over their parts.

use super::builder::ValueBuilder;
use super::refusal::Refusal;
use super::{map_key, number};
use exprite_value::{ArenaVec, Entry, Key, Value};
use serde::ser::{self, Serialize};

pub(super) type Built<'a> = Result<Value<'a>, Refusal>;
pub(super) type StaticName = &'static str;

/// An array in the making.
pub(super) struct OpenArray<'s, 'a> {
    builder: ValueBuilder<'s, 'a>,
    items: ArenaVec<'a, Value<'a>>,
    /// The variant of an enum that it stands under.
    variant: Option<StaticName>,
}

impl<'s, 'a> OpenArray<'s, 'a> {
    #[inline]
    pub fn new(
        outer: ValueBuilder<'s, 'a>,
        count: usize,
        variant: Option<StaticName>,
    ) -> Result<Self, Refusal> {
        let builder = outer.inside().ok_or(Refusal::TooDeep)?;
        Ok(Self { builder, items: builder.items(count), variant })
    }

    #[inline]
    pub fn add(&mut self, item: &(impl Serialize + ?Sized)) -> Result<(), Refusal> {
        if self.items.len() < self.builder.selection.places() {
            let builder = self.builder.item(self.items.len());
            self.items.push(builder.map_or(Ok(Value::NULL), |builder| item.serialize(builder))?);
        }
        Ok(())
    }

    #[inline]
    pub fn finish(self) -> Built<'a> {
        let array = Value::array(self.items.into_bump_slice());
        Ok(self.variant.map_or(array, |variant| self.builder.wrap(variant, array)))
    }
}

/// An object in the making.
pub(super) struct OpenObject<'s, 'a> {
    builder: ValueBuilder<'s, 'a>,
    entries: ArenaVec<'a, Entry<'a>>,
    /// The key of a map whose value comes next, if that is kept.
    pending: Option<(&'a str, ValueBuilder<'s, 'a>)>,
    role: Meaning<'s, 'a>,
}

/// What a struct or a map stands for.
pub(super) enum Meaning<'s, 'a> {
    Object,
    Variant(StaticName),
    Number,
    RawValue(ValueBuilder<'s, 'a>),
}

impl<'s, 'a> OpenObject<'s, 'a> {
    #[inline]
    pub fn new(
        outer: ValueBuilder<'s, 'a>,
        count: usize,
        role: Meaning<'s, 'a>,
    ) -> Result<Self, Refusal> {
        let builder = outer.inside().ok_or(Refusal::TooDeep)?;
        Ok(Self { builder, entries: builder.entries(count), pending: None, role })
    }

    #[inline(always)]
    fn add(&mut self, name: StaticName, value: &(impl Serialize + ?Sized)) -> Result<(), Refusal> {
        if self.builder.selection.may_have(name) { self.add_likely(name, value) } else { Ok(()) }
    }

    /// Out of line, so that a struct's own code stays a short run of tests.
    #[inline(never)]
    fn add_likely(
        &mut self,
        name: StaticName,
        value: &(impl Serialize + ?Sized),
    ) -> Result<(), Refusal> {
        let mut entry = Entry::new(name, Value::NULL);
        if let Some(builder) = self.builder.field(&entry.key) {
            entry.value = value.serialize(builder)?;
            self.entries.push(entry);
        }
        Ok(())
    }

    #[inline]
    fn finish(self) -> Built<'a> {
        let Self { builder, entries, role, .. } = self;
        let text = || entries.first().and_then(|entry| entry.value.as_str()).unwrap_or_default();
        Ok(match role {
            Meaning::Object => builder.object(entries),
            Meaning::Variant(variant) => builder.wrap(variant, builder.object(entries)),
            Meaning::Number => number::of_digits(text())?,
            Meaning::RawValue(builder) => builder.raw(text())?,
        })
    }
}

/// Implements serde's traits for compound types, which differ only in their names.
macro_rules! compounds {
    ($($trait:ident for $type:ident: $method:ident($($name:ident)?);)*) => {$(
        impl<'a> ser::$trait for $type<'_, 'a> {
            type Ok = Value<'a>;
            type Error = Refusal;

            #[inline(always)]
            fn $method<T: Serialize + ?Sized>(
                &mut self,
                $($name: StaticName,)?
                value: &T,
            ) -> Result<(), Refusal> {
                self.add($($name,)? value)
            }

            #[inline]
            fn end(self) -> Built<'a> {
                self.finish()
            }
        }
    )*};
}

compounds! {
    SerializeSeq for OpenArray: serialize_element();
    SerializeTuple for OpenArray: serialize_element();
    SerializeTupleStruct for OpenArray: serialize_field();
    SerializeTupleVariant for OpenArray: serialize_field();
    SerializeStruct for OpenObject: serialize_field(name);
    SerializeStructVariant for OpenObject: serialize_field(name);
}

impl<'a> ser::SerializeMap for OpenObject<'_, 'a> {
    type Ok = Value<'a>;
    type Error = Refusal;

    #[inline]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Refusal> {
        let builder = self.builder;
        self.pending = map_key::with_text(key, |name| {
            let key = builder.selection.may_have(name).then(|| Key::new(name))?;
            builder.field(&key).map(|below| (builder.copy(name), below))
        })?;
        Ok(())
    }

    #[inline]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Refusal> {
        if let Some((name, builder)) = self.pending.take() {
            self.entries.push(Entry::new(name, value.serialize(builder)?));
        }
        Ok(())
    }

    #[inline]
    fn end(self) -> Built<'a> {
        self.finish()
    }
}
