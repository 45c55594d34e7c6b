//! The two places where the quick tier finds variables: slots, and a JSON object.

use crate::formula::{Formula, Input, Place};
use crate::{Bytecode, Directory, Operand, Read, Root, SlotIndex, SlotView, Step};
use exprite_value::{Json, JsonMap, Key, Value, find_key, same_short_bytes};
use std::cell::Cell;

/// Where the quick tier finds variables.
pub trait Variables<'a>: Copy {
    /// A value where it lies.
    type Node: Node<'a>;

    /// The variable or path that `operand` is, where that is quickest to find.
    fn find(self, bytecode: &Bytecode<'_>, operand: Operand) -> Option<Self::Node>;

    /// The number that `operand` is; NaN counts as none. `FLAT` promises that the program has
    /// only [flat branches](super::Opening::FlatBranches).
    #[inline(always)]
    fn number<const FLAT: bool>(self, bytecode: &Bytecode<'_>, operand: Operand) -> Option<f64> {
        self.find(bytecode, operand)?.number()
    }

    /// Whether the string that `operand` is equals `text`, which is short.
    #[inline(always)]
    fn is_text<const FLAT: bool>(
        self,
        bytecode: &Bytecode<'_>,
        operand: Operand,
        text: &Key<'_>,
    ) -> Option<bool> {
        Some(same_short_bytes(
            self.find(bytecode, operand)?.text()?.as_bytes(),
            text.text().as_bytes(),
        ))
    }

    /// What is in `slot`, if these are slots.
    #[inline(always)]
    fn in_slot(self, _slot: SlotIndex) -> Option<&'a Value<'a>> {
        None
    }

    /// The variable that `read` starts from.
    fn root(self, read: &Read<'_>) -> Option<Self::Node>;

    /// The result of `formula`, which counts only if it is finite.
    fn compute(self, formula: &Formula<'_>) -> Option<f64>;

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

impl<'a> Variables<'a> for SlotView<'a> {
    type Node = &'a Value<'a>;

    #[inline(always)]
    fn find(self, _: &Bytecode<'_>, operand: Operand) -> Option<Self::Node> {
        self.in_slot(operand.slot()?)
    }

    #[inline(always)]
    fn number<const FLAT: bool>(self, _: &Bytecode<'_>, operand: Operand) -> Option<f64> {
        let place = Place::of_slot(slot_of::<FLAT>(operand)?);
        self.numbers.get(place.index()).map(Cell::get)
    }

    #[inline(always)]
    fn is_text<const FLAT: bool>(
        self,
        _: &Bytecode<'_>,
        operand: Operand,
        text: &Key<'_>,
    ) -> Option<bool> {
        let slot = slot_of::<FLAT>(operand)?;
        match *self.words.get(slot.index())? {
            Key::NO_WORD => None,
            word if word != text.word() => Some(false),
            _ if FLAT || text.exact_word().is_some() => Some(true),
            _ => Some(same_short_bytes(
                self.in_slot(slot)?.text()?.as_bytes(),
                text.text().as_bytes(),
            )),
        }
    }

    #[inline(always)]
    fn in_slot(self, slot: SlotIndex) -> Option<&'a Value<'a>> {
        self.values.get(slot.index())
    }

    #[inline(always)]
    fn root(self, read: &Read<'_>) -> Option<Self::Node> {
        self.in_slot(read.root_slot)
    }

    #[inline(always)]
    fn compute(self, formula: &Formula<'_>) -> Option<f64> {
        formula.compute_in_place(self.numbers)
    }
}

#[inline(always)]
fn slot_of<const FLAT: bool>(operand: Operand) -> Option<SlotIndex> {
    if FLAT { Some(operand.packed_slot()) } else { operand.slot() }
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
    fn find(self, bytecode: &Bytecode<'_>, operand: Operand) -> Option<&'a Json> {
        self.follow(bytecode.reads.get(operand.read()?)?)
    }

    #[inline(always)]
    fn root(self, read: &Read<'_>) -> Option<&'a Json> {
        let Root::Variable(name) = read.root else { return None };
        find_key(self, name)
    }

    #[inline(always)]
    fn compute(self, formula: &Formula<'_>) -> Option<f64> {
        formula.compute(
            #[inline(always)]
            |cells| load(self, formula, cells),
        )
    }
}

/// Puts the number of each input of `formula` in its cell.
#[inline(always)]
fn load(map: &JsonMap, formula: &Formula<'_>, cells: &mut [f64]) -> Option<()> {
    let inputs = formula.inputs;
    if let Some(directory) = &formula.directory
        && map.len() <= 3 * inputs.len()
    {
        return load_in_one_pass(map, directory, inputs, cells);
    }
    let mut parent = None;
    for (input, cell) in inputs.iter().zip(cells) {
        let (to_parent, last) = input.steps.split_at(input.steps.len().saturating_sub(1));
        if !input.is_sibling {
            parent = find_key(map, input.name)?.walk(to_parent);
        }
        *cell = parent?.walk(last)?.number()?;
    }
    Some(())
}

/// When many of the keys are wanted, this beats a search for each.
#[inline(always)]
fn load_in_one_pass(
    map: &JsonMap,
    directory: &Directory,
    inputs: &[Input<'_>],
    cells: &mut [f64],
) -> Option<()> {
    let mut missing = inputs.len();
    for (key, json) in map {
        if let Some(position) = directory.position(inputs, key) {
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
