//! The operators of JSON-e that repeat a body.

use super::operators::Usage;
use crate::ir::{Guarantee, Kind, Node, Repetition};
use crate::lower::{Lowered, Lowering};
use exprite_value::Primitive;
use exprite_value::jsone::Loop;
use exprite_vm::{Binding, Register, Segment, Span};

impl<'s, 'p> Lowering<'s, 'p> {
    /// `$map`, `$reduce`, `$find` and `$sort`.
    pub(super) fn repeat_operator(&mut self, usage: Usage<'p>, kind: Loop) -> Lowered<'s, 'p> {
        let declaration = (usage.object.iter())
            .find_map(|(key, body)| Some((key, body, usage.operator.variables(key)?)));
        let Some((key, body, names)) = declaration else {
            if kind == Loop::Sort {
                return self.transform(usage, Primitive::Sort);
            }
            self.subject(usage)?;
            // A key that is meant for it, but malformed, has been reported already.
            let is_stray = |(key, _): (&str, _)| key.starts_with("each");
            return Ok(if usage.object.iter().any(is_stray) {
                self.absent()
            } else {
                self.lacks(usage)
            });
        };
        let subject = self.subject(usage)?;
        let locals = self.bind_loop(kind, &names);
        let body = match kind {
            Loop::Find | Loop::Sort => self.beside_operator(usage, |this| {
                this.at(Some(Segment::Key(key)), body.as_str(), |this| {
                    this.bare_expression(usage, body)
                })
            })?,
            _ => self.property(usage, key)?,
        };
        Ok(self.repetition(usage, kind, names.len(), subject, locals, body))
    }

    fn bind_loop(&mut self, kind: Loop, names: &[&'p str]) -> Register {
        let locals = self.take_registers(3);
        let offsets = if kind == Loop::Reduce { [2, 0, 1] } else { [0, 1, 2] };
        for (name, offset) in names.iter().zip(offsets) {
            self.bind(name, Binding::Register(Register(locals.0 + offset)), Guarantee::Present);
        }
        locals
    }

    fn repetition(
        &mut self,
        usage: Usage<'p>,
        kind: Loop,
        variable_count: usize,
        subject: Node<'s, 'p>,
        locals: Register,
        body: Node<'s, 'p>,
    ) -> Node<'s, 'p> {
        // JSON-e takes `initial` as it stands, without rendering it.
        let initial = match usage.object.get("initial") {
            None if kind == Loop::Reduce => return self.lacks(usage),
            initial => self.constant(initial.unwrap_or_default(), Span::default()),
        };
        let kind = if kind == Loop::Map && variable_count == 2 { Loop::MapIndexed } else { kind };
        let site = self.at_operator(usage, |this| this.site(this.here()));
        let number = self.loop_count;
        self.loop_count += 1;
        let repetition =
            self.scratch.alloc(Repetition { kind, number, subject, initial, locals, body, site });
        let guarantee = if kind == Loop::Find { Guarantee::Nothing } else { Guarantee::Present };
        self.node(Kind::Loop(repetition), guarantee, Span::default())
    }
}
