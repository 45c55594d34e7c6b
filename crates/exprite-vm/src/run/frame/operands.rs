//! The registers, constants and slots of a run.

use super::address::{BYTES_PER_UNIT, CONSTANTS, REGISTERS, SLOTS, address, base, kind, value};
use super::inputs::Inputs;
use crate::code::KIND_BITS;
use crate::run::provider::{Loan, Provider};
use crate::{Bytecode, Input, Instruction, List, Path, Position};
use exprite_value::{Dialect, Fault, Limits, Outcome, Runtime, Value};
use std::marker::PhantomData;

/// The registers, constants and slots of a run, and what provides the rest.
// The bases come first, so that one pointer serves for both.
#[repr(C)]
pub(in crate::run) struct Operands<'o, 'a, P> {
    /// Where those of each kind begin, so that reading an input takes no branch.
    pub(super) bases: [*mut Value<'a>; 3],
    pub(super) bytecode: &'o Bytecode<'a>,
    provider: P,
    registers: PhantomData<&'o mut [Value<'a>]>,
}

impl<'o, 'a, P: Provider<'a>> Operands<'o, 'a, P> {
    /// Without registers or slots. Only [`lend_rest`](Self::lend_rest) may be used until a frame adds them.
    #[inline(always)]
    pub fn new(bytecode: &'o Bytecode<'a>, provider: P) -> Self {
        let mut bases = [base(&[], REGISTERS); 3];
        bases[kind(CONSTANTS)] = base(bytecode.constants(), CONSTANTS);
        assert!(provider.slots().len() >= bytecode.slot_count());
        Self { bases, bytecode, provider, registers: PhantomData }
    }

    /// Takes the base of the slots afresh, as is due whenever the provider has been moved or lent.
    #[inline(always)]
    pub(super) fn find_slots(&mut self) {
        self.bases[kind(SLOTS)] = base(self.provider.slots(), SLOTS);
    }

    #[inline(always)]
    pub fn bytecode(&self) -> &'o Bytecode<'a> {
        self.bytecode
    }

    #[inline(always)]
    pub fn dialect(&self) -> Dialect {
        self.bytecode.environment().settings.dialect
    }

    #[inline(always)]
    pub fn left(&self) -> Limits {
        self.provider.left(self.bytecode)
    }

    #[inline(always)]
    pub(super) fn position_of(&self, cursor: *const Instruction<u16>) -> Position {
        let bytes = cursor.addr() - self.bytecode.code().as_ptr().addr();
        Position((bytes / size_of::<Instruction<u16>>()) as u32)
    }

    #[inline(always)]
    pub fn lend_rest<T>(&mut self, work: impl FnOnce(Loan<'_, '_, 'a>) -> T) -> T {
        let result = self.provider.with_loan(self.bytecode, work);
        self.find_slots();
        result
    }

    /// Lends the registers and all the rest to `work`.
    #[inline(always)]
    pub fn lend<T>(&mut self, work: impl FnOnce(&mut [Value<'a>], Loan<'_, '_, 'a>) -> T) -> T {
        let first = self.bases[kind(REGISTERS)].wrapping_byte_add(kind(REGISTERS) * BYTES_PER_UNIT);
        // SAFETY: This is the start of the slice that the frame borrowed, which was at least as long.
        let registers =
            unsafe { std::slice::from_raw_parts_mut(first, self.bytecode.register_count()) };
        self.lend_rest(
            #[inline(always)]
            |loan| work(registers, loan),
        )
    }

    /// Fills the empty slots of the instruction at `cursor`, as far as they can be. A failure is noted.
    #[inline(never)]
    pub(super) fn fill_slots(&mut self, cursor: *const Instruction<u16>) -> Option<()> {
        let paths = self.bytecode.paths_of(self.position_of(cursor));
        let walked = self.provider.walk(paths);
        self.find_slots();
        walked.map_or_else(|stuck| self.fill_slots_from(stuck, cursor), Some)
    }

    #[inline(never)]
    fn fill_slots_from(&mut self, stuck: &Path, cursor: *const Instruction<u16>) -> Option<()> {
        let reads = self.bytecode.reads_of(self.position_of(cursor));
        self.lend_rest(|Loan { variables, runtime, loops, failure }| {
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

    /// The value of `outcome`. A fault is left for the loop, which gives it its place.
    #[inline(always)]
    pub fn note<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|fault| self.note_fault(fault)).ok()
    }

    #[cold]
    #[inline(never)]
    fn note_fault(&mut self, fault: Box<Fault>) {
        self.lend_rest(|Loan { failure, .. }| failure.note::<()>(Err(fault)));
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
