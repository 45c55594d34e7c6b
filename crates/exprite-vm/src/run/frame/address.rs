//! From an input to the place of its value.

use crate::code::{KIND_BITS, Operand};
use crate::{Input, Register, SlotIndex};
use exprite_value::Value;

/// An input is its index above its kind, so this many bytes for each of its units reach its value,
/// from a base that is moved back to make up for the kind.
pub(super) const BYTES_PER_UNIT: usize = size_of::<Value>() >> KIND_BITS;

#[inline(always)]
pub(super) fn base<'a>(values: &[Value<'a>], first: Operand) -> *mut Value<'a> {
    values.as_ptr().cast_mut().wrapping_byte_sub(Input::new(first).0 as usize * BYTES_PER_UNIT)
}

/// The address of a value.
///
/// # Safety
///
/// `input` must be verified for the program whose counts `bases` were checked against.
#[inline(always)]
pub(super) unsafe fn address<'a>(
    bases: &[*mut Value<'a>; 3],
    kind: u32,
    input: u32,
) -> *const Value<'a> {
    debug_assert_eq!(kind, input % (1 << KIND_BITS));
    // SAFETY: Such an input has one of the three kinds.
    unsafe { bases.get_unchecked(kind as usize).wrapping_byte_add(input as usize * BYTES_PER_UNIT) }
}

/// A copy of a value.
///
/// # Safety
///
/// As for [`address`].
#[inline(always)]
pub(super) unsafe fn value<'a>(bases: &[*mut Value<'a>; 3], input: u32) -> Value<'a> {
    // SAFETY: The caller vouches for the input.
    // The read is volatile so that it stays two loads. One wide load of a register that was just
    // written by two stores stalls the processor.
    unsafe { address(bases, input % (1 << KIND_BITS), input).read_volatile() }
}

/// The first operand of each kind, whose input is the kind itself.
pub(super) const REGISTERS: Operand = Operand::Register(Register(0));
pub(super) const CONSTANTS: Operand = Operand::Constant(0);
pub(super) const SLOTS: Operand = Operand::Slot(SlotIndex(0));

#[inline(always)]
pub(super) fn kind(first: Operand) -> usize {
    Input::new(first).0 as usize
}
