//! A tree of operations to instructions: registers, slots and jumps.

mod control;
mod operations;

use crate::ArgumentPaths;
use crate::ir::{Action, Kind, Node};
use exprite_value::{Dialect, Fault, Value};
use exprite_vm::{
    Assembler, Input, Instruction, Output, Path, Register, Site, SlotTable, Span, Step,
};
use std::collections::BTreeMap;

/// The work that a round of each loop is charged, by the loop's number.
pub(crate) type RoundCosts = BTreeMap<u32, usize>;

/// The state of emitting one program.
pub(crate) struct Emitter<'e, 'p> {
    assembler: &'e mut Assembler<'p>,
    /// None for a program without slots, whose tree then has no variables.
    slots: Option<&'e mut SlotTable>,
    dialect: Dialect,
    optimize: bool,
    /// Temporaries are a stack, so a register is reused as soon as its value has been.
    next_register: u32,
    register_count: u32,
    /// Costs to use where they are known, and to add to where they are not.
    pub round_costs: Option<&'e mut RoundCosts>,
    /// The paths that are read from the first registers, and not from slots.
    pub arguments: Option<&'e dyn ArgumentPaths>,
}

/// An operand whose code, if it needs any, has been emitted.
#[derive(Clone, Copy)]
enum Ready<'s, 'p> {
    InRegister(Register),
    /// It [is an input](crate::ir::NodeData::is_input) as it stands.
    Leaf(Node<'s, 'p>),
}

