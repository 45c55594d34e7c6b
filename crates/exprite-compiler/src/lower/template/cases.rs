//! `$match` and `$switch`.

use super::operators::{Behaviour, Usage};
use crate::ir::{Kind, Node};
use crate::lower::{Lowered, Lowering};
use crate::probes::Purpose;
use exprite_parser::Form;
use exprite_value::jsone::utf16_order;
use exprite_value::{Comparison, Fault, Operation, Primitive, Value};
use exprite_vm::{Register, Segment, Span};

impl<'s, 'p> Lowering<'s, 'p> {
    /// `$match` and `$switch`, which take their conditions in sorted order.
    pub(super) fn cases_operator(&mut self, usage: Usage<'p>) -> Lowered<'s, 'p> {
        self.at_operator(usage, |this| {
            let Some(cases) = usage.value.as_object() else {
                return Ok(this.malformed(&Fault::template(
                    usage.operator.name,
                    "an object",
                    usage.value,
                )));
            };
            let is_switch = usage.operator.behaviour == Behaviour::Switch;
            let default = cases.get("$default").filter(|_| is_switch);
            let mut sorted: Vec<_> =
                cases.iter().filter(|&(key, _)| !is_switch || key != "$default").collect();
            sorted.sort_by(|(a, _), (b, _)| utf16_order(a, b));
            let chosen = this.take_registers(1);
            let purpose = if is_switch { Purpose::SwitchCase } else { Purpose::MatchCase };
            let arms = this.each(sorted.iter().copied(), |this, (key, value)| {
                let condition = this.at_key(key, |this| {
                    this.for_purpose(purpose, |this| this.string(key, Form::Expression))
                })?;
                Ok((condition, this.template_at(Some(Segment::Key(key)), value)?))
            })?;
            let has_default = default.is_some();
            let default = default.map_or(Ok(this.absent()), |value| {
                this.template_at(Some(Segment::Key("$default")), value)
            })?;
            Ok(if is_switch {
                let texts = sorted.iter().map(|&(text, _)| Value::string(text));
                let texts = Value::array(this.runtime.arena.bump().alloc_slice_fill_iter(texts));
                let texts = this.constant(texts, Span::default());
                let operands: Vec<_> =
                    arms.iter().map(|&(condition, _)| condition).chain([texts]).collect();
                let position = this.primitive(Primitive::Switch, &operands);
                let position = this.probed_choice(position, has_default);
                this.switch(&arms, position, default, chosen)
            } else {
                this.all_matches(&arms)
            })
        })
    }

    fn all_matches(&mut self, arms: &[(Node<'s, 'p>, Node<'s, 'p>)]) -> Node<'s, 'p> {
        let items: Vec<_> = arms
            .iter()
            .map(|&arm| self.conditional(&[arm], self.absent(), Span::default()))
            .collect();
        self.primitive(Primitive::Array, &items)
    }

    /// The value of the arm at `position`, or else `default`.
    fn switch(
        &mut self,
        arms: &[(Node<'s, 'p>, Node<'s, 'p>)],
        mut position: Node<'s, 'p>,
        default: Node<'s, 'p>,
        chosen: Register,
    ) -> Node<'s, 'p> {
        if self.uses.is_some() {
            // An analysis may know some of the conditions, where it cannot know the position.
            let body = self.conditional(arms, default, Span::default());
            return self.binding(&[(chosen, position)], body);
        }
        let mut registers = Vec::new();
        if position.as_constant().is_none() {
            registers.push((chosen, position));
            position = self.node(Kind::Local(chosen), position.guarantee, position.span);
        }
        let arms: Vec<_> = (arms.iter().enumerate())
            .map(|(at, &(_, value))| {
                let operands = [position, self.constant(at.into(), Span::default())];
                (
                    self.operation(
                        Operation::Compare(Comparison::Equal.into()),
                        &operands,
                        self.here(),
                    ),
                    value,
                )
            })
            .collect();
        let body = self.conditional(&arms, default, Span::default());
        self.binding(&registers, body)
    }
}
