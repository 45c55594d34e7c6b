//! The constructors of operations, which fold whatever is constant.
//!
//! Folding calls the code that a run would call. If that fails, the operation is kept as it is, to
//! fail at run time if it is reached.

use super::Lowering;
use crate::ir::{Application, Kind, Node, Operation, Shape};
use bumpalo::collections::Vec;
use exprite_value::jsone::set;
use exprite_value::{Arithmetic, Class, Dialect, Outcome, Primitive, Runtime, Value};
use exprite_vm::{Keep, Site, Span};
use smallvec::SmallVec;

impl<'s, 'p> Lowering<'s, 'p> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn apply(
        &mut self,
        operation: Operation,
        operands: &[Node<'s, 'p>],
        site: Site<'p>,
    ) -> Node<'s, 'p> {
        if self.folding
            && operands.iter().all(|operand| operand.as_constant().is_some())
            && let Some(value) = self.fold(operation, operands)
        {
            return self.constant(value, site.span);
        }
        let shape = shape_of(operation, operands);
        let operands = self.scratch.alloc_slice_copy(operands);
        let kind =
            Kind::Apply(self.scratch.alloc_with(|| Application { operation, operands, site }));
        self.node(kind, shape, site.span)
    }

    /// `primitive` of `operands`, placed at the whole of the current part of the template.
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Node<'s, 'p>],
    ) -> Node<'s, 'p> {
        self.apply(Operation::Primitive(primitive), operands, self.here())
    }

    #[inline(never)]
    fn fold(&mut self, operation: Operation, operands: &[Node<'s, 'p>]) -> Option<Value<'p>> {
        let values: SmallVec<[_; 4]> =
            operands.iter().filter_map(|node| node.as_constant()).collect();
        let host = self.compiler.host;
        let result = self.runtime.nested_by(self.depth, |runtime| match (operation, &values[..]) {
            (Operation::Resource, &[value @ Value::String(name)]) => {
                runtime.scan(name.len())?;
                Ok(Some(host.constant(name).unwrap_or(value)))
            }
            _ => evaluate(runtime, operation, &values),
        });
        result.unwrap_or_else(|fault| {
            self.folding = fault.class() != Class::Limit;
            None
        })
    }

    /// An object of `operands`, which are each value and then its key. Constant keys are laid out once.
    pub(super) fn object_of(&mut self, operands: &[Node<'s, 'p>], site: Site<'p>) -> Node<'s, 'p> {
        let (values, keys) =
            (operands.iter().copied().step_by(2), operands.iter().copied().skip(1).step_by(2));
        let is_constant = |node: Node<'_, '_>| node.as_constant().is_some();
        if self.folding && keys.clone().all(is_constant) && !values.clone().all(is_constant) {
            let null = self.constant(Value::Null, site.span);
            let blank: SmallVec<[_; 16]> = keys.flat_map(|key| [null, key]).collect();
            if let Some(shape @ Value::Record(record)) =
                self.fold(Operation::Primitive(Primitive::Object), &blank)
                && record.entries().len() == values.len()
            {
                let operands: SmallVec<[_; 16]> =
                    values.chain([self.constant(shape, site.span)]).collect();
                return self.apply(Operation::Record, &operands, site);
            }
        }
        self.apply(Operation::Primitive(Primitive::Object), operands, site)
    }

    /// `needle in haystack`
    pub(super) fn contains(
        &mut self,
        needle: Node<'s, 'p>,
        haystack: Node<'s, 'p>,
        site: Site<'p>,
    ) -> Node<'s, 'p> {
        let list =
            haystack.as_constant().filter(|_| self.folding && needle.as_constant().is_none());
        let (primitive, haystack) = match list.and_then(|list| set::of(self.runtime, list)) {
            Some(set) => (Primitive::InSet, self.constant(set, haystack.span)),
            None => (Primitive::In, haystack),
        };
        self.apply(Operation::Primitive(primitive), &[needle, haystack], site)
    }

    /// A run of `||`, of `&&` or of `??`. In JSON-e it gives a boolean, and in APL an operand.
    pub(super) fn logic(
        &mut self,
        keep: Keep,
        mut operands: Vec<'s, Node<'s, 'p>>,
        span: Span,
    ) -> Node<'s, 'p> {
        let dialect = self.dialect;
        let is_kept = |node: &Node<'_, '_>| {
            let value = node.as_constant().filter(|_| self.compiler.optimize)?;
            Some(keep.holds(dialect.is_truthy(value), matches!(value, Value::Null)))
        };
        let end = operands.iter().position(|node| is_kept(node) == Some(true));
        let mut last = operands[end.unwrap_or(operands.len() - 1)];
        operands.truncate(end.unwrap_or(operands.len() - 1));
        operands.retain(|node| is_kept(node).is_none());
        if dialect == Dialect::JsonE && last.shape != Shape::Boolean {
            last =
                self.apply(Operation::Primitive(Primitive::Truth), &[last], self.site(last.span));
        }
        if operands.is_empty() {
            return self.respan(last, span);
        }
        let shape = match dialect {
            Dialect::JsonE => Shape::Boolean,
            Dialect::Apl(_) => operands.iter().map(|node| node.shape).fold(last.shape, Shape::max),
        };
        operands.push(last);
        self.node(Kind::Logic(keep, operands.into_bump_slice()), shape, span)
    }

    /// The value of the first of `arms` whose condition is true, or else `otherwise`.
    pub(super) fn conditional(
        &mut self,
        arms: &[(Node<'s, 'p>, Node<'s, 'p>)],
        mut otherwise: Node<'s, 'p>,
        span: Span,
    ) -> Node<'s, 'p> {
        let mut live = Vec::with_capacity_in(arms.len(), self.scratch);
        for &(condition, value) in arms {
            match condition.as_constant().filter(|_| self.compiler.optimize) {
                Some(constant) if self.dialect.is_truthy(constant) => {
                    otherwise = value;
                    break;
                }
                Some(_) => {}
                None => live.push((condition, value)),
            }
        }
        if live.is_empty() {
            return self.respan(otherwise, span);
        }
        let shape = live.iter().map(|(_, value)| value.shape).fold(otherwise.shape, Shape::max);
        let kind = Kind::Conditional(live.into_bump_slice(), otherwise);
        self.node(kind, shape, span)
    }
}

