//! A compiled program: instructions, and the tables that they index.

use super::field::{Immediate, Input, List, Position, Role};
use super::instruction::Instruction;
use super::marks::{Mark, Marked};
use crate::failure::FailureSite;
use crate::variables::Footprint;
use crate::{Constants, Failure, Location, Origin, Path, Site, SlotIndex, Window};
use exprite_value::{Fault, NameSet, Runtime, Settings, Value};

/// What an engine's programs share.
// The settings come first, so that a run finds them at no cost.
#[repr(C)]
pub struct Environment {
    /// The dialect, the limits and the rest.
    pub settings: Settings,
    /// What the host has declared.
    pub constants: Constants,
    /// Compiles a template for `eval()`, within the budgets of the run that asks.
    pub compile:
        for<'a> fn(&'a Environment, Value<'a>, &mut Runtime<'a>) -> Result<Bytecode<'a>, Failure>,
}

/// A program that has passed the verifier. `'p` is the storage that its constants borrow from.
///
/// The interpreter relies on what was verified, so nothing outside this module's parent can make or
/// change one.
// In this order, what every run reads lies together.
#[repr(C)]
pub struct Bytecode<'p> {
    pub(super) code: Box<[Instruction<u16>]>,
    pub(super) constants: Box<[Value<'p>]>,
    pub(super) environment: &'p Environment,
    pub(super) assumed: NameSet,
    pub(super) register_count: u32,
    /// How many of its reads come before any jump.
    pub(super) first_read_count: u32,
    pub(super) footprint: Footprint,
    /// The bytes from an engine's first slot to the first of `window`. Every run needs this.
    pub(super) window_offset: usize,
    pub(super) window: Window,
    /// The most work that one pass through it takes, apart from what operations count themselves.
    pub(super) cost: u32,
    /// Each list is its length, and then that many inputs.
    pub(super) lists: Box<[Input]>,
    /// The path of each input that is a slot, in the order of the code.
    pub(super) reads: Box<[Path]>,
    /// For each instruction, how many reads come before it, and then how many there are.
    pub(super) read_starts: Box<[u32]>,
    pub(super) marks: Box<[Mark]>,
    /// The text that spans refer to, where they have no [`Origin`].
    pub(super) source: &'p str,
    pub(super) rare: Option<Box<RareTables<'p>>>,
}

/// The tables that only templates and very large programs have.
#[derive(Default)]
pub(super) struct RareTables<'p> {
    pub wide: Vec<Instruction>,
    pub faults: Vec<Fault>,
    /// By instruction, as far as any has an origin.
    pub origins: Vec<Option<&'p Origin<'p>>>,
    /// By read, likewise.
    pub read_origins: Vec<Option<&'p Origin<'p>>>,
}

impl Instruction<u16> {
    /// The stand-in for the wide instruction at `index`.
    pub(super) fn wide(index: usize) -> Self {
        Self::Wide(Immediate(index as u16), Immediate((index >> 16) as u16))
    }

    /// The index of the wide instruction that this stands in for.
    #[inline(always)]
    pub(super) fn wide_index(self) -> Option<usize> {
        let Self::Wide(low, high) = self else { return None };
        Some(usize::from(high.0) << 16 | usize::from(low.0))
    }

    /// The instruction with its fields widened, or the one in `rare` that it stands in for.
    #[inline(always)]
    pub(super) fn widened(self, rare: Option<&RareTables<'_>>) -> Option<Instruction> {
        match self.wide_index() {
            Some(index) => rare?.wide.get(index).copied(),
            None => self.try_map(|_, field| Some(field.into())),
        }
    }
}

