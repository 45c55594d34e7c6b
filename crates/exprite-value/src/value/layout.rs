//! A value in sixteen bytes, which a function takes and returns in two registers.
//!
//! The invariant is that a value's tag says what its payload is. Where the payload is an address, it
//! came from a reference that lives for `'a`, and the length is that of the same reference. The
//! fields are private to this module, and each constructor sets all of them together.

#![allow(unsafe_code)]

use crate::{Builtin, Dimension, HostFunction, HostObject, Json, JsonMap, Record};
use std::marker::PhantomData;
use std::num::NonZeroU64;
use std::sync::Arc;

/// A value that borrows from the host's data, a program's constants or an arena, and owns nothing.
///
/// Match on its [`view`](Self::view) to take it apart.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    /// From the low end: the [`Tag`], a byte for [`ASCII`] and [`SMALL`], and a length.
    head: NonZeroU64,
    payload: u64,
    borrowed: PhantomData<&'a ()>,
}

const _: () = assert!(size_of::<Value>() == 16 && size_of::<Option<Value>>() == 16);

/// The bit of the head that marks a string as known to be ASCII.
const ASCII: u64 = 1 << 8;
/// The bit of the head that marks an array or an object as [small data](Value::is_marked_small).
const SMALL: u64 = 1 << 9;
const LENGTH_SHIFT: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
enum Tag {
    Absent = 1,
    Null,
    Bool,
    Number,
    String,
    Array,
    JsonArray,
    Record,
    JsonObject,
    Lent,
    Kept,
    Builtin,
    Function,
    Positive,
    Negative,
    Color,
    Absolute,
    Relative,
    Auto,
}

/// The marks of a value, in a form that takes one instruction to combine.
#[derive(Clone, Copy)]
pub(crate) struct Marks(u64);

impl Marks {
    #[inline(always)]
    pub fn of_text(is_ascii: bool) -> Self {
        Self(if is_ascii { ASCII } else { 0 })
    }

