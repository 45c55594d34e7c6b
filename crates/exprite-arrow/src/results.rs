//! Results as an Arrow array.

use crate::error::Error;
use crate::result_type::long_integer;
use arrow_array::builder::{GenericStringBuilder, StringViewBuilder};
use arrow_array::types::{Float16Type, Float32Type, Float64Type};
use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BooleanArray, Float64Array, GenericListArray, NullArray,
    OffsetSizeTrait, PrimitiveArray, StringArray, StructArray, downcast_integer,
};
use arrow_buffer::{BooleanBuffer, NullBuffer, NullBufferBuilder, OffsetBuffer};
use arrow_schema::{DataType, Field, FieldRef, Fields};
use exprite::{Dense, Output, Value};
use std::borrow::Cow;
use std::sync::Arc;

/// `output` as an array of `data_type`, or an error that names a row that does not fit.
///
/// The type may be `Null`, `Boolean`, any integer or float, `Utf8`, `LargeUtf8` or `Utf8View`, or a
/// `List`, `LargeList` or `Struct` of those. Nothing is coerced: a fraction fits no integer, and a number
/// no string. A narrow float takes the nearest value in its range, but no float takes an integer too
/// long for an `f64`.
pub fn to_array(output: &Output, data_type: &DataType) -> Result<ArrayRef, Error> {
    let cells = || output.iter().enumerate().map(|(row, value)| Cell::new(row, value));
    let nulls = || {
        let validity = output.validity()?;
        Some(NullBuffer::new(BooleanBuffer::new(validity.into(), 0, output.len())))
    };
    match (data_type, output.dense()) {
        (DataType::Float64, Dense::Numbers(numbers)) => {
            Ok(Arc::new(Float64Array::new(numbers.to_vec().into(), nulls())))
        }
        (DataType::Boolean, Dense::Booleans(flags)) => {
            Ok(Arc::new(BooleanArray::new(bitmap(flags), nulls())))
        }
        (DataType::Utf8, Dense::Utf8(offsets, text)) => {
            let offsets = OffsetBuffer::new(offsets.to_vec().into());
            Ok(Arc::new(StringArray::try_new(offsets, text.as_bytes().into(), nulls())?))
        }
        (DataType::Utf8, ..) => strings::<i32>(cells(), data_type),
        _ => ResultBuilder { cells: &mut cells(), data_type }.build(),
    }
}

/// A result or a part of one, and the row that gave it.
#[derive(Clone, Copy)]
struct Cell<'v> {
    row: usize,
    /// None for null.
    value: Option<Value<'v>>,
}

impl<'v> Cell<'v> {
    fn new(row: usize, value: Value<'v>) -> Self {
        Self { row, value: Some(value).filter(|value| !value.is_null()) }
    }

    #[cold]
    fn misfit(self, data_type: &DataType) -> Error {
        const SHOWN: usize = 60;
        let mut value = match self.value {
            None => "null".to_owned(),
            // JSON would print these as `null`.
            Some(value) if value.is_function() => "a function".to_owned(),
            Some(value) => match value.as_f64() {
                Some(number) if !number.is_finite() => number.to_string(),
                _ => value.to_string(),
            },
        };
        if let Some((cut, _)) = value.char_indices().nth(SHOWN) {
            value.replace_range(cut.., "…");
        }
        Error::Misfit { row: self.row, value, data_type: data_type.clone() }
    }
}

/// Makes one array, and those below it.
struct ResultBuilder<'b, 'v> {
    cells: &'b mut dyn ExactSizeIterator<Item = Cell<'v>>,
    data_type: &'b DataType,
}

