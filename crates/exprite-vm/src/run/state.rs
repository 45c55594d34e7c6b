//! The state of a run, and the cursor of its loop. Neither checks bounds.
//!
//! The invariant is the verifier's: every field of a [`Bytecode`]'s instructions is within its tables
//! and its counts, and its last instruction ends the run. [`State::with`] provides that many
//! registers and slots. Only the loop and its slow paths pass fields in, and only those of the
//! instruction under the cursor. A debug build checks every access again.

#![allow(unsafe_code)]

use super::loops::Loops;
use super::scope::ScopeAt;
use super::slow_state::{LazySlowState, SlowState};
use crate::code::KIND_BITS;
use crate::{
    Backward, Bytecode, Constant, Failure, Goal, Input, Instruction, List, Operand, Output,
    Position, Register, Variables,
};
use exprite_value::{Limits, Outcome, Runtime, Settings, Value, cold_path};
use std::marker::PhantomData;
use std::mem::MaybeUninit;

/// Most programs use no more registers besides their arguments, and clearing more would be a fair part of
/// a short run.
const USUAL_TEMPORARIES: usize = 2;
const MORE_TEMPORARIES: usize = 6;
/// Enough for the longest tuple of arguments.
const REGISTERS_ON_STACK: usize = 12 + USUAL_TEMPORARIES + MORE_TEMPORARIES;

/// All that a run works on. Its values live for `'a`, an event's slots for `'v`, and the rest for `'r`.
// The bases come first, so that one pointer serves for both.
#[repr(C)]
pub(super) struct State<'r, 'v, 'a> {
    bases: Bases<'r, 'a>,
    bytecode: &'r Bytecode<'a>,
    slow: LazySlowState<'r, 'v, 'a>,
}

/// Where the slots, the constants and the registers begin, so that reading an input takes no branch.
///
/// An input is its index above its kind. Register 3 is `3 << 2 | 2`, which times four bytes is 56: 48 for
/// three values, and 8 for the kind. So the base of the registers is 8 bytes before the first.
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

    /// `slots` is the first of all an engine's slots.
    #[inline(always)]
    fn set_slots(&mut self, slots: *const Value<'a>, bytecode: &Bytecode<'_>) {
        self.set(SLOTS, slots.wrapping_byte_add(bytecode.window_offset()));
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

    #[inline(always)]
    fn list(
        &self,
        bytecode: &Bytecode<'_>,
        list: List<u16>,
    ) -> impl ExactSizeIterator<Item = Value<'a>> + DoubleEndedIterator + Clone {
        debug_assert!(usize::from(list.0) < bytecode.lists().len());
        let length = bytecode.lists().as_ptr().wrapping_add(list.0.into());
        // SAFETY: The list was verified to have its length, and then that many inputs.
        let inputs = unsafe { std::slice::from_raw_parts(length.add(1), (*length).0 as usize) };
        inputs.iter().map(move |&input| self.get(input))
    }
}

