//! Conditions, branches and loops.

use super::Emitter;
use crate::ir::{Kind, Node, Operation, Repetition, Shape};
use exprite_value::{Primitive, Value};
use exprite_vm::{Instr, Keep, Reg, Site, Target};
use smallvec::SmallVec;

/// A place that jumps go to.
enum Label {
    Known(Target),
    /// Not reached yet, with the jumps that wait for it.
    Ahead(SmallVec<[u32; 4]>),
}

impl Label {
    fn ahead() -> Self {
        Self::Ahead(SmallVec::new())
    }
}

impl<'s, 'p> Emitter<'_, 's, 'p> {
    #[inline]
    fn jump(&mut self, label: &mut Label, site: Site<'p>, instr: impl FnOnce(Target) -> Instr) {
        let target = match label {
            Label::Known(target) => *target,
            Label::Ahead(waiting) => {
                waiting.push(self.code.len() as u32);
                Target(0)
            }
        };
        self.push(instr(target), site);
    }

    /// Puts `label` at the next instruction.
    fn place(&mut self, label: Label) {
        let here = Target(self.code.len() as u32);
        if let Label::Ahead(waiting) = label {
            for position in waiting {
                if let Some(target) = self.code[position as usize].target_mut() {
                    *target = here;
                }
            }
        }
    }

    /// Leaves a branch that has written `dst`; writing the result has left already.
    fn leave(&mut self, dst: Reg, end: &mut Label) {
        if dst != Reg::RESULT {
            self.jump(end, Site::default(), |target| Instr::Jump { target });
        }
    }

    /// Code that goes to `label` if the truth of `node` is `when`, and otherwise falls through.
    fn branch(&mut self, node: &Node<'s, 'p>, when: bool, label: &mut Label) {
        let first_free = self.next_register;
        let application = node.as_application().filter(|_| self.options.optimize);
        match (node.kind, application.map(|found| (found.operation, found))) {
            (_, Some((Operation::Compare(op), comparison))) => {
                let (a, b) = self.pair(comparison.operands, None);
                self.jump(label, comparison.site, |target| Instr::Branch {
                    op,
                    when,
                    a,
                    b,
                    target,
                });
            }
            (
                _,
                Some((Operation::Primitive(test @ (Primitive::Not | Primitive::Truth)), inner)),
            ) => {
                self.branch(&inner.operands[0], when ^ (test == Primitive::Not), label);
            }
            (Kind::Logic(keep @ (Keep::Truthy | Keep::Falsy), [others @ .., last]), _)
                if self.options.optimize =>
            {
                let decisive = keep == Keep::Truthy;
                let mut past = Label::ahead();
                for operand in others {
                    self.branch(
                        operand,
                        decisive,
                        if decisive == when { label } else { &mut past },
                    );
                }
                self.branch(last, when, label);
                self.place(past);
            }
            _ => {
                let a = self.operand(node);
                self.jump(label, Site::default(), |target| Instr::Test { when, a, target });
            }
        }
        self.next_register = first_free;
    }

    pub(super) fn logic(&mut self, keep: Keep, operands: &[Node<'s, 'p>], shape: Shape, dst: Reg) {
        let Some((last, others)) = operands.split_last() else { return };
        if shape == Shape::Boolean && keep != Keep::NotNull {
            return self.boolean_logic(keep == Keep::Truthy, others, last, dst);
        }
        let mut end = Label::ahead();
        for operand in others {
            let first_free = self.next_register;
            let a = self.operand(operand);
            self.jump(&mut end, Site::default(), |target| Instr::Keep {
                when: keep,
                dst,
                a,
                target,
            });
            self.next_register = first_free;
        }
        self.write(last, dst);
        self.place(end);
    }

    /// `decisive` if that is the truth of one of `others`, or else the boolean `last`.
    fn boolean_logic(
        &mut self,
        decisive: bool,
        others: &[Node<'s, 'p>],
        last: &Node<'s, 'p>,
        dst: Reg,
    ) {
        let mut decided = match dst {
            Reg::RESULT => Label::Known(if decisive { Target::TRUE } else { Target::FALSE }),
            _ => Label::ahead(),
        };
        for operand in others {
            self.branch(operand, decisive, &mut decided);
        }
        self.write(last, dst);
        if dst != Reg::RESULT {
            let mut end = Label::ahead();
            self.leave(dst, &mut end);
            self.place(decided);
            self.write(&Node::constant(Value::Bool(decisive), last.span), dst);
            self.place(end);
        }
    }

    pub(super) fn conditional(
        &mut self,
        arms: &[(Node<'s, 'p>, Node<'s, 'p>)],
        otherwise: &Node<'s, 'p>,
        dst: Reg,
    ) {
        let mut end = Label::ahead();
        for (condition, value) in arms {
            let mut next = Label::ahead();
            self.branch(condition, false, &mut next);
            self.write(value, dst);
            self.leave(dst, &mut end);
            self.place(next);
        }
        self.write(otherwise, dst);
        self.place(end);
    }

    pub(super) fn repetition(&mut self, repetition: &Repetition<'s, 'p>, dst: Reg) {
        let &Repetition { kind, variables, site, .. } = repetition;
        let (subject, initial) =
            (self.operand(&repetition.subject), self.operand(&repetition.initial));
        self.push(Instr::Begin { kind, subject, initial }, site);
        let (head, cost_before) = (Target(self.code.len() as u32), self.cost);
        self.push(Instr::Next { variables, cost: 0, target: head }, site);
        let a = self.operand(&repetition.body);
        self.push(Instr::Collect { a, target: head }, site);
        let (cost, target) = (self.cost - cost_before, Target(self.code.len() as u32));
        self.code[head.index()] = Instr::Next { variables, cost, target };
        self.push(Instr::End { dst }, site);
    }
}
