//! Deep equality.

use crate::{Dialect, Outcome, Runtime, Value, View, same_text};
use std::sync::Arc;

impl<'a> Runtime<'a> {
    /// Whether `a` and `b` are of one type and hold the same, at every depth.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn deep_equal(&mut self, a: Value<'a>, b: Value<'a>) -> Outcome<bool> {
        match a.fast_sameness(b) {
            Some(same) => Ok(same),
            None => self.deep_equal_in_general(a, b),
        }
    }

    fn deep_equal_in_general(&mut self, a: Value<'a>, b: Value<'a>) -> Outcome<bool> {
        Ok(match (a.view(), b.view()) {
            (View::String(a), View::String(b)) => {
                self.scan(a.len().min(b.len()))?;
                same_text(a, b)
            }
            (View::Number(_) | View::Integer(_), _) => match self.settings.dialect {
                Dialect::JsonE => a.numeric_order(b).is_some_and(|order| order.is_eq()),
                Dialect::Apl(_) => a.as_number() == b.as_number(),
            },
            (View::Color(a), View::Color(b)) => a == b,
            (View::Dimension(a), View::Dimension(b)) => a == b,
            (View::Builtin(a), View::Builtin(b)) => a.name == b.name,
            (View::Function(a), View::Function(b)) => Arc::ptr_eq(a, b),
            _ => self.containers_equal(a, b)?,
        })
    }

    fn containers_equal(&mut self, a: Value<'a>, b: Value<'a>) -> Outcome<bool> {
        if let (Some(a), Some(b)) = (a.as_array(), b.as_array()) {
            return Ok(a.len() == b.len() && self.all_equal(a.iter().zip(b.iter()))?);
        }
        if !(a.is_object() && b.is_object()) {
            return Ok(false);
        }
        let Some((a, b)) = self.whole_object(a)?.zip(self.whole_object(b)?) else {
            return Ok(false);
        };
        if a.len() != b.len() {
            return Ok(false);
        }
        // Looking up each key is slower than a sort, as it jumps about in memory.
        self.spend_sorting(3 * a.len(), a.iter().map(|(key, _)| key.len()).sum())?;
        self.all_equal(a.iter().map(|(key, value)| (value, b.get(key).unwrap_or_default())))
    }

    fn all_equal(&mut self, pairs: impl Iterator<Item = (Value<'a>, Value<'a>)>) -> Outcome<bool> {
        self.nested(|runtime| {
            for (a, b) in pairs {
                runtime.spend(2)?;
                if !runtime.deep_equal(a, b)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}
