//! The state of a run, and the cursor of its loop. Neither checks bounds.
//!
//! The invariant is the verifier's: every field of a [`Bytecode`]'s instructions is within its tables
//! and its counts, and its last instruction ends the run. [`State::new`] checks those counts against
//! the registers and the slots. Only the loop and its slow paths pass fields in, and only those of the
//! instruction under the cursor. A debug build checks every access again.

#![allow(unsafe_code)]

use super::loops::Loops;
use super::scope::ScopeAt;
use crate::code::KIND_BITS;
use crate::{
    Backward, Bytecode, Constant, Failure, Input, Instruction, List, Operand, Output, Position,
    Register, Variables,
};
use exprite_value::{Outcome, Runtime, Value};
use std::marker::PhantomData;

/// All that a run works on.
// The bases come first, so that one pointer serves for both.
#[repr(C)]
pub(super) struct State<'r, 'v, 'a> {
    bases: Bases<'r, 'a>,
    bytecode: &'r Bytecode<'a>,
    variables: &'r mut Variables<'v, 'a>,
    /// The arena and the budgets.
    pub runtime: &'r mut Runtime<'a>,
    pub loops: Loops<'a>,
    /// Why the loop gave no value. A value alone is returned in two of the processor's registers, where
    /// a `Result` would go through memory.
    pub failure: Option<Failure>,
}

/// Where the slots, the constants and the registers begin, so that reading an input takes no branch.
///
/// An input is its index above its kind. Each base is moved back to make up for the kind.
struct Bases<'r, 'a>([*mut Value<'a>; 3], PhantomData<&'r mut [Value<'a>]>);

const BYTES_PER_UNIT: usize = size_of::<Value>() >> KIND_BITS;
const SLOTS: Operand = Operand::Slot(0);
const CONSTANTS: Operand = Operand::Constant(0);
const REGISTERS: Operand = Operand::Register(Register(0));

#[inline(always)]
fn kind(first: Operand) -> usize {
    Input::new(first).0 as usize
}

impl<'a> Bases<'_, 'a> {
    #[inline(always)]
    fn set(&mut self, first: Operand, address: *const Value<'a>) {
        self.0[kind(first)] = address.cast_mut().wrapping_byte_sub(kind(first) * BYTES_PER_UNIT);
    }

    #[inline(always)]
    fn address(&self, first: Operand, field: usize) -> *mut Value<'a> {
        self.0[kind(first)].wrapping_byte_add(field * BYTES_PER_UNIT)
    }

    #[inline(always)]
    fn get(&self, Input(input): Input) -> Value<'a> {
        // SAFETY: A verified input has one of the three kinds, and names a value of that kind.
        unsafe {
            let base = self.0.get_unchecked(input as usize % (1 << KIND_BITS));
            *base.wrapping_byte_add(input as usize * BYTES_PER_UNIT)
        }
    }
}

