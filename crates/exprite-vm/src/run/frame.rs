//! Reading instructions and operands without checking bounds.
//!
//! The invariant is the verifier's: every field of a [`Bytecode`]'s instructions is within its
//! tables and its counts, and its last instruction ends the run. [`Operands`] checks those counts when
//! it is made. Only the loop and its handlers can use these types, and they pass in only the fields of
//! the instruction under the cursor. A debug build checks every access again.

#![allow(unsafe_code)]

use super::supply::SlotSupply;
use crate::code::{KIND_BITS, Operand};
use crate::{Bytecode, Constant, Input, Instruction, List, Output, Position, SlotIndex};
use exprite_value::Value;
use std::marker::PhantomData;

/// An input is its index above its kind, so this many bytes for each of its units reach its value,
/// from a base that is moved back to make up for the kind.
const BYTES_PER_UNIT: usize = size_of::<Value>() >> KIND_BITS;

#[inline(always)]
fn base<'a>(values: &[Value<'a>], first: Operand) -> *mut Value<'a> {
    values.as_ptr().cast_mut().wrapping_byte_sub(Input::new(first).0 as usize * BYTES_PER_UNIT)
}

/// The address of a value.
///
/// # Safety
///
/// `input` must be verified for the program whose counts `bases` were checked against.
#[inline(always)]
unsafe fn address<'a>(bases: &[*mut Value<'a>; 3], kind: u32, input: u32) -> *const Value<'a> {
    debug_assert_eq!(kind, input % (1 << KIND_BITS));
    // SAFETY: Such an input has one of the three kinds.
    unsafe { bases.get_unchecked(kind as usize).wrapping_byte_add(input as usize * BYTES_PER_UNIT) }
}

/// The registers, constants and slots of a run.
pub(super) struct Operands<'o, 'a, S> {
    /// Where those of each kind begin, so that reading an input takes no branch.
    bases: [*mut Value<'a>; 3],
    bytecode: &'o Bytecode<'a>,
    slots: S,
    registers: PhantomData<&'o mut [Value<'a>]>,
}

impl<'o, 'a, S: SlotSupply<'a>> Operands<'o, 'a, S> {
    #[inline(always)]
    pub fn new(bytecode: &'o Bytecode<'a>, registers: &'o mut [Value<'a>], slots: S) -> Self {
        assert!(registers.len() >= bytecode.register_count());
        assert!(slots.values().len() >= bytecode.slot_count());
        let bases = [
            registers.as_mut_ptr(),
            base(bytecode.constants(), Operand::Constant(0)),
            base(slots.values(), Operand::Slot(SlotIndex(0))),
        ];
        Self { bases, bytecode, slots, registers: PhantomData }
    }

    #[inline(always)]
    pub fn bytecode(&self) -> &'o Bytecode<'a> {
        self.bytecode
    }

    /// Fills the slot that `input` names, if it names one and [can](SlotSupply::peek).
    #[inline(never)]
    fn peek(&mut self, cursor: *const Instruction<u16>, input: Input) {
        if let Some(path) = self.bytecode.path_of(self.position_of(cursor), input) {
            self.lend(|_, slots| slots.peek(path));
        }
    }

    #[inline(always)]
    fn position_of(&self, cursor: *const Instruction<u16>) -> Position {
        let bytes = cursor.addr() - self.bytecode.code().as_ptr().addr();
        Position((bytes / size_of::<Instruction<u16>>()) as u32)
    }

    /// Lends the registers and the slots to `work`.
    #[inline(always)]
    pub fn lend<T>(&mut self, work: impl FnOnce(&mut [Value<'a>], &mut S) -> T) -> T {
        // SAFETY: This is the start of the slice that `new` borrowed, which was at least as long.
        let registers = unsafe {
            std::slice::from_raw_parts_mut(self.bases[0], self.bytecode.register_count())
        };
        let result = work(registers, &mut self.slots);
        // That ended the loan which the base came from.
        self.bases[2] = base(self.slots.values(), Operand::Slot(SlotIndex(0)));
        debug_assert!(self.slots.values().len() >= self.bytecode.slot_count());
        result
    }
}

/// The instruction that is running, with the operands of its run. The loop keeps this in the
/// processor's registers.
pub(super) struct Frame<'f, 'o, 'a, S> {
    cursor: *const Instruction<u16>,
    operands: &'f mut Operands<'o, 'a, S>,
}

