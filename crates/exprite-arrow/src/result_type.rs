//! Finding an Arrow type for results.

use arrow_schema::{DataType, Field};
use exprite::{Dense, Output, Value};

/// A struct has each field in every row, so computed keys could otherwise square the memory used.
const MOST_FIELDS: usize = 256;

/// The type that holds the results of all `outputs`, for [`to_array`](crate::to_array).
///
/// Numbers give `Float64`, unless an integer is too long for it: then `Int64` or `UInt64`. Strings,
/// colours and dimensions give `Utf8`, arrays a `List`, objects a `Struct` of up to 256 fields in all,
/// and no values the type that the program must give, or else `Null`. Where rows disagree the first decides, and the other does not fit.
pub fn common_type<'o>(outputs: impl IntoIterator<Item = &'o Output>) -> DataType {
    let mut shape = Shape::Null;
    let mut fields_left = MOST_FIELDS;
    // What the program would have given, which counts only if no row has a value.
    let mut expected = Shape::Null;
    for output in outputs {
        let uniform = match output.dense() {
            Dense::Numbers(_) => Shape::Number(NumberType::Float),
            Dense::Booleans(_) => Shape::Boolean,
            Dense::Utf8(..) => Shape::String,
            _ => Shape::Null,
        };
        let count = if matches!(uniform, Shape::Null) { output.len() } else { 1 };
        for value in output.iter().filter(|value| !value.is_null()).take(count) {
            shape.widen(value, &mut fields_left);
            if matches!(shape, Shape::Boolean | Shape::String) {
                return shape.data_type();
            }
        }
        expected = uniform;
    }
    if matches!(shape, Shape::Null) {
        return expected.data_type();
    }
    shape.data_type()
}

/// The integer `value`, if it has more digits than an `f64` holds.
pub(crate) fn long_integer(value: Value<'_>) -> Option<i128> {
    let integer = value.as_i64().map(i128::from).or_else(|| value.as_u64().map(i128::from))?;
    (integer.unsigned_abs() > 1 << f64::MANTISSA_DIGITS).then_some(integer)
}

/// What the values so far have in common.
enum Shape<'v> {
    Null,
    Boolean,
    Number(NumberType),
    String,
    List(Box<Shape<'v>>),
    Struct(Vec<(&'v str, Shape<'v>)>),
}

/// Each is chosen over those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum NumberType {
    Float,
    Signed,
    Unsigned,
}

impl NumberType {
    fn of(value: Value<'_>) -> Self {
        match long_integer(value).map(i64::try_from) {
            None => Self::Float,
            Some(Ok(_)) => Self::Signed,
            Some(Err(_)) => Self::Unsigned,
        }
    }
}

impl<'v> Shape<'v> {
    /// The narrowest shape of the same kind as `value`.
    fn kind_of(value: Value<'_>) -> Self {
        match value {
            _ if value.is_null() || value.is_function() => Self::Null,
            _ if value.as_bool().is_some() => Self::Boolean,
            _ if value.as_f64().is_some() => Self::Number(NumberType::Float),
            _ if value.items().is_some() => Self::List(Box::new(Self::Null)),
            _ if value.entries().is_some() => Self::Struct(Vec::new()),
            _ => Self::String,
        }
    }

    fn widen(&mut self, value: Value<'v>, fields_left: &mut usize) {
        if let Self::Null = self {
            *self = Self::kind_of(value);
        }
        match self {
            Self::Number(number_type) => *number_type = NumberType::of(value).max(*number_type),
            Self::List(shape) => {
                value.items().into_iter().flatten().for_each(|item| shape.widen(item, fields_left));
            }
            Self::Struct(fields) => {
                for (key, field) in value.entries().into_iter().flatten() {
                    if *fields_left > 0 && fields.iter().all(|(name, _)| *name != key) {
                        *fields_left -= 1;
                        fields.push((key, Self::Null));
                    }
                    if let Some((_, shape)) = fields.iter_mut().find(|(name, _)| *name == key) {
                        shape.widen(field, fields_left);
                    }
                }
            }
            Self::Null | Self::Boolean | Self::String => {}
        }
    }

    fn data_type(&self) -> DataType {
        match self {
            Self::Null => DataType::Null,
            Self::Boolean => DataType::Boolean,
            Self::Number(NumberType::Float) => DataType::Float64,
            Self::Number(NumberType::Signed) => DataType::Int64,
            Self::Number(NumberType::Unsigned) => DataType::UInt64,
            Self::String => DataType::Utf8,
            Self::List(shape) => DataType::new_list(shape.data_type(), true),
            Self::Struct(fields) => DataType::Struct(
                fields
                    .iter()
                    .map(|(name, shape)| Field::new(*name, shape.data_type(), true))
                    .collect(),
            ),
        }
    }
}
