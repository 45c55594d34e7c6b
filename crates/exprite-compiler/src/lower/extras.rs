//! The calls of extra functions that take more than their arguments' values: `choose` and `coalesce`
//! evaluate only what they need, and a constant pattern or network is parsed once. The loops are in
//! [`items`](super::items), and `has` in [`presence`](super::presence).
//!
//! Where a variable may hide the function, the call stays an ordinary one, and each argument that
//! could be spared first asks whether the callee is the real function.

use super::names::Owner;
use super::prepared::Argument;
use super::presence::is_path;
use super::{Lowered, Lowering};
use crate::ir::{Action, Kind, Node};
use exprite_parser::{Expr, ExprKind};
use exprite_value::jsone::Loop;
use exprite_value::{Builtin, Class, Fault, Operation, Primitive, Value, View, extras};
use exprite_vm::{Keep, Register, Span};

/// A call of an extra function by its own name.
#[derive(Clone, Copy)]
struct ExtraCall<'c, 's, 'p> {
    function: &'static Builtin,
    callee: Node<'s, 'p>,
    arguments: &'c [Node<'s, 'p>],
    /// The first of the registers that hold the callee, whether it is real, and the arguments.
    registers: Register,
    span: Span,
}

impl<'s, 'p> Lowering<'s, 'p> {
    /// The extra function that `callee`, which is spelt `name`, is or may be, if its calls are special.
    pub(super) fn special_extra(
        &self,
        name: &str,
        callee: Node<'s, 'p>,
    ) -> Option<&'static Builtin> {
        let function = match callee.as_constant().map(Value::view) {
            Some(View::Builtin(builtin)) if builtin.name == name => builtin,
            None if self.runtime.settings.extras.is_some() => extras::named(name)?,
            _ => return None,
        };
        let is_lazy =
            matches!(name, "choose" | "coalesce" | "has") || Loop::of_function(name).is_some();
        let prepares = (0..3).any(|position| extras::preparer(function, position).is_some());
        (is_lazy || prepares).then_some(function)
    }

    /// A call of `callee` that is or may be `function`, whose text reaches to `end`.
    pub(super) fn extra_call(
        &mut self,
        function: &'static Builtin,
        callee: Node<'s, 'p>,
        arguments: &[Expr<'_>],
        end: u32,
    ) -> Lowered<'s, 'p> {
        let span = Span { end, ..callee.outer_span };
        // An analysis follows the function, unless the template itself may hide it.
        let is_analyzed = self.uses.is_some() && self.owner(function.name) == Owner::Outside;
        let real =
            if is_analyzed { self.constant(Value::builtin(function), callee.span) } else { callee };
        let mistake = match (Loop::of_function(function.name), arguments) {
            (Some(kind), &[items, item, body]) => match item.kind {
                ExprKind::Name(_) => {
                    return self.over_items(function, kind, real, [items, item, body], span);
                }
                _ => Some(
                    "the second argument must be a name for the item, as in `any(xs, x, x > 1)`",
                ),
            },
            (None, &[path]) if function.name == "has" => match is_path(path) {
                true => return self.presence(function, real, path, span),
                false => Some("`has` needs a path without calls, as in `has(a.b[0])`"),
            },
            _ => None,
        };
        let site = self.site(span);
        if let Some((uses, mistake)) = self.uses.as_mut().filter(|_| is_analyzed).zip(mistake) {
            uses.mistakes.push((Fault::stated(Class::Builtin, mistake), site));
        }
        self.scoped(|this| {
            // They are taken before the arguments are lowered, or those would use them too.
            let count = if callee.as_constant().is_some() { 0 } else { 2 + arguments.len() };
            let registers = this.take_registers(count as u32);
            let arguments = &this.each(arguments.iter().copied(), Self::expression)?[..];
            let special =
                this.special_form(ExtraCall { function, callee, arguments, registers, span });
            Ok(special.unwrap_or_else(|| this.call(&[&[callee], arguments].concat(), span)))
        })
    }

    /// The special form of `call`, if it has one.
    #[inline(never)]
    fn special_form(&mut self, call: ExtraCall<'_, 's, 'p>) -> Option<Node<'s, 'p>> {
        let ExtraCall { function, callee, arguments, span, .. } = call;
        if !function.arity.allows(arguments.len()) {
            return None;
        }
        Some(match (function.name, callee.as_constant()) {
            ("choose", Some(_)) => {
                self.conditional(&[(arguments[0], arguments[1])], arguments[2], span)
            }
            ("coalesce", Some(_)) => {
                let operands = arguments.iter().copied();
                let operands = bumpalo::collections::Vec::from_iter_in(operands, self.scratch);
                self.logic(Keep::NotNull, operands, span)
            }
            ("choose", None) => self.guarded_call(call, Self::spare_branch),
            ("coalesce", None) => self.guarded_call(call, Self::spare_fallback),
            _ => {
                let prepared: Vec<_> =
                    (0..arguments.len()).map(|at| self.prepared_argument(call, at)).collect();
                prepared.iter().flatten().next()?;
                if callee.as_constant().is_none() {
                    return Some(self.guarded_call(call, |_, is_real, earlier| {
                        Some(is_real).zip(prepared[earlier.len()])
                    }));
                }
                let arguments = prepared
                    .iter()
                    .zip(arguments)
                    .map(|(prepared, &plain)| prepared.unwrap_or(plain));
                self.call(&Vec::from_iter([callee].into_iter().chain(arguments)), span)
            }
        })
    }

    /// The argument at `position` parsed, if it is a valid constant that the function would parse. An
    /// analysis notes it instead.
    fn prepared_argument(
        &mut self,
        call: ExtraCall<'_, 's, 'p>,
        position: usize,
    ) -> Option<Node<'s, 'p>> {
        let ExtraCall { function, arguments, .. } = call;
        let (node, preparer) = (arguments[position], extras::preparer(function, position)?);
        let argument = Argument { function, preparer, text: node.as_constant()?.as_str()? };
        if self.uses.is_some() && self.owner(function.name) == Owner::Outside {
            self.prepared.note(argument, self.site(node.outer_span));
        }
        if !self.compiler.optimize {
            return None;
        }
        let value = self.prepared.value_of(argument, self.runtime).ok()?;
        Some(self.constant(value, node.outer_span))
    }

    /// An ordinary call, but for the arguments that `spare` gives a test and a stand-in for. It is
    /// told whether the callee is the real function, and the arguments so far.
    fn guarded_call(
        &mut self,
        call: ExtraCall<'_, 's, 'p>,
        spare: impl Fn(&mut Self, Node<'s, 'p>, &[Node<'s, 'p>]) -> Option<(Node<'s, 'p>, Node<'s, 'p>)>,
    ) -> Node<'s, 'p> {
        let ExtraCall { function, callee, arguments, registers, span } = call;
        let mut bindings = Vec::new();
        let mut hold = |this: &mut Self, node: Node<'s, 'p>, span| {
            let register = Register(registers.0 + bindings.len() as u32);
            bindings.push((register, node));
            this.node(Kind::Local(register), node.guarantee, span)
        };
        let mut operands = vec![hold(self, callee, callee.outer_span)];
        let is_real = self.is_same(operands[0], Value::builtin(function));
        let is_real = hold(self, is_real, span);
        for &argument in arguments {
            let value = match spare(self, is_real, &operands[1..]) {
                Some(spared) => self.conditional(&[spared], argument, argument.outer_span),
                None => argument,
            };
            operands.push(hold(self, value, argument.outer_span));
        }
        let body = self.apply(Action::Call, &operands, span);
        let node = self.binding(&bindings, body);
        self.respan(node, span)
    }

    /// `choose` does without the branch that its condition rules out.
    fn spare_branch(
        &mut self,
        is_real: Node<'s, 'p>,
        earlier: &[Node<'s, 'p>],
    ) -> Option<(Node<'s, 'p>, Node<'s, 'p>)> {
        let condition = *earlier.first()?;
        let test = if earlier.len() == 1 { Primitive::Not } else { Primitive::Truth };
        let is_ruled_out = self.prefixed(test, condition, condition.span);
        Some((self.both(is_real, is_ruled_out), condition))
    }

    /// `coalesce` does without all that follows a value, and passes that along instead.
    fn spare_fallback(
        &mut self,
        is_real: Node<'s, 'p>,
        earlier: &[Node<'s, 'p>],
    ) -> Option<(Node<'s, 'p>, Node<'s, 'p>)> {
        let previous = *earlier.last()?;
        let is_null = self.is_same(previous, Value::NULL);
        let has_value = self.prefixed(Primitive::Not, is_null, previous.span);
        Some((self.both(is_real, has_value), previous))
    }

    pub(super) fn is_same(&mut self, a: Node<'s, 'p>, b: Value<'p>) -> Node<'s, 'p> {
        let b = self.constant(b, a.span);
        self.operation(Operation::Primitive(Primitive::IsSame), &[a, b], a.span)
    }

    pub(super) fn both(&mut self, a: Node<'s, 'p>, b: Node<'s, 'p>) -> Node<'s, 'p> {
        self.logic(Keep::Falsy, bumpalo::vec![in self.scratch; a, b], a.span)
    }
}
