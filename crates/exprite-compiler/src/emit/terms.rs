//! Cutting a tree of arithmetic into the terms of a [`Formula`].

use crate::ir::{Application, Kind, Node, Operation};
use arrayvec::ArrayVec;
use bumpalo::Bump;
use exprite_value::{Arithmetic, Value, same_text};
use exprite_vm::formula::{Cell, Directory, Formula, Input, Kernel, Place, Term};
use exprite_vm::{Read, Root, SlotIndex, Step};

const MOST_INPUTS: usize = Cell::ALL.len() - Cell::CONSTANTS;

/// More operators than this would rarely fit the cells.
const MOST_OPERATORS: usize = 24;
const MOST_TERMS: usize = 12;

type Operator<'s, 'p> = (Arithmetic, Node<'s, 'p>, Node<'s, 'p>);

/// The top of a tree of arithmetic.
#[derive(Clone, Copy)]
enum Part<'s, 'p> {
    Operator(Operator<'s, 'p>),
    Leaf(Node<'s, 'p>),
}

impl<'s, 'p> Part<'s, 'p> {
    /// The tree and the constant that this is the product of, if it is one.
    #[inline(always)]
    fn without_factor(self) -> Option<(Node<'s, 'p>, f64)> {
        let Self::Operator((op, left, right)) = self else { return None };
        match (op, left.kind, right.kind) {
            (Arithmetic::Multiply, _, Kind::Constant(Value::Number(factor))) => {
                Some((left, factor))
            }
            (Arithmetic::Multiply, Kind::Constant(Value::Number(factor)), _) => {
                Some((right, factor))
            }
            (Arithmetic::Divide, _, Kind::Constant(Value::Number(divisor))) => {
                Some((left, exact_reciprocal(divisor)?))
            }
            _ => None,
        }
    }
}

/// Dividing by a power of two gives the same bits as multiplying by this, which is quicker.
fn exact_reciprocal(divisor: f64) -> Option<f64> {
    const FRACTION: u64 = (1 << 52) - 1;
    let is_power_of_two = divisor.is_normal() && divisor.to_bits() & FRACTION == 0;
    is_power_of_two.then(|| divisor.recip())
}

fn is_leaf(application: &Application<'_, '_>) -> bool {
    application.operands.iter().all(|operand| operand.is_operand())
}

#[inline]
fn same_steps(a: &[Step<'_>], b: &[Step<'_>]) -> bool {
    a.len() == b.len()
        && a.iter().zip(b).all(|(a, b)| (a.key(), a.position()) == (b.key(), b.position()))
}

/// Each method gives none if the tree is no formula or too large.
pub(super) struct Builder<'p> {
    constants: ArrayVec<f64, { Cell::CONSTANTS }>,
    /// Each with the position that its read will have, as reads too are emitted from left to right.
    inputs: ArrayVec<(Input<'p>, usize), MOST_INPUTS>,
    next_read: usize,
    /// Those of the sums that are complete.
    terms: ArrayVec<Term, MOST_OPERATORS>,
    operators_left: usize,
    /// Inputs take cells from the front, and sums from the back.
    free: std::slice::Iter<'static, Cell>,
}

impl<'p> Builder<'p> {
    pub fn new(next_read: usize) -> Self {
        Self {
            constants: ArrayVec::new(),
            inputs: ArrayVec::new(),
            next_read,
            terms: ArrayVec::new(),
            operators_left: MOST_OPERATORS,
            free: Cell::ALL[Cell::CONSTANTS..].iter(),
        }
    }

