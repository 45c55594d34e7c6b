//! Fields, indexes, slices and calls.

use super::{Lowered, Lowering, span_of};
use crate::analysis::uses::constant_step;
use crate::ir::{Action, Guarantee, Kind, Node, NodeData};
use exprite_parser::{self as syntax, Expr, ExprKind};
use exprite_value::{BuiltinNumber, Class, Dialect, Fault, Operation, Primitive, Value, View};
use exprite_vm::{Path, Span};

impl<'s, 'p> Lowering<'s, 'p> {
    pub(super) fn access(
        &mut self,
        base: Expr<'_>,
        mut steps: &[syntax::Postfix<'_>],
        span: Span,
    ) -> Lowered<'s, 'p> {
        let mut node = match base.kind {
            ExprKind::Name(name) => {
                let root = self.used_name(name, span_of(base.span), steps);
                if let [first, rest @ ..] = steps
                    && let syntax::PostfixKind::Call(arguments) = first.kind
                    && let Some(function) = self.special_extra(name, root)
                {
                    steps = rest;
                    self.extra_call(function, root, arguments, first.span.end)?
                } else {
                    self.path(root, &mut steps)
                }
            }
            ExprKind::Unary(..) if self.uses.is_some() && self.dialect == Dialect::JsonE => {
                self.note_access_to_prefixed(base, steps);
                self.expression(base)?
            }
            _ => self.expression(base)?,
        };
        for step in steps {
            if self.probes.is_some() {
                node = self.probed_subject(node, step);
            }
            node = self.step(node, step)?;
        }
        Ok(self.respan(node, span))
    }

    /// JSON-e reads `!a.b` as `(!a).b`, which fails whatever `a` is.
    #[cold]
    fn note_access_to_prefixed(&mut self, base: Expr<'_>, steps: &[syntax::Postfix<'_>]) {
        let (Some(first), Some(last)) = (steps.first(), steps.last()) else { return };
        let text = &self.text()[span_of(base.span.to(last.span)).range()];
        let (operator, rest) = text.split_at(1);
        let cure = if operator == "(" || text.len() > 80 {
            String::new()
        } else {
            format!(", so write `{operator}({rest})`")
        };
        let message = format!(
            "a prefix binds tighter than an access or a call, and `!a.b` is not `!(a.b)`{cure}"
        );
        let site = self.site(span_of(base.span.to(first.span)));
        self.uses.iter_mut().for_each(|uses| {
            uses.mistakes.push((Fault::stated(Class::Evaluation, &message), site))
        });
    }

    /// `root`, with the leading constant `steps` taken into its path if it is a variable.
    fn path(&mut self, root: Node<'s, 'p>, steps: &mut &[syntax::Postfix<'_>]) -> Node<'s, 'p> {
        let Kind::Variable(name) = root.kind else { return root };
        let most = if self.compiler.optimize { Path::MOST_STEPS } else { 0 };
        let mut taken =
            bumpalo::collections::Vec::with_capacity_in(steps.len().min(most), self.scratch);
        taken.extend((steps.iter().take(most)).map_while(|step| {
            Some((constant_step(step)?.map(|key| self.keep(key)), step.span.end))
        }));
        let Some(&(_, end)) = taken.last() else { return root };
        *steps = &steps[taken.len()..];
        let kind = Kind::Path(self.scratch.alloc((name, taken.into_bump_slice())));
        let outer_span = Span { end, ..root.span };
        self.scratch.alloc(NodeData { kind, guarantee: Guarantee::Present, outer_span, ..*root })
    }

    fn step(&mut self, subject: Node<'s, 'p>, step: &syntax::Postfix<'_>) -> Lowered<'s, 'p> {
        let span = Span { end: step.span.end, ..subject.outer_span };
        let mut operands = bumpalo::collections::Vec::with_capacity_in(3, self.scratch);
        operands.push(subject);
        let primitive = match step.kind {
            syntax::PostfixKind::Member(name) => {
                operands.push(self.constant(Value::string(self.keep(name)), span));
                Primitive::Member
            }
            syntax::PostfixKind::Index(index) => {
                operands.push(self.expression(index)?);
                Primitive::Index
            }
            syntax::PostfixKind::Slice(from, to) => {
                for (bound, default) in [(from, Value::number(0.0)), (to, Value::NULL)] {
                    operands.push(bound.map_or(Ok(self.constant(default, span)), |bound| {
                        self.expression(bound)
                    })?);
                }
                Primitive::Slice
            }
            syntax::PostfixKind::Call(arguments) => {
                operands.extend(self.each(arguments.iter().copied(), Self::expression)?);
                return Ok(self.call(&operands, span));
            }
        };
        Ok(self.operation(Operation::Primitive(primitive), &operands, span))
    }

    /// A call of the first of `operands`. A pure built-in is called by its number, and may fold.
    pub(super) fn call(&mut self, operands: &[Node<'s, 'p>], span: Span) -> Node<'s, 'p> {
        let arguments = &operands[1..];
        if let Some(View::Builtin(builtin)) = operands[0].as_constant().map(Value::view)
            && builtin.is_pure()
            // APL's functions each have an answer for a wrong number of arguments.
            && (builtin.arity.allows(arguments.len()) || self.dialect != Dialect::JsonE)
            && let Some(number) = BuiltinNumber::of(builtin)
        {
            return self.operation(Operation::Builtin(number), arguments, span);
        }
        self.apply(Action::Call, operands, span)
    }
}
