//! `any`, `all`, `count`, `filter` and `map`, as the loops that templates have.

use super::{Lowered, Lowering, span_of};
use crate::ir::{Action, Guarantee, Kind, Node, Repetition};
use exprite_parser::{Expr, ExprKind};
use exprite_value::jsone::Loop;
use exprite_value::{Builtin, Value};
use exprite_vm::{Binding, Origin, Register, Span};

impl<'s, 'p> Lowering<'s, 'p> {
    /// A call of `callee`, which is or may be `function`, on the items, a name for each, and a body.
    ///
    /// A variable that hides the function gets the values of all three. The loop then runs
    /// [once](Loop::Once) to give the body's, as lowering a body twice would take exponential time.
    pub(super) fn over_items(
        &mut self,
        function: &'static Builtin,
        kind: Loop,
        callee: Node<'s, 'p>,
        arguments: [Expr<'_>; 3],
        span: Span,
    ) -> Lowered<'s, 'p> {
        let [items, item, _] = arguments;
        self.scoped(|this| {
            if callee.as_constant().is_some() {
                // `filter` gives whole items, whatever its condition reads of them.
                let is_followed = kind != Loop::Filter;
                if let Some(uses) = this.uses.as_mut() {
                    uses.loop_subject = is_followed.then(|| root_span(items)).flatten();
                }
                let subject = this.expression(items)?;
                return this.item_loop(kind, subject, this.absent(), arguments, span);
            }
            let first = this.take_registers(5);
            let mut bindings = Vec::new();
            let mut hold = |this: &mut Self, node: Node<'s, 'p>| {
                let register = Register(first.0 + bindings.len() as u32);
                bindings.push((register, node));
                this.node(Kind::Local(register), node.guarantee, node.outer_span)
            };
            let callee = hold(this, callee);
            let is_real = this.is_same(callee, Value::builtin(function));
            let is_real = hold(this, is_real);
            let subject = this.expression(items)?;
            let subject = hold(this, subject);
            let variable = this.unprobed(item)?;
            if let Some(uses) = this.uses.as_mut() {
                uses.excuse_last();
            }
            let variable = this.conditional(&[(is_real, this.absent())], variable, variable.span);
            let variable = hold(this, variable);
            let value = this.item_loop(kind, subject, variable, arguments, span)?;
            let value = hold(this, value);
            let call = this.apply(Action::Call, &[callee, subject, variable, value], span);
            let result = this.conditional(&[(is_real, value)], call, span);
            Ok(this.binding(&bindings, result))
        })
    }

    fn item_loop(
        &mut self,
        kind: Loop,
        subject: Node<'s, 'p>,
        initial: Node<'s, 'p>,
        [_, item, body]: [Expr<'_>; 3],
        span: Span,
    ) -> Lowered<'s, 'p> {
        let ExprKind::Name(name) = item.kind else { unreachable!("the caller has seen a name") };
        let name = self.keep(name);
        let (locals, unused) = (self.take_registers(3), self.take_registers(1));
        self.bind(name, Binding::Register(locals), Guarantee::Present);
        self.uses.iter_mut().for_each(|uses| uses.enter_loop(name));
        // The same text, with the item among its names.
        let is_key = self.origin.is_some_and(|origin| origin.is_key);
        let origin = Origin {
            parent: self.origin,
            segment: None,
            text: Some(self.text()),
            is_key,
            scope: self.names.scope,
        };
        let body = self.with_origin(origin, |this| {
            let item = this.node(Kind::Local(locals), Guarantee::Present, span_of(item.span));
            this.round(unused, item, |this| this.expression(body))
        })?;
        self.uses.iter_mut().for_each(|uses| uses.leave_loop());

        let number = self.loop_count;
        self.loop_count += 1;
        let repetition =
            Repetition { kind, number, subject, initial, locals, body, site: self.site(span) };
        let is_test = matches!(kind, Loop::Any | Loop::All) && initial.as_constant().is_some();
        let guarantee = if is_test { Guarantee::Boolean } else { Guarantee::Present };
        Ok(self.node(Kind::Loop(self.scratch.alloc(repetition)), guarantee, span))
    }
}

/// The span of the name that `expr` starts from, if it is a name with constant steps.
fn root_span(expr: Expr<'_>) -> Option<Span> {
    let (root, steps) = match expr.kind {
        ExprKind::Access(root, steps) => (root, steps),
        _ => (expr, &[][..]),
    };
    let is_constant = steps.iter().all(|step| crate::analysis::uses::constant_step(step).is_some());
    (is_constant && matches!(root.kind, ExprKind::Name(_))).then(|| span_of(root.span))
}