    /// The formula, once its `reads` have been emitted.
    pub fn finish(&mut self, reads: &[Read<'p>], arena: &'p Bump) -> &'p Formula<'p> {
        let mut places = Cell::ALL.map(Place::of_cell);
        let inputs = self.inputs.iter().zip(&mut places[Cell::CONSTANTS..]);
        let inputs = arena.alloc_slice_fill_iter(inputs.map(|(&(input, read), place)| {
            let slot = reads[read].slot;
            *place = Place::of_slot(slot);
            Input { slot, ..input }
        }));
        for term in &mut self.terms {
            let [a, b, c] = term.operands;
            term.places = [places[a as usize], places[b as usize], places[c as usize]];
        }
        arena.alloc(Formula {
            constants: std::array::from_fn(|at| self.constants.get(at).copied().unwrap_or(0.0)),
            directory: Directory::of(inputs),
            inputs,
            terms: arena.alloc_slice_copy(&self.terms),
        })
    }

    /// Adds the terms of `sum`, which goes to `cell`, or else is the result.
    #[inline(never)]
    pub fn sum(&mut self, sum: &Application<'_, 'p>, cell: Option<Cell>) -> Option<()> {
        let mut terms = ArrayVec::new();
        self.addends(sum, &mut terms)?;
        terms.last_mut()?.ends = cell;
        self.terms.try_extend_from_slice(&terms).ok()
    }

    fn addends(
        &mut self,
        sum: &Application<'_, 'p>,
        terms: &mut ArrayVec<Term, MOST_TERMS>,
    ) -> Option<()> {
        let operator @ (op, left, right) = self.operator(sum)?;
        let is_sum = matches!(op, Arithmetic::Add | Arithmetic::Subtract);
        let (addend, sign) = match left.as_application() {
            Some(earlier) if is_sum && (!right.is_operand() || !is_leaf(earlier)) => {
                self.addends(earlier, terms)?;
                (self.part(right)?, if op == Arithmetic::Add { 1.0 } else { -1.0 })
            }
            _ => (Part::Operator(operator), 1.0),
        };
        let (addend, scale) = match addend.without_factor() {
            Some((rest, factor)) => (self.part(rest)?, sign * factor),
            None => (addend, sign),
        };
        let (kernel, operands) = match addend {
            Part::Operator(operator) => self.kernel(operator)?,
            Part::Leaf(leaf) => (Kernel::Value, [self.cell(leaf)?; 3]),
        };
        terms
            .try_push(Term { kernel, operands, places: Default::default(), scale, ends: None })
            .ok()
    }

    #[inline(always)]
    fn part<'s>(&mut self, node: Node<'s, 'p>) -> Option<Part<'s, 'p>> {
        match node.as_application() {
            Some(application) => self.operator(application).map(Part::Operator),
            None => Some(Part::Leaf(node)),
        }
    }

    /// `left op right`, taking in the operator of one side too if that has one.
    fn kernel(&mut self, (op, left, right): Operator<'_, 'p>) -> Option<(Kernel, [Cell; 3])> {
        let Some(inner) = left.as_application().or(right.as_application()) else {
            let (a, b) = (self.cell(left)?, self.cell(right)?);
            return Some((Kernel::of(op)?, [a, b, b]));
        };
        let (inner, a, b) = self.operator(inner)?;
        let inner_is_left = left.as_application().is_some();
        let kernel = Kernel::of(inner)?.then(op, inner_is_left)?;
        if !inner_is_left {
            let c = self.cell(left)?;
            return Some((kernel, [self.cell(a)?, self.cell(b)?, c]));
        }
        Some((kernel, [self.cell(a)?, self.cell(b)?, self.cell(right)?]))
    }

    #[inline(always)]
    fn operator<'s>(&mut self, application: &Application<'s, 'p>) -> Option<Operator<'s, 'p>> {
        self.operators_left = self.operators_left.checked_sub(1)?;
        let (Operation::Arithmetic(op), &[left, right]) =
            (application.operation, application.operands)
        else {
            return None;
        };
        Some((op, left, right))
    }

    /// The cell that will hold the value of `node`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cell(&mut self, node: Node<'_, 'p>) -> Option<Cell> {
        match node.kind {
            Kind::Read(&Read { root: Root::Variable(name), steps, .. }) => self.input(name, steps),
            Kind::Constant(Value::Number(number)) => self.constant(number),
            Kind::Apply(sum) => {
                let cell = *self.free.next_back()?;
                self.sum(sum, Some(cell)).map(|()| cell)
            }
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
