//! Making a [`Formula`] from the `Arithmetic` instructions that it stands for.

use super::Emitter;
use crate::ir::{Application, Node, Operation as Applied};
use bumpalo::Bump;
use exprite_value::{Arithmetic, Value, same_text};
use exprite_vm::formula::{Cell, Formula, Hop, Kernel, Operation, Start, Variable};
use exprite_vm::{Instr, Operand, Read, Reg, Root, Site, Source, Step, Target};
use smallvec::SmallVec;

/// More operators than this would rarely fit the cells.
const MOST_OPERATORS: usize = 24;

/// Whether `application` is arithmetic all the way down, with no more operators than are `left`.
fn is_arithmetic(application: &Application<'_, '_>, left: &mut usize) -> bool {
    if *left == 0
        || !matches!(application.operation, Applied::Arithmetic(op) if Kernel::of(op).is_some())
    {
        return false;
    }
    *left -= 1;
    application.operands.iter().all(|operand| {
        match (operand.as_application(), operand.as_constant()) {
            (Some(inner), _) => is_arithmetic(inner, left),
            (_, Some(constant)) => matches!(constant, Value::Number(_)),
            _ => operand.is_operand(),
        }
    })
}

/// One operator on a variable and a constant gains nothing from being a formula.
fn is_worth_a_formula(application: &Application<'_, '_>) -> bool {
    let is_simple = |operand: &Node<'_, '_>| operand.as_application().is_none();
    let is_trivial = application.operands.iter().all(is_simple)
        && application.operands.iter().any(|operand| operand.as_constant().is_some());
    !is_trivial && is_arithmetic(application, &mut { MOST_OPERATORS })
}

impl<'s, 'p> Emitter<'_, 's, 'p> {
    /// Emits `application` behind a formula, and says whether it is one that suits.
    pub(super) fn with_formula(&mut self, application: &'s Application<'s, 'p>, dst: Reg) -> bool {
        if self.in_formula || !self.options.optimize || !is_worth_a_formula(application) {
            return false;
        }
        let head = self.code.len();
        self.push(Instr::Jump { target: Target(head as u32 + 1) }, Site::default());
        self.in_formula = true;
        self.applications(application, dst);
        self.in_formula = false;
        if let Some(formula) = self.formula(&self.code[head + 1..]) {
            self.code[head] = Instr::Formula {
                formula,
                dst,
                target: Target(self.code.len() as u32),
                is_tested: false,
            };
        }
        true
    }

    /// The formula for `code`, if that fits the cells.
    fn formula(&self, code: &[Instr<'p>]) -> Option<&'p Formula<'p>> {
        let mut builder = Builder {
            constants: &self.constants,
            reads: &self.reads,
            numbers: SmallVec::new(),
            inputs: SmallVec::new(),
            registers: SmallVec::new(),
            variables: SmallVec::new(),
            hops: SmallVec::new(),
            operations: SmallVec::new(),
            free: Cell::ALL[Cell::CONSTANTS..].iter(),
        };
        for instr in code {
            let (dst, cell) = match *instr {
                Instr::Move { dst, a } => (dst, builder.cell_of(a)?),
                Instr::Arithmetic { op, dst, a, b } => (dst, builder.operation(op, a, b)?),
                _ => return None,
            };
            builder.registers.push((dst, cell));
        }
        let arena = &self.options.arena.bump;
        builder.add_paths(arena);
        Some(arena.alloc(Formula {
            constants: std::array::from_fn(|at| builder.numbers.get(at).copied().unwrap_or(0.0)),
            variables: arena.alloc_slice_copy(&builder.variables),
            hops: arena.alloc_slice_copy(&builder.hops),
            operations: arena.alloc_slice_copy(&builder.operations),
        }))
    }
}

