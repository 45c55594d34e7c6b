//! Reading instructions and operands without checking bounds.
//!
//! The invariant is the verifier's: every field of a [`Bytecode`](crate::Bytecode)'s instructions is within its
//! tables and its counts, and its last instruction ends the run. [`Operands`] and [`Frame`] check those
//! counts when they are made. Only the loop and its handlers can use these types, and they pass in only
//! the fields of the instruction under the cursor. A debug build checks every access again.

#![allow(unsafe_code)]

mod address;
mod inputs;
mod operands;

pub(super) use operands::Operands;

use super::provider::Provider;
use crate::{Backward, Constant, Input, Instruction, Output, Position};
use address::{BYTES_PER_UNIT, CONSTANTS, REGISTERS, address, kind};
use exprite_value::Value;

/// The instruction that is running, with the operands of its run. The loop keeps this in the
/// processor's registers.
pub(super) struct Frame<'f, 'o, 'a, P> {
    cursor: *const Instruction<u16>,
    operands: &'f mut Operands<'o, 'a, P>,
}

impl<'f, 'o, 'a, P: Provider<'a>> Frame<'f, 'o, 'a, P> {
    /// At the first instruction, which every program has, with as many `registers` as it asks for.
    #[inline(always)]
    pub fn new(
        operands: &'f mut Operands<'o, 'a, P>,
        registers: impl FnOnce(usize, &mut Operands<'o, 'a, P>) -> Option<&'o mut [Value<'a>]>,
    ) -> Option<Self> {
        operands.find_slots();
        let count = operands.bytecode.register_count();
        if count > 0 {
            let first = registers(count, operands)?[..count].as_mut_ptr();
            operands.bases[kind(REGISTERS)] =
                first.wrapping_byte_sub(kind(REGISTERS) * BYTES_PER_UNIT);
        }
        Some(Self { cursor: operands.bytecode.code().as_ptr(), operands })
    }

    #[inline(always)]
    pub fn operands(&mut self) -> &mut Operands<'o, 'a, P> {
        self.operands
    }

    #[inline(always)]
    pub fn position(&self) -> Position {
        self.operands.position_of(self.cursor)
    }

    #[inline(always)]
    pub fn go_to(&mut self, position: Position) {
        let code = self.operands.bytecode.code();
        assert!(position.index() < code.len());
        self.cursor = code.as_ptr().wrapping_add(position.index());
    }

    #[inline(always)]
    pub fn instruction(&self) -> &'o Instruction<u16> {
        debug_assert!(self.operands.bytecode.code().as_ptr_range().contains(&self.cursor));
        // SAFETY: The cursor moves only to checked positions, or as a verified instruction says.
        unsafe { &*self.cursor }
    }

    /// Moves on by the instruction's own jump, or by one if it does not end the run.
    #[inline(always)]
    pub fn advance(&mut self, distance: u16) {
        self.cursor = self.cursor.wrapping_add(distance.into());
    }

    /// Goes back by the instruction's own jump.
    #[inline(always)]
    pub fn go_back(&mut self, distance: Backward<u16>) {
        self.cursor = self.cursor.wrapping_sub(distance.0.into());
    }

    /// The operands, once the instruction's slots have had their chance to be filled; none for a fault.
    #[inline(always)]
    pub fn filled(&mut self) -> Option<&mut Operands<'o, 'a, P>> {
        if P::FILLS_FIRST && self.operands.bytecode.has_reads(self.position()) {
            self.operands.fill_slots(self.cursor)?;
        }
        Some(self.operands)
    }

    /// The same for an instruction with just these `inputs`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn filled_for<const N: usize>(
        &mut self,
        inputs: [&Input<u16>; N],
    ) -> Option<&mut Operands<'o, 'a, P>> {
        if P::FILLS_FIRST && inputs.iter().any(|input| !self.peek(input).is_present()) {
            self.operands.fill_slots(self.cursor)?;
        }
        Some(self.operands)
    }

    /// The values of `inputs`, likewise. Any may still be absent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get<const N: usize>(&mut self, inputs: [&Input<u16>; N]) -> Option<[Value<'a>; N]> {
        self.filled_for(inputs)?;
        Some(inputs.map(
            #[inline(always)]
            |input| self.peek(input),
        ))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn one(&mut self, input: &Input<u16>) -> Option<Value<'a>> {
        self.get([input]).map(|[value]| value)
    }

    /// The value of `input` as it stands, so that an empty slot stays empty.
    #[inline(always)]
    pub fn peek(&self, input: &Input<u16>) -> Value<'a> {
        self.operands.get(*input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn constant(&self, constant: &Constant<u16>) -> Value<'a> {
        debug_assert!(self.operands.bytecode.names_a_value(Input(constant.0.into())));
        // SAFETY: The constant is one of the instruction's.
        unsafe { *address(&self.operands.bases, kind(CONSTANTS) as u32, constant.0.into()) }
    }

    /// Writes an output that cannot end the run.
    #[inline(always)]
    pub fn set(&mut self, output: Output<u16>, value: Value<'a>) {
        debug_assert!(self.operands.bytecode.names_a_value(Input(output.0.into())));
        let registers = self.operands.bases[kind(REGISTERS)];
        // SAFETY: Such an output was verified to be one of the registers, which are borrowed mutably.
        unsafe { *registers.wrapping_byte_add(usize::from(output.0) * BYTES_PER_UNIT) = value }
    }
}
