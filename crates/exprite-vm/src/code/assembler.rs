//! Collecting instructions and their tables into [`Bytecode`].

use super::bytecode::{Bytecode, Environment, RareTables};
use super::field::{Backward, Constant, Immediate, Input, List, Operand, Position, Role};
use super::instruction::Instruction;
use super::marks::{Mark, Marked};
use super::verify::verify;
use crate::{Origin, Path, Site, Span, Window};
use exprite_value::{Class, Fault, NameSet, Outcome, Value};
use smallvec::SmallVec;

/// A program under construction. Most are small enough to need no allocation until they are finished.
pub struct Assembler<'p> {
    code: SmallVec<[Instruction<u16>; 16]>,
    constants: SmallVec<[Value<'p>; 8]>,
    lists: SmallVec<[Input; 16]>,
    reads: SmallVec<[Path; 8]>,
    read_starts: SmallVec<[u32; 16]>,
    marks: SmallVec<[Mark; 24]>,
    rare: Option<Box<RareTables<'p>>>,
    cost: usize,
    window: Window,
}

impl Assembler<'_> {
    /// An empty program whose slots will be in `window`.
    #[inline]
    pub fn new(window: Window) -> Self {
        Self {
            code: SmallVec::new(),
            constants: SmallVec::new(),
            lists: SmallVec::new(),
            reads: SmallVec::new(),
            read_starts: SmallVec::from_buf_and_len([0; 16], 1),
            marks: SmallVec::new(),
            rare: None,
            cost: 0,
            window,
        }
    }

    /// The window that its paths must be claimed in.
    #[inline]
    pub fn window(&self) -> Window {
        self.window
    }
}

/// Sets `table[index]`, which is past its end, unless there is no origin to note.
fn note_origin<'p>(table: &mut Vec<Option<&'p Origin<'p>>>, index: usize, origin: &'p Origin<'p>) {
    table.resize(index, None);
    table.push(Some(origin));
}

/// A boxed slice that holds no spare capacity. A large list is moved, so that it is never held twice.
fn exact<A: smallvec::Array<Item: Copy>>(items: &mut SmallVec<A>) -> Box<[A::Item]> {
    if items.spilled() { std::mem::take(items).into_boxed_slice() } else { items[..].into() }
}

impl<'p> Assembler<'p> {
    /// The work that each instruction is charged, besides its operands.
    pub const INSTRUCTION_COST: usize = 2;

    /// The position that the next instruction will have.
    #[inline]
    pub fn next_position(&self) -> Position {
        Position(self.code.len() as u32)
    }

    /// The work that the code so far takes to run once.
    pub fn cost(&self) -> usize {
        self.cost
    }

    /// Adds `steps` to the [`cost`](Self::cost).
    #[inline]
    pub fn charge(&mut self, steps: usize) {
        self.cost += steps;
    }

    /// `value` as a constant.
    #[inline]
    pub fn constant(&mut self, value: Value<'p>) -> Constant {
        self.constants.push(value);
        Constant(Input::new(Operand::Constant(self.constants.len() - 1)).0)
    }

    /// Notes the text of the next read's variable, or of its path up to the next step.
    #[inline]
    pub fn mark_step(&mut self, span: Span) {
        self.marks.push(Mark::new(Marked::Step, self.reads.len(), span));
    }

    /// The slot of `path` as an input of the next instruction, whose reads must be made in the order
    /// of its inputs.
    #[inline]
    pub fn read(&mut self, path: Path, origin: Option<&'p Origin<'p>>) -> Input {
        let number = self.reads.len();
        if let Some(origin) = origin {
            note_origin(&mut self.rare.get_or_insert_default().read_origins, number, origin);
        }
        let offset = path.slot().0.wrapping_sub(self.window.first().0);
        let input = Input::new(Operand::Slot(offset as usize));
        self.reads.push(path);
        input
    }

    /// Starts a list of `count` inputs, which [`push_to_list`](Self::push_to_list) then adds.
    #[inline]
    pub fn start_list(&mut self, count: usize) -> List {
        self.charge(count);
        self.lists.push(Input(count as u32));
        List(self.lists.len() as u32 - 1)
    }

    /// Adds `input` to the latest list.
    #[inline]
    pub fn push_to_list(&mut self, input: Input) {
        self.lists.push(input);
    }

