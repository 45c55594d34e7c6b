//! The constructors of operations, which fold whatever is constant.
//!
//! Folding calls the code that a run would call. If that fails, the operation is kept as it is, to
//! fail at run time if it is reached.

use super::Lowering;
use crate::ir::{Action, Conditional, Guarantee, Kind, Node, NodeData};
use bumpalo::collections::Vec;
use exprite_value::jsone::set;
use exprite_value::{Arithmetic, Class, Dialect, Operation, Outcome, Primitive, Runtime, Value};
use exprite_vm::{Keep, Span};
use smallvec::SmallVec;

impl<'s, 'p> Lowering<'s, 'p> {
    /// `action` on `operands`, which is never folded.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn apply(
        &mut self,
        action: Action,
        operands: &[Node<'s, 'p>],
        span: Span,
    ) -> Node<'s, 'p> {
        let kind = Kind::Apply(action, self.scratch.alloc_slice_copy(operands));
        self.node(kind, guarantee_of(action, operands), span)
    }

    /// `operation` on `operands`, or its value if that is known.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn operation(
        &mut self,
        operation: Operation,
        operands: &[Node<'s, 'p>],
        span: Span,
    ) -> Node<'s, 'p> {
        if self.folding
            && operands.iter().all(|operand| operand.as_constant().is_some())
            && let Some(value) = self.fold(operation, operands)
        {
            return self.constant(value, span);
        }
        self.apply(Action::Operation(operation), operands, span)
    }

    /// `primitive` of `operands`, placed at the whole of the current part of the template.
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Node<'s, 'p>],
    ) -> Node<'s, 'p> {
        self.operation(Operation::Primitive(primitive), operands, self.here())
    }

    /// The value of `operation` on constant `operands`, unless it fails or may differ from run to run.
    #[inline(never)]
    fn fold(&mut self, operation: Operation, operands: &[Node<'s, 'p>]) -> Option<Value<'p>> {
        let values: SmallVec<[_; 4]> =
            operands.iter().filter_map(|node| node.as_constant()).collect();
        let reads_clock = operation == Operation::Primitive(Primitive::FromNow)
            && !values.get(1).is_some_and(|&from| self.dialect.is_truthy(from));
        if reads_clock || values.iter().any(|value| value.is_lazy()) {
            return None;
        }
        self.within_budget(|runtime| operation.apply(runtime, &values))
    }

    /// What `evaluate` gives, if it succeeds. Passing a limit ends all folding.
    fn within_budget(
        &mut self,
        evaluate: impl FnOnce(&mut Runtime<'p>) -> Outcome<Value<'p>>,
    ) -> Option<Value<'p>> {
        let result = self.runtime.nested_by(self.depth, evaluate);
        result.map_err(|fault| self.folding = fault.class() != Class::Limit).ok()
    }

    /// The APL resource that `node` names, or else `node`.
    pub(super) fn resource(&mut self, node: Node<'s, 'p>) -> Node<'s, 'p> {
        let constants = &self.compiler.environment.constants;
        let name = node.as_constant().filter(|_| self.folding);
        match name.and_then(|name| self.within_budget(|runtime| constants.resolve(runtime, name))) {
            Some(value) => self.constant(value, self.here()),
            None => self.apply(Action::Resource, &[node], self.here()),
        }
    }

    /// `!operand`, `-operand` or `+operand`.
    pub(super) fn prefixed(
        &mut self,
        primitive: Primitive,
        operand: Node<'s, 'p>,
        span: Span,
    ) -> Node<'s, 'p> {
        match operand.as_operation() {
            Some((Operation::Compare(op), sides))
                if primitive == Primitive::Not && self.compiler.optimize =>
            {
                let kind = Kind::Apply(Action::Operation(Operation::Compare(op.negated())), sides);
                self.scratch.alloc(NodeData { kind, outer_span: span, ..*operand })
            }
            _ => self.operation(Operation::Primitive(primitive), &[operand], span),
        }
    }

    /// Whether `left + right` is sure to join the two as text, as it does in APL if either is a string.
    pub(super) fn adds_as_text(&self, left: Node<'s, 'p>, right: Node<'s, 'p>) -> bool {
        let is_text = |node: Node<'_, '_>| {
            node.as_constant().is_some_and(|value| value.as_str().is_some())
                || matches!(
                    node.as_operation(),
                    Some((Operation::Primitive(Primitive::Concatenate), _))
                )
        };
        self.dialect != Dialect::JsonE
            && self.compiler.optimize
            && (is_text(left) || is_text(right))
    }

    /// Whether `next` can join `parts` in one instruction. That reads its variables last, which a lazy
    /// object would notice if code came between.
    pub(super) fn can_join(parts: &[Node<'s, 'p>], next: Node<'s, 'p>) -> bool {
        next.is_input()
            || parts
                .iter()
                .rev()
                .take_while(|part| part.is_input())
                .all(|part| part.as_read().is_none())
    }

    /// `parts` as one string, which leaves the list empty.
    pub(super) fn concatenation(
        &mut self,
        parts: &mut Vec<'s, Node<'s, 'p>>,
        span: Span,
    ) -> Node<'s, 'p> {
        let node = self.operation(Operation::Primitive(Primitive::Concatenate), parts, span);
        parts.clear();
        node
    }

    /// An object of `operands`, which are each value and then its key. Constant keys are laid out once.
    pub(super) fn object_of(&mut self, operands: &[Node<'s, 'p>], span: Span) -> Node<'s, 'p> {
        let values = operands.iter().copied().step_by(2);
        let keys = operands.iter().copied().skip(1).step_by(2);
        let is_constant = |node: Node<'_, '_>| node.as_constant().is_some();
        if self.folding && keys.clone().all(is_constant) && !values.clone().all(is_constant) {
            let null = self.constant(Value::NULL, span);
            let blank: SmallVec<[_; 16]> = keys.flat_map(|key| [null, key]).collect();
            if let Some(layout) = self.fold(Operation::Primitive(Primitive::Object), &blank)
                && layout.as_object().is_some_and(|object| object.len() == values.len())
            {
                let operands: SmallVec<[_; 16]> =
                    values.chain([self.constant(layout, span)]).collect();
                return self.operation(Operation::Primitive(Primitive::Record), &operands, span);
            }
        }
        self.operation(Operation::Primitive(Primitive::Object), operands, span)
    }

    /// `needle in haystack`
    pub(super) fn contains(
        &mut self,
        needle: Node<'s, 'p>,
        haystack: Node<'s, 'p>,
        span: Span,
    ) -> Node<'s, 'p> {
        let list =
            haystack.as_constant().filter(|_| self.folding && needle.as_constant().is_none());
        let (primitive, haystack) = match list.and_then(|list| set::of(self.runtime, list)) {
            Some(set) => (Primitive::InSet, self.constant(set, haystack.outer_span)),
            None => (Primitive::In, haystack),
        };
        self.operation(Operation::Primitive(primitive), &[needle, haystack], span)
    }

    /// A run of `||`, of `&&` or of `??`. JSON-e's `||` and `&&` give a boolean, and the rest an operand.
    pub(super) fn logic(
        &mut self,
        keep: Keep,
        mut operands: Vec<'s, Node<'s, 'p>>,
        span: Span,
    ) -> Node<'s, 'p> {
        let dialect = self.dialect;
        let is_kept = |node: &Node<'_, '_>| {
            let value = node.as_constant().filter(|_| self.compiler.optimize)?;
            Some(keep.keeps(value, dialect))
        };
        let end = operands.iter().position(|node| is_kept(node) == Some(true));
        let mut last = operands[end.unwrap_or(operands.len() - 1)];
        operands.truncate(end.unwrap_or(operands.len() - 1));
        operands.retain(|node| is_kept(node).is_none());
        let gives_boolean = dialect == Dialect::JsonE && keep != Keep::NotNull;
        if gives_boolean && last.guarantee != Guarantee::Boolean {
            last = self.operation(Operation::Primitive(Primitive::Truth), &[last], last.outer_span);
        }
        if operands.is_empty() {
            return self.respan(last, span);
        }
        let guarantee = if gives_boolean {
            Guarantee::Boolean
        } else {
            operands.iter().map(|node| node.guarantee).fold(last.guarantee, Guarantee::max)
        };
        operands.push(last);
        self.node(Kind::Logic(keep, operands.into_bump_slice()), guarantee, span)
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
        let guarantee =
            live.iter().map(|(_, value)| value.guarantee).fold(otherwise.guarantee, Guarantee::max);
        let kind = Kind::Conditional(
            self.scratch.alloc(Conditional { arms: live.into_bump_slice(), otherwise }),
        );
        self.node(kind, guarantee, span)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn guarantee_of(action: Action, operands: &[Node<'_, '_>]) -> Guarantee {
    use Primitive::{
        Array, Concatenate, Has, In, InSet, IsPresent, Map, Negate, Not, Object, Plus, Record,
        Truth,
    };
    let begins_with_text = || {
        let first = operands.first().and_then(|node| node.as_constant()).and_then(Value::as_str);
        first.is_some_and(|text| !text.is_empty() && !text.starts_with('@'))
    };
    let Action::Operation(operation) = action else { return Guarantee::Present };
    match operation {
        Operation::Compare(_)
        | Operation::Primitive(Not | Truth | In | InSet | IsPresent | Has) => Guarantee::Boolean,
        Operation::Arithmetic(Arithmetic::Add) | Operation::Primitive(Concatenate) => {
            if begins_with_text() {
                Guarantee::NoResource
            } else {
                Guarantee::Present
            }
        }
        Operation::Arithmetic(_)
        | Operation::Primitive(Negate | Plus | Array | Object | Record | Map) => {
            Guarantee::NoResource
        }
        _ => Guarantee::Present,
    }
}