impl<'e, 's, 'p> Emitter<'e, 'p> {
    pub fn new(
        assembler: &'e mut Assembler<'p>,
        slots: Option<&'e mut SlotTable>,
        dialect: Dialect,
        optimize: bool,
    ) -> Self {
        Self {
            assembler,
            slots,
            dialect,
            optimize,
            next_register: 0,
            register_count: 0,
            round_costs: None,
            arguments: None,
        }
    }

    /// Emits `tree`, whose own names take the first `local_count` registers. Gives how many
    /// registers the code uses in all.
    pub fn emit(mut self, tree: Node<'s, 'p>, local_count: u32) -> u32 {
        self.next_register = local_count;
        self.register_count = local_count;
        self.write(tree, Output::RESULT);
        self.register_count
    }

    /// Code that leaves the value of `node` in `to`, which `node` does not read.
    fn write(&mut self, node: Node<'s, 'p>, to: Output) {
        let first_free = self.next_register;
        match node.kind {
            Kind::Constant(_) | Kind::Local(_) | Kind::Variable(_) | Kind::Path(_) => {
                self.copy(node, to)
            }
            Kind::Apply(Action::Resource, &[name])
                if to == Output::RESULT && self.optimize && !name.is_input() =>
            {
                let register = self.temporary();
                self.write(name, Output::before_resource(register));
                self.push_application(node, &[Ready::InRegister(register)], to);
            }
            Kind::Apply(..) => self.applications(node, to),
            Kind::Logic(keep, operands) => self.logic(keep, operands, node.guarantee, to),
            Kind::Conditional(conditional) => self.conditional(conditional, to),
            Kind::Let(scope) => {
                for &(register, value) in scope.bindings {
                    self.write(value, register.into());
                }
                self.write(scope.body, to);
            }
            Kind::Loop(repetition) => self.repetition(repetition, to),
            Kind::Fail(class, message) => {
                let fault = self.assembler.fault(Fault::Stated(class, message.to_owned()));
                self.assembler.push(Instruction::Fail(fault), node.site());
            }
        }
        self.next_register = first_free;
    }

    fn copy(&mut self, leaf: Node<'s, 'p>, to: Output) {
        let constant = leaf.as_constant();
        let instruction = match (constant, constant.and_then(Value::as_bool)) {
            (_, Some(flag)) => Instruction::SetBool(flag, to),
            (Some(value), _) => Instruction::Set(to, self.assembler.constant(value)),
            _ => Instruction::Move(to, self.input(Ready::Leaf(leaf))),
        };
        self.assembler.push(instruction, Site::default());
    }

    /// Emits the code that `node` needs, into a new temporary.
    #[inline]
    fn prepare(&mut self, node: Node<'s, 'p>) -> Ready<'s, 'p> {
        self.prepare_before(node, false)
    }

    /// As [`prepare`](Self::prepare), for an operand that other operands' code may follow.
    ///
    /// A JSON-e read can fail, and must do so before that code fails or calls the host.
    #[inline]
    fn prepare_before(&mut self, node: Node<'s, 'p>, code_follows: bool) -> Ready<'s, 'p> {
        self.prepare_in(None, node, code_follows)
    }

    /// The same, in `place` if there is one.
    #[inline]
    fn prepare_in(
        &mut self,
        place: Option<Register>,
        node: Node<'s, 'p>,
        code_follows: bool,
    ) -> Ready<'s, 'p> {
        let must_go_first =
            code_follows && self.dialect == Dialect::JsonE && node.as_read().is_some();
        if node.is_input() && !must_go_first {
            return Ready::Leaf(node);
        }
        if must_go_first && self.is_argument(node) {
            // It cannot fail. A loop is still charged for the move, as in any other run.
            self.assembler.charge(Assembler::INSTRUCTION_COST);
            return Ready::Leaf(node);
        }
        let register = place.unwrap_or_else(|| self.temporary());
        self.write(node, register.into());
        Ready::InRegister(register)
    }

    /// `operand` as the next input of the next instruction.
    #[inline]
    fn input(&mut self, operand: Ready<'s, 'p>) -> Input {
        match operand {
            Ready::InRegister(register) => register.into(),
            Ready::Leaf(leaf) => match leaf.kind {
                Kind::Constant(value) => self.assembler.constant(value).into(),
                Kind::Local(register) => register.into(),
                _ => self.read(leaf),
            },
        }
    }

    /// The only input of the next instruction, after its code.
    fn sole_input(&mut self, node: Node<'s, 'p>) -> Input {
        let operand = self.prepare(node);
        self.input(operand)
    }

    /// The register of `path`, if it is an argument of a typed call.
    #[inline]
    fn argument(&self, path: &Path) -> Option<Input> {
        Some(Register(self.arguments?.position_of(path)? as u32).into())
    }

    fn is_argument(&mut self, leaf: Node<'s, 'p>) -> bool {
        let path = self.arguments.map(|_| self.path_of(leaf));
        path.is_some_and(|path| self.argument(&path).is_some())
    }

    #[inline]
    fn path_of(&mut self, leaf: Node<'s, 'p>) -> Path {
        let ((name, steps), slots) = leaf
            .as_read()
            .zip(self.slots.as_mut())
            .expect("lowering makes variables only for a program with slots");
        slots.claim_in(self.assembler.window(), name, steps.iter().map(|&(step, _)| step))
    }

    fn read(&mut self, leaf: Node<'s, 'p>) -> Input {
        let path = self.path_of(leaf);
        let (name, steps) = leaf.as_read().unwrap_or_default();
        let name_bytes = steps.iter().fold(name.len(), |bytes, (step, _)| match step {
            Step::Member(key) | Step::Key(key) => bytes + key.len(),
            Step::Item(_) => bytes,
        });
        self.assembler.charge(2 + 2 * steps.len() + name_bytes / 8);
        if let Some(register) = self.argument(&path) {
            return register;
        }
        self.assembler.mark_step(leaf.span);
        steps.iter().for_each(|&(_, end)| self.assembler.mark_step(Span { end, ..leaf.span }));
        self.assembler.read(path, leaf.origin)
    }

    fn temporary(&mut self) -> Register {
        self.next_register += 1;
        self.register_count = self.register_count.max(self.next_register);
        Register(self.next_register - 1)
    }
}
