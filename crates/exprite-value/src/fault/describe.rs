//! Values in messages.

use crate::fault::snapshot::SHOWN_CHARS;
use crate::{Value, View};
use std::fmt;

/// One short line whatever the size of the value, for messages and disassembly.
impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        match self.view() {
            View::String(whole) => {
                return match whole.char_indices().nth(SHOWN_CHARS) {
                    Some((cut, _)) => write!(f, "{:?}…", &whole[..cut]),
                    None => write!(f, "{whole:?}"),
                };
            }
            View::Array(items) => return write!(f, "[{} items]", items.len()),
            View::JsonArray(items) => return write!(f, "[{} items]", items.len()),
            View::Record(record) => return write!(f, "{{{} keys}}", record.entries().len()),
            View::JsonObject(map) => return write!(f, "{{{} keys}}", map.len()),
            View::Builtin(builtin) => text.push_str(builtin.name),
            View::Function(function) => text.push_str(function.name()),
            View::Absent | View::Null | View::Lent(_) | View::Kept(_) => {
                text.push_str(self.type_name());
            }
            View::Color(_) | View::Dimension(_) => crate::apl::write_scalar(*self, &mut text),
            View::Bool(_) | View::Number(_) | View::Integer(_) => {
                crate::jsone::write_scalar(*self, &mut text);
            }
        }
        f.write_str(&text)
    }
}