/// The value of `operation`, or none if it may differ from run to run.
fn evaluate<'p>(
    runtime: &mut Runtime<'p>,
    operation: Operation,
    values: &[Value<'p>],
) -> Outcome<Option<Value<'p>>> {
    let reads_host = |value: &Value<'_>| value.is_object() && value.as_object().is_none();
    Ok(Some(match (operation, values) {
        _ if values.iter().any(reads_host) => return Ok(None),
        (Operation::Arithmetic(op), &[a, b]) => runtime.arithmetic(op, a, b)?,
        (Operation::Compare(op), &[a, b]) => Value::Bool(runtime.compare(op, a, b)?),
        (Operation::Primitive(Primitive::FromNow), &[_, from])
            if !Dialect::JsonE.is_truthy(from) =>
        {
            return Ok(None);
        }
        (Operation::Primitive(primitive), _) => primitive.apply(runtime, values)?,
        (Operation::Call, [callee @ Value::Builtin(builtin), arguments @ ..])
            if builtin.is_pure() =>
        {
            runtime.call(*callee, arguments, &())?
        }
        _ => return Ok(None),
    }))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn shape_of(operation: Operation, operands: &[Node<'_, '_>]) -> Shape {
    use Primitive::{Array, In, InSet, IsPresent, Map, Negate, Not, Object, Plus, Text, Truth};
    let begins_with_text = || {
        let first = operands.first().and_then(|node| node.as_constant()).and_then(Value::as_str);
        first.is_some_and(|text| !text.is_empty() && !text.starts_with('@'))
    };
    match operation {
        Operation::Compare(_) | Operation::Primitive(Not | Truth | In | InSet | IsPresent) => {
            Shape::Boolean
        }
        Operation::Arithmetic(Arithmetic::Add) | Operation::Primitive(Text) => {
            if begins_with_text() { Shape::NoResource } else { Shape::Present }
        }
        Operation::Arithmetic(_)
        | Operation::Record
        | Operation::Primitive(Negate | Plus | Array | Object | Map) => Shape::NoResource,
        _ => Shape::Present,
    }
}
