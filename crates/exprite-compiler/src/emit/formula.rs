//! A tree of arithmetic as a formula, and the instructions behind it.

use super::Emitter;
use super::terms::Builder;
use crate::ir::{Application, Operation};
use exprite_vm::{Instr, Reg, Site, Target};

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
        let mut builder = Builder::new(self.reads.len());
        builder.sum(application, None)?;
        let head = self.code.len();
        self.push(Instr::Jump { target: Target::UNKNOWN }, Site::default());
        self.operators(application, dst);
        let formula = builder.finish(&self.reads, &self.options.arena.bump);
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
