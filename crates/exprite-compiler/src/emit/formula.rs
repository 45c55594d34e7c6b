//! Making a [`Formula`] from a tree of arithmetic.

use super::Emitter;
use crate::ir::{Application, Kind, Node, Operation};
use arrayvec::ArrayVec;
use exprite_value::{Arithmetic, Value, same_text};
use exprite_vm::formula::{Cell, Formula, Input, Kernel, Place, Term};
use exprite_vm::{Directory, Instr, Read, Reg, Root, Site, SlotIndex, Step, Target};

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

impl<'s, 'p> Emitter<'_, 's, 'p> {
    /// Emits `application` behind a formula, and says whether it is one that suits.
    #[inline]
    pub(super) fn with_formula(&mut self, application: &'s Application<'s, 'p>, dst: Reg) -> bool {
        matches!(application.operation, Operation::Arithmetic(_))
            && self.options.optimize
            && !is_trivial(application)
            && self.try_formula(application, dst).is_some()
    }

    fn try_formula(&mut self, application: &'s Application<'s, 'p>, dst: Reg) -> Option<()> {
        let arena = &self.options.arena.bump;
        let mut builder = Builder::new(self.reads.len());
        builder.sum(application, None)?;
        let head = self.code.len();
        self.push(Instr::Jump { target: Target::UNKNOWN }, Site::default());
        self.operators(application, dst);
        let mut places = Cell::ALL.map(Place::of_cell);
        let inputs = builder.inputs.iter().zip(&mut places[Cell::CONSTANTS..]);
        let inputs = arena.alloc_slice_fill_iter(inputs.map(|(&(input, read), place)| {
            let slot = self.reads[read].slot;
            *place = Place::of_slot(slot);
            Input { slot, ..input }
        }));
        for term in &mut builder.terms {
            let [a, b, c] = term.operands;
            term.places = [places[a as usize], places[b as usize], places[c as usize]];
        }
        let formula = arena.alloc(Formula {
            constants: std::array::from_fn(|at| builder.constants.get(at).copied().unwrap_or(0.0)),
            directory: Directory::of(inputs),
            inputs,
            terms: arena.alloc_slice_copy(&builder.terms),
        });
        let target = Target(self.code.len() as u32);
        self.code[head] = Instr::Formula { formula, dst, target, is_tested: false };
        Some(())
    }

    /// The instructions that a formula stands for, which are few enough to recurse over.
    fn operators(&mut self, application: &Application<'s, 'p>, dst: Reg) {
        let (Operation::Arithmetic(op), &[left, right]) =
            (application.operation, application.operands)
        else {
            return;
        };
        let first_free = self.next_register;
        let a = match left.as_application() {
            Some(inner) => {
                let carrier = self.carrier(dst);
                self.operators(inner, carrier);
                carrier.into()
            }
            None => self.operand_before(left, !right.is_operand()),
        };
        let b = match right.as_application() {
            Some(inner) => {
                let temporary = self.temporary();
                self.operators(inner, temporary);
                temporary.into()
            }
            None => self.operand(right),
        };
        self.push(Instr::Arithmetic { op, dst, a, b }, application.site);
        self.next_register = first_free;
    }
}

/// One operator on a variable and a constant gains nothing from being a formula.
fn is_trivial(application: &Application<'_, '_>) -> bool {
    let [a, b] = application.operands else { return true };
    a.is_operand() && b.is_operand() && (a.as_constant().is_some() || b.as_constant().is_some())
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
struct Builder<'p> {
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
    fn new(next_read: usize) -> Self {
        Self {
            constants: ArrayVec::new(),
            inputs: ArrayVec::new(),
            next_read,
            terms: ArrayVec::new(),
            operators_left: MOST_OPERATORS,
            free: Cell::ALL[Cell::CONSTANTS..].iter(),
        }
    }

    #[inline(never)]
    fn sum(&mut self, sum: &Application<'_, 'p>, cell: Option<Cell>) -> Option<()> {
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
