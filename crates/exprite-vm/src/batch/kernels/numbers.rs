//! The kernels that compute with doubles.

use super::Kernel;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::doubles::Doubles;
use exprite_value::NumberFunction;

impl<'a> Kernel<'_, 'a> {
    /// `function(a, b)`, in the rows where that is finite.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn compute(
        &mut self,
        function: &dyn NumberFunction,
        a: &Doubles<'_>,
        b: &Doubles<'_>,
    ) {
        if !self.is_sparse() {
            let results = self.results_of(function, a, b);
            self.made
                .add(results.finite_among(self.rows, self.buffers.len), Cells::Numbers(results));
        }
    }

    /// `function(function(a, b), c)` and so on, if the `others` are numbers too.
    pub(super) fn fold(
        &mut self,
        function: &dyn NumberFunction,
        a: &Doubles<'a>,
        others: &[&Cells<'a>],
    ) {
        let mut so_far = a.clone();
        for (position, cells) in others.iter().enumerate() {
            let Cells::Numbers(b) = cells else { return };
            if position + 1 == others.len() {
                return self.compute(function, &so_far, b);
            }
            so_far = self.results_of(function, &so_far, b);
        }
    }

    /// `outer(a, inner(b, c))`, in the rows where that is finite.
    pub(super) fn compute_nested(
        &mut self,
        [outer, inner]: [&dyn NumberFunction; 2],
        a: &Doubles<'_>,
        b: &Doubles<'_>,
        c: &Doubles<'_>,
    ) {
        let within = self.results_of(inner, b, c);
        self.compute(outer, a, &within);
    }

    #[inline(always)]
    fn results_of(
        &mut self,
        function: &dyn NumberFunction,
        a: &Doubles<'_>,
        b: &Doubles<'_>,
    ) -> Doubles<'a> {
        Doubles::filled(self.buffers, |out| function.on_column(a.lanes(), b.lanes(), out))
    }
}
