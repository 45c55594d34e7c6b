//! The operators of one term.

use super::is_finite;
use exprite_value::Arithmetic;

/// `a op b`, such that once a value is not finite, no value computed from it is.
#[inline(always)]
fn apply(op: Arithmetic, a: f64, b: f64) -> f64 {
    if op == Arithmetic::Divide && !is_finite(b) { f64::NAN } else { op.apply(a, b) }
}

macro_rules! kernels {
    (alone: $($op:ident)*; paired: $($inner:ident $outer:ident $left:ident $right:ident,)*) => {
        /// No operator, one, or two: `AddMul` is `(a + b) * c`, and `MulOfAdd` is `c * (a + b)`.
        #[derive(Clone, Copy, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum Kernel { Value, $($op,)* $($left, $right,)* }

        impl Kernel {
            /// `a op b`, unless that takes a call into the C library.
            pub fn of(op: Arithmetic) -> Option<Self> {
                match op { $(Arithmetic::$op => Some(Self::$op),)* _ => None }
            }

            /// This kernel with `outer` applied to its result and `c`, if there is one for that.
            #[inline]
            pub fn then(self, outer: Arithmetic, result_is_left: bool) -> Option<Self> {
                match (self, outer) {
                    $((Self::$inner, Arithmetic::$outer) => {
                        Some(if result_is_left { Self::$left } else { Self::$right })
                    })*
                    _ => None,
                }
            }

            /// Adds `scale * self(operands)` to `sums`, or starts them with it if it is the `first` term.
            /// Each kernel has a loop of its own, so that it vectorises.
            #[inline(always)]
            pub(crate) fn add_to_all(self, sums: &mut [f64], first: bool, scale: f64, [a, b, c]: [&[f64]; 3]) {
                let rows = sums.iter_mut().zip(a).zip(b).zip(c);
                macro_rules! each {
                    ($kernel:expr) => {
                        for (((sum, &a), &b), &c) in rows {
                            let term = scale * $kernel.apply(|at| Some([a, b, c][at])).unwrap_or(f64::NAN);
                            *sum = if first { term } else { *sum + term };
                        }
                    };
                }
                match self {
                    Self::Value => each!(Self::Value),
                    $(Self::$op => each!(Self::$op),)*
                    $(Self::$left => each!(Self::$left), Self::$right => each!(Self::$right),)*
                }
            }

            /// Its result, for which it fetches only the operands that it has.
            #[inline(always)]
            pub(super) fn apply(self, operand: impl Fn(usize) -> Option<f64>) -> Option<f64> {
                let (a, b, c) = (operand(0)?, || operand(1), || operand(2));
                Some(match self {
                    Self::Value => a,
                    $(Self::$op => apply(Arithmetic::$op, a, b()?),)*
                    $(Self::$left => apply(Arithmetic::$outer, apply(Arithmetic::$inner, a, b()?), c()?),
                    Self::$right => apply(Arithmetic::$outer, c()?, apply(Arithmetic::$inner, a, b()?)),)*
                })
            }
        }
    };
}

kernels! {
    alone: Add Subtract Multiply Divide;
    paired:
    Add Add AddAdd AddOfAdd,
    Add Subtract AddSub SubOfAdd,
    Add Multiply AddMul MulOfAdd,
    Add Divide AddDiv DivOfAdd,
    Subtract Add SubAdd AddOfSub,
    Subtract Subtract SubSub SubOfSub,
    Subtract Multiply SubMul MulOfSub,
    Subtract Divide SubDiv DivOfSub,
    Multiply Add MulAdd AddOfMul,
    Multiply Subtract MulSub SubOfMul,
    Multiply Multiply MulMul MulOfMul,
    Multiply Divide MulDiv DivOfMul,
    Divide Add DivAdd AddOfDiv,
    Divide Subtract DivSub SubOfDiv,
    Divide Multiply DivMul MulOfDiv,
    Divide Divide DivDiv DivOfDiv,
}
