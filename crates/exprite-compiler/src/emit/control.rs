//! Conditions, branches and loops.

use super::Emitter;
use super::operations::RightSide;
use crate::ir::{Conditional, Guarantee, Kind, Node, Repetition};
use exprite_value::{Condition, Operation, Primitive};
use exprite_vm::{Forward, Instruction, Keep, Output, Position, Site};
use smallvec::SmallVec;

/// A place ahead, as the jumps that wait for it.
type Label = SmallVec<[Position; 4]>;

impl<'s, 'p> Emitter<'_, 'p> {
    /// Puts `label` at the next instruction.
    fn place(&mut self, label: Label) {
        label.into_iter().for_each(|jump| self.assembler.aim(jump));
    }

    /// Leaves a branch that has written `to`; writing the result has left already.
    fn leave(&mut self, to: Output, end: &mut Label) {
        if to != Output::RESULT {
            end.push(self.assembler.push(Instruction::Jump(Forward::UNKNOWN), Site::default()));
        }
    }

    /// Code that goes to `label` if the truth of `node` is `when`, and otherwise falls through.
    fn branch(&mut self, node: Node<'s, 'p>, when: bool, label: &mut Label) {
        let first_free = self.next_register;
        match (node.kind, node.as_operation()) {
            _ if !self.optimize => self.test(node, when, label),
            (_, Some((Operation::Compare(op), &[left, right]))) => {
                label.push(self.compare_and_branch(
                    if when { op } else { op.negated() },
                    left,
                    right,
                    node.site(),
                ));
            }
            (_, Some((Operation::Primitive(Primitive::Truth), &[inner]))) => {
                self.branch(inner, when, label)
            }
            (_, Some((Operation::Primitive(Primitive::Not), &[inner]))) => {
                self.branch(inner, !when, label)
            }
            (Kind::Logic(keep @ (Keep::Truthy | Keep::Falsy), [others @ .., last]), _) => {
                let decisive = keep == Keep::Truthy;
                let mut past = Label::new();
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
            _ => self.test(node, when, label),
        }
        self.next_register = first_free;
    }

    fn test(&mut self, node: Node<'s, 'p>, when: bool, label: &mut Label) {
        let a = self.sole_input(node);
        label.push(
            self.assembler.push(Instruction::Test(when, a, Forward::UNKNOWN), Site::default()),
        );
    }

    fn compare_and_branch(
        &mut self,
        op: Condition,
        left: Node<'s, 'p>,
        right: Node<'s, 'p>,
        site: Site<'p>,
    ) -> Position {
        let left = self.prepare_before(left, !right.is_input());
        let right = self.prepare(right);
        let instruction = match self.sides(op, left, right) {
            (a, RightSide::Any(b)) => Instruction::Branch(op, a, b, Forward::UNKNOWN),
            (a, RightSide::Number(k)) => Instruction::BranchNumber(op, a, k, Forward::UNKNOWN),
            (a, RightSide::Text(k)) => Instruction::BranchText(op, a, k, Forward::UNKNOWN),
        };
        self.assembler.push(instruction, site)
    }

    /// A run of `||`, of `&&` or of `??`. Where the value that ends it can only be one boolean, an
    /// operand just branches, and that boolean is written afterwards.
    pub(super) fn logic(
        &mut self,
        keep: Keep,
        operands: &[Node<'s, 'p>],
        guarantee: Guarantee,
        to: Output,
    ) {
        let Some((last, others)) = operands.split_last() else { return };
        let decisive = keep == Keep::Truthy;
        let mut decided = Label::new();
        let mut end = Label::new();
        for operand in others {
            if keep != Keep::NotNull && guarantee.min(operand.guarantee) == Guarantee::Boolean {
                self.branch(operand, decisive, &mut decided);
            } else {
                self.keep(keep, operand, to, &mut end);
            }
        }
        self.write(last, to);
        if !decided.is_empty() {
            self.leave(to, &mut end);
            self.place(decided);
            self.assembler.push(Instruction::SetBool(decisive, to), Site::default());
        }
        self.place(end);
    }

    fn keep(&mut self, keep: Keep, operand: Node<'s, 'p>, to: Output, end: &mut Label) {
        let first_free = self.next_register;
        let a = self.sole_input(operand);
        let jump =
            self.assembler.push(Instruction::Keep(keep, to, a, Forward::UNKNOWN), Site::default());
        end.extend(to.register().map(|_| jump));
        self.next_register = first_free;
    }

    pub(super) fn conditional(&mut self, conditional: &Conditional<'s, 'p>, to: Output) {
        let mut end = Label::new();
        for (condition, value) in conditional.arms {
            let mut next = Label::new();
            self.branch(condition, false, &mut next);
            self.write(value, to);
            self.leave(to, &mut end);
            self.place(next);
        }
        self.write(conditional.otherwise, to);
        self.place(end);
    }

    pub(super) fn repetition(&mut self, repetition: &Repetition<'s, 'p>, to: Output) {
        let &Repetition { kind, locals, site, .. } = repetition;
        let subject = self.prepare(repetition.subject);
        let initial = self.prepare(repetition.initial);
        let begin = Instruction::Begin(kind, self.input(subject), self.input(initial));
        self.assembler.push(begin, site);
        let cost_before = self.assembler.cost();
        let head =
            self.assembler.push(Instruction::Next(locals.into(), 0.into(), Forward::UNKNOWN), site);
        let body = self.sole_input(repetition.body);
        self.assembler.push(Instruction::Collect(body, self.assembler.back_to(head)), site);
        let mut cost = self.assembler.cost() - cost_before;
        if let Some(costs) = &mut self.round_costs {
            cost = *costs.entry(repetition.number).or_insert(cost);
        }
        self.assembler.set_round_cost(head, cost);
        self.assembler.aim(head);
        self.assembler.push(Instruction::End(to), site);
    }
}
