//! A tree of operations to instructions: registers, slots and jumps.

mod control;
mod formula;
mod operations;
mod terms;

use crate::SlotsFor;
use crate::ir::{Kind, Node};
use bumpalo::Bump;
use bumpalo::collections::Vec;
use exprite_value::{Arena, Dialect, Fault, Settings, Value};
use exprite_vm::quick::Opening;
use exprite_vm::{
    Bytecode, Instr, Operand, Read, Reg, Root, Site, SlotIndex, Source, Span, StepKind,
};

#[derive(Clone, Copy)]
pub(crate) struct Options<'p> {
    pub settings: &'p Settings,
    pub arena: &'p Arena,
    pub optimize: bool,
    pub source: &'p str,
}

impl Options<'_> {
    /// The machine would charge a string as work, and as memory both to build and to hand over.
    fn quick_text_limit(self) -> usize {
        (self.settings.limits.memory / 4).min(self.settings.limits.work / 64).min(4096)
    }
}

/// The program for `tree`, whose own names use the first `registers`.
pub(crate) fn emit<'s, 'p>(
    tree: Node<'s, 'p>,
    registers: u32,
    options: Options<'p>,
    scratch: &'s Bump,
    slots_for: &mut SlotsFor<'_>,
) -> Bytecode<'p> {
    let mut emitter = Emitter {
        options,
        slots_for,
        code: Vec::with_capacity_in(16, scratch),
        sites: Vec::with_capacity_in(16, scratch),
        constants: Vec::with_capacity_in(16, scratch),
        reads: Vec::with_capacity_in(16, scratch),
        lists: Vec::new_in(scratch),
        faults: std::vec::Vec::new(),
        next_register: registers,
        registers,
        cost: 0,
    };
    emitter.write(tree, Reg::RESULT);
    Bytecode {
        code: emitter.code[..].into(),
        constants: emitter.constants[..].into(),
        reads: emitter.reads[..].into(),
        lists: emitter.lists[..].into(),
        faults: emitter.faults.into(),
        sites: emitter.sites[..].into(),
        source: options.source,
        registers: emitter.registers,
        is_lenient: options.settings.dialect != Dialect::JsonE,
        opening: Opening::of(&emitter.code),
        cost: emitter.cost,
        quick_text_limit: options.quick_text_limit() as u32,
    }
}

struct Emitter<'e, 's, 'p> {
    options: Options<'p>,
    slots_for: &'e mut SlotsFor<'e>,
    code: Vec<'s, Instr<'p>>,
    sites: Vec<'s, Site<'p>>,
    constants: Vec<'s, Value<'p>>,
    reads: Vec<'s, Read<'p>>,
    lists: Vec<'s, (Operand, Span)>,
    faults: std::vec::Vec<Fault>,
    /// Temporaries are a stack, so a register is reused as soon as its value has been.
    next_register: u32,
    registers: u32,
    /// The work that the code so far takes to run once.
    cost: usize,
}

impl<'s, 'p> Emitter<'_, 's, 'p> {
    /// Code that leaves the value of `node` in `dst`, which `node` does not read.
    fn write(&mut self, node: Node<'s, 'p>, dst: Reg) {
        let first_free = self.next_register;
        match node.kind {
            Kind::Constant(_) | Kind::Local(_) | Kind::Read(_) => {
                let a = self.operand(node);
                self.push(Instr::Move { dst, a }, Site::default());
            }
            Kind::Apply(application) => self.applications(application, dst),
            Kind::Logic(keep, operands) => self.logic(keep, operands, node.shape, dst),
            Kind::Conditional(arms, otherwise) => self.conditional(arms, otherwise, dst),
            Kind::Let(bindings, body) => {
                for (reg, value) in bindings {
                    self.write(value, *reg);
                }
                self.write(body, dst);
            }
            Kind::Loop(repetition) => self.repetition(repetition, dst),
            Kind::Fail(deferred) => {
                self.push(Instr::Fail { fault: self.faults.len() as u32 }, deferred.site);
                self.faults.push(Fault::Stated(deferred.class, deferred.message.to_owned()));
            }
        }
        self.next_register = first_free;
    }

    /// `node` as an operand, in a new temporary if it needs code.
    #[inline]
    fn operand(&mut self, node: Node<'s, 'p>) -> Operand {
        match node.kind {
            Kind::Constant(value) => self.constant(value),
            Kind::Local(reg) => reg.into(),
            Kind::Read(read) => self.read(read),
            _ => self.in_temporary(node),
        }
    }

    /// `node` as an operand of an instruction that other code may come before.
    ///
    /// A JSON-e read can fail, and must do so before that code fails or calls the host.
    #[inline]
    fn operand_before(&mut self, node: Node<'s, 'p>, code_follows: bool) -> Operand {
        let can_fail =
            matches!(node.kind, Kind::Read(_)) && self.options.settings.dialect == Dialect::JsonE;
        if can_fail && code_follows { self.in_temporary(node) } else { self.operand(node) }
    }

    fn constant(&mut self, value: Value<'p>) -> Operand {
        self.constants.push(value);
        Operand::new(Source::Constant(self.constants.len() - 1))
    }

    fn in_temporary(&mut self, node: Node<'s, 'p>) -> Operand {
        let reg = self.temporary();
        self.write(node, reg);
        reg.into()
    }

    fn temporary(&mut self) -> Reg {
        self.next_register += 1;
        self.registers = self.registers.max(self.next_register);
        Reg(self.next_register - 1)
    }

    /// The register for a first operand on its way to `dst`.
    fn carrier(&mut self, dst: Reg) -> Reg {
        if dst == Reg::RESULT { self.temporary() } else { dst }
    }

    fn read(&mut self, read: &Read<'p>) -> Operand {
        let [mut root_slot, mut slot] = [SlotIndex::NONE; 2];
        if let Root::Variable(name) = read.root {
            [root_slot, slot] = (self.slots_for)(name, read.steps);
            self.charge(2 + name.len() / 8);
        }
        for step in read.steps {
            self.charge(match step.kind {
                StepKind::Field { key, .. } => 2 + key.text().len() / 8,
                StepKind::Item(_) => 1,
            });
        }
        let index = self.reads.len();
        self.reads.push(Read { root_slot, slot, ..*read });
        Operand::variable(index, slot)
    }

    #[inline(always)]
    fn push(&mut self, instr: Instr<'p>, site: Site<'p>) {
        self.code.push(instr);
        self.sites.push(site);
        self.charge(2);
    }

    fn charge(&mut self, steps: usize) {
        self.cost += steps;
    }
}
