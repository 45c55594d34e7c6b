//! Expressions and strings.

use super::names::Owner;
use super::{Lowered, Lowering, span_of};
use crate::ir::{Action, Guarantee, Kind, Node};
use crate::scratch;
use exprite_parser::{
    self as syntax, Apl, BinaryOp, Expr, ExprKind, Form, Language, Part, Problem, UnaryOp,
};
use exprite_value::apl::Unit;
use exprite_value::{
    Arithmetic, Class, Comparison, Dialect, NameUse, Operation, Primitive, Settings, Value,
};
use exprite_vm::{Keep, Span};

fn language(settings: &Settings) -> Language {
    match settings.dialect {
        Dialect::JsonE if settings.extras.is_some() => Language::ExtendedJsonE,
        Dialect::JsonE => Language::JsonE,
        Dialect::Apl(rules) => Language::Apl(Apl {
            escapes: rules.escapes,
            reserved_units: rules.reserved_units,
            tight_access: rules.tight_access,
            deferral: rules.deferral,
        }),
    }
}

/// What an infix operator asks for.
enum Infix {
    Logic(Keep),
    In,
    Apply(Operation),
}

fn infix(op: BinaryOp) -> Infix {
    let compare = |op: Comparison| Infix::Apply(Operation::Compare(op.into()));
    let compute = |op| Infix::Apply(Operation::Arithmetic(op));
    match op {
        BinaryOp::Coalesce => Infix::Logic(Keep::NotNull),
        BinaryOp::Or => Infix::Logic(Keep::Truthy),
        BinaryOp::And => Infix::Logic(Keep::Falsy),
        BinaryOp::In => Infix::In,
        BinaryOp::Equal => compare(Comparison::Equal),
        BinaryOp::NotEqual => compare(Comparison::NotEqual),
        BinaryOp::Less => compare(Comparison::Less),
        BinaryOp::LessEqual => compare(Comparison::LessEqual),
        BinaryOp::Greater => compare(Comparison::Greater),
        BinaryOp::GreaterEqual => compare(Comparison::GreaterEqual),
        BinaryOp::Add => compute(Arithmetic::Add),
        BinaryOp::Subtract => compute(Arithmetic::Subtract),
        BinaryOp::Multiply => compute(Arithmetic::Multiply),
        BinaryOp::Divide => compute(Arithmetic::Divide),
        BinaryOp::Remainder => compute(Arithmetic::Remainder),
        BinaryOp::Power => compute(Arithmetic::Power),
    }
}

impl<'s, 'p> Lowering<'s, 'p> {
    /// The expression or string `text`, which is the text of the current place.
    pub(super) fn string(&mut self, text: &'p str, form: Form) -> Lowered<'s, 'p> {
        let arena = self.syntax.take().expect("no string is lowered within another");
        let node = match syntax::parse(
            text,
            language(self.runtime.settings),
            form,
            self.depth_left(),
            arena,
        ) {
            Ok(expr) if self.probes.is_some() => self.probed_string(expr),
            Ok(expr) => self.expression(expr).map(|node| self.resolve_resource(node)),
            Err(error) if error.problem == Problem::TooDeep => {
                Err(self.too_deep(span_of(error.span)))
            }
            Err(_) if self.compiler.keep_malformed => {
                Ok(self.constant(Value::string(text), Span::default()))
            }
            Err(error) => {
                Ok(self.problem(Class::Syntax, &error.message(text), span_of(error.span)))
            }
        };
        scratch::clear(arena);
        self.syntax = Some(arena);
        node
    }

    /// In APL, a string that names a resource stands for it.
    pub(super) fn resolve_resource(&mut self, node: Node<'s, 'p>) -> Node<'s, 'p> {
        if node.guarantee <= Guarantee::NoResource || self.dialect == Dialect::JsonE {
            return node;
        }
        if let (Some(uses), Some(name)) =
            (&mut self.uses, node.as_constant().and_then(Value::as_str))
        {
            uses.note_possible(name);
        }
        if self.compiler.environment.constants.has_resources() {
            return self.resource(node);
        }
        node
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn expression(&mut self, expr: Expr<'_>) -> Lowered<'s, 'p> {
        if self.probes.is_some() { self.probed(expr) } else { self.unprobed(expr) }
    }

    /// `expr`, without a probe around the whole of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unprobed(&mut self, expr: Expr<'_>) -> Lowered<'s, 'p> {
        let span = span_of(expr.span);
        let value = match expr.kind {
            ExprKind::Null => Value::NULL,
            ExprKind::Bool(flag) => Value::bool(flag),
            ExprKind::Number(number) => Value::number(number),
            ExprKind::Integer(integer) => Value::from(integer),
            ExprKind::String(text) => Value::scanned_string(self.keep(text)),
            ExprKind::Name(name) => return Ok(self.used_name(name, span, &[])),
            _ => return self.nested_compound(expr, span),
        };
        Ok(self.constant(value, span))
    }

