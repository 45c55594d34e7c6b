//! The fields of an instruction. Each is a `u16`, or a `u32` in the wide form.

use crate::Register;

macro_rules! roles {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What a field of an instruction means.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Role {
            $($name,)*
        }

        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            #[repr(transparent)]
            pub struct $name<W = u32>(pub(crate) W);
        )*
    };
}

roles! {
    /// A register, a constant or a slot to read.
    Input,
    /// An [`Input`] that is known to be a constant.
    Constant,
    /// A register to write, or the result, which ends the run.
    Output,
    /// The first of the three registers that a loop sets: the item, its index and the accumulator.
    Locals,
    /// The position of a list of [`Input`]s, which begins with its length.
    List,
    /// How many instructions ahead to jump.
    Forward,
    /// How many instructions back to jump.
    Backward,
    /// A number that stands for itself.
    Immediate,
}

/// What an [`Input`] names. Its low bits hold the kind, and the rest the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A register.
    Register(Register),
    /// The constant at this position.
    Constant(usize),
    /// The slot at this distance from the first of the program's window.
    Slot(usize),
}

pub(crate) const KIND_BITS: u32 = 2;
const CONSTANT: u32 = 0;
const SLOT: u32 = 1;
const REGISTER: u32 = 2;
/// An output with this bit may end the run. Alone, the bit is the result.
const ENDS: u32 = 1;

impl Input {
    /// The most registers, constants or slots that an input can tell apart.
    pub(crate) const CAPACITY: usize = 1 << (32 - KIND_BITS);

    #[inline]
    pub(crate) fn new(operand: Operand) -> Self {
        Self(match operand {
            Operand::Register(register) => register.0 << KIND_BITS | REGISTER,
            Operand::Constant(index) => (index as u32) << KIND_BITS | CONSTANT,
            Operand::Slot(offset) => (offset as u32) << KIND_BITS | SLOT,
        })
    }

    /// What it names; none for the one kind that no input has.
    #[inline(always)]
    pub fn operand(self) -> Option<Operand> {
        let index = self.0 >> KIND_BITS;
        match self.0 % (1 << KIND_BITS) {
            REGISTER => Some(Operand::Register(Register(index))),
            CONSTANT => Some(Operand::Constant(index as usize)),
            SLOT => Some(Operand::Slot(index as usize)),
            _ => None,
        }
    }
}

impl From<Register> for Input {
    #[inline]
    fn from(register: Register) -> Self {
        Self::new(Operand::Register(register))
    }
}

impl From<Constant> for Input {
    #[inline]
    fn from(constant: Constant) -> Self {
        Self(constant.0)
    }
}

impl From<Constant<u16>> for Input<u16> {
    #[inline(always)]
    fn from(constant: Constant<u16>) -> Self {
        Self(constant.0)
    }
}

impl Output {
    /// Not a register: what is written here is the result of the run.
    pub const RESULT: Self = Self(ENDS);

    /// `register`, which a `Resource` then makes the result. The loop may end the run at once with any
    /// value that names no resource.
    pub fn before_resource(register: Register) -> Self {
        Self(Self::from(register).0 | ENDS)
    }

    /// Its register, unless it is the result or malformed.
    #[inline(always)]
    pub fn register(self) -> Option<Register> {
        match Input(self.0 & !ENDS).operand()? {
            Operand::Register(register) => Some(register),
            _ => None,
        }
    }
}

impl Output<u16> {
    /// Whether it is the result, or comes [before a resource](Output::before_resource).
    #[inline(always)]
    pub(crate) fn may_end(self) -> bool {
        u32::from(self.0) & ENDS != 0
    }

    /// Its register as an output that cannot end the run, unless it is the result.
    #[inline(always)]
    pub(crate) fn plain(self) -> Option<Self> {
        (u32::from(self.0) != ENDS).then_some(Self(self.0 & !ENDS as u16))
    }
}

impl From<Register> for Output {
    #[inline]
    fn from(register: Register) -> Self {
        Self(Input::from(register).0)
    }
}

impl From<Register> for Locals {
    fn from(first: Register) -> Self {
        Self(first.0)
    }
}

impl Locals {
    /// The positions of its registers.
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.0 as usize..self.0 as usize + 3
    }
}

impl Forward {
    /// Stands in for a jump to a place that the compiler has not reached yet.
    pub const UNKNOWN: Self = Self(1);
}

impl From<u32> for Immediate {
    fn from(number: u32) -> Self {
        Self(number)
    }
}

/// The position of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(pub u32);

impl Position {
    /// Its position in the code.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
