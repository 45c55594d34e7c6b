//! Expressions and strings.

use super::names::Owner;
use super::{Lowered, Lowering};
use crate::ir::{Kind, Node, Operation, Shape};
use exprite_parser::{
    self as syntax, Apl, BinaryOp, Expr, ExprKind, Form, Language, Part, Problem, UnaryOp,
};
use exprite_value::apl::Unit;
use exprite_value::{Arithmetic, Class, Comparison, Dialect, Key, Primitive, Value};
use exprite_vm::{Keep, Read, Root, Site, SlotIndex, Span, Step, StepKind};

fn span_of(span: syntax::Span) -> Span {
    Span { start: span.start, end: span.end }
}

fn language(dialect: Dialect) -> Language {
    match dialect {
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
    let compare = |op| Infix::Apply(Operation::Compare(op));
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

/// The step as part of a path, if it is constant. Its key still borrows from the syntax tree.
pub(crate) fn constant_step<'t>(step: &syntax::Step<'t>) -> Option<StepKind<'t>> {
    match step.kind {
        syntax::StepKind::Member(name) => {
            Some(StepKind::Field { key: Key::new(name), dotted: true })
        }
        syntax::StepKind::Index(index) => match index.kind {
            ExprKind::String(name) => Some(StepKind::Field { key: Key::new(name), dotted: false }),
            ExprKind::Number(at) if at == f64::from(at as u32) => Some(StepKind::Item(at as u32)),
            _ => None,
        },
        _ => None,
    }
}

impl<'s, 'p> Lowering<'s, 'p> {
    /// The expression or string `text`, which is the text of the current place.
    pub(super) fn string(&mut self, text: &'p str, form: Form) -> Lowered<'s, 'p> {
        let parsed =
            syntax::parse(text, language(self.dialect), form, self.depth_left(), self.scratch);
        match parsed {
            Ok(expr) => {
                let node = self.expression(expr)?;
                Ok(self.resolve_resource(node))
            }
            Err(error) if error.problem == Problem::TooDeep => {
                Err(self.too_deep(span_of(error.span)))
            }
            Err(error) => {
                let site = self.site(span_of(error.span));
                Ok(self.problem(Class::Syntax, &error.problem.to_string(), site))
            }
        }
    }

    /// In APL, a string that names a resource stands for it.
    fn resolve_resource(&mut self, node: Node<'s, 'p>) -> Node<'s, 'p> {
        if node.shape <= Shape::NoResource || self.dialect == Dialect::JsonE {
            return node;
        }
        if let (Some(uses), Some(Value::String(name))) = (&mut self.uses, node.as_constant()) {
            uses.note_optional(name);
        }
        if self.compiler.host.has_resources() {
            return self.apply(Operation::Resource, &[node], self.here());
        }
        node
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expression(&mut self, expr: Expr<'_>) -> Lowered<'s, 'p> {
        let span = span_of(expr.span);
        let value = match expr.kind {
            ExprKind::Null => Value::Null,
            ExprKind::Bool(flag) => Value::Bool(flag),
            ExprKind::Number(number) => Value::Number(number),
            ExprKind::Integer(integer) => Value::from(integer),
            ExprKind::String(text) => Value::String(self.keep(text)),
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
                Ok(self.constant(Value::String(self.keep(&format!("${braces}"))), span))
            }
            _ => unreachable!("`expression` lowers the leaves"),
        }
    }

