//! Variables in a context's slots.

use super::{Node, Variables};
use crate::formula::{Formula, Place};
use crate::{Bytecode, Operand, Read, SlotIndex, SlotView, Step};
use exprite_value::{Key, Value, same_short_bytes};
use std::cell::Cell;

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
