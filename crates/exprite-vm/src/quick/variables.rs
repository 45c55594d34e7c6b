//! The two places where the quick tier finds variables: slots, and a JSON object.

use crate::formula::Input;
use crate::{Bytecode, Operand, Read, Root, Step};
use exprite_value::{Json, JsonMap, Value, find_key, same_text};

/// Where the quick tier finds variables.
pub trait Variables<'a>: Copy {
    /// A value where it lies.
    type Node: Node<'a>;

    /// The variable or path that `operand` is, where that is quickest to find. `PACKED` promises that
    /// the operand holds a slot.
    fn find<const PACKED: bool>(
        self,
        bytecode: &Bytecode<'_>,
        operand: Operand,
    ) -> Option<Self::Node>;

    /// The value in the slot of `operand`, if these are slots and it has a value there.
    #[inline(always)]
    fn in_slot(&self, _operand: Operand) -> Option<&Value<'a>> {
        None
    }

    /// The variable that `read` starts from.
    fn root(self, read: &Read<'_>) -> Option<Self::Node>;

    /// Puts the number of each of `inputs` in its cell.
    fn load(self, inputs: &[Input<'_>], cells: &mut [f64]) -> Option<()>;

    /// These variables as the machine's [`Inputs::data`](crate::Inputs::data).
    fn into_data(self) -> Value<'a>;

    /// The value at the end of `read`, found by walking its path.
    #[inline(always)]
    fn follow(self, read: &Read<'_>) -> Option<Self::Node> {
        self.root(read)?.walk(read.steps)
    }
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

    #[inline(always)]
    fn find<const PACKED: bool>(self, _: &Bytecode<'_>, operand: Operand) -> Option<Self::Node> {
        let slot = if PACKED { operand.packed_slot() } else { operand.slot()? };
        self.get(slot.index())
    }

    #[inline(always)]
    fn in_slot(&self, operand: Operand) -> Option<&Value<'a>> {
        self.get(operand.slot()?.index()).filter(|value| value.is_present())
    }

    #[inline(always)]
    fn root(self, read: &Read<'_>) -> Option<Self::Node> {
        self.get(read.root_slot.index())
    }

    #[inline(always)]
    fn load(self, inputs: &[Input<'_>], cells: &mut [f64]) -> Option<()> {
        for (input, cell) in inputs.iter().zip(cells.get_mut(..inputs.len())?) {
            *cell = self.get(input.slot.index())?.number()?;
        }
        Some(())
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
        self.as_str()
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

    #[inline(always)]
    fn find<const PACKED: bool>(
        self,
        bytecode: &Bytecode<'_>,
        operand: Operand,
    ) -> Option<&'a Json> {
        self.follow(bytecode.reads.get(operand.read()?)?)
    }

    #[inline(always)]
    fn root(self, read: &Read<'_>) -> Option<&'a Json> {
        let Root::Variable(name) = read.root else { return None };
        find_key(self, name)
    }

    #[inline(always)]
    fn load(self, inputs: &[Input<'_>], cells: &mut [f64]) -> Option<()> {
        if 2 * self.len() <= 3 * inputs.len() && inputs.iter().all(|input| input.steps.is_empty()) {
            return load_in_one_pass(self, inputs, cells);
        }
        let mut parent = None;
        for (input, cell) in inputs.iter().zip(cells) {
            let (to_parent, last) = input.steps.split_at(input.steps.len().saturating_sub(1));
            if !input.is_sibling {
                parent = find_key(self, input.name)?.walk(to_parent);
            }
            *cell = parent?.walk(last)?.number()?;
        }
        Some(())
    }

    fn into_data(self) -> Value<'a> {
        Value::JsonObject(self)
    }
}

/// When most keys are wanted, this beats a search for each.
#[inline(always)]
fn load_in_one_pass(map: &JsonMap, inputs: &[Input<'_>], cells: &mut [f64]) -> Option<()> {
    let mut missing = inputs.len();
    for (key, json) in map {
        if let Some(position) = inputs.iter().position(|input| same_text(input.name, key)) {
            *cells.get_mut(position)? = json.number()?;
            missing -= 1;
            if missing == 0 {
                return Some(());
            }
        }
    }
    None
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