impl<'p> Bytecode<'p> {
    /// What its engine's programs share.
    #[inline(always)]
    pub fn environment(&self) -> &'p Environment {
        self.environment
    }

    /// The built-ins that no variable may hide for it to be right. For a JSON-e template, which
    /// refuses variables that cannot be spelt, this also has [`NameSet::UNSPELLABLE`].
    #[inline(always)]
    pub fn assumed(&self) -> NameSet {
        self.assumed
    }

    #[inline(always)]
    pub(crate) fn footprint(&self) -> &Footprint {
        &self.footprint
    }

    /// The window that its slots are in.
    #[inline(always)]
    pub fn window(&self) -> Window {
        self.window
    }

    #[inline(always)]
    pub(crate) fn window_offset(&self) -> usize {
        self.window_offset
    }

    /// The slot that an [`Operand::Slot`](super::Operand::Slot) with this `offset` names.
    #[inline(always)]
    pub fn slot(&self, offset: usize) -> SlotIndex {
        SlotIndex(self.window.first().0 + offset as u32)
    }

    /// How many registers it uses.
    #[inline(always)]
    pub fn register_count(&self) -> usize {
        self.register_count as usize
    }

    pub(crate) fn cost(&self) -> usize {
        self.cost as usize
    }

    #[inline(always)]
    pub(crate) fn code(&self) -> &[Instruction<u16>] {
        &self.code
    }

    /// The values of its constants.
    #[inline(always)]
    pub fn constants(&self) -> &[Value<'p>] {
        &self.constants
    }

    #[inline(always)]
    pub(crate) fn lists(&self) -> &[Input] {
        &self.lists
    }

    /// The instruction at `position`, in its wide form.
    #[inline(always)]
    pub(crate) fn instruction(&self, position: Position) -> Instruction {
        self.code[position.index()].widened(self.rare.as_deref()).expect("the verifier found it")
    }

    /// Every instruction, in its wide form.
    pub fn instructions(&self) -> impl Iterator<Item = (Position, Instruction)> {
        (0..self.code.len() as u32).map(|at| (Position(at), self.instruction(Position(at))))
    }

    #[inline(always)]
    pub(crate) fn list(&self, list: List) -> &[Input] {
        let (length, inputs) = self.lists[list.0 as usize..].split_at(1);
        &inputs[..length[0].0 as usize]
    }

    /// Calls `visit` with each input of `instruction`, in the order in which they are read.
    #[inline(always)]
    pub fn each_input(&self, instruction: Instruction, mut visit: impl FnMut(Input)) {
        instruction.each_field(|role, field| match role {
            Role::Input | Role::Constant => visit(Input(field)),
            Role::List => self.list(List(field)).iter().copied().for_each(&mut visit),
            _ => {}
        });
    }

    /// As [`paths_of`](Self::paths_of), each with the number of its read.
    #[inline(always)]
    pub(crate) fn reads_of(&self, position: Position) -> impl Iterator<Item = (u32, &Path)> {
        (self.read_starts[position.index()]..).zip(self.paths_of(position))
    }

    /// The paths of those inputs of the instruction at `position` that are slots.
    #[inline(always)]
    pub fn paths_of(&self, position: Position) -> &[Path] {
        let end = self.read_starts[position.index() + 1];
        &self.reads[self.read_starts[position.index()] as usize..end as usize]
    }

    /// The paths that every run reads, unless it fails: those before the first jump.
    #[inline(always)]
    pub fn first_reads(&self) -> &[Path] {
        &self.reads[..self.first_read_count as usize]
    }

    /// The paths that its inputs read, with repeats.
    pub fn reads(&self) -> &[Path] {
        &self.reads
    }

    /// The part of a template that the instruction at `position` comes from.
    pub(crate) fn origin(&self, position: Position) -> Option<&'p Origin<'p>> {
        *self.rare.as_ref()?.origins.get(position.index())?
    }

    pub(crate) fn fault(&self, index: Immediate) -> Option<&Fault> {
        self.rare.as_ref()?.faults.get(index.0 as usize)
    }

    /// The place in the source of a `failure` of this program.
    pub fn locate(&self, failure: &Failure) -> Location {
        let span = |what, owner, nth: u32| Mark::spans(&self.marks, what, owner).nth(nth as usize);
        let site = match failure.site {
            FailureSite::Unknown | FailureSite::Source(_) => {
                return failure.location().cloned().unwrap_or_default();
            }
            FailureSite::Instruction { position, operand } => {
                let operand = operand.and_then(|operand| span(Marked::Operand, position, operand));
                Site {
                    span: operand
                        .or_else(|| span(Marked::Instruction, position, 0))
                        .unwrap_or_default(),
                    subject: operand
                        .or_else(|| span(Marked::Subject, position, 0))
                        .unwrap_or_default(),
                    origin: self.origin(Position(position)),
                }
            }
            FailureSite::Read { number, depth } => Site {
                span: span(Marked::Step, number, depth).unwrap_or_default(),
                subject: depth
                    .checked_sub(1)
                    .and_then(|depth| span(Marked::Step, number, depth))
                    .unwrap_or_default(),
                origin: self
                    .rare
                    .as_ref()
                    .and_then(|rare| *rare.read_origins.get(number as usize)?),
            },
        };
        let mut location = Location::of(site, self.source);
        if matches!(failure.fault.root(), Fault::UnknownVariable(_)) {
            location.bound_names = site.bound_names();
        }
        location
    }
}
