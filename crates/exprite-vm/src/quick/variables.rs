//! What the quick tier asks of the place where variables are.

use crate::formula::Formula;
use crate::{Bytecode, Operand, Read, SlotIndex, Step};
use exprite_value::{Key, Value, same_short_bytes};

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
