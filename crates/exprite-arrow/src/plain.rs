//! The types that read as plain numbers or booleans after a conversion.

use crate::times::{ticks, ticks_a_second};
use arrow_array::cast::AsArray;
use arrow_array::types::{
    Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type, DecimalType, Float16Type,
    Float32Type, Float64Type, Int8Type, Int64Type,
};
use arrow_array::{Array, ArrayRef, BooleanArray, Int64Array, PrimitiveArray};
use arrow_schema::{ArrowError, DataType, Field};
use std::fmt::Display;
use std::sync::Arc;

/// `array` as floats, integers or booleans, if its type stands for those and is not one of them.
/// `field` describes it, and a duration gives milliseconds.
pub(crate) fn converted(array: &dyn Array, field: &Field) -> Result<Option<ArrayRef>, ArrowError> {
    Ok(Some(match *array.data_type() {
        DataType::Int8 if field.extension_type_name() == Some("arrow.bool8") => {
            Arc::new(BooleanArray::from_unary(array.as_primitive::<Int8Type>(), |byte| byte != 0))
        }
        DataType::Float16 => {
            Arc::new(array.as_primitive::<Float16Type>().unary::<_, Float32Type>(f32::from))
        }
        DataType::Duration(unit) => {
            let a_second = ticks_a_second(unit) as f64;
            let millis = |ticks: i64| match a_second < 1000.0 {
                true => ticks as f64 * 1000.0,
                false => ticks as f64 / (a_second / 1000.0),
            };
            Arc::new(ticks(array)?.as_primitive::<Int64Type>().unary::<_, Float64Type>(millis))
        }
        DataType::Decimal32(..) => {
            decimals::<Decimal32Type>(array.as_primitive(), |n| Some(n.into()))
        }
        DataType::Decimal64(..) => decimals::<Decimal64Type>(array.as_primitive(), Some),
        DataType::Decimal128(..) => {
            decimals::<Decimal128Type>(array.as_primitive(), |n| n.try_into().ok())
        }
        DataType::Decimal256(..) => {
            decimals::<Decimal256Type>(array.as_primitive(), |n| n.to_i128()?.try_into().ok())
        }
        _ => return Ok(None),
    }))
}

/// Whole decimals as integers if they all fit, and any others as the nearest doubles.
fn decimals<T: DecimalType<Native: Display>>(
    array: &PrimitiveArray<T>,
    narrowed: impl Fn(T::Native) -> Option<i64>,
) -> ArrayRef {
    let scale = array.scale();
    if scale == 0 {
        let integers: Int64Array = array.unary_opt(&narrowed);
        if integers.null_count() == array.null_count() {
            return Arc::new(integers);
        }
    }
    // One division rounds correctly if both of its operands are exact.
    let divisor = (0..=22).contains(&scale).then(|| (0..scale).fold(1.0, |power, _| power * 10.0));
    let is_exact = |digits: &i64| digits.unsigned_abs() < 1 << f64::MANTISSA_DIGITS;
    Arc::new(array.unary::<_, Float64Type>(|digits| {
        match narrowed(digits).filter(is_exact).zip(divisor) {
            Some((digits, divisor)) => digits as f64 / divisor,
            None => format!("{digits}e{}", -i32::from(scale)).parse().unwrap_or(f64::NAN),
        }
    }))
}