struct Builder<'b, 'p> {
    constants: &'b [Value<'p>],
    reads: &'b [Read<'p>],
    numbers: SmallVec<[f64; Cell::CONSTANTS]>,
    /// The distinct variables and paths.
    inputs: SmallVec<[(&'b Read<'p>, &'p str, Cell); 12]>,
    /// What each register has been set to, latest last.
    registers: SmallVec<[(Reg, Cell); MOST_OPERATORS]>,
    variables: SmallVec<[Variable<'p>; 8]>,
    hops: SmallVec<[Hop<'p>; 4]>,
    operations: SmallVec<[Operation; MOST_OPERATORS]>,
    /// Variables take cells from the front, and all else from the back.
    free: std::slice::Iter<'static, Cell>,
}

fn common_steps(a: &[Step<'_>], b: &[Step<'_>]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| (a.key(), a.position()) == (b.key(), b.position())).count()
}

impl<'p> Builder<'_, 'p> {
    fn new_cell(&mut self) -> Option<Cell> {
        self.free.next_back().copied()
    }

    fn cell_of(&mut self, operand: Operand) -> Option<Cell> {
        match operand.source() {
            Source::Constant(index) => self.constant(self.constants[index].as_number()?),
            Source::Register(reg) => self.register(reg),
            Source::Read(index) => self.input(index),
        }
    }

    fn constant(&mut self, number: f64) -> Option<Cell> {
        let known = self.numbers.iter().position(|known| known.to_bits() == number.to_bits());
        let position = known.unwrap_or_else(|| {
            self.numbers.push(number);
            self.numbers.len() - 1
        });
        Cell::ALL[..Cell::CONSTANTS].get(position).copied()
    }

    fn register(&mut self, reg: Reg) -> Option<Cell> {
        if let Some(&(_, cell)) = self.registers.iter().rfind(|(known, _)| *known == reg) {
            return Some(cell);
        }
        let cell = self.new_cell()?;
        self.hops.push(Hop { from: Start::Register(reg, cell), shared: &[], ends: &[] });
        self.registers.push((reg, cell));
        Some(cell)
    }

    fn input(&mut self, index: usize) -> Option<Cell> {
        let read = &self.reads[index];
        let Root::Variable(name) = read.root else { return None };
        let is_same = |known: &Read<'_>| {
            known.steps.len() == read.steps.len()
                && common_steps(known.steps, read.steps) == read.steps.len()
        };
        if let Some(&(.., cell)) =
            self.inputs.iter().find(|(known, root, _)| same_text(root, name) && is_same(known))
        {
            return Some(cell);
        }
        let cell = if read.steps.is_empty() {
            self.variables.push(Variable { slot: read.slot, name });
            *self.free.next()?
        } else {
            self.new_cell()?
        };
        self.inputs.push((read, name, cell));
        Some(cell)
    }

    /// `a op b`. Each result is used just once, so its cell can take the next, and if the operation
    /// before this made it, the two can be one.
    fn operation(&mut self, op: Arithmetic, a: Operand, b: Operand) -> Option<Cell> {
        let (a, b) = (self.cell_of(a)?, self.cell_of(b)?);
        if let Some(last) = self.operations.last_mut().filter(|last| last.dst == a || last.dst == b)
            && let Some(kernel) = last.kernel.then(op, last.dst == a)
        {
            (last.kernel, last.operands[2]) = (kernel, if last.dst == a { b } else { a });
            return Some(last.dst);
        }
        let reusable =
            self.operations.iter().map(|earlier| earlier.dst).find(|&dst| dst == a || dst == b);
        let dst = reusable.or_else(|| self.new_cell())?;
        self.operations.push(Operation { kernel: Kernel::of(op)?, dst, operands: [a, b, b] });
        Some(dst)
    }

    /// Adds the hops for the paths, where those from one variable share what they have in common.
    fn add_paths(&mut self, arena: &'p Bump) {
        if self.inputs.len() == self.variables.len() {
            return;
        }
        self.inputs.retain(|(read, ..)| !read.steps.is_empty());
        self.inputs.sort_unstable_by_key(|(read, ..)| read.slot);
        for family in self.inputs.chunk_by(|a, b| same_text(a.1, b.1)) {
            let (first, name, _) = family[0];
            let common = family[1..].iter().map(|(read, ..)| common_steps(first.steps, read.steps));
            let (shared, _) = first.steps.split_at(common.min().unwrap_or(0));
            let ends = family.iter().map(|&(read, _, cell)| (&read.steps[shared.len()..], cell));
            self.hops.push(Hop {
                from: Start::Variable(first.slot, name),
                shared,
                ends: arena.alloc_slice_fill_iter(ends),
            });
        }
    }
}
