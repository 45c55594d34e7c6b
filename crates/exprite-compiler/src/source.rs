//! What can be compiled, and how large it is.

use exprite_value::{Limit, Outcome, Runtime, Value};

/// The text or template of a program.
#[derive(Clone, Copy)]
pub enum Source<'p> {
    /// A bare expression.
    Expression(&'p str),
    /// A string with expressions in it.
    Text(&'p str),
    /// A JSON template.
    Template(Value<'p>),
}

/// Spans and operands have 30 bits or more, and one byte of source makes at most a few of either.
const LARGEST_SOURCE: usize = 1 << 27;

impl<'p> Source<'p> {
    /// Its text; a template's texts are in its origins.
    pub fn text(self) -> &'p str {
        match self {
            Self::Expression(text) | Self::Text(text) => text,
            Self::Template(_) => "",
        }
    }

    /// Its size in bytes, or a fault if that or its depth is past the limit.
    #[inline]
    pub fn measure(self, runtime: &mut Runtime<'p>) -> Outcome<usize> {
        let mut size = 0;
        let value = match self {
            Self::Expression(text) | Self::Text(text) => Value::string(text),
            Self::Template(template) => template,
        };
        add_size(runtime, value, &mut size)?;
        Ok(size)
    }
}

/// Counts about what `value` takes as compact JSON.
fn add_size<'p>(runtime: &mut Runtime<'p>, value: Value<'p>, size: &mut usize) -> Outcome<()> {
    *size += value.as_str().map_or(1, str::len);
    if *size > runtime.settings.limits().source.min(LARGEST_SOURCE) {
        return Err(runtime.exceeded(Limit::Source));
    }
    if let Some(array) = value.as_array() {
        *size += array.len();
        runtime.nested(|runtime| array.iter().try_for_each(|item| add_size(runtime, item, size)))
    } else if let Some(object) = value.as_object() {
        runtime.nested(|runtime| {
            object.iter().try_for_each(|(key, field)| {
                *size += key.len() + 4;
                add_size(runtime, field, size)
            })
        })
    } else {
        Ok(())
    }
}
