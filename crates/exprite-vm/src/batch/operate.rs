//! One operation over a chunk: by its [kernel](super::kernels) where that applies, and else by its rule.

use super::kernels::{self, Verdicts};
use super::mask::Mask;
use super::plan::VectorIndex;
use super::vector::{Listed, Vector};
use super::vectors::Vectors;
use exprite_value::{Arithmetic, Operation, Outcome, Primitive, Runtime, Value, apl, jsone};
use smallvec::SmallVec;

impl<'a> Vectors<'_, 'a> {
    /// `operation` in each of `rows`. A row in which it fails gets no value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn operate(
        &mut self,
        runtime: &mut Runtime<'a>,
        operation: Operation,
        inputs: &[VectorIndex],
        rows: Mask,
    ) -> Vector<'a> {
        let mut values = self.by_kernel(operation, inputs, rows);
        let rest = rows & !values.is_filled();
        if !rest.is_empty() {
            self.by_rule(runtime, operation, inputs, rest, &mut values);
        }
        values
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn by_kernel(
        &mut self,
        operation: Operation,
        inputs: &[VectorIndex],
        rows: Mask,
    ) -> Vector<'a> {
        let len = self.len;
        if let Some((from, to)) = self.constant_slice(operation, inputs) {
            let (a, _, planes) = self.ends(inputs).expect("there are inputs");
            return kernels::slices(a, from, to, rows, len, planes);
        }
        let Some((a, b, planes)) = self.ends(inputs) else { return Vector::default() };
        let verdicts = match operation {
            Operation::Arithmetic(op) => return kernels::arithmetic(op, a, b, rows, len, planes),
            Operation::Primitive(Primitive::Negate) => {
                return kernels::function(&|a: f64, _| -a, a, a, rows, len, planes);
            }
            Operation::Builtin(number) if inputs.len() == 3 => {
                let Some([outer, inner]) = number.builtin().as_two_steps() else {
                    return Vector::default();
                };
                let (middle, last, planes) = self.ends(&inputs[1..]).expect("there are inputs");
                let within = kernels::function(inner, middle, last, rows, len, planes);
                let (first, _, planes) = self.ends(inputs).expect("there are inputs");
                let values = kernels::function(outer, first, &within, rows, len, planes);
                planes.give_back(within.doubles);
                return values;
            }
            Operation::Builtin(number) => {
                return match number.builtin().on_numbers(inputs.len()) {
                    Some(function) => kernels::function(function, a, b, rows, len, planes),
                    None if number.builtin().is_length(inputs.len()) => {
                        kernels::lengths(a, rows, len, planes)
                    }
                    None => Vector::default(),
                };
            }
            Operation::Compare(op) => Some(kernels::compare(op, a, b, rows, len)),
            Operation::Primitive(Primitive::Truth) => Some(kernels::truth(a, rows, len)),
            Operation::Primitive(Primitive::Not) => {
                let truths = kernels::truth(a, rows, len);
                Some(Verdicts { is_true: !truths.is_true, ..truths })
            }
            Operation::Primitive(Primitive::InSet) => {
                b.as_same().and_then(|set| kernels::membership(a, set, rows, len))
            }
            Operation::Primitive(_) => None,
        };
        let mut values = Vector::default();
        verdicts.inspect(|verdicts| values.set_booleans(verdicts.decided, verdicts.is_true));
        values
    }

    /// The bounds of a slice, if `operation` is one and they are the same whole numbers in every row.
    fn constant_slice(&self, operation: Operation, inputs: &[VectorIndex]) -> Option<(i64, i64)> {
        let bound = |at: usize| self.get(*inputs.get(at)?).as_same();
        let is_open = match operation {
            Operation::Primitive(Primitive::Slice) => bound(2)?.is_null(),
            Operation::Builtin(number) if number.builtin().is_slice(inputs.len()) => {
                inputs.len() == 2
            }
            _ => return None,
        };
        Some((
            bound(1)?.usual_position()?,
            if is_open { i64::MAX } else { bound(2)?.usual_position()? },
        ))
    }

    /// The commonest rules each get a loop of their own, into which they are inlined.
    #[inline(never)]
    fn by_rule(
        &mut self,
        runtime: &mut Runtime<'a>,
        operation: Operation,
        inputs: &[VectorIndex],
        rows: Mask,
        values: &mut Vector<'a>,
    ) {
        let len = self.len;
        let (lists, planes) = self.listed(inputs, rows);
        let parts = |row| lists.iter().map(move |list| list.get(row));
        let mut decide = |[decided, is_true]: [Mask; 2]| values.set_booleans(decided, is_true);
        let verdict =
            |outcome: Outcome<bool>| outcome.map_or([false; 2], |is_true| [true, is_true]);
        match (operation, &lists[..]) {
            (Operation::Compare(op), &[a, b]) => decide(rows.sort(|row| {
                let (a, b) = (a.get(row), b.get(row));
                verdict(op.usual(a, b).map_or_else(|| runtime.compare(op, a, b), Ok))
            })),
            (Operation::Primitive(wanted @ (Primitive::Truth | Primitive::Not)), &[a]) => {
                decide(rows.sort(|row| {
                    [
                        true,
                        runtime.settings.dialect.is_truthy(a.get(row))
                            == (wanted == Primitive::Truth),
                    ]
                }));
            }
            (Operation::Primitive(Primitive::In), &[a, b]) => {
                decide(rows.sort(|row| verdict(jsone::contains(runtime, b.get(row), a.get(row)))))
            }
            (Operation::Primitive(Primitive::InSet), &[a, b]) => decide(
                rows.sort(|row| verdict(jsone::set::contains(runtime, b.get(row), a.get(row)))),
            ),
            (Operation::Primitive(Primitive::Slice), &[a, from, to]) => {
                values.set_each(rows, len, planes, |row| {
                    jsone::slice(runtime, a.get(row), from.get(row), to.get(row)).ok()
                });
            }
            (Operation::Arithmetic(Arithmetic::Add), &[a, b]) => {
                values.set_each(rows, len, planes, |row| {
                    let (a, b) = (a.get(row), b.get(row));
                    match a.as_text().zip(b.as_text()) {
                        Some((a, b)) => runtime.append(a, b).ok(),
                        None => operation.apply(runtime, &[a, b]).ok(),
                    }
                })
            }
            (Operation::Primitive(Primitive::Interpolate), _) => {
                values
                    .set_each(rows, len, planes, |row| jsone::interpolate(runtime, parts(row)).ok())
            }
            (Operation::Primitive(Primitive::Concatenate), _) => {
                values.set_each(rows, len, planes, |row| apl::concatenate(runtime, parts(row)).ok())
            }
            (Operation::Builtin(number), _) => {
                let mut arguments = Gathered::new(&lists);
                values.set_each(rows, len, planes, |row| {
                    number.builtin().call(runtime, arguments.of(row), &()).ok()
                });
            }
            _ => {
                let mut operands = Gathered::new(&lists);
                values.set_each(rows, len, planes, |row| {
                    operation.apply(runtime, operands.of(row)).ok()
                });
            }
        }
    }
}

/// One row's values of several inputs, side by side.
pub(super) struct Gathered<'g, 'a> {
    lists: &'g [Listed<'g, 'a>],
    values: SmallVec<[Value<'a>; 8]>,
}

impl<'g, 'a> Gathered<'g, 'a> {
    pub fn new(lists: &'g [Listed<'g, 'a>]) -> Self {
        Self { lists, values: SmallVec::from_elem(Value::ABSENT, lists.len()) }
    }

    #[inline(always)]
    pub fn of(&mut self, row: usize) -> &[Value<'a>] {
        let values = &mut self.values[..];
        values.iter_mut().zip(self.lists).for_each(|(value, list)| *value = list.get(row));
        values
    }
}
