//! Rounding by additions, which inline and vectorise. A build for any x86-64 processor would
//! otherwise call into a library.

/// From here on every double is whole, so adding this drops the fraction of a smaller one.
pub(crate) const ALL_WHOLE: f64 = (1_u64 << 52) as f64;

/// `x`, which is from 0 up to [`ALL_WHOLE`], rounded to even.
#[inline(always)]
pub(crate) fn nearest(x: f64) -> f64 {
    (x + ALL_WHOLE) - ALL_WHOLE
}

/// `x`, which is whole and from 0 up to [`ALL_WHOLE`], without the checks of a cast.
#[inline(always)]
pub(crate) fn small_whole(x: f64) -> u64 {
    (x + ALL_WHOLE).to_bits().wrapping_sub(ALL_WHOLE.to_bits())
}

/// `x` rounded to even, and then moved by `correct`, which sees the rounded number.
#[inline(always)]
fn rounded(x: f64, correct: impl Fn(f64) -> f64) -> f64 {
    let nearest = nearest(x.abs()).copysign(x);
    if x.abs() < ALL_WHOLE { (nearest + correct(nearest)).copysign(x) } else { x }
}

#[inline(always)]
pub(crate) fn floor(x: f64) -> f64 {
    rounded(x, |nearest| if nearest > x { -1.0 } else { 0.0 })
}

#[inline(always)]
pub(crate) fn ceil(x: f64) -> f64 {
    rounded(x, |nearest| if nearest < x { 1.0 } else { 0.0 })
}

#[inline(always)]
pub(crate) fn trunc(x: f64) -> f64 {
    floor(x.abs()).copysign(x)
}

/// Halves go away from zero.
#[inline(always)]
pub(crate) fn round(x: f64) -> f64 {
    rounded(x.abs(), |nearest| if x.abs() - nearest == 0.5 { 1.0 } else { 0.0 }).copysign(x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_agrees_with_the_standard_library() {
        let edges = [
            0.499_999_999_999_999_94,
            ALL_WHOLE - 0.5,
            ALL_WHOLE + 1.0,
            1e300,
            5e-324,
            f64::INFINITY,
        ];
        for x in (0..40).map(|n| f64::from(n) / 4.0).chain(edges).flat_map(|x| [x, -x]) {
            let ours = [floor(x), ceil(x), trunc(x), round(x)].map(f64::to_bits);
            assert_eq!(ours, [x.floor(), x.ceil(), x.trunc(), x.round()].map(f64::to_bits), "{x}");
        }
        assert!([floor, ceil, trunc, round].iter().all(|function| function(f64::NAN).is_nan()));
    }
}
