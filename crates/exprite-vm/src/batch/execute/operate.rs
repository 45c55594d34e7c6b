//! One operation over a chunk: by its [kernel](crate::batch::kernels) where that applies, and else by its slow path.

use crate::batch::execute::plan::VectorIndex;
use crate::batch::execute::vectors::Vectors;
use crate::batch::kernels::Kernel;
use crate::batch::storage::buffers::Buffers;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::list::{Gathered, ValueList};
use crate::batch::storage::mask::Mask;
use crate::batch::storage::vector::Vector;
use exprite_value::{FastPath, Fault, Operation, Primitive, Runtime, Value};
use smallvec::SmallVec;

/// Several inputs with nulls can split the rows many ways. Past this many groups, rows take the slow path.
const MOST_GROUPS: usize = 8;

/// What operations on a chunk need besides their inputs.
pub(in crate::batch) struct Calculator<'o, 'a> {
    pub buffers: &'o mut Buffers,
    /// Its budgets are shared by all the rows.
    pub runtime: &'o mut Runtime<'a>,
    /// Groups among the rows that have left the chunk.
    pub alike: Vec<Alike>,
}

/// Rows that all fail at one null if any does, so that one of them can run for the rest.
pub(in crate::batch) struct Alike {
    pub rows: Mask,
    /// The operand beside the null, which a message quotes, if the rows differ in it.
    pub beside: Option<VectorIndex>,
}

impl<'a> Calculator<'_, 'a> {
    pub fn fail_alike(&mut self, rows: Mask, beside: Option<VectorIndex>) {
        if !rows.is_empty() {
            self.alike.push(Alike { rows, beside });
        }
    }

    /// Adds to `made` the value of `operation` in each of `rows`, but for those in which it fails.
    ///
    /// The rows go in groups, within which each input is one layer, and so of one kind.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn apply(
        &mut self,
        operation: Operation,
        vectors: &Vectors<'a>,
        inputs: &[VectorIndex],
        rows: &Mask,
        made: &mut Vector<'a>,
    ) {
        let mut ungrouped = rows.clone();
        let mut rows = rows.clone();
        for _ in 0..MOST_GROUPS {
            let Some(row) = ungrouped.first_row() else { break };
            let mut group = ungrouped.clone();
            let mut cells = SmallVec::<[_; 4]>::new();
            for &input in inputs {
                let layer = vectors[input].layer_of(row).expect("the input was loaded");
                group = group.and(&layer.rows);
                cells.push(&layer.cells);
            }
            ungrouped = ungrouped.without(&group);
            let has_null = cells.iter().any(|cells| matches!(cells, Cells::Nulls));
            if has_null && self.refuses_null(operation, &cells, row) {
                let beside = inputs.iter().zip(&cells).find(|(_, cells)| cells.as_same().is_none());
                rows = rows.without(&group);
                self.fail_alike(group, beside.map(|(&input, _)| input));
            } else if cells.iter().all(|cells| cells.as_same().is_some()) {
                self.apply_once(operation, &cells, group, made);
            } else {
                Kernel { rows: &group, buffers: self.buffers, runtime: self.runtime, made }
                    .run(operation, &cells);
            }
        }
        let undecided = rows.without(&made.rows());
        if !undecided.is_empty() {
            self.apply_to_each(operation, vectors, inputs, &undecided, made);
        }
    }

    /// Whether `operation` fails in `row` for the kinds of its `inputs`, whatever their values.
    #[inline(never)]
    fn refuses_null(&mut self, operation: Operation, inputs: &[&Cells<'a>], row: usize) -> bool {
        let is_decided_by_kinds = match operation {
            _ if inputs.iter().all(|cells| cells.as_same().is_some()) => true,
            _ if inputs.iter().any(|cells| matches!(cells, Cells::Others(_))) => false,
            Operation::Arithmetic(_) | Operation::Compare(_) => true,
            Operation::Primitive(primitive) => primitive == Primitive::In,
            Operation::Builtin(number) => {
                matches!(number.builtin().fast_path(inputs.len()), Some(FastPath::Numbers(_)))
                    && inputs.iter().all(|cells| matches!(cells, Cells::Nulls | Cells::Numbers(_)))
            }
        };
        let values: SmallVec<[_; 4]> = inputs.iter().map(|cells| cells.get(row)).collect();
        is_decided_by_kinds
            && operation.apply(self.runtime, &values).is_err_and(|fault| is_about_a_type(&fault))
    }

    /// For inputs that are the same in all of `rows`.
    #[inline(never)]
    fn apply_once(
        &mut self,
        operation: Operation,
        inputs: &[&Cells<'a>],
        rows: Mask,
        made: &mut Vector<'a>,
    ) {
        let values: SmallVec<[_; 4]> = inputs.iter().filter_map(|cells| cells.as_same()).collect();
        if let Ok(value) = operation.apply(self.runtime, &values) {
            made.add(rows, Cells::same(value));
        }
    }

    #[inline(never)]
    fn apply_to_each(
        &mut self,
        operation: Operation,
        vectors: &Vectors<'a>,
        inputs: &[VectorIndex],
        rows: &Mask,
        made: &mut Vector<'a>,
    ) {
        let lists = self.lists(vectors, inputs, rows);
        let Self { buffers, runtime, .. } = self;
        let mut operands = Gathered::new(&lists);
        // The commonest kinds of operation each get a loop of their own, into which they are inlined.
        match (operation, &lists[..]) {
            (Operation::Compare(op), [a, b]) => {
                let (a, b) = (a.reader(), b.reader());
                made.add_each(rows, buffers, |row| {
                    runtime.compare(op, a.get(row), b.get(row)).ok().map(Value::bool)
                });
            }
            (Operation::Primitive(Primitive::Index), [a, b]) => {
                let (a, b) = (a.reader(), b.reader());
                made.add_each(rows, buffers, |row| {
                    let (a, b) = (a.get(row), b.get(row));
                    a.fast_item(b).or_else(|| runtime.index(a, b).ok())
                });
            }
            (Operation::Builtin(number), _) => made.add_each(rows, buffers, |row| {
                number.builtin().call(runtime, operands.of(row), None).ok()
            }),
            _ => {
                made.add_each(rows, buffers, |row| operation.apply(runtime, operands.of(row)).ok())
            }
        }
    }

    /// The values of each of `inputs` in `rows`.
    pub fn lists(
        &self,
        vectors: &Vectors<'a>,
        inputs: &[VectorIndex],
        rows: &Mask,
    ) -> Vec<ValueList<'a>> {
        // A string may have the same binding a million times, and each list takes kilobytes.
        let mut known = std::collections::BTreeMap::new();
        let list = |&input: &VectorIndex| {
            known
                .entry(input.0)
                .or_insert_with(|| vectors[input].to_list(rows, self.buffers.len))
                .clone()
        };
        inputs.iter().map(list).collect()
    }
}

pub(in crate::batch) fn is_about_a_type(fault: &Fault) -> bool {
    matches!(fault, Fault::Operands(..) | Fault::Subject(..) | Fault::ArgumentType(_))
}