impl<'r, 'v, 'a> State<'r, 'v, 'a> {
    /// It fails if the variables are another engine's.
    #[inline(always)]
    pub fn new(
        bytecode: &'r Bytecode<'a>,
        registers: &'r mut [Value<'a>],
        variables: &'r mut Variables<'v, 'a>,
        runtime: &'r mut Runtime<'a>,
    ) -> Outcome<Self> {
        let mut bases = Bases([std::ptr::null_mut(); 3], PhantomData);
        bases.set(REGISTERS, registers[..bytecode.register_count()].as_mut_ptr());
        bases.set(CONSTANTS, bytecode.constants().as_ptr());
        let slots = variables.prepare(bytecode.footprint())?;
        bases.set(SLOTS, slots.as_ptr().wrapping_add(bytecode.slot(0).index()));
        Ok(Self { bases, bytecode, variables, runtime, loops: Loops::default(), failure: None })
    }

    #[inline(always)]
    pub fn bytecode(&self) -> &'r Bytecode<'a> {
        self.bytecode
    }

    #[inline(always)]
    pub fn variables(&self) -> &Variables<'v, 'a> {
        self.variables
    }

    /// Lends the variables to `work`, which may fill their slots or add more, and so move them.
    #[inline(always)]
    pub fn with_variables<T>(
        &mut self,
        work: impl FnOnce(&mut Variables<'v, 'a>, &mut Runtime<'a>) -> T,
    ) -> T {
        let result = work(self.variables, self.runtime);
        let slots = self.variables.slots().as_ptr();
        self.bases.set(SLOTS, slots.wrapping_add(self.bytecode.slot(0).index()));
        result
    }

    #[inline(always)]
    pub fn registers(&mut self) -> &mut [Value<'a>] {
        let first = self.bases.address(REGISTERS, kind(REGISTERS));
        // SAFETY: This is the slice that `new` borrowed mutably.
        unsafe { std::slice::from_raw_parts_mut(first, self.bytecode.register_count()) }
    }

    /// The names in force at `position`, and the runtime.
    #[inline(always)]
    pub fn scope_at(&mut self, position: Position) -> (ScopeAt<'_, 'v, 'a>, &mut Runtime<'a>) {
        let first = self.bases.address(REGISTERS, kind(REGISTERS));
        // SAFETY: As for `registers`.
        let registers =
            unsafe { std::slice::from_raw_parts(first, self.bytecode.register_count()) };
        let scope =
            ScopeAt { bytecode: self.bytecode, position, registers, variables: self.variables };
        (scope, self.runtime)
    }

    /// The value of `input`, which is absent for an empty slot.
    #[inline(always)]
    pub fn get(&self, input: Input<u16>) -> Value<'a> {
        debug_assert!(self.bytecode.names_a_value(Input(input.0.into())));
        self.bases.get(Input(input.0.into()))
    }

    #[inline(always)]
    pub fn constant(&self, constant: Constant<u16>) -> Value<'a> {
        debug_assert!(self.bytecode.names_a_value(Input(constant.0.into())));
        // SAFETY: The field was verified to be one of the constants.
        unsafe { *self.bases.address(CONSTANTS, constant.0.into()) }
    }

    /// The values of `list`, of which any may be absent, and the runtime.
    #[inline(always)]
    pub fn list(
        &mut self,
        list: List<u16>,
    ) -> (impl ExactSizeIterator<Item = Value<'a>> + DoubleEndedIterator + Clone, &mut Runtime<'a>)
    {
        let bases = &self.bases;
        debug_assert!(usize::from(list.0) < self.bytecode.lists().len());
        let length = self.bytecode.lists().as_ptr().wrapping_add(list.0.into());
        // SAFETY: The list was verified to have its length, and then that many inputs.
        let inputs = unsafe { std::slice::from_raw_parts(length.add(1), (*length).0 as usize) };
        (inputs.iter().map(move |&input| bases.get(input)), self.runtime)
    }

    /// Writes an output that cannot end the run.
    #[inline(always)]
    pub fn set(&mut self, output: Output<u16>, value: Value<'a>) {
        debug_assert!(self.bytecode.names_a_value(Input(output.0.into())));
        // SAFETY: Such an output was verified to be one of the registers, which are borrowed mutably.
        unsafe { *self.bases.address(REGISTERS, output.0.into()) = value }
    }
}

/// The instruction that is running.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'r>(*const Instruction<u16>, PhantomData<&'r Instruction<u16>>);

impl<'r> Cursor<'r> {
    /// At the first instruction, which every program has.
    #[inline(always)]
    pub fn at_start(bytecode: &'r Bytecode<'_>) -> Self {
        Self(bytecode.code().as_ptr(), PhantomData)
    }

    #[inline(always)]
    pub fn at(bytecode: &'r Bytecode<'_>, position: Position) -> Self {
        assert!(position.index() < bytecode.code().len());
        Self(bytecode.code().as_ptr().wrapping_add(position.index()), PhantomData)
    }

    #[inline(always)]
    pub fn position(self, bytecode: &Bytecode<'_>) -> Position {
        let bytes = self.0.addr() - bytecode.code().as_ptr().addr();
        Position((bytes / size_of::<Instruction<u16>>()) as u32)
    }

    #[inline(always)]
    pub fn instruction(self) -> &'r Instruction<u16> {
        // SAFETY: The cursor moves only to checked positions, or as a verified instruction says.
        unsafe { &*self.0 }
    }

    /// Moves on by the instruction's own jump, or by one if it does not end the run.
    #[inline(always)]
    pub fn advance(&mut self, distance: u16) {
        self.0 = self.0.wrapping_add(distance.into());
    }

    /// Goes back by the instruction's own jump.
    #[inline(always)]
    pub fn go_back(&mut self, distance: Backward<u16>) {
        self.0 = self.0.wrapping_sub(distance.0.into());
    }
}
