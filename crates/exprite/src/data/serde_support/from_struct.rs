//! Building the selected parts of a `Serialize` type, in the shape that `serde_json` gives it.
//!
//! A field that is left out is never asked to serialize itself, so its size costs nothing.

use super::builder::ValueBuilder;
use super::compound::{Built, Meaning, OpenArray, OpenObject, StaticName};
use super::number;
use super::refusal::Refusal;
use crate::error::Error;
use exprite_value::json::Selection;
use exprite_value::{Arena, Key, Value};
use serde::ser::{Serialize, Serializer};

/// The name of the struct that a `RawValue` poses as, whose one field has its text.
const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// The `selection` of `value`, for an engine whose limit is `depth`.
#[inline]
pub(crate) fn select_from_struct<'a>(
    value: &(impl Serialize + ?Sized),
    selection: &Selection,
    arena: &'a Arena,
    depth: usize,
) -> Result<Value<'a>, Error> {
    // A run counts depth from the end of a path.
    let builder = ValueBuilder::new(selection, arena, depth.saturating_add(Selection::MOST_LEVELS));
    value.serialize(builder).map_err(|refusal| refusal.into_error(depth))
}

impl ValueBuilder<'_, '_> {
    /// The builder of what an enum's `variant` holds.
    fn variant(self, variant: StaticName) -> Result<Self, Refusal> {
        let inside = self.inside().ok_or(Refusal::TooDeep)?;
        Ok(inside.field(&Key::new(variant)).unwrap_or(inside.with(Selection::shell())))
    }
}

macro_rules! serialize_scalars {
    ($($method:ident($from:ty) => $convert:expr),*) => {$(
        #[inline]
        fn $method(self, scalar: $from) -> Built<'a> {
            Ok($convert(scalar.into()))
        }
    )*};
}

impl<'s, 'a> Serializer for ValueBuilder<'s, 'a> {
    type Ok = Value<'a>;
    type Error = Refusal;
    type SerializeSeq = OpenArray<'s, 'a>;
    type SerializeTuple = OpenArray<'s, 'a>;
    type SerializeTupleStruct = OpenArray<'s, 'a>;
    type SerializeTupleVariant = OpenArray<'s, 'a>;
    type SerializeMap = OpenObject<'s, 'a>;
    type SerializeStruct = OpenObject<'s, 'a>;
    type SerializeStructVariant = OpenObject<'s, 'a>;

    serialize_scalars!(
        serialize_bool(bool) => Value::bool,
        serialize_i8(i8) => Value::number,
        serialize_i16(i16) => Value::number,
        serialize_i32(i32) => Value::number,
        serialize_i64(i64) => <Value as From<i64>>::from,
        serialize_u8(u8) => Value::number,
        serialize_u16(u16) => Value::number,
        serialize_u32(u32) => Value::number,
        serialize_u64(u64) => <Value as From<u64>>::from,
        serialize_f32(f32) => Value::number,
        serialize_f64(f64) => Value::number
    );

    fn serialize_i128(self, integer: i128) -> Built<'a> {
        Ok(number::of_wide(integer)?)
    }

    fn serialize_u128(self, integer: u128) -> Built<'a> {
        Ok(number::of_wide(integer)?)
    }

    fn serialize_char(self, character: char) -> Built<'a> {
        self.serialize_str(character.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, text: &str) -> Built<'a> {
        Ok(Value::string(self.copy(text)))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Built<'a> {
        self.collect_seq(bytes)
    }

    #[inline]
    fn serialize_none(self) -> Built<'a> {
        Ok(Value::NULL)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Built<'a> {
        value.serialize(self)
    }

    #[inline]
    fn serialize_unit(self) -> Built<'a> {
        Ok(Value::NULL)
    }

    fn serialize_unit_struct(self, _: StaticName) -> Built<'a> {
        Ok(Value::NULL)
    }

    #[inline]
    fn serialize_unit_variant(self, _: StaticName, _: u32, variant: StaticName) -> Built<'a> {
        Ok(Value::string(variant))
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: StaticName,
        value: &T,
    ) -> Built<'a> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: StaticName,
        _: u32,
        variant: StaticName,
        value: &T,
    ) -> Built<'a> {
        Ok(self.wrap(variant, value.serialize(self.variant(variant)?)?))
    }

    /// The standard collections come this way, which can stop after the last item that is kept.
    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Built<'a> {
        let items = items.into_iter();
        let mut array = OpenArray::new(self, items.size_hint().0, None)?;
        items.take(self.selection.places()).try_for_each(|item| array.add(&item))?;
        array.finish()
    }

    fn serialize_seq(self, count: Option<usize>) -> Result<OpenArray<'s, 'a>, Refusal> {
        OpenArray::new(self, count.unwrap_or(0), None)
    }

    fn serialize_tuple(self, count: usize) -> Result<OpenArray<'s, 'a>, Refusal> {
        OpenArray::new(self, count, None)
    }

    fn serialize_tuple_struct(
        self,
        _: StaticName,
        count: usize,
    ) -> Result<OpenArray<'s, 'a>, Refusal> {
        OpenArray::new(self, count, None)
    }

    fn serialize_tuple_variant(
        self,
        _: StaticName,
        _: u32,
        variant: StaticName,
        count: usize,
    ) -> Result<OpenArray<'s, 'a>, Refusal> {
        OpenArray::new(self.variant(variant)?, count, Some(variant))
    }

    #[inline]
    fn serialize_map(self, count: Option<usize>) -> Result<OpenObject<'s, 'a>, Refusal> {
        OpenObject::new(self, count.unwrap_or(4), Meaning::Object)
    }

    #[inline(always)]
    fn serialize_struct(
        self,
        name: StaticName,
        count: usize,
    ) -> Result<OpenObject<'s, 'a>, Refusal> {
        let role = match name {
            RAW_VALUE => Meaning::RawValue(self),
            _ if number::is_marker(name) => Meaning::Number,
            _ => return OpenObject::new(self, count, Meaning::Object),
        };
        OpenObject::new(ValueBuilder::new(Selection::whole(), self.arena, 1), count, role)
    }

    fn serialize_struct_variant(
        self,
        _: StaticName,
        _: u32,
        variant: StaticName,
        count: usize,
    ) -> Result<OpenObject<'s, 'a>, Refusal> {
        OpenObject::new(self.variant(variant)?, count, Meaning::Variant(variant))
    }
}