impl<'f, 'o, 'a, S: SlotSupply<'a>> Frame<'f, 'o, 'a, S> {
    /// At the first instruction, which every program has.
    #[inline(always)]
    pub fn new(operands: &'f mut Operands<'o, 'a, S>) -> Self {
        Self { cursor: operands.bytecode.code().as_ptr(), operands }
    }

    #[inline(always)]
    pub fn operands(&mut self) -> &mut Operands<'o, 'a, S> {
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

    /// Fills the slot that `input` may name, if the supply peeks.
    #[inline(always)]
    fn prepare(&mut self, input: Input) {
        if S::PEEKS && !self.place(input).is_present() {
            self.operands.peek(self.cursor, input);
        }
    }

    #[inline(always)]
    fn place(&self, Input(input): Input) -> &Value<'a> {
        debug_assert!(self.operands.bytecode.names_a_value(Input(input)));
        // SAFETY: The input is one of the instruction's.
        unsafe { &*address(&self.operands.bases, input % (1 << KIND_BITS), input) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get(&mut self, input: Input<u16>) -> &Value<'a> {
        let input = Input(input.0.into());
        self.prepare(input);
        self.place(input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pair(&mut self, a: Input<u16>, b: Input<u16>) -> [&Value<'a>; 2] {
        let (a, b) = (Input(a.0.into()), Input(b.0.into()));
        self.prepare(a);
        self.prepare(b);
        [self.place(a), self.place(b)]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn with_constant(&mut self, a: Input<u16>, k: Constant<u16>) -> [&Value<'a>; 2] {
        let a = Input(a.0.into());
        self.prepare(a);
        [self.place(a), self.constant(k)]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn constant(&self, constant: Constant<u16>) -> &Value<'a> {
        debug_assert!(self.operands.bytecode.names_a_value(Input(constant.0.into())));
        // SAFETY: The constant is one of the instruction's.
        unsafe {
            &*address(&self.operands.bases, Input::new(Operand::Constant(0)).0, constant.0.into())
        }
    }

    /// Writes an output that is not the result.
    #[inline(always)]
    pub fn set(&mut self, output: Output<u16>, value: Value<'a>) {
        debug_assert!(self.operands.bytecode.names_a_value(Input(output.0.into())));
        // SAFETY: Such an output was verified to be one of the registers, which are borrowed mutably.
        unsafe {
            *self.operands.bases[0].wrapping_byte_add(usize::from(output.0) * BYTES_PER_UNIT) =
                value
        }
    }

    /// The values of `list`, of which any may be absent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn inputs(&mut self, list: List<u16>) -> Inputs<'_, 'a> {
        debug_assert!(usize::from(list.0) < self.operands.bytecode.lists().len());
        let length = self.operands.bytecode.lists().as_ptr().wrapping_add(list.0.into());
        if S::PEEKS {
            // SAFETY: The list is one of the instruction's.
            unsafe { after_length(length) }.iter().for_each(|&input| self.prepare(input));
        }
        Inputs { bases: &self.operands.bases, length }
    }
}

/// The inputs of a list.
///
/// # Safety
///
/// `length` must be the start of a verified list, in a program that lives for `'l`.
#[inline(always)]
unsafe fn after_length<'l>(length: *const Input) -> &'l [Input] {
    // SAFETY: Such a list has its length at its start, and then that many inputs.
    unsafe { std::slice::from_raw_parts(length.add(1), (*length).0 as usize) }
}

/// The values of a list. This is two words, so that a function takes it in the processor's registers.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'f, 'a> {
    bases: &'f [*mut Value<'a>; 3],
    length: *const Input,
}

impl<'f, 'a> Inputs<'f, 'a> {
    #[inline(always)]
    fn inputs(self) -> &'f [Input] {
        // SAFETY: The list is one of the instruction's, and its frame is still borrowed.
        unsafe { after_length(self.length) }
    }

    #[inline(always)]
    fn value(self, Input(input): Input) -> Value<'a> {
        // SAFETY: The input is one of the list's.
        // The read is volatile so that it stays two loads. One wide load of a register that was just
        // written by two stores stalls the processor.
        unsafe { address(self.bases, input % (1 << KIND_BITS), input).read_volatile() }
    }

    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value<'a>> {
        self.inputs().iter().map(move |&input| self.value(input))
    }

    /// The values, if there are just `N`.
    #[inline(always)]
    pub fn to_array<const N: usize>(self) -> Option<[Value<'a>; N]> {
        let inputs: &[Input; N] = self.inputs().try_into().ok()?;
        Some(std::array::from_fn(|at| self.value(inputs[at])))
    }
}
