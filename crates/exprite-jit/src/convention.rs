//! How a call passes its arguments, which the caller and the translator both follow.
//!
//! An argument is one word, or for a string two. Words go in the processor's registers while those last,
//! and then in a frame that has two words for each argument. Code that gives up first copies its registers
//! to the frame. So the caller need not keep the arguments for the interpreter.

use crate::Type;

pub(crate) const FLOAT_REGISTERS: usize = 8;
/// Besides those for the addresses of the frame and of a string result.
pub(crate) const INTEGER_REGISTERS: usize = 4;

/// The most arguments of a call, and the most before the last that is no number.
const MOST_ARGUMENTS: usize = 1 << 20;
const MOST_MIXED: usize = 12;

/// What a function that gives no number returns instead of an answer. The others return NaN.
pub(crate) const GAVE_UP: u8 = 2;

/// Where one word of an argument is passed.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Float(usize),
    Integer(usize),
    Frame,
}

/// Counts the registers that earlier words have taken.
#[derive(Default)]
pub(crate) struct Places {
    floats: usize,
    integers: usize,
}

impl Places {
    /// The place of the next word, which is of an argument of type `of`.
    #[inline(always)]
    pub fn next(&mut self, of: Type) -> Place {
        let (taken, count, place): (_, _, fn(usize) -> Place) = match of {
            Type::Number => (&mut self.floats, FLOAT_REGISTERS, Place::Float),
            _ => (&mut self.integers, INTEGER_REGISTERS, Place::Integer),
        };
        *taken += 1;
        if *taken <= count { place(*taken - 1) } else { Place::Frame }
    }
}

/// The types of a call as one word, which a caller's compiler works out. It is none for too many.
#[inline(always)]
pub(crate) fn signature(arguments: &[Type], result: Type) -> Option<u64> {
    let (mixed, numbers) = arguments.split_at(arguments.len().min(MOST_MIXED));
    let fits = arguments.len() <= MOST_ARGUMENTS && numbers.iter().all(|&of| of == Type::Number);
    let types = mixed.iter().fold(0, |word, &of| word << 2 | of as u64);
    fits.then_some(
        (types * 2 * MOST_ARGUMENTS as u64 + arguments.len() as u64) << 2 | result as u64,
    )
}

/// The signature of no call.
pub(crate) const NO_SIGNATURE: u64 = 3;
