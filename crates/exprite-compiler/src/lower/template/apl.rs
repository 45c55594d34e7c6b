//! APL templates: JSON with bindings in its strings.

use crate::lower::{Lowered, Lowering};
use exprite_value::{Array, Primitive, Value};
use exprite_vm::{Segment, Span};

impl<'s, 'p> Lowering<'s, 'p> {
    /// Any part of a template but a string.
    pub(in crate::lower) fn apl_template(&mut self, template: Value<'p>) -> Lowered<'s, 'p> {
        if let Some(array) = template.as_array() {
            return self.spliced_array(array);
        }
        let Some(object) = template.as_object() else {
            return Ok(self.constant(template, Span::default()));
        };
        let entries = self.each(object.iter(), |this, (key, value)| {
            let value = this.template_at(Some(Segment::Key(key)), value)?;
            Ok([value, this.constant(Value::string(key), Span::default())])
        })?;
        Ok(self.object_of(entries.as_flattened(), self.here()))
    }

    /// A binding that gives an array is spliced in. Any other item is boxed, to survive flattening.
    fn spliced_array(&mut self, array: Array<'p>) -> Lowered<'s, 'p> {
        let is_bound = |item: Value<'_>| item.as_str().is_some_and(|text| text.contains("${"));
        let splices = array.iter().any(is_bound);
        let items = self.each(array.iter().enumerate(), |this, (position, item)| {
            let node = this.template_at(Some(Segment::Item(position)), item)?;
            Ok(if splices && !is_bound(item) {
                this.primitive(Primitive::Array, &[node])
            } else {
                node
            })
        })?;
        let items = self.primitive(Primitive::Array, &items);
        Ok(if splices { self.primitive(Primitive::Flatten, &[items]) } else { items })
    }
}
