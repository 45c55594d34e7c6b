//! The instruction set.

use crate::SlotIndex;
use crate::formula::Formula;
use exprite_value::jsone::Loop;
use exprite_value::{Arithmetic, Comparison, Key, Literal, Primitive, Record};

/// One instruction. Writing to [`Reg::RESULT`] ends the run, so there is no `return`.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Instr<'p> {
    /// Go to `yes` if `a op b`, or else to `no`.
    BranchNumber { op: Comparison, a: Operand, b: f64, yes: Target, no: Target },
    /// Go to `same` if `a == b`, or else to `different`. `b` is [short](exprite_value::SHORT_TEXT).
    BranchText { a: Operand, b: Key<'p>, same: Target, different: Target },
    /// Go to `yes` if `a op b`, or else to `no`.
    Branch { op: Comparison, a: Operand, b: Operand, yes: Target, no: Target },
    /// A shortcut for the instructions up to `target`, which leave their result in `dst`. It
    /// `is_tested` if that result is only for a `BranchNumber` at `target`.
    Formula { formula: &'p Formula<'p>, dst: Reg, target: Target, is_tested: bool },
    /// `dst = a`
    Move { dst: Reg, a: Operand },
    /// `dst = a op b`
    Arithmetic { op: Arithmetic, dst: Reg, a: Operand, b: Operand },
    /// `dst = a op b`
    Compare { op: Comparison, dst: Reg, a: Operand, b: Operand },
    /// Jump if the truth of `a` is `when`.
    Test { when: bool, a: Operand, target: Target },
    /// If `a` is to be kept: `dst = a`, and jump.
    Keep { when: Keep, dst: Reg, a: Operand, target: Target },
    /// Jump.
    Jump { target: Target },
    /// `dst = primitive(operands)`
    Apply { primitive: Primitive, dst: Reg, operands: List },
    /// `dst =` an object with the keys of `shape`, and `operands` as their values.
    Record { dst: Reg, shape: Record<'p>, operands: List },
    /// `result = text(operands)`, with the same again as `pieces` for the quick tier.
    Text { operands: List, pieces: &'p [Piece] },
    /// `dst = operands[0](operands[1..])`
    Call { dst: Reg, operands: List },
    /// `dst =` the resource that `a` names, or else `a`.
    Resource { dst: Reg, a: Operand },
    /// `dst = eval(a)`
    Eval { dst: Reg, a: Operand },
    /// Start a loop over `subject`.
    Begin { kind: Loop, subject: Operand, initial: Operand },
    /// Spend `cost` and set the three registers from `variables` on, or jump if no item is left.
    Next { variables: Reg, cost: u32, target: Target },
    /// Give `a` to the loop, and jump back.
    Collect { a: Operand, target: Target },
    /// `dst =` the value of the loop.
    End { dst: Reg },
    /// Fail with one of the program's faults.
    Fail { fault: u32 },
}

// Wide enough for a branch to hold its constant, and for any size of program to use one encoding.
const _: () = assert!(size_of::<Instr>() <= 40);

impl Instr<'_> {
    /// Makes it jump `at` a place wherever it jumps to [`Target::UNKNOWN`].
    pub fn aim(&mut self, at: Target) {
        let aim =
            |target: &mut Target| *target = if *target == Target::UNKNOWN { at } else { *target };
        match self {
            Self::Branch { yes, no, .. }
            | Self::BranchNumber { yes, no, .. }
            | Self::BranchText { same: yes, different: no, .. } => {
                [yes, no].into_iter().for_each(aim)
            }
            Self::Test { target, .. } | Self::Keep { target, .. } | Self::Jump { target } => {
                aim(target)
            }
            _ => {}
        }
    }
}

/// Some of a string's own text, and the operand that comes after it.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Piece {
    pub literal: Literal,
    pub then: Option<Operand>,
}

/// Which values end a chain of `||`, `&&` or `??`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Keep {
    Truthy,
    Falsy,
    NotNull,
}

