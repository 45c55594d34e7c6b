//! Making a [`Formula`] from a tree of arithmetic.

use super::Emitter;
use crate::ir::{Application, Kind, Node, Operation as Applied};
use arrayvec::ArrayVec;
use exprite_value::{Value, same_text};
use exprite_vm::formula::{Cell, Formula, Input, Kernel, Operation};
use exprite_vm::{Instr, Read, Reg, Root, Site, SlotIndex, Step, Target};

const MOST_INPUTS: usize = Cell::ALL.len() - Cell::CONSTANTS;

/// More operators than this would rarely fit the cells.
const MOST_OPERATORS: usize = 24;

impl<'s, 'p> Emitter<'_, 's, 'p> {
    /// Emits `application` behind a formula, and says whether it is one that suits.
    #[inline]
    pub(super) fn with_formula(&mut self, application: &'s Application<'s, 'p>, dst: Reg) -> bool {
        matches!(application.operation, Applied::Arithmetic(_))
            && self.options.optimize
            && !self.in_formula
            && !is_trivial(application)
            && self.try_formula(application, dst).is_some()
    }

    fn try_formula(&mut self, application: &'s Application<'s, 'p>, dst: Reg) -> Option<()> {
        let mut builder = Builder::new(self.reads.len());
        builder.application(application)?;
        let head = self.code.len();
        self.push(Instr::Jump { target: Target::UNKNOWN }, Site::default());
        self.in_formula = true;
        self.applications(application, dst);
        self.in_formula = false;
        let arena = &self.options.arena.bump;
        let inputs = builder
            .inputs
            .iter()
            .map(|&(input, read)| Input { slot: self.reads[read].slot, ..input });
        let formula = arena.alloc(Formula {
            constants: std::array::from_fn(|at| builder.constants.get(at).copied().unwrap_or(0.0)),
            inputs: arena.alloc_slice_fill_iter(inputs),
            operations: arena.alloc_slice_copy(&builder.operations),
        });
        let target = Target(self.code.len() as u32);
        self.code[head] = Instr::Formula { formula, dst, target, is_tested: false };
        Some(())
    }
}

/// One operator on a variable and a constant gains nothing from being a formula.
fn is_trivial(application: &Application<'_, '_>) -> bool {
    let [a, b] = application.operands else { return true };
    a.is_operand() && b.is_operand() && (a.as_constant().is_some() || b.as_constant().is_some())
}

#[inline]
fn same_steps(a: &[Step<'_>], b: &[Step<'_>]) -> bool {
    a.len() == b.len()
        && a.iter().zip(b).all(|(a, b)| (a.key(), a.position()) == (b.key(), b.position()))
}

/// Each method gives the cell that will hold its value, or none if the tree is no formula or too large.
struct Builder<'p> {
    constants: ArrayVec<f64, { Cell::CONSTANTS }>,
    /// Each with the position that its read will have, as reads too are emitted from left to right.
    inputs: ArrayVec<(Input<'p>, usize), MOST_INPUTS>,
    next_read: usize,
    operations: ArrayVec<Operation, MOST_OPERATORS>,
    operators_left: usize,
    /// Inputs take cells from the front, and results from the back.
    free: std::slice::Iter<'static, Cell>,
}

impl<'p> Builder<'p> {
    fn new(next_read: usize) -> Self {
        Self {
            constants: ArrayVec::new(),
            inputs: ArrayVec::new(),
            next_read,
            operations: ArrayVec::new(),
            operators_left: MOST_OPERATORS,
            free: Cell::ALL[Cell::CONSTANTS..].iter(),
        }
    }

    /// The result of an operation is used just once. So its cell can take the next result, and if it
    /// was the last operation, the two can be one.
    fn application(&mut self, application: &Application<'_, 'p>) -> Option<Cell> {
        let (Applied::Arithmetic(op), [left, right]) =
            (application.operation, application.operands)
        else {
            return None;
        };
        self.operators_left = self.operators_left.checked_sub(1)?;
        let (kernel, a, b) = (Kernel::of(op)?, self.node(left)?, self.node(right)?);
        let (dst, other) = match (left.is_operand(), right.is_operand()) {
            (true, true) => (*self.free.next_back()?, None),
            (false, true) => (a, Some(b)),
            _ => (b, Some(a)),
        };
        if let (Some(last), Some(other)) = (self.operations.last_mut(), other)
            && let Some(fused) = last.kernel.then(op, dst == a)
        {
            (last.kernel, last.operands[2]) = (fused, other);
        } else {
            self.operations.push(Operation { kernel, dst, operands: [a, b, b] });
        }
        Some(dst)
    }

    #[inline(always)]
    fn node(&mut self, node: Node<'_, 'p>) -> Option<Cell> {
        match node.kind {
            Kind::Apply(application) => self.application(application),
            Kind::Constant(Value::Number(number)) => self.constant(number),
            Kind::Read(&Read { root: Root::Variable(name), steps, .. }) => self.input(name, steps),
            _ => None,
        }
    }

    fn constant(&mut self, number: f64) -> Option<Cell> {
        if let Some(position) =
            self.constants.iter().position(|known| known.to_bits() == number.to_bits())
        {
            return Some(Cell::ALL[position]);
        }
        self.constants.try_push(number).ok().map(|()| Cell::ALL[self.constants.len() - 1])
    }

    fn input(&mut self, name: &'p str, steps: &'p [Step<'p>]) -> Option<Cell> {
        self.next_read += 1;
        let is_same = |(known, _): &(Input<'_>, _)| {
            same_text(known.name, name) && same_steps(known.steps, steps)
        };
        if let Some(position) = self.inputs.iter().position(is_same) {
            return Some(Cell::ALL[Cell::CONSTANTS + position]);
        }
        let is_sibling = self.inputs.last().is_some_and(|(last, _)| match (last.steps, steps) {
            ([its_parent @ .., _], [parent @ .., _]) => {
                same_text(last.name, name) && same_steps(its_parent, parent)
            }
            _ => false,
        });
        let cell = *self.free.next()?;
        self.inputs
            .push((Input { slot: SlotIndex::NONE, name, steps, is_sibling }, self.next_read - 1));
        Some(cell)
    }
}
