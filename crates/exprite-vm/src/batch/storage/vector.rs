//! The values of one operand across a chunk.

use crate::batch::execute::operate::Calculator;
use crate::batch::input::column::{Column, Items};
use crate::batch::storage::buffers::Buffers;
use crate::batch::storage::cells::{CellKind, Cells};
use crate::batch::storage::doubles::{Converter, Doubles};
use crate::batch::storage::list::ValueList;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::texts::{Parts, Texts};
use exprite_value::Value;
use std::mem::discriminant;

/// The values of some rows, which are all of one kind.
#[derive(Clone)]
pub(in crate::batch) struct Layer<'a> {
    pub rows: Mask,
    pub cells: Cells<'a>,
}

/// Layers that have no row in common. A row that is in none has no value.
///
/// Most vectors have one layer. Nulls make another, and so does each branch that writes to a
/// register. Layers of one kind are merged only when an instruction reads across them.
#[derive(Default)]
pub(in crate::batch) struct Vector<'a> {
    pub layers: Vec<Layer<'a>>,
}

impl<'a> Layer<'a> {
    /// Takes over the rows of `other`, which is of the same kind.
    fn absorb(&mut self, other: &Self, buffers: &mut Buffers) {
        match (&mut self.cells, &other.cells) {
            (Cells::Nulls, _) => {}
            (Cells::Booleans(own), Cells::Booleans(flags)) => {
                *own = own.without(&other.rows).or(&flags.and(&other.rows));
            }
            (Cells::Numbers(own), Cells::Numbers(doubles)) => {
                *own = own.blend(doubles, &other.rows, buffers);
            }
            (Cells::Texts(Texts::Listed(list)) | Cells::Others(list), cells) => {
                cells.copy_to(list.places(buffers.len), &other.rows);
            }
            (own, cells) => {
                let mut list = own.to_list(&self.rows, buffers.len);
                cells.copy_to(list.places(buffers.len), &other.rows);
                *own = Cells::Texts(Texts::Listed(list));
            }
        }
        self.rows = self.rows.or(&other.rows);
    }
}

impl<'a> Vector<'a> {
    /// Gives `rows`, which have no values yet, those of `cells`.
    #[inline(always)]
    pub fn add(&mut self, rows: Mask, cells: Cells<'a>) {
        if !rows.is_empty() {
            self.layers.push(Layer { rows, cells });
        }
    }