    /// Those that both have.
    #[inline(always)]
    pub fn common(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub fn is_ascii(self) -> bool {
        self.0 & ASCII != 0
    }
}

/// What a [`Value`] holds.
#[derive(Clone, Copy)]
pub enum View<'a> {
    /// No value: a slot that is not filled, or what a false `$if` leaves. Operators never see it.
    Absent,
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
    /// A number.
    Number(f64),
    /// A number that keeps its digits until something computes with it.
    Integer(WideInteger),
    /// A string.
    String(&'a str),
    /// An array that the engine built.
    Array(&'a [Value<'a>]),
    /// An array in the host's JSON.
    JsonArray(&'a [Json]),
    /// An object that the engine built.
    Record(Record<'a>),
    /// An object in the host's JSON.
    JsonObject(&'a JsonMap),
    /// A lazy object that the host lends for one run.
    Lent(&'a &'a dyn HostObject),
    /// A lazy object that a context or an engine can keep.
    Kept(&'a Arc<dyn HostObject>),
    /// A function of the dialect.
    Builtin(&'static Builtin),
    /// A function of the host.
    Function(&'a Arc<dyn HostFunction>),
    /// An APL colour, as `0xRRGGBBAA`.
    Color(u32),
    /// An APL dimension.
    Dimension(Dimension),
}

/// A 64-bit integer too large for an `f64` to be sure of holding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WideInteger {
    /// Above 2^53.
    Positive(u64),
    /// Below -2^53.
    Negative(i64),
}

impl<'a> Value<'a> {
    /// See [`View::Absent`].
    pub const ABSENT: Self = Self::new(Tag::Absent, 0, 0);
    /// `null`
    pub const NULL: Self = Self::new(Tag::Null, 0, 0);

    #[inline(always)]
    const fn new(tag: Tag, rest_of_head: u64, payload: u64) -> Self {
        // SAFETY: No tag is zero.
        let head = unsafe { NonZeroU64::new_unchecked(tag as u64 | rest_of_head) };
        Self { head, payload, borrowed: PhantomData }
    }

    #[inline(always)]
    fn pointing<T: Sync>(tag: Tag, target: &'a T) -> Self {
        Self::new(tag, 0, std::ptr::from_ref(target).expose_provenance() as u64)
    }

    /// No slice in memory has 2^48 items, and one that had would only be cut short.
    #[inline(always)]
    fn spanning<T: Sync>(tag: Tag, flags: u64, items: &'a [T]) -> Self {
        let address = items.as_ptr().expose_provenance() as u64;
        Self::new(tag, flags | (items.len() as u64) << LENGTH_SHIFT, address)
    }

    /// The value that `view` describes.
    #[inline(always)]
    pub fn of(view: View<'a>) -> Self {
        match view {
            View::Absent => Self::ABSENT,
            View::Null => Self::NULL,
            View::Bool(flag) => Self::bool(flag),
            View::Number(number) => Self::number(number),
            View::Integer(WideInteger::Positive(integer)) => Self::new(Tag::Positive, 0, integer),
            View::Integer(WideInteger::Negative(integer)) => {
                Self::new(Tag::Negative, 0, integer as u64)
            }
            View::String(text) => Self::string(text),
            View::Array(items) => Self::spanning(Tag::Array, 0, items),
            View::JsonArray(items) => Self::spanning(Tag::JsonArray, 0, items),
            View::Record(record) => Self::spanning(Tag::Record, 0, record.entries()),
            View::JsonObject(map) => Self::pointing(Tag::JsonObject, map),
            View::Lent(object) => Self::pointing(Tag::Lent, object),
            View::Kept(object) => Self::pointing(Tag::Kept, object),
            View::Builtin(builtin) => Self::pointing(Tag::Builtin, builtin),
            View::Function(function) => Self::pointing(Tag::Function, function),
            View::Color(color) => Self::new(Tag::Color, 0, color.into()),
            View::Dimension(Dimension::Absolute(dp)) => Self::new(Tag::Absolute, 0, dp.to_bits()),
            View::Dimension(Dimension::Relative(percent)) => {
                Self::new(Tag::Relative, 0, percent.to_bits())
            }
            View::Dimension(Dimension::Auto) => Self::new(Tag::Auto, 0, 0),
        }
    }

    /// A boolean.
    #[inline(always)]
    pub const fn bool(flag: bool) -> Self {
        Self::new(Tag::Bool, 0, flag as u64)
    }

    /// A number.
    #[inline(always)]
    pub const fn number(number: f64) -> Self {
        Self::new(Tag::Number, 0, number.to_bits())
    }

    /// A string that may or may not be ASCII.
    #[inline(always)]
    pub fn string(text: &'a str) -> Self {
        Self::marked_string(text, false)
    }

    /// A string, and whether the caller knows it to be ASCII. No unsafe code trusts that mark.
    #[inline(always)]
    pub fn marked_string(text: &'a str, is_ascii: bool) -> Self {
        Self::spanning(Tag::String, if is_ascii { ASCII } else { 0 }, text.as_bytes())
    }

    #[inline(always)]
    fn tag(self) -> Tag {
        // SAFETY: `new` put a tag in the low byte, and its callers leave that byte alone.
        unsafe { std::mem::transmute::<u8, Tag>(self.head.get() as u8) }
    }

    /// # Safety
    ///
    /// The payload must be an address.
    #[inline(always)]
    unsafe fn address<T>(self) -> *const T {
        // SAFETY: It came from a reference. Saying so spares an `Option` of one its test for null.
        unsafe { std::hint::assert_unchecked(self.payload != 0) };
        std::ptr::with_exposed_provenance(self.payload as usize)
    }

    /// # Safety
    ///
    /// The value must have been made by [`pointing`](Self::pointing) at a `T` that lives for `'t`.
    #[inline(always)]
    unsafe fn target<'t, T>(self) -> &'t T {
        // SAFETY: The caller vouches for the type and the lifetime.
        unsafe { &*self.address() }
    }

    /// # Safety
    ///
    /// The value must have been made by [`spanning`](Self::spanning) a slice of `T`.
    #[inline(always)]
    unsafe fn items<T>(self) -> &'a [T] {
        // SAFETY: The caller vouches for the type, and the length was stored with the address.
        unsafe {
            std::slice::from_raw_parts(self.address(), (self.head.get() >> LENGTH_SHIFT) as usize)
        }
    }

    /// What the value holds.
    #[inline(always)]
    pub fn view(self) -> View<'a> {
        let number = f64::from_bits(self.payload);
        // SAFETY: Each arm reads the payload as the type that `of` stores under the same tag.
        unsafe {
            match self.tag() {
                Tag::Absent => View::Absent,
                Tag::Null => View::Null,
                Tag::Bool => View::Bool(self.payload != 0),
                Tag::Number => View::Number(number),
                Tag::String => View::String(std::str::from_utf8_unchecked(self.items())),
                Tag::Array => View::Array(self.items()),
                Tag::JsonArray => View::JsonArray(self.items()),
                Tag::Record => View::Record(Record::laid_out(self.items())),
                Tag::JsonObject => View::JsonObject(self.target()),
                Tag::Lent => View::Lent(self.target()),
                Tag::Kept => View::Kept(self.target()),
                Tag::Builtin => View::Builtin(self.target()),
                Tag::Function => View::Function(self.target()),
                Tag::Positive => View::Integer(WideInteger::Positive(self.payload)),
                Tag::Negative => View::Integer(WideInteger::Negative(self.payload as i64)),
                Tag::Color => View::Color(self.payload as u32),
                Tag::Absolute => View::Dimension(Dimension::Absolute(number)),
                Tag::Relative => View::Dimension(Dimension::Relative(number)),
                Tag::Auto => View::Dimension(Dimension::Auto),
            }
        }
    }

    /// Whether this is anything but absent.
    #[inline(always)]
    pub fn is_present(self) -> bool {
        self.tag() != Tag::Absent
    }

    /// The same value, unless it is absent.
    #[inline(always)]
    pub fn present(self) -> Option<Self> {
        self.is_present().then_some(self)
    }

    /// Whether this is `null`.
    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.tag() == Tag::Null
    }

    /// Whether this is `null`, a boolean, a double or a string, which all dialects treat alike.
    #[inline(always)]
    pub fn is_plain(self) -> bool {
        (Tag::Null..=Tag::String).contains(&self.tag())
    }

    /// The boolean, without coercion.
    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        (self.tag() == Tag::Bool).then_some(self.payload != 0)
    }

    /// The number, unless it is a [`WideInteger`].
    #[inline(always)]
    pub fn as_double(self) -> Option<f64> {
        (self.tag() == Tag::Number).then_some(f64::from_bits(self.payload))
    }

    /// The double that the caller knows this to be. For any other value it is meaningless.
    #[inline(always)]
    pub fn known_double(self) -> f64 {
        f64::from_bits(self.payload)
    }

    /// Whether the two have the same bits, which for `null` or a boolean is whether they are the same.
    #[inline(always)]
    pub(crate) fn is_same_scalar(self, other: Value<'_>) -> bool {
        (self.head, self.payload) == (other.head, other.payload)
    }

    /// Both strings, if the two are strings of one length.
    #[inline(always)]
    pub(crate) fn strings_alike(self, other: Value<'a>) -> Option<(&'a str, &'a str)> {
        let is_alike = (self.head.get() ^ other.head.get()) & !ASCII == 0;
        // With the same head, `other` has the tag and the length of `self`, which spares a second look.
        let other = Self { head: self.head, ..other };
        is_alike.then(|| self.as_str().zip(other.as_str()))?
    }

    /// The string, without coercion.
    #[inline(always)]
    pub fn as_str(self) -> Option<&'a str> {
        // SAFETY: Only `marked_string` sets this tag, and it spans the bytes of a `str`.
        (self.tag() == Tag::String).then(|| unsafe { std::str::from_utf8_unchecked(self.items()) })
    }

