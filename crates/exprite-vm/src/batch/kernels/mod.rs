//! The fast path of each common operation, over many rows at once.
//!
//! A kernel may compute rows that nobody asked for, as that is quicker than picking them out. It
//! gives values to the rows in which its answer stands, and the others take the slow path one at a time.

mod conditions;
mod numbers;
mod texts;

use crate::batch::storage::buffers::Buffers;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::vector::Vector;
use exprite_value::{Arithmetic, FastPath, Operation, Primitive, Runtime, apl, jsone};

/// One operation on a group of rows, within which each input is of one kind.
pub(super) struct Kernel<'k, 'a> {
    pub rows: &'k Mask,
    pub buffers: &'k mut Buffers,
    /// A kernel charges at least what the slow path would charge for any one row.
    pub runtime: &'k mut Runtime<'a>,
    /// Where the values go.
    pub made: &'k mut Vector<'a>,
}

impl<'a> Kernel<'_, 'a> {
    /// Runs the kernel of `operation` for these kinds of `inputs`, if there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn run(&mut self, operation: Operation, inputs: &[&Cells<'a>]) {
        use Cells::{Numbers, Texts};
        match (operation, inputs) {
            (Operation::Arithmetic(op), [Numbers(a), Numbers(b)]) => {
                self.compute(op.fast_function(), a, b);
            }
            (Operation::Arithmetic(Arithmetic::Add), [Texts(_), Texts(_)]) => self.join(inputs),
            (Operation::Compare(op), [a, b]) => self.compare(op, a, b),
            (Operation::Builtin(number), _) => {
                if let Some(case) = number.builtin().fast_path(inputs.len()) {
                    self.call(case, inputs);
                }
            }
            (Operation::Primitive(primitive), _) => self.primitive(primitive, inputs),
            _ => {}
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn primitive(&mut self, primitive: Primitive, inputs: &[&Cells<'a>]) {
        use Cells::{Nulls, Numbers, Texts};
        match (primitive, inputs) {
            (Primitive::Truth, [a]) => self.truth(true, a),
            (Primitive::Not, [a]) => self.truth(false, a),
            (Primitive::Negate, [Numbers(a)]) => self.compute(&|a: f64, _| -a, a, a),
            (Primitive::InSet, [a, set]) => self.membership(a, set),
            (Primitive::In, [Texts(part), Texts(whole)]) => {
                self.test_texts(exprite_value::includes, whole, part);
            }
            (Primitive::Slice, [Texts(a), from, Nulls]) => self.slice(a, from, None),
            (Primitive::Slice, [Texts(a), from, to]) => self.slice(a, from, Some(to)),
            (Primitive::Interpolate, _) => self.write(inputs, jsone::write_other_part),
            (Primitive::Concatenate, _) => self.write(inputs, apl::write_other_part),
            _ => {}
        }
    }

    fn call(&mut self, case: FastPath, arguments: &[&Cells<'a>]) {
        use Cells::{Numbers, Texts};
        match (case, arguments) {
            (FastPath::Numbers(function), [Numbers(a)]) => self.compute(function, a, a),
            (FastPath::Numbers(function), [Numbers(a), others @ ..]) => {
                self.fold(function, a, others)
            }
            (FastPath::Nested([outer, inner]), [Numbers(a), Numbers(b), Numbers(c)]) => {
                self.compute_nested([*outer, *inner], a, b, c);
            }
            (FastPath::Length { .. }, [Texts(a)]) => self.length(a),
            (FastPath::Slice, [Texts(a), from]) => self.slice(a, from, None),
            (FastPath::Slice, [Texts(a), from, to]) => self.slice(a, from, Some(to)),
            (FastPath::ChangeCase { upper }, [Texts(a)]) => self.change_case(a, upper),
            (FastPath::TextTest(test), [Texts(a), Texts(b)]) => self.test_texts(test, a, b),
            _ => {}
        }
    }

    /// Whether there are so few rows that the slow path is quicker than a pass over the whole chunk.
    #[inline(always)]
    fn is_sparse(&self) -> bool {
        self.rows.count() < self.buffers.len / 64
    }

    /// Makes every row a boolean, which is true among `flags`.
    #[inline(always)]
    fn decide(&mut self, flags: Mask) {
        self.made.add(self.rows.clone(), Cells::Booleans(flags));
    }
}
