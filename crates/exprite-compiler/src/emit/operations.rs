//! Operators, primitives and calls.

use super::Emitter;
use crate::ir::{Application, Node, Operation};
use exprite_value::{Literal, Primitive, ShortText, Value};
use exprite_vm::{Instr, List, Operand, Piece, Reg, Source};
use smallvec::SmallVec;

impl<'s, 'p> Emitter<'_, 's, 'p> {
    /// `outermost` and the run of applications down its first operands, innermost first.
    pub(super) fn applications(&mut self, outermost: &'s Application<'s, 'p>, dst: Reg) {
        if self.with_formula(outermost, dst) {
            return;
        }
        if let Operation::Compare(op) = outermost.operation
            && dst == Reg::RESULT
            && self.options.optimize
        {
            return self.return_comparison(op, outermost);
        }
        let inner =
            |application: &Application<'s, 'p>| application.operands.first()?.as_application();
        let Some(mut innermost) = inner(outermost) else {
            return self.application(outermost, None, dst);
        };
        let carrier = self.carrier(dst);
        let first_free = self.next_register;
        let mut pending = SmallVec::<[_; 8]>::from_slice(&[outermost]);
        while !self.with_formula(innermost, carrier) {
            let Some(next) = inner(innermost) else {
                self.application(innermost, None, carrier);
                break;
            };
            pending.push(std::mem::replace(&mut innermost, next));
        }
        while let Some(application) = pending.pop() {
            self.next_register = first_free;
            self.application(
                application,
                Some(carrier.into()),
                if pending.is_empty() { dst } else { carrier },
            );
        }
    }

    /// One application, whose first operand may be at hand as `first`.
    fn application(&mut self, application: &Application<'s, 'p>, first: Option<Operand>, dst: Reg) {
        let operands = application.operands;
        let instr = match application.operation {
            Operation::Arithmetic(op) => {
                let (a, b) = self.pair(operands, first);
                Instr::Arithmetic { op, dst, a, b }
            }
            Operation::Compare(op) => {
                let (a, b) = self.pair(operands, first);
                Instr::Compare { op, dst, a, b }
            }
            Operation::Primitive(primitive) => {
                let operands = self.list(operands, first);
                let is_result = primitive == Primitive::Text && dst == Reg::RESULT;
                match is_result.then(|| self.pieces(operands)).flatten() {
                    Some(pieces) => Instr::Text { operands, pieces },
                    None => Instr::Apply { primitive, dst, operands },
                }
            }
            Operation::Record => {
                let [values @ .., shape] = operands else { return };
                let Some(Value::Record(shape)) = shape.as_constant() else { return };
                Instr::Record { dst, shape, operands: self.list(values, first) }
            }
            Operation::Call => Instr::Call { dst, operands: self.list(operands, first) },
            Operation::Resource => {
                Instr::Resource { dst, a: first.unwrap_or_else(|| self.operand(operands[0])) }
            }
            Operation::Eval => {
                Instr::Eval { dst, a: first.unwrap_or_else(|| self.operand(operands[0])) }
            }
        };
        self.push(instr, application.site);
    }

    #[inline]
    fn pair(&mut self, operands: &[Node<'s, 'p>], first: Option<Operand>) -> (Operand, Operand) {
        let a =
            first.unwrap_or_else(|| self.operand_before(operands[0], !operands[1].is_operand()));
        (a, self.operand(operands[1]))
    }

    /// The parts of a string as the quick tier takes them, if it may be short enough.
    fn pieces(&self, parts: List) -> Option<&'p [Piece]> {
        const MOST_PARTS: u32 = 64;
        if !self.options.optimize
            || parts.len > MOST_PARTS
            || self.options.quick_text_limit() < ShortText::CAPACITY
        {
            return None;
        }
        let mut pieces = SmallVec::<[Piece; 8]>::new();
        for &(part, _) in &self.lists[parts.range()] {
            match (part.source(), pieces.last_mut()) {
                (Source::Constant(index), _) => {
                    let mut rest = self.constants[index]
                        .as_str()
                        .filter(|text| text.len() < ShortText::CAPACITY)?;
                    while !rest.is_empty() {
                        let literal;
                        (literal, rest) = Literal::split_from(rest);
                        pieces.push(Piece { literal, then: None });
                    }
                }
                (_, Some(Piece { then: then @ None, .. })) => *then = Some(part),
                _ => pieces.push(Piece { literal: Literal::split_from("").0, then: Some(part) }),
            }
        }
        Some(self.options.arena.bump.alloc_slice_copy(&pieces))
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
