//! JSON-e templates: the arrays and objects around the operators.

use super::operators::Operator;
use crate::ir::{Guarantee, Kind, Let, Node};
use crate::lower::{Lowered, Lowering};
use exprite_parser::Form;
use exprite_value::{Class, Object, Primitive, Value, suggestion};
use exprite_vm::{Register, Segment, Span};

/// Whether `key` is `$` and a word, which only operators may be.
fn is_reserved(key: &str) -> bool {
    key.strip_prefix('$').is_some_and(|word| {
        word.starts_with(|c: char| c.is_ascii_alphabetic())
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

impl<'s, 'p> Lowering<'s, 'p> {
    /// Any part of a template but a string.
    pub(in crate::lower) fn jsone_template(&mut self, template: Value<'p>) -> Lowered<'s, 'p> {
        if let Some(array) = template.as_array() {
            let items = self.each(array.iter().enumerate(), |this, (position, item)| {
                this.template_at(Some(Segment::Item(position)), item)
            })?;
            return Ok(self.primitive(Primitive::Array, &items));
        }
        let Some(object) = template.as_object() else {
            return Ok(self.constant(template, Span::default()));
        };
        match object.iter().find_map(|(key, _)| Operator::named(key)) {
            Some(operator) => self.operator(operator, object),
            None => self.plain_object(object),
        }
    }

    fn plain_object(&mut self, object: Object<'p>) -> Lowered<'s, 'p> {
        let entries = self.each(object.iter(), |this, (key, value)| {
            this.scoped(|this| {
                // Taken first, so that names inside the value leave it alone.
                let register = key.contains('$').then(|| this.take_registers(1));
                let value = this.template_at(Some(Segment::Key(key)), value)?;
                Ok(([value, this.key(key)?], register))
            })
        })?;
        Ok(self.assemble_object(&entries))
    }

    /// The key of an absent value is never evaluated, so where that could show, each entry becomes
    /// an object of its own.
    fn assemble_object(
        &mut self,
        entries: &[([Node<'s, 'p>; 2], Option<Register>)],
    ) -> Node<'s, 'p> {
        let is_guarded = |[value, key]: &[Node<'_, '_>; 2]| {
            value.guarantee == Guarantee::Nothing && key.as_constant().is_none()
        };
        if !entries.iter().any(|(entry, _)| is_guarded(entry)) {
            let operands: Vec<_> = entries.iter().flat_map(|(entry, _)| *entry).collect();
            return self.object_of(&operands, self.here());
        }
        let pieces: Vec<_> = entries
            .iter()
            .map(|&(entry @ [value, key], register)| {
                let Some(register) = register.filter(|_| is_guarded(&entry)) else {
                    return self.primitive(Primitive::Object, &entry);
                };
                let local = self.node(Kind::Local(register), value.guarantee, value.span);
                let present = self.primitive(Primitive::IsPresent, &[local]);
                let piece = self.primitive(Primitive::Object, &[local, key]);
                let body = self.conditional(&[(present, piece)], self.absent(), Span::default());
                self.binding(&[(register, value)], body)
            })
            .collect();
        let pieces = self.primitive(Primitive::Array, &pieces);
        self.primitive(Primitive::Merge, &[pieces])
    }

    fn key(&mut self, key: &'p str) -> Lowered<'s, 'p> {
        if key.starts_with("$$") {
            return Ok(self.constant(Value::string(&key[1..]), Span::default()));
        }
        if !key.contains('$') {
            return Ok(self.constant(Value::string(key), Span::default()));
        }
        self.at_key(key, |this| {
            if !is_reserved(key) {
                return this.string(key, Form::Text);
            }
            let hint = suggestion(key, Operator::names());
            let message =
                format!("`{key}` is not an operator; write `${key}` for a key of that name{hint}");
            Ok(this.problem(Class::Template, &message, this.here()))
        })
    }

    /// `body`, after setting `registers`.
    pub(in crate::lower) fn binding(
        &self,
        registers: &[(Register, Node<'s, 'p>)],
        body: Node<'s, 'p>,
    ) -> Node<'s, 'p> {
        if registers.is_empty() {
            return body;
        }
        let kind = Kind::Let(
            self.scratch.alloc(Let { bindings: self.scratch.alloc_slice_copy(registers), body }),
        );
        self.node(kind, body.guarantee, body.outer_span)
    }
}
