//! The registers, constants, paths and result of one chunk.

use crate::Variables;
use crate::batch::execute::operate::Calculator;
use crate::batch::execute::plan::{Plan, VectorIndex};
use crate::batch::input::source::{Source, ancestry, walk};
use crate::batch::storage::buffers::Buffers;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::vector::Vector;
use exprite_value::{Runtime, Value};
use smallvec::SmallVec;
use std::ops::{Index, IndexMut};

/// Every vector that the instructions can name, for the rows from `start` on.
pub(in crate::batch) struct Vectors<'a> {
    pub start: usize,
    plan: &'a Plan<'a>,
    /// A constant or a path has no layers until it is first read.
    all: Vec<Vector<'a>>,
}

impl<'a> Index<VectorIndex> for Vectors<'a> {
    type Output = Vector<'a>;

    #[inline(always)]
    fn index(&self, index: VectorIndex) -> &Vector<'a> {
        &self.all[index.0]
    }
}

impl IndexMut<VectorIndex> for Vectors<'_> {
    #[inline(always)]
    fn index_mut(&mut self, index: VectorIndex) -> &mut Self::Output {
        &mut self.all[index.0]
    }
}

impl<'a> Vectors<'a> {
    pub fn new(plan: &'a Plan<'a>, start: usize) -> Self {
        Self { start, plan, all: plan.sources.iter().map(|_| Vector::default()).collect() }
    }

    /// Makes `input` ready to be read in `rows`, and takes from those any in which it has no value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load(
        &mut self,
        input: VectorIndex,
        rows: &mut Mask,
        calculator: &mut Calculator<'_, 'a>,
    ) {
        let vector = &mut self.all[input.0];
        match &self.plan.sources[input.0] {
            Source::Written => vector.merge(rows, calculator.buffers),
            Source::Same(value, _) => {
                if vector.layers.is_empty() {
                    vector.add(calculator.buffers.all_rows.clone(), Cells::same(*value));
                }
                return;
            }
            Source::Column { column, around, .. } => {
                vector.add_column(column, self.start, rows, calculator);
                for validity in around.iter().filter_map(|column| column.validity) {
                    let valid = Mask::of_bits(validity, self.start);
                    calculator.fail_alike(rows.without(&valid), None);
                    *rows = rows.and(&valid);
                }
            }
            Source::Walk(_) => {}
        }
        let missing = rows.without(&vector.rows());
        if !missing.is_empty() {
            let Calculator { buffers, runtime, .. } = calculator;
            self.load_each(input, &missing, buffers, runtime);
            *rows = rows.and(&self[input].rows());
            self[input].merge(rows, buffers);
        }
    }

    /// Reads the path `input` in each of `rows`, unless that fails or meets a lazy object.
    fn load_each(
        &mut self,
        input: VectorIndex,
        rows: &Mask,
        buffers: &mut Buffers,
        runtime: &mut Runtime<'a>,
    ) {
        let Self { start, plan, .. } = *self;
        match &plan.sources[input.0] {
            Source::Column { column, .. } => self[input].add_each(rows, buffers, |row| {
                column.get(start + row, runtime).ok().filter(|value| !value.is_lazy())
            }),
            Source::Walk(path) => {
                let ancestry = ancestry(path);
                self[input].add_each(rows, buffers, |row| {
                    let variable =
                        plan.table.variable(ancestry[0].key().text(), start + row, runtime);
                    walk(variable.ok().filter(|value| value.is_present())?, &ancestry, runtime)
                });
            }
            Source::Written | Source::Same(..) => {}
        }
    }

    /// Gives the interpreter what is at hand for `row`: its `registers`, and its paths in `variables`.
    #[inline(always)]
    pub fn hand_over<'r>(
        &self,
        row: usize,
        registers: &mut SmallVec<[Value<'r>; 8]>,
        variables: &mut Variables<'_, 'r>,
    ) where
        'a: 'r,
    {
        registers.clear();
        for vector in &self.all[..self.plan.bytecode.register_count()] {
            registers.push(vector.get(row));
        }
        for (source, vector) in
            self.plan.sources.iter().zip(&self.all).skip(self.plan.first_path().0)
        {
            let (path, value) = match *source {
                Source::Same(value, Some(path)) => (path, value),
                Source::Column { path, column, ref around } => {
                    if around.iter().any(|column| column.is_null(self.start + row)) {
                        continue;
                    }
                    (path, column.get_plain(self.start + row).unwrap_or_else(|| vector.get(row)))
                }
                Source::Walk(path) => (path, vector.get(row)),
                Source::Written | Source::Same(_, None) => continue,
            };
            if value.is_present() {
                variables.preset(path, value);
            }
        }
    }
}