impl Keep {
    /// Whether a value with these properties is kept.
    #[inline(always)]
    pub fn holds(self, truthy: bool, null: bool) -> bool {
        match self {
            Self::Truthy => truthy,
            Self::Falsy => !truthy,
            Self::NotNull => !null,
        }
    }
}

/// A register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reg(pub u32);

impl Reg {
    /// Not a register: what is written here is the result of the run.
    pub const RESULT: Self = Self(u32::MAX);

    /// Its position in the frame.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The position of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target(pub u32);

impl Target {
    /// Not an instruction: a jump here ends the run with `true`.
    pub const TRUE: Self = Self(u32::MAX);
    /// Not an instruction: a jump here ends the run with `false`.
    pub const FALSE: Self = Self(u32::MAX - 1);
    /// Stands in for a place that the compiler has not reached yet.
    pub const UNKNOWN: Self = Self(u32::MAX - 3);

    /// Its position in the code.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A run of a program's listed operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct List {
    pub start: u32,
    pub len: u32,
}

impl List {
    /// Its positions.
    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// Where an instruction finds a value: a [`Source`], packed into 32 bits.
///
/// The two low bits give the kind and the rest an index. A read that has a slot splits the rest between
/// its read and its slot when both fit, which saves a run the trip through the table of reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand(u32);

/// An [`Operand`], unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A register.
    Register(Reg),
    /// One of the program's constants.
    Constant(usize),
    /// One of the program's reads.
    Read(usize),
}

impl Operand {
    /// The most registers, constants or reads that a program can have.
    pub const CAPACITY: usize = 1 << 30;

    const READ: u32 = 0b01;
    const CONSTANT: u32 = 0b10;
    const REGISTER: u32 = 0b11;

    /// Packs `source`, whose index is below [`Self::CAPACITY`].
    #[inline]
    pub fn new(source: Source) -> Self {
        match source {
            Source::Register(reg) => Self(reg.0 << 2 | Self::REGISTER),
            Source::Constant(index) => Self((index as u32) << 2 | Self::CONSTANT),
            Source::Read(index) => Self((index as u32) << 2 | Self::READ),
        }
    }

    /// The read at `index`, whose value may be in `slot`.
    #[inline]
    pub fn variable(index: usize, slot: SlotIndex) -> Self {
        if index < 1 << 14 && slot.0 < 1 << 16 {
            Self(slot.0 << 16 | (index as u32) << 2)
        } else {
            Self::new(Source::Read(index))
        }
    }

    /// The slot, if it is packed here.
    #[inline(always)]
    pub(crate) fn slot(self) -> Option<SlotIndex> {
        (self.0 & 0b11 == 0).then_some(self.packed_slot())
    }

    /// The slot, given that it is packed here.
    #[inline(always)]
    pub(crate) fn packed_slot(self) -> SlotIndex {
        SlotIndex(self.0 >> 16)
    }

    /// The index of its read, if it is one.
    #[inline(always)]
    pub(crate) fn read(self) -> Option<usize> {
        let index = if self.0 & Self::READ == 0 { self.0 >> 2 & 0x3fff } else { self.0 >> 2 };
        (self.0 & Self::CONSTANT == 0).then_some(index as usize)
    }

    #[inline(always)]
    pub(crate) fn register(self) -> Option<Reg> {
        (self.0 & 0b11 == Self::REGISTER).then_some(Reg(self.0 >> 2))
    }

    #[inline(always)]
    pub(crate) fn constant(self) -> Option<usize> {
        (self.0 & 0b11 == Self::CONSTANT).then_some((self.0 >> 2) as usize)
    }

    /// Unpacks it.
    #[inline(always)]
    pub fn source(self) -> Source {
        match (self.read(), self.register()) {
            (Some(index), _) => Source::Read(index),
            (_, Some(reg)) => Source::Register(reg),
            _ => Source::Constant((self.0 >> 2) as usize),
        }
    }
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Self {
        Self::new(Source::Register(reg))
    }
}
