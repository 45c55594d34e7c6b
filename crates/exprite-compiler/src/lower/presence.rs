//! `has`, which follows a path without failing.

use super::{Lowered, Lowering, span_of};
use crate::ir::{Action, Guarantee, Kind, Node, NodeData};
use exprite_parser::{Expr, ExprKind, Postfix, PostfixKind};
use exprite_value::jsone::defined_builtin;
use exprite_value::{Builtin, Operation, Primitive, Value};
use exprite_vm::Span;

fn parts<'e>(path: Expr<'e>) -> (Expr<'e>, &'e [Postfix<'e>]) {
    if let ExprKind::Access(root, steps) = path.kind { (root, steps) } else { (path, &[]) }
}

/// Whether `expr` is a name with fields and indexes, each of which is a literal or a path too.
pub(super) fn is_path(expr: Expr<'_>) -> bool {
    fn is_key(key: Expr<'_>) -> bool {
        match key.kind {
            ExprKind::String(_) | ExprKind::Number(_) => true,
            ExprKind::Unary(_, operand) => is_key(operand),
            _ => is_path(key),
        }
    }
    let (root, steps) = parts(expr);
    matches!(root.kind, ExprKind::Name(_))
        && steps.iter().all(|step| match step.kind {
            PostfixKind::Member(_) => true,
            PostfixKind::Index(key) => is_key(key),
            PostfixKind::Slice(..) | PostfixKind::Call(_) => false,
        })
}

impl<'s, 'p> Lowering<'s, 'p> {
    /// A call on `path` of `callee`, which is or may be the `function` `has`.
    pub(super) fn presence(
        &mut self,
        function: &'static Builtin,
        callee: Node<'s, 'p>,
        path: Expr<'_>,
        span: Span,
    ) -> Lowered<'s, 'p> {
        let test = self.has(path, span)?;
        if callee.as_constant().is_some() {
            return Ok(test);
        }
        let is_real = self.is_same(callee, Value::builtin(function));
        let argument = self.unprobed(path)?;
        let call = self.apply(Action::Call, &[callee, argument], span);
        Ok(self.conditional(&[(is_real, test)], call, span))
    }

    fn has(&mut self, path: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        let (root, steps) = parts(path);
        let ExprKind::Name(name) = root.kind else { unreachable!("the caller has seen a path") };
        let variable = self.used_name(name, span_of(root.span), steps);
        self.uses.iter_mut().for_each(|uses| uses.make_optional(name));
        let mut operands = self.each(steps, |this, step| match step.kind {
            PostfixKind::Index(key) => this.expression(key),
            PostfixKind::Member(key) => Ok(this.constant(Value::string(this.keep(key)), span)),
            PostfixKind::Slice(..) | PostfixKind::Call(_) => unreachable!("a path has neither"),
        })?;
        operands.insert(0, variable);
        let leads_anywhere = self.operation(Operation::Primitive(Primitive::Has), &operands, span);
        if matches!(variable.kind, Kind::Constant(_) | Kind::Local(_)) {
            return Ok(leads_anywhere);
        }
        let call = [Value::builtin(defined_builtin()), Value::string(self.keep(name))];
        let is_set = self.apply(Action::Call, &call.map(|value| self.constant(value, span)), span);
        let is_set = self.scratch.alloc(NodeData { guarantee: Guarantee::Boolean, ..*is_set });
        Ok(self.both(is_set, leads_anywhere))
    }
}
