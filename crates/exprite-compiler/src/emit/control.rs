//! Conditions, branches and loops.

use super::Emitter;
use crate::ir::{Application, Kind, Node, Operation, Repetition, Shape};
use exprite_value::{Comparison, Key, Primitive, SHORT_TEXT, Value};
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
    fn jump(&mut self, label: &mut Label, site: Site<'p>, instr: impl FnOnce(Target) -> Instr<'p>) {
        let target = match label {
            Label::Known(target) => *target,
            Label::Ahead(waiting) => {
                waiting.push(self.code.len() as u32);
                Target::UNKNOWN
            }
        };
        self.push(instr(target), site);
    }

    /// Puts `label` at the next instruction.
    fn place(&mut self, label: Label) {
        let here = Target(self.code.len() as u32);
        if let Label::Ahead(waiting) = label {
            for position in waiting {
                self.code[position as usize].aim(here);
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
    fn branch(&mut self, node: Node<'s, 'p>, when: bool, label: &mut Label) {
        let first_free = self.next_register;
        let application = node.as_application().filter(|_| self.options.optimize);
        match (node.kind, application.map(|found| (found.operation, found))) {
            (_, Some((Operation::Compare(op), comparison))) => {
                self.compare_and_branch(op, comparison, when, label, None);
            }
            (
                _,
                Some((Operation::Primitive(test @ (Primitive::Not | Primitive::Truth)), inner)),
            ) => {
                self.branch(inner.operands[0], when ^ (test == Primitive::Not), label);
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

    /// Ends the run with the outcome of `comparison`.
    pub(super) fn return_comparison(&mut self, op: Comparison, comparison: &Application<'s, 'p>) {
        self.compare_and_branch(
            op,
            comparison,
            true,
            &mut Label::Known(Target::TRUE),
            Some(Target::FALSE),
        );
    }

    /// Goes to `label` if `comparison` is `when`, or else to `otherwise` or the next instruction.
    fn compare_and_branch(
        &mut self,
        op: Comparison,
        comparison: &Application<'s, 'p>,
        when: bool,
        label: &mut Label,
        otherwise: Option<Target>,
    ) {
        let [left, right] = comparison.operands else { return };
        let start = self.code.len();
        let a = self.operand_before(left, !right.is_operand());
        let held = right.as_constant().filter(|constant| match constant {
            Value::String(text) => op.wants_same().is_some() && text.len() <= SHORT_TEXT,
            _ => matches!(constant, Value::Number(_)),
        });
        let b = if held.is_some() { a } else { self.operand(right) };
        let here = Target(self.code.len() as u32);
        if let (Some(Instr::Formula { target, is_tested, .. }), Some(Value::Number(_))) =
            (self.code.get_mut(start), held)
        {
            *is_tested = *target == here;
        }
        let otherwise = otherwise.unwrap_or(Target(here.0 + 1));
        self.jump(label, comparison.site, |target| {
            let (yes, no) = if when { (target, otherwise) } else { (otherwise, target) };
            match held {
                Some(Value::Number(b)) => Instr::BranchNumber { op, a, b, yes, no },
                Some(Value::String(b)) if op == Comparison::Equal => {
                    Instr::BranchText { a, b: Key::new(b), same: yes, different: no }
                }
                Some(Value::String(b)) => {
                    Instr::BranchText { a, b: Key::new(b), same: no, different: yes }
                }
                _ => Instr::Branch { op, a, b, yes, no },
            }
        });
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
        last: Node<'s, 'p>,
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
            let a = self.constant(Value::Bool(decisive));
            self.push(Instr::Move { dst, a }, Site::default());
            self.place(end);
        }
    }

    pub(super) fn conditional(
        &mut self,
        arms: &[(Node<'s, 'p>, Node<'s, 'p>)],
        otherwise: Node<'s, 'p>,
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
            (self.operand(repetition.subject), self.operand(repetition.initial));
        self.push(Instr::Begin { kind, subject, initial }, site);
        let (head, cost_before) = (Target(self.code.len() as u32), self.cost);
        self.push(Instr::Next { variables, cost: 0, target: head }, site);
        let a = self.operand(repetition.body);
        self.push(Instr::Collect { a, target: head }, site);
        let (cost, target) = (
            u32::try_from(self.cost - cost_before).unwrap_or(u32::MAX),
            Target(self.code.len() as u32),
        );
        self.code[head.index()] = Instr::Next { variables, cost, target };
        self.push(Instr::End { dst }, site);
    }
}
