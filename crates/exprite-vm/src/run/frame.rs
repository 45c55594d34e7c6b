//! Reading instructions and operands without checking bounds.
//!
//! The invariant is the verifier's: every field of a [`Bytecode`]'s instructions is within its
//! tables and its counts, and its last instruction ends the run. [`Operands`] checks those counts when
//! it is made. Only the loop and its handlers can use these types, and they pass in only the fields of
//! the instruction under the cursor. A debug build checks every access again.

#![allow(unsafe_code)]

use super::provider::{Parts, Provider};
use crate::code::{KIND_BITS, Operand};
use crate::{
    Backward, Bytecode, Constant, Input, Instruction, List, Output, Path, Position, Register,
    SlotIndex,
};
use arrayvec::ArrayVec;
use exprite_value::{Fault, Limits, Outcome, Runtime, Value};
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

/// A copy of a value.
///
/// # Safety
///
/// As for [`address`].
#[inline(always)]
unsafe fn value<'a>(bases: &[*mut Value<'a>; 3], input: u32) -> Value<'a> {
    // SAFETY: The caller vouches for the input.
    // The read is volatile so that it stays two loads. One wide load of a register that was just
    // written by two stores stalls the processor.
    unsafe { address(bases, input % (1 << KIND_BITS), input).read_volatile() }
}

/// The first operand of each kind, whose input is the kind itself.
const REGISTERS: Operand = Operand::Register(Register(0));
const CONSTANTS: Operand = Operand::Constant(0);
const SLOTS: Operand = Operand::Slot(SlotIndex(0));

#[inline(always)]
fn kind(first: Operand) -> usize {
    Input::new(first).0 as usize
}

/// The registers, constants and slots of a run, and what provides the rest.
// The bases come first, so that one pointer serves for both.
#[repr(C)]
pub(super) struct Operands<'o, 'a, P> {
    /// Where those of each kind begin, so that reading an input takes no branch.
    bases: [*mut Value<'a>; 3],
    bytecode: &'o Bytecode<'a>,
    provider: P,
    registers: PhantomData<&'o mut [Value<'a>]>,
}

