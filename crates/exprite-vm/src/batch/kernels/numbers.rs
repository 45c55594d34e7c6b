//! The kernels that compute with doubles.

use super::Kernel;
use crate::batch::cells::Cells;
use crate::batch::doubles::Doubles;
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
                .add(results.finite_among(self.rows, self.planes.len), Cells::Numbers(results));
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
        Doubles::filled(self.planes, |out| function.on_column(a.lanes(), b.lanes(), out))
    }
}
