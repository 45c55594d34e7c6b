//! Reading instructions and operands without checking bounds.
//!
//! The invariant is the verifier's: every field of a [`Bytecode`]'s instructions is within its
//! tables and its counts, and its last instruction ends the run. A [`Frame`] checks those counts once,
//! when it is made. Only the interpreter can use these types, and it gives them only the fields of the
//! instruction under its cursor. A debug build checks every access again.

#![allow(unsafe_code)]

use crate::code::{KIND_BITS, Operand};
use crate::{Bytecode, Constant, Input, Instruction, List, Output, Position};
use exprite_value::Value;

/// The instruction that is running.
pub(super) struct Cursor<'c> {
    current: *const Instruction<u16>,
    code: &'c [Instruction<u16>],
}

impl<'c> Cursor<'c> {
    /// At the first instruction, which every program has.
    #[inline(always)]
    pub fn new(bytecode: &'c Bytecode<'_>) -> Self {
        Self { current: bytecode.code().as_ptr(), code: bytecode.code() }
    }

    #[inline(always)]
    pub fn instruction(&self) -> &'c Instruction<u16> {
        debug_assert!(self.code.as_ptr_range().contains(&self.current));
        // SAFETY: The cursor moves only to checked positions, or as a verified instruction says.
        unsafe { &*self.current }
    }

    /// Moves on by the current instruction's own jump, or by one if that does not end the run.
    #[inline(always)]
    pub fn advance(&mut self, distance: u16) {
        self.current = self.current.wrapping_add(distance.into());
    }

    #[inline(always)]
    pub fn position(&self) -> Position {
        let bytes = self.current.addr() - self.code.as_ptr().addr();
        Position((bytes / size_of::<Instruction<u16>>()) as u32)
    }

    #[inline(always)]
    pub fn go_to(&mut self, position: Position) {
        assert!(position.index() < self.code.len());
        self.current = self.code.as_ptr().wrapping_add(position.index());
    }
}

/// An input is its index above its kind, so this many bytes for each of its units reach its value,
/// from a base that is moved back to make up for the kind.
const BYTES_PER_UNIT: usize = size_of::<Value>() >> KIND_BITS;

/// The registers, constants and slots of a run.
pub(super) struct Frame<'f, 'a> {
    /// By kind of input, so that reading one takes no branch.
    bases: &'f mut Bases<'a>,
    bytecode: &'f Bytecode<'a>,
}

/// Room for the bases of a [`Frame`]. It is apart, so that the rest can stay in the processor's registers.
pub(super) struct Bases<'a>([*mut Value<'a>; 3]);

impl Default for Bases<'_> {
    #[inline(always)]
    fn default() -> Self {
        Self([std::ptr::null_mut(); 3])
    }
}

impl<'f, 'a> Frame<'f, 'a> {
    #[inline(always)]
    pub fn new(
        bases: &'f mut Bases<'a>,
        bytecode: &'f Bytecode<'a>,
        registers: &'f mut [Value<'a>],
        slots: &'f [Value<'a>],
    ) -> Self {
        assert!(
            registers.len() >= bytecode.register_count() && slots.len() >= bytecode.slot_count()
        );
        let base = |values: &[Value<'a>], first: Operand| {
            values
                .as_ptr()
                .cast_mut()
                .wrapping_byte_sub(Input::new(first).0 as usize * BYTES_PER_UNIT)
        };
        bases.0 = [
            registers.as_mut_ptr(),
            base(bytecode.constants(), Operand::Constant(0)),
            base(slots, Operand::Slot(crate::SlotIndex(0))),
        ];
        Self { bases, bytecode }
    }

    #[inline(always)]
    fn address(&self, kind: u32, input: u32) -> *mut Value<'a> {
        debug_assert!(
            kind == input % (1 << KIND_BITS) && self.bytecode.names_a_value(Input(input))
        );
        // SAFETY: A verified input has one of the three kinds.
        let base = unsafe { *self.bases.0.get_unchecked(kind as usize) };
        base.wrapping_byte_add(input as usize * BYTES_PER_UNIT)
    }

    #[inline(always)]
    pub fn get<W: Into<u32>>(&self, input: Input<W>) -> Value<'a> {
        let input = input.0.into();
        // SAFETY: A verified input is within the counts that `new` checked.
        unsafe { *self.address(input % (1 << KIND_BITS), input) }
    }

    #[inline(always)]
    pub fn constant(&self, constant: Constant<u16>) -> Value<'a> {
        // SAFETY: A verified constant is within the program's constants.
        unsafe { *self.address(Input::new(Operand::Constant(0)).0, constant.0.into()) }
    }

    /// Writes an output that is not the result.
    #[inline(always)]
    pub fn set(&mut self, output: Output<u16>, value: Value<'a>) {
        // SAFETY: Such an output was verified to be one of the registers, which are borrowed mutably.
        unsafe { *self.address(0, output.0.into()) = value }
    }

    #[inline(always)]
    pub fn list(&self, list: List<u16>) -> impl ExactSizeIterator<Item = Value<'a>> + Clone {
        let lists = self.bytecode.lists();
        let start = usize::from(list.0);
        // SAFETY: A verified list has its length at its start, and then that many inputs.
        let inputs = unsafe {
            lists.get_unchecked(start + 1..start + 1 + lists.get_unchecked(start).0 as usize)
        };
        inputs.iter().map(|&input| self.get(input))
    }
}