    fn dimension(&self, size: f64, unit: syntax::Unit) -> Value<'p> {
        let unit = match unit {
            syntax::Unit::Dp => Unit::Dp,
            syntax::Unit::Px => Unit::Px,
            syntax::Unit::Vw => Unit::Vw,
            syntax::Unit::Vh => Unit::Vh,
        };
        Value::Dimension(self.runtime.settings.viewport.dimension(size, unit))
    }

    /// `name`, which `steps` follow.
    pub(super) fn used_name(
        &mut self,
        name: &str,
        span: Span,
        steps: &[syntax::Step<'_>],
    ) -> Node<'s, 'p> {
        let name = self.keep(name);
        if self.uses.is_some() {
            self.note_use(name, span, steps);
        }
        self.name(name, span)
    }

    #[cold]
    fn note_use(&mut self, name: &'p str, span: Span, steps: &[syntax::Step<'_>]) {
        let (owner, site) = (self.owner(name), self.site(span));
        if let Some(uses) = self.uses.as_mut().filter(|_| owner != Owner::Template) {
            uses.note(name, steps, site, owner == Owner::Outside, self.dialect);
        }
    }

    fn unary(&mut self, op: UnaryOp, operand: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        let primitive = match op {
            UnaryOp::Not => Primitive::Not,
            UnaryOp::Minus => Primitive::Negate,
            UnaryOp::Plus => Primitive::Plus,
        };
        let operand = self.expression(operand)?;
        Ok(self.apply(Operation::Primitive(primitive), &[operand], self.site(span)))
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
        let mut left = self.expression(first)?;
        for (op, operand) in links {
            let right = self.expression(operand)?;
            let site = self.site(span_of(first.span.to(operand.span)));
            left = match infix(*op) {
                Infix::Apply(operation) => self.apply(operation, &[left, right], site),
                _ => self.contains(left, right, site),
            };
        }
        Ok(self.respan(left, span))
    }

    /// JSON-e evaluates an exponent before its base.
    fn power(&mut self, base: Expr<'_>, exponent: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        self.scoped(|this| {
            let (reg, site) =
                (this.take_registers(1), this.site(span_of(base.span.to(exponent.span))));
            let (base, exponent) = (this.expression(base)?, this.expression(exponent)?);
            let operation = Operation::Arithmetic(Arithmetic::Power);
            let power = if base.as_constant().or(exponent.as_constant()).is_some() {
                this.apply(operation, &[base, exponent], site)
            } else {
                let held = this.node(Kind::Local(reg), exponent.shape, exponent.span);
                let power = this.apply(operation, &[base, held], site);
                this.binding(&[(reg, exponent)], power)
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
        Ok(self.apply(Operation::Primitive(Primitive::Array), &items, self.site(span)))
    }

    fn object(&mut self, entries: &[(Expr<'_>, Expr<'_>)], span: Span) -> Lowered<'s, 'p> {
        let operands =
            self.each(entries.iter().flat_map(|&(key, value)| [value, key]), Self::expression)?;
        Ok(match self.dialect {
            Dialect::JsonE => self.object_of(&operands, self.site(span)),
            Dialect::Apl(_) => {
                self.apply(Operation::Primitive(Primitive::Map), &operands, self.site(span))
            }
        })
    }

    fn eval(&mut self, argument: Expr<'_>, span: Span) -> Lowered<'s, 'p> {
        if let Some(uses) = &mut self.uses {
            uses.note_open_ended();
        }
        let argument = self.expression(argument)?;
        Ok(self.apply(Operation::Eval, &[argument], self.site(span)))
    }

    fn interpolation(&mut self, parts: &[Part<'_>], span: Span) -> Lowered<'s, 'p> {
        let operands = self.each(parts, |this, part| match part {
            Part::Literal(text) => Ok(this.constant(Value::String(this.keep(text)), span)),
            Part::Binding(expr) => this.expression(expr),
        })?;
        let only_bindings = parts.iter().all(|part| matches!(part, Part::Binding(_)));
        let primitive = match (self.dialect, &operands[..]) {
            (Dialect::Apl(_), &[lone]) => return Ok(lone),
            (Dialect::Apl(rules), _) if rules.empty_strings_vanish && only_bindings => {
                Primitive::Merge
            }
            _ => Primitive::Text,
        };
        Ok(self.apply(Operation::Primitive(primitive), &operands, self.site(span)))
    }

    fn access(
        &mut self,
        base: Expr<'_>,
        mut steps: &[syntax::Step<'_>],
        span: Span,
    ) -> Lowered<'s, 'p> {
        let mut node = match base.kind {
            ExprKind::Name(name) => {
                let root = self.used_name(name, span_of(base.span), steps);
                self.path(root, &mut steps)
            }
            _ => self.expression(base)?,
        };
        for step in steps {
            node = self.step(node, step)?;
        }
        Ok(self.respan(node, span))
    }

    /// `root` with the leading constant `steps` taken into one read.
    fn path(&mut self, root: Node<'s, 'p>, steps: &mut &[syntax::Step<'_>]) -> Node<'s, 'p> {
        let read = match root.kind {
            _ if !self.compiler.optimize => return root,
            Kind::Read(read) => *read,
            Kind::Local(reg) => Read {
                root: Root::Register(reg),
                root_slot: SlotIndex::NONE,
                slot: SlotIndex::NONE,
                steps: &[],
                span: root.span,
                origin: self.origin,
            },
            _ => return root,
        };
        let mut path =
            bumpalo::collections::Vec::with_capacity_in(steps.len(), &self.runtime.arena.bump);
        path.extend(steps.iter().map_while(|step| {
            let kind = match constant_step(step)? {
                StepKind::Field { key, dotted } => {
                    StepKind::Field { key: Key::new(self.keep(key.text())), dotted }
                }
                StepKind::Item(position) => StepKind::Item(position),
            };
            Some(Step::new(kind, step.span.end))
        }));
        let Some(last) = path.last() else { return root };
        let span = Span { end: last.end, ..root.span };
        *steps = &steps[path.len()..];
        let read = self.scratch.alloc(Read { steps: path.into_bump_slice(), ..read });
        self.node(Kind::Read(read), Shape::Present, span)
    }

    fn step(&mut self, subject: Node<'s, 'p>, step: &syntax::Step<'_>) -> Lowered<'s, 'p> {
        let span = Span { end: step.span.end, ..subject.span };
        let mut operands = bumpalo::collections::Vec::with_capacity_in(3, self.scratch);
        operands.push(subject);
        let operation = match step.kind {
            syntax::StepKind::Member(name) => {
                operands.push(self.constant(Value::String(self.keep(name)), span));
                Operation::Primitive(Primitive::Member)
            }
            syntax::StepKind::Index(index) => {
                operands.push(self.expression(index)?);
                Operation::Primitive(Primitive::Index)
            }
            syntax::StepKind::Slice(from, to) => {
                for (bound, default) in [(from, Value::Number(0.0)), (to, Value::Null)] {
                    operands.push(bound.map_or(Ok(self.constant(default, span)), |bound| {
                        self.expression(bound)
                    })?);
                }
                Operation::Primitive(Primitive::Slice)
            }
            syntax::StepKind::Call(arguments) => {
                operands.extend(self.each(arguments.iter().copied(), Self::expression)?);
                Operation::Call
            }
        };
        Ok(self.apply(operation, &operands, Site { subject: subject.span, ..self.site(span) }))
    }
}
