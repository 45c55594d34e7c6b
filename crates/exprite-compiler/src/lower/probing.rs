//! Adding probes to a program that is compiled to be explained.
//!
//! Nothing folds or fuses across a probe, so each probed value really is computed. Literals have no
//! probes, and are built once as in any program.

use super::{Lowered, Lowering, span_of};
use crate::ir::{Action, Kind, Node, NodeData};
use crate::probes::{Passage, Probe, Purpose};
use exprite_parser::{BinaryOp, Expr, ExprKind, Postfix, PostfixKind};
use exprite_value::{Operation, Primitive, Value};
use exprite_vm::{Keep, Register, Span};

/// What ends `expr`, if it is a run of `&&`, `||` or `??`.
fn keep_of(expr: Expr<'_>) -> Option<Keep> {
    match expr.kind {
        ExprKind::Binary(_, [(BinaryOp::And, _), ..]) => Some(Keep::Falsy),
        ExprKind::Binary(_, [(BinaryOp::Or, _), ..]) => Some(Keep::Truthy),
        ExprKind::Binary(_, [(BinaryOp::Coalesce, _), ..]) => Some(Keep::NotNull),
        _ => None,
    }
}

impl<'s, 'p> Lowering<'s, 'p> {
    /// Runs `lower`, whose one expression is for `purpose`.
    pub(super) fn for_purpose<T>(
        &mut self,
        purpose: Purpose,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.purpose = purpose;
        let result = lower(self);
        self.purpose = Purpose::Value;
        result
    }

    /// The whole of an expression or a string, as a passage.
    #[cold]
    pub(super) fn probed_string(&mut self, expr: Expr<'_>) -> Lowered<'s, 'p> {
        let lower = |this: &mut Self| {
            let node = this.unprobed(expr)?;
            Ok(this.resolve_resource(node))
        };
        if matches!(expr.kind, ExprKind::String(_)) && self.purpose == Purpose::Value {
            return lower(self);
        }
        self.scoped(|this| {
            let unused = this.take_registers(1);
            let beginning = this.begin_passage();
            let node = lower(this)?;
            let node = this.probe(node, span_of(expr.span), keep_of(expr));
            Ok(this.binding(&[(unused, beginning)], node))
        })
    }

    /// The `position` of the case that a `$switch` takes, as a passage if the program has probes.
    pub(super) fn probed_choice(
        &mut self,
        position: Node<'s, 'p>,
        has_default: bool,
    ) -> Node<'s, 'p> {
        if self.probes.is_none() {
            return position;
        }
        self.for_purpose(Purpose::Switch { has_default }, Self::begin_passage);
        self.probe(position, Span::default(), None)
    }

    /// A sub-expression, which reports its value unless it is a literal.
    #[cold]
    pub(super) fn probed(&mut self, expr: Expr<'_>) -> Lowered<'s, 'p> {
        let node = self.unprobed(expr)?;
        let may_be_literal =
            !matches!(expr.kind, ExprKind::Name(_) | ExprKind::Access(..) | ExprKind::Binary(..));
        if may_be_literal && node.as_constant().is_some() {
            return Ok(node);
        }
        Ok(self.probe(node, span_of(expr.span), keep_of(expr)))
    }

    /// The `subject` of `step`. A function, the way along a plain path, and what has a probe already
    /// are not worth showing.
    #[cold]
    pub(super) fn probed_subject(
        &mut self,
        subject: Node<'s, 'p>,
        step: &Postfix<'_>,
    ) -> Node<'s, 'p> {
        let is_path = subject.is_input()
            || matches!(
                subject.kind,
                Kind::Apply(
                    Action::Lookup(_) | Action::Operation(Operation::Primitive(Primitive::Member)),
                    _
                )
            );
        match step.kind {
            PostfixKind::Call(_) => subject,
            PostfixKind::Member(_) if is_path => subject,
            _ if matches!(subject.kind, Kind::Apply(Action::Report, _)) => subject,
            _ => self.probe(subject, subject.outer_span, None),
        }
    }

    /// The `body` of a loop. With probes, each round first reports its `item` to the `unused` register.
    pub(super) fn round(
        &mut self,
        unused: Register,
        item: Node<'s, 'p>,
        body: impl FnOnce(&mut Self) -> Lowered<'s, 'p>,
    ) -> Lowered<'s, 'p> {
        let Some(number) = self.probes.as_ref().map(|probes| probes.list.len()) else {
            return body(self);
        };
        let report = self.probe(item, item.span, None);
        let body = body(self)?;
        if let Some(probes) = &mut self.probes {
            probes.list[number].round_end = probes.list.len();
        }
        Ok(self.binding(&[(unused, report)], body))
    }

    /// Starts a passage at the current place, and gives the node that reports its beginning.
    fn begin_passage(&mut self) -> Node<'s, 'p> {
        let text = self.text();
        if let Some(probes) = &mut self.probes {
            let first = probes.list.len();
            let passage =
                Passage { origin: self.origin, text, purpose: self.purpose, probes: first..first };
            probes.passages.push(passage);
        }
        self.probe(self.absent(), Span::default(), None)
    }

    /// `node`, reporting its value as that of `span` in the latest passage.
    fn probe(&mut self, node: Node<'s, 'p>, span: Span, keep: Option<Keep>) -> Node<'s, 'p> {
        let Some(probes) = &mut self.probes else { return node };
        let number = probes.list.len();
        let passage = probes.passages.len() - 1;
        probes.list.push(Probe { passage, span, keep, round_end: number + 1 });
        probes.passages[passage].probes.end = number + 1;
        let operands = self.scratch.alloc([node, self.constant(Value::from(number), span)]);
        self.scratch.alloc(NodeData { kind: Kind::Apply(Action::Report, operands), ..*node })
    }
}