    #[inline(never)]
    fn nested_compound(&mut self, expr: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        self.nested(span, |this| this.compound(expr, span))
    }

    fn compound(&mut self, expr: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        match expr.kind {
            ExprKind::Binary(base, &[(BinaryOp::Power, exponent)])
                if !matches!(exponent.kind, ExprKind::Number(_)) =>
            {
                self.power(base, exponent, span)
            }
            ExprKind::Binary(first, links) => self.binary(first, links, span),
            ExprKind::Access(base, steps) => self.access(base, steps, span),
            ExprKind::Text(parts) => self.interpolation(parts, span),
            ExprKind::Unary(op, operand) => self.unary(op, operand, span),
            ExprKind::Array(items) => self.array(items, span),
            ExprKind::Object(entries) => self.object(entries, span),
            ExprKind::Conditional(arms, otherwise) => self.ternary(arms, otherwise, span),
            ExprKind::Eval(argument) => self.eval(argument, span),
            ExprKind::Dimension(size, unit) => Ok(self.constant(self.dimension(size, unit), span)),
            ExprKind::Deferred(braces) => {
                Ok(self.constant(Value::string(self.keep(&format!("${braces}"))), span))
            }
            _ => unreachable!("`unprobed` lowers the leaves"),
        }
    }

    fn dimension(&self, size: f64, unit: syntax::Unit) -> Value<'p> {
        let unit = match unit {
            syntax::Unit::Dp => Unit::Dp,
            syntax::Unit::Px => Unit::Px,
            syntax::Unit::Vw => Unit::Vw,
            syntax::Unit::Vh => Unit::Vh,
        };
        Value::dimension(self.runtime.settings.viewport.dimension(size, unit))
    }

    /// `name`, which `steps` follow.
    pub(super) fn used_name(
        &mut self,
        name: &str,
        span: Span,
        steps: &[syntax::Postfix<'_>],
    ) -> Node<'s, 'p> {
        let name = self.keep(name);
        let usage = self.use_of(name, steps);
        if self.uses.is_some() {
            self.note_use(name, usage, span, steps);
        }
        self.name(name, usage, span)
    }

    #[cold]
    fn note_use(
        &mut self,
        name: &'p str,
        usage: NameUse,
        span: Span,
        steps: &[syntax::Postfix<'_>],
    ) {
        let owner = self.owner(name);
        let site = self.site(span);
        match &mut self.uses {
            Some(uses) if owner == Owner::Template => uses.note_bound(name, steps, span),
            Some(uses) => {
                uses.note(name, usage, steps, site, owner == Owner::Outside, self.runtime.settings)
            }
            None => {}
        }
    }

    fn unary(&mut self, op: UnaryOp, operand: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        // A negative integer is a literal too, and keeps its digits.
        if let (UnaryOp::Minus, ExprKind::Integer(magnitude)) = (op, operand.kind)
            && let Some(integer) = 0_i64.checked_sub_unsigned(magnitude)
        {
            return Ok(self.constant(integer.into(), span));
        }
        let primitive = match op {
            UnaryOp::Not => Primitive::Not,
            UnaryOp::Minus => Primitive::Negate,
            UnaryOp::Plus => Primitive::Plus,
        };
        let operand = self.expression(operand)?;
        Ok(self.prefixed(primitive, operand, span))
    }

    fn binary(
        &mut self,
        first: Expr<'_>,
        links: &[(BinaryOp, Expr<'_>)],
        span: Span,
    ) -> Lowered<'s, 'p> {
        if let Some(Infix::Logic(keep)) = links.first().map(|&(op, _)| infix(op)) {
            let operands = std::iter::once(first).chain(links.iter().map(|&(_, operand)| operand));
            let operands = self.each(operands, Self::expression)?;
            return Ok(self.logic(keep, operands, span));
        }
        scratch::reserve_operations(self.scratch, links.len());
        let mut left = self.expression(first)?;
        // The parts of a string that a run of APL's `+` is building, if `left` stands for one.
        let mut parts = bumpalo::collections::Vec::new_in(self.scratch);
        let mut left_span = span_of(first.span);
        for (op, operand) in links {
            let right = self.expression(operand)?;
            if !parts.is_empty() && (*op != BinaryOp::Add || !Self::can_join(&parts, right)) {
                left = self.concatenation(&mut parts, left_span);
            }
            left_span.end = operand.span.end;
            match infix(*op) {
                _ if !parts.is_empty() => parts.push(right),
                _ if *op == BinaryOp::Add && self.adds_as_text(left, right) => {
                    parts.extend([left, right])
                }
                Infix::Apply(operation) => {
                    left = self.operation(operation, &[left, right], left_span)
                }
                _ => left = self.contains(left, right, left_span),
            }
        }
        if !parts.is_empty() {
            left = self.concatenation(&mut parts, left_span);
        }
        Ok(self.respan(left, span))
    }

    /// JSON-e evaluates an exponent before its base.
    fn power(&mut self, base: Expr<'_>, exponent: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        self.scoped(|this| {
            let register = this.take_registers(1);
            let own_span = span_of(base.span.to(exponent.span));
            let (base, exponent) = (this.expression(base)?, this.expression(exponent)?);
            let operation = Operation::Arithmetic(Arithmetic::Power);
            let power = if base.as_constant().or(exponent.as_constant()).is_some() {
                this.operation(operation, &[base, exponent], own_span)
            } else {
                let held =
                    this.node(Kind::Local(register), exponent.guarantee, exponent.outer_span);
                let power = this.operation(operation, &[base, held], own_span);
                this.binding(&[(register, exponent)], power)
            };
            Ok(this.respan(power, span))
        })
    }

    fn ternary(
        &mut self,
        arms: &[(Expr<'_>, Expr<'_>)],
        otherwise: Expr<'_>,
        span: Span,
    ) -> Lowered<'s, 'p> {
        let arms = self.each(arms, |this, (condition, value)| {
            Ok((this.expression(condition)?, this.expression(value)?))
        })?;
        let otherwise = self.expression(otherwise)?;
        Ok(self.conditional(&arms, otherwise, span))
    }

    fn array(&mut self, items: &[Expr<'_>], span: Span) -> Lowered<'s, 'p> {
        let items = self.each(items.iter().copied(), Self::expression)?;
        Ok(self.operation(Operation::Primitive(Primitive::Array), &items, span))
    }

    fn object(&mut self, entries: &[(Expr<'_>, Expr<'_>)], span: Span) -> Lowered<'s, 'p> {
        let operands =
            self.each(entries.iter().flat_map(|&(key, value)| [value, key]), Self::expression)?;
        Ok(match self.dialect {
            Dialect::JsonE => self.object_of(&operands, span),
            Dialect::Apl(_) => {
                self.operation(Operation::Primitive(Primitive::Map), &operands, span)
            }
        })
    }

    fn eval(&mut self, argument: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        if let Some(uses) = &mut self.uses {
            uses.note_open_ended();
        }
        let argument = self.expression(argument)?;
        Ok(self.apply(Action::Eval, &[argument], span))
    }

    fn interpolation(&mut self, parts: &[Part<'_>], span: Span) -> Lowered<'s, 'p> {
        let operands = self.each(parts, |this, part| match part {
            Part::Literal(text) => Ok(this.constant(Value::scanned_string(this.keep(text)), span)),
            Part::Binding(expr) => this.expression(expr),
        })?;
        let only_bindings = parts.iter().all(|part| matches!(part, Part::Binding(_)));
        let primitive = match (self.dialect, &operands[..]) {
            (Dialect::Apl(_), &[lone]) => return Ok(lone),
            (Dialect::Apl(rules), _) if rules.empty_strings_vanish && only_bindings => {
                Primitive::JoinBindings
            }
            (Dialect::Apl(_), _) => Primitive::Concatenate,
            (Dialect::JsonE, _) => Primitive::Interpolate,
        };
        Ok(self.operation(Operation::Primitive(primitive), &operands, span))
    }
}
