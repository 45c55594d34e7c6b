//! JSON-e templates: the arrays and objects around the operators.

use super::jsone_operators::Operator;
use super::{Lowered, Lowering};
use crate::ir::{Kind, Node, Shape};
use exprite_parser::Form;
use exprite_value::{Class, Object, Primitive, Value};
use exprite_vm::{PathStep, Reg, Span};

/// Whether `key` is `$` and a word, which only operators may be.
fn is_reserved(key: &str) -> bool {
    key.strip_prefix('$').is_some_and(|word| {
        word.starts_with(|c: char| c.is_ascii_alphabetic())
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

impl<'s, 'p> Lowering<'s, 'p> {
    /// Any part of a template but a string.
    pub(super) fn jsone_template(&mut self, template: Value<'p>) -> Lowered<'s, 'p> {
        if let Some(array) = template.as_array() {
            let items = self.each(array.iter().enumerate(), |this, (position, item)| {
                this.template_at(Some(PathStep::Item(position)), item)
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
                let reg = key.contains('$').then(|| this.take_registers(1));
                let value = this.template_at(Some(PathStep::Key(key)), value)?;
                Ok(([value, this.key(key)?], reg))
            })
        })?;
        Ok(self.assemble_object(&entries))
    }

    /// The key of an absent value is never evaluated, so where that could show, each entry becomes
    /// an object of its own.
    fn assemble_object(&mut self, entries: &[([Node<'s, 'p>; 2], Option<Reg>)]) -> Node<'s, 'p> {
        let is_guarded = |[value, key]: &[Node<'_, '_>; 2]| {
            value.shape == Shape::Optional && key.as_constant().is_none()
        };
        if !entries.iter().any(|(entry, _)| is_guarded(entry)) {
            let operands: Vec<_> = entries.iter().flat_map(|(entry, _)| *entry).collect();
            return self.object_of(&operands, self.here());
        }
        let pieces: Vec<_> = entries
            .iter()
            .map(|&(entry @ [value, key], reg)| {
                let Some(reg) = reg.filter(|_| is_guarded(&entry)) else {
                    return self.primitive(Primitive::Object, &entry);
                };
                let local = self.node(Kind::Local(reg), value.shape, value.span);
                let present = self.primitive(Primitive::IsPresent, &[local]);
                let piece = self.primitive(Primitive::Object, &[local, key]);
                let body = self.conditional(&[(present, piece)], self.absent(), Span::default());
                self.binding(&[(reg, value)], body)
            })
            .collect();
        let pieces = self.primitive(Primitive::Array, &pieces);
        self.primitive(Primitive::MergeObjects, &[pieces])
    }

    fn key(&mut self, key: &'p str) -> Lowered<'s, 'p> {
        if key.starts_with("$$") {
            return Ok(self.constant(Value::String(&key[1..]), Span::default()));
        }
        if !key.contains('$') {
            return Ok(self.constant(Value::String(key), Span::default()));
        }
        self.at_key(key, |this| {
            if !is_reserved(key) {
                return this.string(key, Form::Text);
            }
            let hint = crate::survey::suggestion(key, Operator::names());
            let message =
                format!("`{key}` is not an operator; write `${key}` for a key of that name{hint}");
            Ok(this.problem(Class::Template, &message, this.here()))
        })
    }

    /// `body`, after setting `registers`.
    pub(super) fn binding(
        &self,
        registers: &[(Reg, Node<'s, 'p>)],
        body: Node<'s, 'p>,
    ) -> Node<'s, 'p> {
        if registers.is_empty() {
            return body;
        }
        let kind = Kind::Let(self.scratch.alloc_slice_copy(registers), body);
        self.node(kind, body.shape, body.span)
    }
}
