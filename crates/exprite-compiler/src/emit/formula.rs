//! Making a [`Formula`] from a tree of arithmetic.

use super::Emitter;
use crate::ir::{Application, Kind, Node, Operation as Applied};
use arrayvec::ArrayVec;
use exprite_value::{Value, same_text};
use exprite_vm::formula::{Cell, Formula, Hop, Kernel, Operation, Start, Variable};
use exprite_vm::{Instr, Read, Reg, Root, Site, Step, Target};

const CELLS: usize = Cell::ALL.len();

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
        let mut builder = Builder::new();
        builder.application(application)?;
        let formula = self.finish_formula(&mut builder);
        let head = self.code.len();
        self.push(Instr::Jump { target: Target::UNKNOWN }, Site::default());
        self.in_formula = true;
        self.applications(application, dst);
        self.in_formula = false;
        let target = Target(self.code.len() as u32);
        self.code[head] = Instr::Formula { formula, dst, target, is_tested: false };
        Some(())
    }

    fn finish_formula(&mut self, builder: &mut Builder<'p>) -> &'p Formula<'p> {
        let arena = &self.options.arena.bump;
        let variables =
            builder.variables.iter().map(|&name| Variable { slot: (self.slot_for)(name), name });
        let variables = arena.alloc_slice_fill_iter(variables);
        let mut hops = ArrayVec::<_, CELLS>::new();
        for &(reg, cell) in &builder.registers {
            hops.push(Hop { from: Start::Register(reg, cell), shared: &[], ends: &[] });
        }
        builder.paths.sort_unstable_by_key(|path| path.name);
        for family in builder.paths.chunk_by(|a, b| same_text(a.name, b.name)) {
            let Path { name, steps, .. } = family[0];
            let common = family[1..].iter().map(|path| common_steps(steps, path.steps)).min();
            let shared = &steps[..common.unwrap_or(0)];
            let ends = arena.alloc_slice_fill_iter(
                family.iter().map(|path| (&path.steps[shared.len()..], path.cell)),
            );
            hops.push(Hop { from: Start::Variable((self.slot_for)(name), name), shared, ends });
        }
        arena.alloc(Formula {
            constants: std::array::from_fn(|at| builder.constants.get(at).copied().unwrap_or(0.0)),
            variables,
            hops: arena.alloc_slice_copy(&hops),
            operations: arena.alloc_slice_copy(&builder.operations),
        })
    }
}

/// One operator on a variable and a constant gains nothing from being a formula.
fn is_trivial(application: &Application<'_, '_>) -> bool {
    let [a, b] = application.operands else { return true };
    a.is_operand() && b.is_operand() && (a.as_constant().is_some() || b.as_constant().is_some())
}

fn common_steps(a: &[Step<'_>], b: &[Step<'_>]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| (a.key(), a.position()) == (b.key(), b.position())).count()
}

#[derive(Clone, Copy)]
struct Path<'p> {
    name: &'p str,
    steps: &'p [Step<'p>],
    cell: Cell,
}

/// Each method gives the cell that will hold its value, or none if the tree is no formula or too large.
struct Builder<'p> {
    constants: ArrayVec<f64, { Cell::CONSTANTS }>,
    variables: ArrayVec<&'p str, CELLS>,
    paths: ArrayVec<Path<'p>, CELLS>,
    registers: ArrayVec<(Reg, Cell), CELLS>,
    operations: ArrayVec<Operation, MOST_OPERATORS>,
    operators_left: usize,
    /// Variables take cells from the front, and all else from the back.
    free: std::slice::Iter<'static, Cell>,
}

impl<'p> Builder<'p> {
    fn new() -> Self {
        Self {
            constants: ArrayVec::new(),
            variables: ArrayVec::new(),
            paths: ArrayVec::new(),
            registers: ArrayVec::new(),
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
            Kind::Read(&Read { root: Root::Variable(name), steps: [], .. }) => self.variable(name),
            Kind::Read(&Read { root: Root::Variable(name), steps, .. }) => self.path(name, steps),
            Kind::Local(reg) => {
                let cell = *self.free.next_back()?;
                self.registers.push((reg, cell));
                Some(cell)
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

    fn variable(&mut self, name: &'p str) -> Option<Cell> {
        if let Some(position) = self.variables.iter().position(|known| same_text(known, name)) {
            return Some(Cell::ALL[Cell::CONSTANTS + position]);
        }
        let cell = *self.free.next()?;
        self.variables.push(name);
        Some(cell)
    }

    fn path(&mut self, name: &'p str, steps: &'p [Step<'p>]) -> Option<Cell> {
        let is_same = |known: &&Path<'_>| {
            same_text(known.name, name)
                && known.steps.len() == steps.len()
                && common_steps(known.steps, steps) == steps.len()
        };
        if let Some(known) = self.paths.iter().find(is_same) {
            return Some(known.cell);
        }
        let cell = *self.free.next_back()?;
        self.paths.push(Path { name, steps, cell });
        Some(cell)
    }
}
