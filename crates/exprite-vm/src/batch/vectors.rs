//! The registers, paths and result of one chunk.

use super::doubles::Planes;
use super::mask::Mask;
use super::plan::{Plan, Supply, VectorIndex, ancestry, walk};
use super::vector::{Listed, Vector};
use crate::{Output, Path};
use exprite_value::{Runtime, Value};
use smallvec::SmallVec;

/// Every vector that the instructions can name, for `len` rows from `start` on.
pub(super) struct Vectors<'c, 'a> {
    pub start: usize,
    pub len: usize,
    pub result: Vector<'a>,
    plan: &'a Plan<'a>,
    registers: Vec<Vector<'a>>,
    /// In the order of the plan's paths, each made when it is first read.
    paths: Vec<Option<Vector<'a>>>,
    planes: &'c mut Planes,
}

impl<'c, 'a> Vectors<'c, 'a> {
    pub fn new(plan: &'a Plan<'a>, start: usize, len: usize, planes: &'c mut Planes) -> Self {
        Self {
            start,
            len,
            result: Vector::default(),
            plan,
            registers: (0..plan.bytecode.register_count()).map(|_| Vector::default()).collect(),
            paths: plan.paths.iter().map(|_| None).collect(),
            planes,
        }
    }

    /// Makes `input` ready to be read in `rows`. Gives those of them in which it has a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load(&mut self, input: VectorIndex, rows: Mask, runtime: &mut Runtime<'a>) -> Mask {
        let VectorIndex::Path(index) = input else { return rows };
        let Self { start, len, plan, .. } = *self;
        let (path, supply) = &plan.paths[index];
        let vector = self.paths[index].get_or_insert_with(|| match supply {
            Supply::Column { column, .. } => Vector::of_column(column, start, len, self.planes),
            Supply::Same(value) => Vector::same(*value),
            Supply::Walk => Vector::default(),
        });
        let mut rows = rows;
        if let Supply::Column { around, .. } = supply {
            let validities = around.iter().filter_map(|column| column.validity);
            rows = validities.fold(rows, |rows, bits| rows & Mask::of_bits(bits, start));
        }
        let missing = rows & !vector.is_filled();
        if missing.is_empty() {
            return rows;
        }
        let ancestry = ancestry(path);
        vector.set_each(missing, len, self.planes, |row| match supply {
            Supply::Column { column, .. } => {
                column.get(start + row, runtime).ok().filter(|value| !value.is_lazy())
            }
            _ => walk(
                plan.table
                    .variable(ancestry[0].key().text(), start + row, runtime)
                    .ok()
                    .filter(|value| value.is_present())?,
                &ancestry,
                runtime,
            ),
        });
        rows & vector.is_filled()
    }

    /// The vector of an `input` that has been loaded.
    pub fn get(&self, input: VectorIndex) -> &Vector<'a> {
        pick(self.plan, &self.registers, &self.paths, input)
    }

    /// The first and the last of `inputs`, if there are any, and the spare planes.
    pub fn ends(
        &mut self,
        inputs: &[VectorIndex],
    ) -> Option<(&Vector<'a>, &Vector<'a>, &mut Planes)> {
        let pick = |input: &VectorIndex| pick(self.plan, &self.registers, &self.paths, *input);
        Some((pick(inputs.first()?), pick(inputs.last()?), self.planes))
    }

    fn make_listed(&mut self, input: VectorIndex, rows: Mask) {
        let vector = match input {
            VectorIndex::Register(index) => self.registers.get_mut(index),
            VectorIndex::Path(index) => self.paths[index].as_mut(),
            VectorIndex::Constant(_) => None,
        };
        vector.into_iter().for_each(|vector| vector.make_listed(rows, self.len));
    }

    /// The values of `inputs` in `rows`, one by one, and the spare planes.
    pub fn listed(
        &mut self,
        inputs: &[VectorIndex],
        rows: Mask,
    ) -> (SmallVec<[Listed<'_, 'a>; 8]>, &mut Planes) {
        inputs.iter().for_each(|&input| self.make_listed(input, rows));
        (
            inputs
                .iter()
                .map(|&input| pick(self.plan, &self.registers, &self.paths, input).listed())
                .collect(),
            self.planes,
        )
    }

    /// Sets `rows` of `to` from `values`, and keeps the `parked` rows of a register. Gives the rows
    /// that go on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn store(&mut self, to: Output, mut values: Vector<'a>, rows: Mask, parked: Mask) -> Mask {
        let (vector, kept) = match to.register() {
            Some(register) => (&mut self.registers[register.index()], parked),
            None => (&mut self.result, !rows),
        };
        if (vector.is_filled() & kept).is_empty() {
            std::mem::swap(vector, &mut values);
        } else {
            vector.blend(&values, rows, self.len, self.planes);
        }
        self.planes.give_back(values.doubles);
        rows & Mask::all_if(to != Output::RESULT)
    }

    /// Sets `rows` of `to` from `from`.
    pub fn copy(&mut self, to: Output, from: VectorIndex, rows: Mask) {
        self.make_listed(from, self.get(from).needs_listing(rows));
        match to.register().map(|register| register.index()) {
            None => self.result.blend(
                pick(self.plan, &self.registers, &self.paths, from),
                rows,
                self.len,
                self.planes,
            ),
            Some(index) if matches!(from, VectorIndex::Register(own) if own == index) => {}
            Some(index) => {
                let mut vector = std::mem::take(&mut self.registers[index]);
                vector.blend(
                    pick(self.plan, &self.registers, &self.paths, from),
                    rows,
                    self.len,
                    self.planes,
                );
                self.registers[index] = vector;
            }
        }
    }

    /// What the registers hold in `row`.
    pub fn registers_in(&self, row: usize) -> impl Iterator<Item = Value<'a>> {
        self.registers.iter().map(move |register| register.get(row))
    }

    /// The paths whose values in `row` are at hand.
    pub fn paths_in(&self, row: usize) -> impl Iterator<Item = (&'a Path, Value<'a>)> {
        self.plan.paths.iter().zip(&self.paths).filter_map(move |((path, supply), loaded)| {
            let value = match (supply, loaded) {
                (Supply::Same(value), _) => *value,
                (Supply::Column { around, .. }, _)
                    if around.iter().any(|column| column.is_null(self.start + row)) =>
                {
                    return None;
                }
                (Supply::Column { column, .. }, None) => column.get_plain(self.start + row)?,
                _ => loaded.as_ref()?.get(row),
            };
            value.is_present().then_some((*path, value))
        })
    }
}

#[inline(always)]
fn pick<'v, 'a>(
    plan: &'v Plan<'a>,
    registers: &'v [Vector<'a>],
    paths: &'v [Option<Vector<'a>>],
    input: VectorIndex,
) -> &'v Vector<'a> {
    match input {
        VectorIndex::Register(index) => &registers[index],
        VectorIndex::Constant(index) => &plan.constants[index],
        VectorIndex::Path(index) => {
            paths[index].as_ref().expect("an instruction loads its inputs first")
        }
    }
}

impl Drop for Vectors<'_, '_> {
    fn drop(&mut self) {
        let vectors = self
            .registers
            .iter_mut()
            .chain(self.paths.iter_mut().flatten())
            .chain([&mut self.result]);
        vectors.for_each(|vector| self.planes.give_back(std::mem::take(&mut vector.doubles)));
    }
}