    /// Notes the text of the next instruction's next argument, or of the next part of its string.
    #[inline]
    pub fn mark_operand(&mut self, span: Span) {
        self.marks.push(Mark::new(Marked::Operand, self.code.len(), span));
    }

    /// `fault` as the field of a `Fail`.
    pub fn fault(&mut self, fault: Fault) -> Immediate {
        let faults = &mut self.rare.get_or_insert_default().faults;
        faults.push(fault);
        Immediate(faults.len() as u32 - 1)
    }

    /// A jump from the next instruction back to `target`.
    pub fn back_to(&self, target: Position) -> Backward {
        Backward(self.next_position().0 - target.0)
    }

    /// Adds `instruction`, whose faults will be shown at `site`.
    pub fn push(&mut self, instruction: Instruction, site: Site<'p>) -> Position {
        let position = self.next_position();
        for (what, span) in [(Marked::Instruction, site.span), (Marked::Subject, site.subject)] {
            if span != Span::default() {
                self.marks.push(Mark::new(what, position.index(), span));
            }
        }
        if let Some(origin) = site.origin {
            note_origin(&mut self.rare.get_or_insert_default().origins, position.index(), origin);
        }
        let narrow = self.narrow(instruction);
        self.code.push(narrow);
        self.read_starts.push(self.reads.len() as u32);
        self.charge(Self::INSTRUCTION_COST);
        position
    }

    /// `instruction` in eight bytes, or a stand-in for it if a field is too large.
    fn narrow(&mut self, instruction: Instruction) -> Instruction<u16> {
        instruction.try_map(|_, field| field.try_into().ok()).unwrap_or_else(|| {
            let wide = &mut self.rare.get_or_insert_default().wide;
            wide.push(instruction);
            Instruction::wide(wide.len() - 1)
        })
    }

    /// Makes the instruction at `jump` go to the next position.
    pub fn aim(&mut self, jump: Position) {
        self.patch(jump, Role::Forward, self.next_position().0 - jump.0);
    }

    /// Sets the work that each round of the loop whose `Next` is at `head` is charged.
    pub fn set_round_cost(&mut self, head: Position, cost: usize) {
        self.patch(head, Role::Immediate, cost.try_into().unwrap_or(u32::MAX));
    }

    fn patch(&mut self, position: Position, patched: Role, value: u32) {
        let old = self.code[position.index()].widened(self.rare.as_deref());
        let new = old.and_then(|old| {
            old.try_map(|role, field| Some(if role == patched { value } else { field }))
        });
        if let Some(new) = new {
            self.code[position.index()] = self.narrow(new);
        }
    }

    /// The verified program, which uses `register_count` registers and whose spans refer to `source`.
    pub fn finish(
        &mut self,
        environment: &'p Environment,
        source: &'p str,
        register_count: u32,
        assumed: NameSet,
    ) -> Outcome<Bytecode<'p>> {
        let bug = |what: String| Fault::stated(Class::Limit, what + ", which is a bug in Exprite");
        let footprint = (self.reads.iter())
            .try_fold(self.window.footprint(), |all, path| all.with(path.footprint()))
            .ok_or_else(|| bug("a path belongs to another engine".to_owned()))?;
        let jumps = |instruction: &Instruction<u16>| {
            let mut jumps = instruction.wide_index().is_some();
            instruction.each_field(|role, _| jumps |= role == Role::Forward);
            jumps
        };
        let straight = self.code.iter().position(jumps).map_or(self.code.len(), |first| first + 1);
        let bytecode = Bytecode {
            first_read_count: self.read_starts[straight],
            environment,
            assumed,
            register_count,
            footprint,
            window_offset: self.window.first().index().wrapping_mul(size_of::<Value>()),
            window: self.window,
            cost: self.cost.try_into().unwrap_or(u32::MAX),
            code: exact(&mut self.code),
            constants: exact(&mut self.constants),
            lists: exact(&mut self.lists),
            reads: std::mem::take(&mut self.reads).into_boxed_slice(),
            read_starts: exact(&mut self.read_starts),
            marks: exact(&mut self.marks),
            source,
            rare: self.rare.take(),
        };
        verify(&bytecode).map_err(|at| bug(format!("instruction {at} failed verification")))?;
        Ok(bytecode)
    }
}

#[cfg(test)]
mod tests;
