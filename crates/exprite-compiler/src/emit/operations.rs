//! Operators, primitives and calls.

use super::Emitter;
use crate::ir::{Application, Node, Operation};
use exprite_value::Arithmetic;
use exprite_vm::{Instr, List, NearReg, Operand, Reg, Site};
use smallvec::SmallVec;

/// The operator and right operand of `application`, if it computes with a plain operand.
fn fusable<'s, 'p>(application: &Application<'s, 'p>) -> Option<(Arithmetic, &'s Node<'s, 'p>)> {
    match (application.operation, application.operands) {
        (Operation::Arithmetic(op), [_, right]) if right.is_operand() => Some((op, right)),
        _ => None,
    }
}

impl<'s, 'p> Emitter<'_, 's, 'p> {
    /// `outermost` and the run of applications down its first operands, innermost first.
    pub(super) fn applications(&mut self, outermost: &'s Application<'s, 'p>, dst: Reg) {
        let mut pending: SmallVec<[_; 8]> = std::iter::successors(Some(outermost), |application| {
            application.operands.first()?.as_application()
        })
        .collect();
        let mut carried = None;
        while let Some(application) = pending.pop() {
            let fused_with = pending.last().copied().filter(|next| {
                let fits = self.can_fuse_into(dst) && self.can_fuse_into(Reg(self.next_register));
                fits && fusable(application).is_some() && fusable(next).is_some()
            });
            pending.truncate(pending.len() - usize::from(fused_with.is_some()));
            let out = match carried {
                _ if pending.is_empty() || dst != Reg::RESULT => dst,
                Some(reg) => reg,
                None => self.temporary(),
            };
            let first_free = self.next_register;
            let first = carried.map(Operand::from);
            match fused_with {
                Some(next) => self.fused_left(application, next, first, out),
                None => self.application(application, first, out),
            }
            self.next_register = first_free;
            carried = Some(out);
        }
    }

    fn can_fuse_into(&self, dst: Reg) -> bool {
        self.options.optimize && NearReg::new(dst).is_some()
    }

    /// `(a inner b) outer c`, where `a` may be at hand as `first`.
    fn fused_left(
        &mut self,
        left: &Application<'s, 'p>,
        whole: &Application<'s, 'p>,
        first: Option<Operand>,
        dst: Reg,
    ) {
        let (Some((inner, b)), Some((outer, c)), Some(dst)) =
            (fusable(left), fusable(whole), NearReg::new(dst))
        else {
            unreachable!("the caller has checked that these fuse");
        };
        let a = first.unwrap_or_else(|| self.operand(&left.operands[0]));
        let (b, c) = (self.operand(b), self.operand(c));
        let site = Site { inner: left.site.span, ..whole.site };
        self.push(Instr::FusedLeft { inner, outer, dst, a, b, c }, site);
    }

    /// One application, whose first operand may be at hand as `first`.
    fn application(&mut self, application: &Application<'s, 'p>, first: Option<Operand>, dst: Reg) {
        let operands = application.operands;
        let instr = match application.operation {
            Operation::Arithmetic(op) => return self.arithmetic(op, application, first, dst),
            Operation::Compare(op) => {
                let (a, b) = self.pair(operands, first);
                Instr::Compare { op, dst, a, b }
            }
            Operation::Primitive(primitive) => {
                Instr::Apply { primitive, dst, operands: self.list(operands, first) }
            }
            Operation::Call => Instr::Call { dst, operands: self.list(operands, first) },
            Operation::Resource => {
                Instr::Resource { dst, a: first.unwrap_or_else(|| self.operand(&operands[0])) }
            }
            Operation::Eval => {
                Instr::Eval { dst, a: first.unwrap_or_else(|| self.operand(&operands[0])) }
            }
        };
        self.push(instr, application.site);
    }

    fn arithmetic(
        &mut self,
        op: Arithmetic,
        whole: &Application<'s, 'p>,
        first: Option<Operand>,
        dst: Reg,
    ) {
        if let [a, right] = whole.operands
            && let Some(right) = right.as_application().filter(|right| fusable(right).is_some())
            && let (Operation::Arithmetic(inner), [b, c]) = (right.operation, right.operands)
            && let Some(dst) = NearReg::new(dst).filter(|_| self.options.optimize && b.is_operand())
        {
            let a = first.unwrap_or_else(|| self.operand(a));
            let (b, c) = (self.operand(b), self.operand(c));
            let site = Site { inner: right.site.span, ..whole.site };
            return self.push(Instr::FusedRight { inner, outer: op, dst, a, b, c }, site);
        }
        let (a, b) = self.pair(whole.operands, first);
        self.push(Instr::Arithmetic { op, dst, a, b }, whole.site);
    }

    #[inline]
    pub(super) fn pair(
        &mut self,
        operands: &[Node<'s, 'p>],
        first: Option<Operand>,
    ) -> (Operand, Operand) {
        let a =
            first.unwrap_or_else(|| self.operand_before(&operands[0], !operands[1].is_operand()));
        (a, self.operand(&operands[1]))
    }

    fn list(&mut self, nodes: &[Node<'s, 'p>], mut first: Option<Operand>) -> List {
        let last_with_code = nodes.iter().rposition(|node| !node.is_operand()).unwrap_or(0);
        let mut operands = SmallVec::<[_; 8]>::new();
        for (position, node) in nodes.iter().enumerate() {
            let operand = first
                .take()
                .unwrap_or_else(|| self.operand_before(node, position < last_with_code));
            operands.push((operand, node.span));
        }
        self.charge(operands.len());
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice_copy(&operands);
        List { start, len: operands.len() as u32 }
    }
}