impl<'o, 'a, P: Provider<'a>> Operands<'o, 'a, P> {
    /// Without registers. Only [`lend_parts`](Self::lend_parts) may be used until a [`Frame`] adds any.
    #[inline(always)]
    pub fn new(bytecode: &'o Bytecode<'a>, provider: P) -> Self {
        let mut bases = [base(&[], REGISTERS); 3];
        bases[kind(CONSTANTS)] = base(bytecode.constants(), CONSTANTS);
        assert!(provider.slots().len() >= bytecode.slot_count());
        bases[kind(SLOTS)] = base(provider.slots(), SLOTS);
        Self { bases, bytecode, provider, registers: PhantomData }
    }

    #[inline(always)]
    pub fn bytecode(&self) -> &'o Bytecode<'a> {
        self.bytecode
    }

    #[inline(always)]
    pub fn left(&self) -> Limits {
        self.provider.left(self.bytecode)
    }

    #[inline(always)]
    fn position_of(&self, cursor: *const Instruction<u16>) -> Position {
        let bytes = cursor.addr() - self.bytecode.code().as_ptr().addr();
        Position((bytes / size_of::<Instruction<u16>>()) as u32)
    }

    #[inline(always)]
    pub fn lend_parts<T>(&mut self, work: impl FnOnce(Parts<'_, '_, 'a>) -> T) -> T {
        let result = self.provider.with_parts(self.bytecode, work);
        // That ended the loan which the base came from.
        self.bases[kind(SLOTS)] = base(self.provider.slots(), SLOTS);
        result
    }

    /// Lends the registers and all the rest to `work`.
    #[inline(always)]
    pub fn lend<T>(&mut self, work: impl FnOnce(&mut [Value<'a>], Parts<'_, '_, 'a>) -> T) -> T {
        let first = self.bases[kind(REGISTERS)].wrapping_byte_add(kind(REGISTERS) * BYTES_PER_UNIT);
        // SAFETY: This is the start of the slice that the frame borrowed, which was at least as long.
        let registers =
            unsafe { std::slice::from_raw_parts_mut(first, self.bytecode.register_count()) };
        self.lend_parts(
            #[inline(always)]
            |parts| work(registers, parts),
        )
    }

    /// Fills the empty slots of the instruction at `cursor`, as far as they can be. A failure is noted.
    #[inline(never)]
    fn fill_slots(&mut self, cursor: *const Instruction<u16>) -> Option<()> {
        let paths = self.bytecode.paths_of(self.position_of(cursor));
        if paths.is_empty() {
            return Some(());
        }
        let walked = self.provider.walk(paths);
        self.bases[kind(SLOTS)] = base(self.provider.slots(), SLOTS);
        walked.map_or_else(|stuck| self.fill_slots_from(stuck, cursor), Some)
    }

    #[inline(never)]
    fn fill_slots_from(&mut self, stuck: &Path, cursor: *const Instruction<u16>) -> Option<()> {
        let reads = self.bytecode.reads_of(self.position_of(cursor));
        self.lend_parts(|Parts { variables, runtime, loops, failure }| {
            let filled = variables.fill_slots(reads, Some(stuck), runtime);
            failure.note(filled.map_err(|failure| loops.placed(failure))).map(drop)
        })
    }

    #[inline(always)]
    pub fn get(&self, input: Input<u16>) -> Value<'a> {
        let input = u32::from(input.0);
        debug_assert!(self.bytecode.names_a_value(Input(input)));
        // SAFETY: The input is one of the instruction's.
        unsafe { *address(&self.bases, input % (1 << KIND_BITS), input) }
    }

    /// The value of `outcome`. A fault is left for the general step that follows, which places it.
    #[inline(always)]
    pub fn note<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|fault| self.note_fault(fault)).ok()
    }

    #[cold]
    #[inline(never)]
    fn note_fault(&mut self, fault: Box<Fault>) {
        self.lend_parts(|Parts { failure, .. }| failure.note::<()>(Err(fault)));
    }

    /// The runtime, with the values of `inputs`.
    #[inline(always)]
    pub fn with_runtime<const N: usize>(
        &mut self,
        inputs: [Input<u16>; N],
    ) -> (&mut Runtime<'a>, [Value<'a>; N]) {
        debug_assert!(
            inputs.iter().all(|input| self.bytecode.names_a_value(Input(input.0.into())))
        );
        let runtime = self.provider.runtime(self.bytecode);
        // SAFETY: The inputs are the instruction's.
        (runtime, inputs.map(|input| unsafe { value(&self.bases, input.0.into()) }))
    }

    /// The runtime, with the values of `list`, of which any may be absent.
    #[inline(always)]
    pub fn with_list(&mut self, list: List<u16>) -> (&mut Runtime<'a>, Inputs<'_, 'a>) {
        let runtime = self.provider.runtime(self.bytecode);
        (runtime, Inputs::new(&self.bases, self.bytecode, list))
    }

    /// The values of `list`, of which any may be absent.
    #[inline(always)]
    pub fn list(&self, list: List<u16>) -> Inputs<'_, 'a> {
        Inputs::new(&self.bases, self.bytecode, list)
    }
}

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
        if P::FILLS_FIRST {
            self.operands.fill_slots(self.cursor)?;
        }
        Some(self.operands)
    }

    /// The values of `inputs`, likewise. Any may still be absent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get<const N: usize>(&mut self, inputs: [&Input<u16>; N]) -> Option<[Value<'a>; N]> {
        if P::FILLS_FIRST && inputs.iter().any(|input| !self.peek(input).is_present()) {
            self.filled()?;
        }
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

/// The values of a list. This is two words, so that a function takes it in the processor's registers.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'f, 'a> {
    bases: &'f [*mut Value<'a>; 3],
    length: *const Input,
}

impl<'f, 'a> Inputs<'f, 'a> {
    #[inline(always)]
    fn new(bases: &'f [*mut Value<'a>; 3], bytecode: &'f Bytecode<'a>, list: List<u16>) -> Self {
        debug_assert!(usize::from(list.0) < bytecode.lists().len());
        Self { bases, length: bytecode.lists().as_ptr().wrapping_add(list.0.into()) }
    }

    #[inline(always)]
    fn inputs(self) -> &'f [Input] {
        // SAFETY: The list is one of the instruction's, so it has its length and then that many inputs.
        unsafe { std::slice::from_raw_parts(self.length.add(1), (*self.length).0 as usize) }
    }

    #[inline(always)]
    fn value(self, Input(input): Input) -> Value<'a> {
        // SAFETY: The input is one of the list's.
        unsafe { value(self.bases, input) }
    }

    /// Puts the values side by side in `values`, unless a slot is empty or there are too many.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn gather<const N: usize>(self, values: &mut ArrayVec<Value<'a>, N>) -> Option<()> {
        (self.inputs().len() <= N).then_some(())?;
        for &input in self.inputs() {
            let value = self.value(input);
            (value.is_present() || !matches!(input.operand(), Some(Operand::Slot(_))))
                .then_some(())?;
            values.try_push(value).ok()?;
        }
        Some(())
    }

    /// The values, of which any may be absent.
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value<'a>> {
        // SAFETY: Each input is one of the list's.
        self.inputs().iter().map(move |&Input(input)| unsafe {
            *address(self.bases, input % (1 << KIND_BITS), input)
        })
    }

    /// The values, if there are just `N`.
    #[inline(always)]
    pub fn to_array<const N: usize>(self) -> Option<[Value<'a>; N]> {
        let inputs: &[Input; N] = self.inputs().try_into().ok()?;
        Some(std::array::from_fn(|at| self.value(inputs[at])))
    }
}
