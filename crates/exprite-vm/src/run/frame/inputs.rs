//! The inputs of an instruction that has a list.

use super::address::{address, value};
use crate::code::{KIND_BITS, Operand};
use crate::{Bytecode, Input, List};
use arrayvec::ArrayVec;
use exprite_value::Value;

/// The values of a list. This is two words, so that a function takes it in the processor's registers.
#[derive(Clone, Copy)]
pub(in crate::run) struct Inputs<'f, 'a> {
    bases: &'f [*mut Value<'a>; 3],
    length: *const Input,
}

impl<'f, 'a> Inputs<'f, 'a> {
    #[inline(always)]
    pub(super) fn new(
        bases: &'f [*mut Value<'a>; 3],
        bytecode: &'f Bytecode<'a>,
        list: List<u16>,
    ) -> Self {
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

    #[inline(always)]
    pub fn are_present(self) -> bool {
        self.iter().all(Value::is_present)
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
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value<'a>> + DoubleEndedIterator {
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