    // These four ask for one tag each, where matching on a view would test a set of them first.

    #[inline(always)]
    pub(crate) fn as_built_array(self) -> Option<&'a [Value<'a>]> {
        // SAFETY: `of` stores this type under this tag.
        (self.tag() == Tag::Array).then(|| unsafe { self.items() })
    }

    #[inline(always)]
    pub(crate) fn as_json_array(self) -> Option<&'a [Json]> {
        // SAFETY: `of` stores this type under this tag.
        (self.tag() == Tag::JsonArray).then(|| unsafe { self.items() })
    }

    #[inline(always)]
    pub(crate) fn as_record(self) -> Option<Record<'a>> {
        // SAFETY: `of` stores this type under this tag.
        (self.tag() == Tag::Record).then(|| Record::laid_out(unsafe { self.items() }))
    }

    #[inline(always)]
    pub(crate) fn as_json_object(self) -> Option<&'a JsonMap> {
        // SAFETY: `of` stores this type under this tag.
        (self.tag() == Tag::JsonObject).then(|| unsafe { self.target() })
    }

    /// Whether this is a string that is known to be ASCII.
    #[inline(always)]
    pub fn is_marked_ascii(self) -> bool {
        self.marks().is_ascii()
    }

    #[inline(always)]
    pub(crate) fn marks(self) -> Marks {
        Marks(self.head.get())
    }

    /// The same array or object, marked as small data if `is_small`. No unsafe code trusts that mark.
    #[inline]
    pub(crate) fn marked_small(self, is_small: bool) -> Self {
        Self { head: self.head | if is_small { SMALL } else { 0 }, ..self }
    }

    /// Whether this is an array or an object that is known to be a small tree of plain JSON.
    #[inline(always)]
    pub(crate) fn is_marked_small(self) -> bool {
        self.head.get() & SMALL != 0
    }

    /// Whether this is present and borrows nothing.
    #[inline(always)]
    pub(crate) fn is_detached_data(self) -> bool {
        // A mask keeps this to one test, where comparing tags becomes a jump table.
        const BORROWING: u32 = (2 << Tag::Function as u32) - (1 << Tag::String as u32);
        !(BORROWING | 1 << Tag::Absent as u32) >> (self.head.get() % 32) & 1 != 0
    }

    /// The same value, if it borrows nothing.
    #[inline(always)]
    pub fn detached(self) -> Option<Value<'static>> {
        let borrows = (Tag::String..=Tag::Function).contains(&self.tag());
        (!borrows).then_some(Value {
            head: self.head,
            payload: self.payload,
            borrowed: PhantomData,
        })
    }
}
