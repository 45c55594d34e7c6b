//! The two places where the quick tier finds variables: slots, and a JSON object.

use crate::formula::Variable;
use crate::{Read, Root, SlotIndex, Step};
use exprite_value::{Json, JsonMap, Value, find_key, same_text};

/// Where the quick tier finds variables.
pub trait Variables<'a>: Copy {
    /// A value where it lies.
    type Node: Node<'a>;

    /// Whether a variable is found by its slot, so that its name does not matter.
    const HAS_SLOTS: bool;

    /// The variable with this slot and name.
    fn variable(self, slot: SlotIndex, name: &str) -> Option<Self::Node>;

    /// The value at the end of `read`.
    fn follow(self, read: &Read<'_>) -> Option<Self::Node>;

    /// Puts the number of each of `variables` in its cell.
    #[inline(always)]
    fn load(self, variables: &[Variable<'_>], cells: &mut [f64]) -> Option<()> {
        load_each(self, variables, cells)
    }

    /// These variables as the machine's [`Inputs::data`](crate::Inputs::data).
    fn into_data(self) -> Value<'a>;
}

#[inline(always)]
fn load_each<'a>(
    from: impl Variables<'a>,
    variables: &[Variable<'_>],
    cells: &mut [f64],
) -> Option<()> {
    for (position, variable) in variables.iter().enumerate() {
        *cells.get_mut(position)? = from.variable(variable.slot, variable.name)?.number()?;
    }
    Some(())
}

/// A value among the variables.
#[allow(missing_docs)]
pub trait Node<'a>: Copy {
    fn number(self) -> Option<f64>;

    fn text(self) -> Option<&'a str>;

    fn value(self) -> Value<'a>;

    /// The value at the end of `steps`, if each finds what it asks for.
    fn walk(self, steps: &[Step<'_>]) -> Option<Self>;
}

impl<'v, 'a> Variables<'a> for &'v [Value<'a>] {
    type Node = &'v Value<'a>;

    const HAS_SLOTS: bool = true;

    #[inline(always)]
    fn variable(self, slot: SlotIndex, _: &str) -> Option<Self::Node> {
        self.get(slot.index())
    }

    #[inline(always)]
    fn follow(self, read: &Read<'_>) -> Option<Self::Node> {
        self.get(read.slot.index())?.walk(read.steps)
    }

    fn into_data(self) -> Value<'a> {
        Value::Absent
    }
}

impl<'a> Node<'a> for &Value<'a> {
    #[inline(always)]
    fn number(self) -> Option<f64> {
        if let Value::Number(number) = *self { Some(number) } else { None }
    }

    #[inline(always)]
    fn text(self) -> Option<&'a str> {
        if let Value::String(text) = *self { Some(text) } else { None }
    }

    #[inline(always)]
    fn value(self) -> Value<'a> {
        *self
    }

    #[inline(always)]
    fn walk(mut self, steps: &[Step<'_>]) -> Option<Self> {
        for step in steps {
            self = match *self {
                Value::Record(record) => step.in_record(record)?,
                Value::Array(items) => items.get(step.position())?,
                _ => return None,
            };
        }
        Some(self)
    }
}

impl<'a> Variables<'a> for &'a JsonMap {
    type Node = &'a Json;

    const HAS_SLOTS: bool = false;

    #[inline(always)]
    fn variable(self, _: SlotIndex, name: &str) -> Option<&'a Json> {
        find_key(self, name)
    }

    #[inline(always)]
    fn follow(self, read: &Read<'_>) -> Option<&'a Json> {
        let Root::Variable(name) = read.root else { return None };
        find_key(self, name)?.walk(read.steps)
    }

    /// If most keys are wanted, one pass over the object beats a search for each.
    #[inline(always)]
    fn load(self, variables: &[Variable<'_>], cells: &mut [f64]) -> Option<()> {
        if 2 * self.len() > 3 * variables.len() {
            return load_each(self, variables, cells);
        }
        let mut missing = variables.len();
        for (key, json) in self {
            if let Some(position) =
                variables.iter().position(|variable| same_text(variable.name, key))
            {
                *cells.get_mut(position)? = json.number()?;
                missing -= 1;
                if missing == 0 {
                    break;
                }
            }
        }
        (missing == 0).then_some(())
    }

    fn into_data(self) -> Value<'a> {
        Value::JsonObject(self)
    }
}

impl<'a> Node<'a> for &'a Json {
    #[inline(always)]
    fn number(self) -> Option<f64> {
        let Json::Number(number) = self else { return None };
        // A wide integer must keep its digits, unless it is computed with.
        if let Value::Number(number) = number.into() { Some(number) } else { None }
    }

    #[inline(always)]
    fn text(self) -> Option<&'a str> {
        if let Json::String(text) = self { Some(text) } else { None }
    }

    #[inline(always)]
    fn value(self) -> Value<'a> {
        self.into()
    }

    #[inline(always)]
    fn walk(mut self, steps: &[Step<'_>]) -> Option<Self> {
        for step in steps {
            self = match self {
                Json::Object(map) => find_key(map, step.key()?.text())?,
                Json::Array(items) => items.get(step.position())?,
                _ => return None,
            };
        }
        Some(self)
    }
}