impl<'v> ResultBuilder<'_, 'v> {
    fn build(self) -> Result<ArrayRef, Error> {
        type Half = <Float16Type as ArrowPrimitiveType>::Native;
        macro_rules! integers {
            ($type:ty) => {
                self.numbers::<$type>(integer)
            };
        }
        downcast_integer! {
            self.data_type => (integers),
            DataType::Float16 => self.numbers::<Float16Type>(|value| float(value, Half::from_f64)),
            DataType::Float32 => self.numbers::<Float32Type>(|value| float(value, |wide| wide as f32)),
            DataType::Float64 => self.numbers::<Float64Type>(|value| float(value, |wide| wide)),
            DataType::Null => {
                let len = self.cells.len();
                self.each(|value| value.is_none().then_some(()))?;
                Ok(Arc::new(NullArray::new(len)))
            }
            DataType::Boolean => {
                let (flags, nulls) = self.scalars(Value::as_bool)?;
                Ok(Arc::new(BooleanArray::new(bitmap(&flags), nulls)))
            }
            DataType::Utf8 => strings::<i32>(self.cells, self.data_type),
            DataType::LargeUtf8 => strings::<i64>(self.cells, self.data_type),
            DataType::Utf8View => self.string_views(),
            DataType::List(item) => self.lists::<i32>(item),
            DataType::LargeList(item) => self.lists::<i64>(item),
            DataType::Struct(fields) => self.structs(fields),
            other => Err(Error::ResultType(other.clone())),
        }
    }

    /// Hands each value to `append`, which gives `None` for one that does not fit.
    fn each(self, mut append: impl FnMut(Option<Value<'v>>) -> Option<()>) -> Result<(), Error> {
        for cell in self.cells {
            append(cell.value).ok_or_else(|| cell.misfit(self.data_type))?;
        }
        Ok(())
    }

    fn scalars<T: Default>(
        self,
        convert: fn(Value<'v>) -> Option<T>,
    ) -> Result<(Vec<T>, Option<NullBuffer>), Error> {
        let mut scalars = Vec::with_capacity(self.cells.len());
        let mut nulls = NullBufferBuilder::new(self.cells.len());
        self.each(|value| {
            scalars.push(value.map_or(Some(T::default()), convert)?);
            nulls.append(value.is_some());
            Some(())
        })?;
        Ok((scalars, nulls.finish()))
    }

    fn numbers<T: ArrowPrimitiveType>(
        self,
        convert: fn(Value<'v>) -> Option<T::Native>,
    ) -> Result<ArrayRef, Error> {
        let (numbers, nulls) = self.scalars(convert)?;
        Ok(Arc::new(PrimitiveArray::<T>::new(numbers.into(), nulls)))
    }

    fn string_views(self) -> Result<ArrayRef, Error> {
        let mut views = StringViewBuilder::with_capacity(self.cells.len());
        self.each(|value| {
            match value {
                Some(value) => views.try_append_value(text(value)?).ok()?,
                None => views.append_null(),
            }
            Some(())
        })?;
        Ok(Arc::new(views.finish()))
    }

    fn lists<O: OffsetSizeTrait>(self, item: &FieldRef) -> Result<ArrayRef, Error> {
        let mut items = Vec::new();
        let mut offsets = vec![O::usize_as(0)];
        let mut nulls = NullBufferBuilder::new(self.cells.len());
        for cell in self.cells {
            let misfit = || cell.misfit(self.data_type);
            if let Some(list) = cell.value {
                for value in list.items().ok_or_else(misfit)? {
                    allows(item, Some(value)).then_some(()).ok_or_else(misfit)?;
                    items.push(Cell::new(cell.row, value));
                }
            }
            offsets.push(O::from_usize(items.len()).ok_or_else(misfit)?);
            nulls.append(cell.value.is_some());
        }
        let items =
            ResultBuilder { cells: &mut items.into_iter(), data_type: item.data_type() }.build()?;
        let offsets = OffsetBuffer::new(offsets.into());
        Ok(Arc::new(GenericListArray::try_new(item.clone(), offsets, items, nulls.finish())?))
    }

    fn structs(self, fields: &Fields) -> Result<ArrayRef, Error> {
        let cells: Vec<_> = self.cells.collect();
        let fits = |object: Value<'_>| {
            object.entries().is_some_and(|mut all| all.all(|(key, _)| fields.find(key).is_some()))
                && fields.iter().all(|field| allows(field, object.get(field.name())))
        };
        if let Some(cell) = cells.iter().find(|cell| !cell.value.is_none_or(fits)) {
            return Err(cell.misfit(self.data_type));
        }
        let column = |field: &FieldRef| {
            let part =
                |cell: &Cell<'v>| match cell.value.and_then(|object| object.get(field.name())) {
                    Some(value) => Cell::new(cell.row, value),
                    None => Cell { value: None, ..*cell },
                };
            ResultBuilder { cells: &mut cells.iter().map(part), data_type: field.data_type() }
                .build()
        };
        let columns = fields.iter().map(column).collect::<Result<_, _>>()?;
        let nulls = cells.iter().map(|cell| cell.value.is_some()).collect();
        let structs =
            StructArray::try_new_with_length(fields.clone(), columns, Some(nulls), cells.len());
        Ok(Arc::new(structs?))
    }
}

/// `flags` as bits. Arrow's own way goes a bit at a time, which can take longer than the program did.
fn bitmap(flags: &[bool]) -> BooleanBuffer {
    // The product has the lowest bit of each of the eight bytes in its highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let byte = |eight: &[bool; 8]| {
        (u64::from_le_bytes(eight.map(u8::from)).wrapping_mul(GATHER) >> 56) as u8
    };
    let (whole, rest) = flags.as_chunks();
    let last = std::array::from_fn(|bit| rest.get(bit) == Some(&true));
    let bytes: Vec<u8> = whole.iter().chain([&last]).map(byte).collect();
    BooleanBuffer::new(bytes.into(), 0, flags.len())
}

fn strings<'v, O: OffsetSizeTrait>(
    cells: impl ExactSizeIterator<Item = Cell<'v>>,
    data_type: &DataType,
) -> Result<ArrayRef, Error> {
    const EXPECTED_BYTES: usize = 16;
    let mut strings =
        GenericStringBuilder::<O>::with_capacity(cells.len(), cells.len() * EXPECTED_BYTES);
    for cell in cells {
        let has_room = |text: &Cow<'_, str>| {
            O::from_usize(strings.values_slice().len() + text.len()).is_some()
        };
        match cell.value.map(|value| text(value).filter(has_room)) {
            Some(Some(text)) => strings.append_value(text),
            Some(None) => return Err(cell.misfit(data_type)),
            None => strings.append_null(),
        }
    }
    Ok(Arc::new(strings.finish()))
}

/// Whether `value` is there if `field` needs it to be.
fn allows(field: &Field, value: Option<Value<'_>>) -> bool {
    field.is_nullable() || value.is_some_and(|value| !value.is_null())
}

fn integer<T: TryFrom<i64> + TryFrom<u64>>(value: Value<'_>) -> Option<T> {
    match value.as_i64() {
        Some(signed) => signed.try_into().ok(),
        None => value.as_u64()?.try_into().ok(),
    }
}

fn float<T: Copy + Into<f64>>(value: Value<'_>, round: fn(f64) -> T) -> Option<T> {
    let number = value.as_f64().filter(|_| long_integer(value).is_none())?;
    Some(round(number)).filter(|&rounded| rounded.into().is_finite() == number.is_finite())
}

/// A string, or the APL string of a colour or a dimension.
#[inline]
fn text(value: Value<'_>) -> Option<Cow<'_, str>> {
    match value.as_str() {
        Some(text) => Some(text.into()),
        None => Some(value.to_json().as_str()?.to_owned().into()),
    }
}
