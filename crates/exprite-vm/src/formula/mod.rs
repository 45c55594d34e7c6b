//! A run of arithmetic on plain numbers, behind one check of its inputs.
//!
//! A formula stands in front of the `Arithmetic` instructions that it was made from. It adds up terms
//! of up to two operators each, in the order written, over untagged cells. If an input is not a number
//! or the result is not finite, it does nothing and those instructions run instead.
//!
//! Inputs from JSON are loaded into cells, once each. Those in slots are read where they lie, as a
//! context keeps every slot as a plain number too, right after a set of cells.

mod directory;
mod kernel;

pub use directory::Directory;
pub use kernel::Kernel;

use crate::{SlotIndex, Step};
use std::cell::Cell as Shared;

/// A formula.
#[derive(Clone, Copy)]
pub struct Formula<'p> {
    /// The first cells.
    pub constants: [f64; Cell::CONSTANTS],
    /// What goes to the cells after those.
    pub inputs: &'p [Input<'p>],
    /// For finding the inputs in one pass over an object.
    pub directory: Option<Directory>,
    /// The sums that later terms need, and last the sum that is the result.
    pub terms: &'p [Term],
}

/// A variable, or a path below one.
#[derive(Clone, Copy)]
pub struct Input<'p> {
    /// Its slot, if it has one.
    pub slot: SlotIndex,
    /// The variable.
    pub name: &'p str,
    /// The path.
    pub steps: &'p [Step<'p>],
    /// Whether it differs from the input before only in its last step, so that their way is walked once.
    pub is_sibling: bool,
}

/// `sum += scale * kernel(operands)`
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Term {
    pub kernel: Kernel,
    pub operands: [Cell; 3],
    /// The same operands, among a context's numbers.
    pub places: [Place; 3],
    /// Its sign, with any constant factor.
    pub scale: f64,
    /// If it ends a sum that later terms need, the cell that this goes to.
    pub ends: Option<Cell>,
}

/// A position among a context's numbers.
#[derive(Clone, Copy, Default)]
pub struct Place(u32);

impl Place {
    /// That of `slot`; out of any bounds if it is none.
    #[inline(always)]
    pub fn of_slot(slot: SlotIndex) -> Self {
        Self(slot.0.saturating_add(Cell::ALL.len() as u32))
    }

    /// That of `cell`.
    #[inline(always)]
    pub fn of_cell(cell: Cell) -> Self {
        Self(cell as u32)
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a sum starts from. Adding it changes no number, not even -0.
const EMPTY_SUM: f64 = -0.0;

macro_rules! cells {
    ($($name:ident)*) => {
        /// The position of a number. As an enum it needs no bounds check.
        #[derive(Clone, Copy, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum Cell { $($name),* }

        impl Cell {
            /// All of them, in order.
            pub const ALL: [Self; 16] = [$(Self::$name),*];
            /// How many of the first cells are for constants.
            pub const CONSTANTS: usize = 4;
        }
    };
}

cells!(C0 C1 C2 C3 C4 C5 C6 C7 C8 C9 C10 C11 C12 C13 C14 C15);

/// `f64::is_finite`, in half the instructions.
#[inline(always)]
pub(crate) fn is_finite(number: f64) -> bool {
    !(number * 0.0).is_nan()
}

impl Formula<'_> {
    /// The result, given a way to `load` the inputs.
    #[inline(always)]
    pub(crate) fn compute(&self, load: impl FnOnce(&mut [f64]) -> Option<()>) -> Option<f64> {
        let mut cells = [0.0; Cell::ALL.len()];
        load(&mut cells[Cell::CONSTANTS..])?;
        let cells = Shared::from_mut(&mut cells[..]).as_slice_of_cells();
        self.compute_over(cells, |term, at| term.operands[at] as usize)
    }

    /// The result, over the `numbers` of a context.
    #[inline(always)]
    pub(crate) fn compute_in_place(&self, numbers: &[Shared<f64>]) -> Option<f64> {
        self.compute_over(numbers, |term, at| term.places[at].index())
    }

    #[inline(always)]
    fn compute_over(
        &self,
        numbers: &[Shared<f64>],
        position: impl Fn(&Term, usize) -> usize,
    ) -> Option<f64> {
        let cells: &[_; Cell::ALL.len()] = numbers.first_chunk()?;
        cells.iter().zip(self.constants).for_each(|(cell, constant)| cell.set(constant));
        let mut sum = EMPTY_SUM;
        for term in self.terms {
            let operand = |at| numbers.get(position(term, at)).map(Shared::get);
            sum += term.scale * term.kernel.apply(operand)?;
            if let Some(cell) = term.ends {
                cells[cell as usize].set(std::mem::replace(&mut sum, EMPTY_SUM));
            }
        }
        Some(sum)
    }
}
