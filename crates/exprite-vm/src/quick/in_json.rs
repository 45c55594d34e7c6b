//! Variables in the host's JSON.

use super::{Node, Variables};
use crate::formula::{Directory, Formula, Input};
use crate::{Bytecode, Operand, Read, Root, Step};
use exprite_value::{Json, JsonMap, Value, find_key};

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