    /// Adds the chunk of `column` from the row `start` on, less any rows that only [`Column::get`] can
    /// give. The values are left for later if only nulls are `wanted`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add_column(
        &mut self,
        column: &Column<'a>,
        start: usize,
        wanted: &Mask,
        Calculator { buffers, runtime, .. }: &mut Calculator<'_, 'a>,
    ) {
        if self.layers.iter().any(|layer| !matches!(layer.cells, Cells::Nulls)) {
            return;
        }
        let len = buffers.len;
        let mut rows = buffers.all_rows.clone();
        if let Some(validity) = column.validity {
            let valid = Mask::of_bits(validity, start);
            if self.layers.is_empty() {
                self.add(rows.without(&valid), Cells::Nulls);
            }
            rows = rows.and(&valid);
            if !rows.meets(wanted) {
                return;
            }
        }
        let cells = match column.items {
            Items::Numbers(numbers) => Cells::Numbers(match numbers.as_doubles() {
                Some(doubles) => Doubles::borrowed(&doubles[start..][..len]),
                None => {
                    let (doubles, exact) = numbers.visit(Converter { start, buffers });
                    rows = rows.and(&exact);
                    doubles
                }
            }),
            Items::Booleans(flags) => {
                Cells::Booleans(Mask::of(&flags[start..][..len], |flag| flag))
            }
            Items::Bits(bits) => Cells::Booleans(Mask::of_bits(bits, start)),
            Items::Strings(strings) => Cells::Texts(Texts::of_column(strings, start, buffers)),
            Items::Spelled(keys, spelling) => {
                let parts = Parts::spelled((keys, spelling), start, &rows, buffers, runtime);
                let Some(parts) = parts else { return };
                Cells::Texts(Texts::Parts(parts))
            }
            Items::Objects | Items::Lazy(_) => return,
        };
        self.add(rows, cells);
    }

    /// Gives each of `rows` in turn, which have no values yet, the one that `make` gives, if any.
    #[inline(always)]
    pub fn add_each(
        &mut self,
        rows: &Mask,
        buffers: &mut Buffers,
        mut make: impl FnMut(usize) -> Option<Value<'a>>,
    ) {
        if rows.is_empty() {
            return;
        }
        let mut list = ValueList::default();
        let places = list.places(buffers.len);
        let mut kinds = 0_u8;
        let made = rows.filter(|row| {
            let Some(value) = make(row) else { return false };
            places[row] = value;
            kinds |= 1 << CellKind::of(value) as u8;
            true
        });
        self.add_list(&list, made, kinds.count_ones(), buffers);
    }

    /// Adds the `rows` of `list`, which are of `kind_count` kinds.
    fn add_list(
        &mut self,
        list: &ValueList<'a>,
        mut rows: Mask,
        kind_count: u32,
        buffers: &mut Buffers,
    ) {
        let kind_in = |row| CellKind::of(list.reader().get(row));
        for kinds_left in (1..=kind_count).rev() {
            let Some(kind) = rows.first_row().map(kind_in) else { return };
            let alike = if kinds_left == 1 {
                rows.clone()
            } else {
                rows.filter(|row| kind_in(row) == kind)
            };
            rows = rows.without(&alike);
            let cells = Cells::of_list(list, kind, &alike, buffers);
            self.add(alike, cells);
        }
    }

    /// Adds the values that `other` has in `rows`.
    #[inline(always)]
    pub fn add_from(&mut self, other: &Self, rows: &Mask) {
        other.layers.iter().for_each(|layer| self.add(layer.rows.and(rows), layer.cells.clone()));
    }

    /// Moves the values of `other` here, in place of any that its `rows` had.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn replace(&mut self, rows: &Mask, other: &mut Self, buffers: &mut Buffers) {
        /// A long chain of conditions would otherwise keep an array for each of its branches.
        const MOST_LAYERS: usize = 4;
        self.layers.retain_mut(|layer| {
            layer.rows = layer.rows.without(rows);
            !layer.rows.is_empty()
        });
        self.layers.append(&mut other.layers);
        if self.layers.len() > MOST_LAYERS {
            self.merge(&Mask::Full, buffers);
        }
    }

    /// Leaves `rows` with one layer of each kind at most.
    #[inline(always)]
    pub fn merge(&mut self, rows: &Mask, buffers: &mut Buffers) {
        if self.layers.len() > 1 {
            self.merge_several(rows, buffers);
        }
    }

    fn merge_several(&mut self, rows: &Mask, buffers: &mut Buffers) {
        for last in (1..self.layers.len()).rev() {
            let (earlier, later) = self.layers.split_at_mut(last);
            let layer = &later[0];
            let is_alike = |other: &&mut Layer<'_>| {
                discriminant(&other.cells) == discriminant(&layer.cells)
                    && other.rows.meets(rows)
                    && layer.rows.meets(rows)
            };
            if let Some(alike) = earlier.iter_mut().find(is_alike) {
                alike.absorb(layer, buffers);
                self.layers.swap_remove(last);
            }
        }
    }

    /// The rows that have a value.
    #[inline(always)]
    pub fn rows(&self) -> Mask {
        self.layers.iter().fold(Mask::Empty, |rows, layer| rows.or(&layer.rows))
    }

    /// All the rows that `pick` gives for its layers.
    #[inline(always)]
    pub fn rows_where(&self, mut pick: impl FnMut(&Layer<'a>) -> Mask) -> Mask {
        self.layers.iter().fold(Mask::Empty, |rows, layer| rows.or(&layer.rows.and(&pick(layer))))
    }

    /// The rows that are `true`.
    #[inline(always)]
    pub fn true_rows(&self) -> Mask {
        self.rows_where(|layer| match &layer.cells {
            Cells::Booleans(flags) => flags.clone(),
            _ => Mask::Empty,
        })
    }

    #[inline(always)]
    pub fn layer_of(&self, row: usize) -> Option<&Layer<'a>> {
        self.layers.iter().find(|layer| layer.rows.has(row))
    }

    /// The value of `row`; absent if it has none.
    #[inline]
    pub fn get(&self, row: usize) -> Value<'a> {
        self.layer_of(row).map_or(Value::ABSENT, |layer| layer.cells.get(row))
    }

    /// A list that has its values in `rows`, each of which has one.
    pub fn to_list(&self, rows: &Mask, len: usize) -> ValueList<'a> {
        let mut layers = self.layers.iter().filter(|layer| layer.rows.meets(rows));
        let Some(first) = layers.next() else { return ValueList::default() };
        let mut list = first.cells.to_list(&first.rows.and(rows), len);
        layers.for_each(|layer| layer.cells.copy_to(list.places(len), &layer.rows.and(rows)));
        list
    }
}