impl<'r, 'v, 'a> State<'r, 'v, 'a> {
    /// Gives `run` a state whose first registers hold `arguments`, and whose others are absent. It fails
    /// if the variables are another engine's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn with(
        bytecode: &'r Bytecode<'a>,
        arguments: &[Value<'a>],
        slow: LazySlowState<'r, 'v, 'a>,
        run: impl FnOnce(&mut Self) -> Result<Value<'a>, Failure>,
    ) -> Result<Value<'a>, Failure> {
        let mut stack = [const { MaybeUninit::uninit() }; REGISTERS_ON_STACK];
        let usual_count = REGISTERS_ON_STACK.min(arguments.len() + USUAL_TEMPORARIES);
        fill(&mut stack[..usual_count], arguments);
        let mut bases = Bases([std::ptr::null_mut(); 3], PhantomData);
        bases.set(REGISTERS, stack.as_mut_ptr().cast());
        bases.set(CONSTANTS, bytecode.constants().as_ptr());
        let mut state = Self { bases, bytecode, slow };
        let slots = state.slow.prepare_slots(bytecode)?;
        state.bases.set_slots(slots, bytecode);
        if bytecode.register_count() > usual_count {
            cold_path();
            let registers = match stack.get_mut(..usual_count + MORE_TEMPORARIES) {
                Some(registers) if bytecode.register_count() <= registers.len() => {
                    fill(&mut registers[usual_count..], &[]);
                    registers
                }
                _ => state.registers_in_arena(arguments)?,
            };
            state.bases.set(REGISTERS, registers.as_mut_ptr().cast());
        }
        run(&mut state)
    }

    #[inline(never)]
    fn registers_in_arena(
        &mut self,
        arguments: &[Value<'a>],
    ) -> Outcome<&'a mut [MaybeUninit<Value<'a>>]> {
        let (count, runtime) = (self.bytecode.register_count(), self.runtime());
        runtime.reserve(count.saturating_mul(size_of::<Value>()))?;
        let registers = runtime.arena.bump().alloc_slice_fill_copy(count, MaybeUninit::uninit());
        fill(registers, arguments);
        Ok(registers)
    }

    #[inline(always)]
    pub fn bytecode(&self) -> &'r Bytecode<'a> {
        self.bytecode
    }

    #[inline(always)]
    pub fn settings(&self) -> &'a Settings {
        &self.bytecode.environment().settings
    }

    /// What remains of the budgets.
    #[inline(always)]
    pub fn left(&mut self) -> Limits {
        self.slow.left(self.settings())
    }

    #[inline(always)]
    fn slow(&mut self) -> &mut SlowState<'r, 'v, 'a> {
        self.slow.get(self.bytecode)
    }

    /// The arena and the budgets.
    #[inline(always)]
    pub fn runtime(&mut self) -> &mut Runtime<'a> {
        self.slow().data.parts().1
    }

    /// The loops in progress, and the runtime.
    #[inline(always)]
    pub fn loops(&mut self) -> (&mut Loops<'a>, &mut Runtime<'a>) {
        let SlowState { loops, data, .. } = self.slow();
        (loops, data.parts().1)
    }

    #[inline(always)]
    pub fn goal(&mut self) -> Goal {
        self.slow().goal
    }

    pub fn set_goal(&mut self, goal: Goal) {
        self.slow().goal = goal;
    }

    /// Why the loop gave no value.
    #[inline(always)]
    pub fn failure(&mut self) -> &mut Option<Failure> {
        &mut self.slow().failure
    }

    #[inline(always)]
    pub fn variables(&mut self) -> &Variables<'v, 'a> {
        self.slow().data.parts().0
    }

    /// Lends the variables to `work`, which may fill their slots or add more, and so move them.
    #[inline(always)]
    pub fn with_variables<T>(
        &mut self,
        work: impl FnOnce(&mut Variables<'v, 'a>, &mut Runtime<'a>) -> T,
    ) -> T {
        let (variables, runtime) = self.slow().data.parts();
        let result = work(variables, runtime);
        let slots = variables.slots().as_ptr();
        self.bases.set_slots(slots, self.bytecode);
        result
    }

    #[inline(always)]
    pub fn registers(&mut self) -> &mut [Value<'a>] {
        let first = self.bases.address(REGISTERS, kind(REGISTERS));
        // SAFETY: `with` has set that many, and nothing else refers to them.
        unsafe { std::slice::from_raw_parts_mut(first, self.bytecode.register_count()) }
    }

    /// The names in force at `position`, and the runtime.
    #[inline(always)]
    pub fn scope_at(&mut self, position: Position) -> (ScopeAt<'_, 'v, 'a>, &mut Runtime<'a>) {
        let first = self.bases.address(REGISTERS, kind(REGISTERS));
        // SAFETY: As for `registers`.
        let registers =
            unsafe { std::slice::from_raw_parts(first, self.bytecode.register_count()) };
        let bytecode = self.bytecode;
        let (variables, runtime) = self.slow().data.parts();
        (ScopeAt { bytecode, position, registers, variables }, runtime)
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

    /// The values of `list`, of which any may be absent.
    #[inline(always)]
    pub fn list(
        &self,
        list: List<u16>,
    ) -> impl ExactSizeIterator<Item = Value<'a>> + DoubleEndedIterator + Clone {
        self.bases.list(self.bytecode, list)
    }

    /// The same, and the runtime.
    #[inline(always)]
    pub fn list_and_runtime(
        &mut self,
        list: List<u16>,
    ) -> (impl ExactSizeIterator<Item = Value<'a>> + DoubleEndedIterator + Clone, &mut Runtime<'a>)
    {
        let runtime = self.slow.get(self.bytecode).data.parts().1;
        (self.bases.list(self.bytecode, list), runtime)
    }

    /// Writes an output that cannot end the run.
    #[inline(always)]
    pub fn set(&mut self, output: Output<u16>, value: Value<'a>) {
        debug_assert!(self.bytecode.names_a_value(Input(output.0.into())));
        // SAFETY: Such an output was verified to be one of the registers, which are borrowed mutably.
        unsafe { *self.bases.address(REGISTERS, output.0.into()) = value }
    }
}

/// Sets the first `registers` to `values`, and makes the others absent.
#[inline(always)]
fn fill<'a>(registers: &mut [MaybeUninit<Value<'a>>], values: &[Value<'a>]) {
    for (position, register) in registers.iter_mut().enumerate() {
        register.write(values.get(position).copied().unwrap_or(Value::ABSENT));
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
