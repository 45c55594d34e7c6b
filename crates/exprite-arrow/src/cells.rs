//! Arrays that are read a row at a time, as lists and maps must be.

use crate::error::Error;
use crate::wanted::Wanted;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float16Type, Float32Type, Float64Type};
use arrow_array::{
    Array, ArrayAccessor, GenericListArray, GenericListViewArray, MapArray, OffsetSizeTrait,
    StructArray, downcast_dictionary_array, downcast_integer_array,
};
use arrow_buffer::ArrowNativeType;
use arrow_schema::DataType;
use exprite::{Data, HostError, Rows};
use std::ops::Range;

/// Gives the value in each row of one array.
type CellReader<'a, T> = Box<dyn Fn(usize) -> T + Sync + 'a>;

/// The rows of an array of any supported type, with only their wanted parts.
pub(crate) struct RowReader<'a>(CellReader<'a, Data<'a>>);

impl Rows for RowReader<'_> {
    fn row(&self, row: usize) -> Result<Data<'_>, HostError> {
        Ok(self.get(row))
    }
}

impl<'a> RowReader<'a> {
    /// The cells of `array`, which `keys` lead to. It fails if a wanted part has an unsupported type.
    pub fn new(array: &'a dyn Array, wanted: &Wanted<'_>, keys: &[&str]) -> Result<Self, Error> {
        if wanted.is_nothing() {
            return Ok(Self::from_fn(|_| Data::NULL));
        }
        let cells = Self::ignoring_nulls(array, wanted, keys)?;
        Ok(match array.nulls() {
            Some(nulls) => {
                Self::from_fn(
                    move |row| if nulls.is_null(row) { Data::NULL } else { cells.get(row) },
                )
            }
            None => cells,
        })
    }

    fn get(&self, row: usize) -> Data<'a> {
        self.0(row)
    }

    fn from_fn<T: Into<Data<'a>>>(read: impl Fn(usize) -> T + Sync + 'a) -> Self {
        Self(Box::new(move |row| read(row).into()))
    }

    fn of_scalars(array: impl ArrayAccessor<Item: Into<Data<'a>>> + 'a) -> Self {
        Self::from_fn(move |row| array.value(row))
    }

    fn ignoring_nulls(
        array: &'a dyn Array,
        wanted: &Wanted<'_>,
        keys: &[&str],
    ) -> Result<Self, Error> {
        let unsupported =
            || Error::ColumnType { column: keys.join("."), data_type: array.data_type().clone() };
        let lists = |values: &'a dyn Array, range: CellReader<'a, Range<usize>>| {
            let items = Self::new(values, &wanted.items(), keys)?;
            Ok(Self::from_fn(move |row| Data::array(range(row).map(|at| items.get(at)))))
        };
        match array.data_type() {
            DataType::Null => Ok(Self::from_fn(|_| Data::NULL)),
            DataType::Boolean => Ok(Self::of_scalars(array.as_boolean())),
            DataType::Float16 => {
                let halves = array.as_primitive::<Float16Type>();
                Ok(Self::from_fn(|row| halves.value(row).to_f32()))
            }
            DataType::Float32 => Ok(Self::of_scalars(array.as_primitive::<Float32Type>())),
            DataType::Float64 => Ok(Self::of_scalars(array.as_primitive::<Float64Type>())),
            DataType::Utf8 => Ok(Self::of_scalars(array.as_string::<i32>())),
            DataType::LargeUtf8 => Ok(Self::of_scalars(array.as_string::<i64>())),
            DataType::Utf8View => Ok(Self::of_scalars(array.as_string_view())),
            DataType::List(_) => {
                let list = array.as_list::<i32>();
                lists(list.values(), offset_ranges(list))
            }
            DataType::LargeList(_) => {
                let list = array.as_list::<i64>();
                lists(list.values(), offset_ranges(list))
            }
            DataType::ListView(_) => {
                let list = array.as_list_view::<i32>();
                lists(list.values(), view_ranges(list))
            }
            DataType::LargeListView(_) => {
                let list = array.as_list_view::<i64>();
                lists(list.values(), view_ranges(list))
            }
            DataType::FixedSizeList(_, size) => {
                let size = size.as_usize();
                let range = Box::new(move |row| row * size..(row + 1) * size);
                lists(array.as_fixed_size_list().values(), range)
            }
            DataType::Struct(_) => Self::of_structs(array.as_struct(), wanted, keys),
            DataType::Map(..) => {
                let map = array.as_map();
                Self::of_maps(map, strings(map.keys()).ok_or_else(unsupported)?, wanted, keys)
            }
            DataType::Dictionary(..) => downcast_dictionary_array! {
                array => {
                    let values = Self::new(array.values(), wanted, keys)?;
                    Ok(Self::from_fn(move |row| values.get(array.keys().value(row).as_usize())))
                },
                _ => Err(unsupported())
            },
            _ => downcast_integer_array! {
                array => Ok(Self::of_scalars(array)),
                _ => Err(unsupported())
            },
        }
    }

    fn of_structs(
        array: &'a StructArray,
        wanted: &Wanted<'_>,
        keys: &[&str],
    ) -> Result<Self, Error> {
        let mut fields = Vec::new();
        for field in wanted.among(array.fields(), array.columns(), keys)? {
            let keys = [keys, &[field.name]].concat();
            fields.push((field.name, Self::new(field.array, &field.wanted, &keys)?));
        }
        Ok(Self::from_fn(move |row| {
            Data::object(fields.iter().map(|(name, cells)| (*name, cells.get(row))))
        }))
    }

    fn of_maps(
        array: &'a MapArray,
        names: CellReader<'a, &'a str>,
        wanted: &Wanted<'_>,
        keys: &[&str],
    ) -> Result<Self, Error> {
        let values = Self::new(array.values(), &wanted.values(), keys)?;
        let offsets = array.value_offsets();
        Ok(Self::from_fn(move |row| {
            let entries = offsets[row].as_usize()..offsets[row + 1].as_usize();
            Data::object(entries.map(|at| (names(at), values.get(at))))
        }))
    }
}

fn offset_ranges<O: OffsetSizeTrait>(list: &GenericListArray<O>) -> CellReader<'_, Range<usize>> {
    let offsets = list.value_offsets();
    Box::new(|row| offsets[row].as_usize()..offsets[row + 1].as_usize())
}

fn view_ranges<O: OffsetSizeTrait>(list: &GenericListViewArray<O>) -> CellReader<'_, Range<usize>> {
    Box::new(|row| {
        let start = list.value_offset(row).as_usize();
        start..start + list.value_size(row).as_usize()
    })
}

/// The text in each row, if `array` has strings in any layout.
pub(crate) fn strings(array: &dyn Array) -> Option<CellReader<'_, &str>> {
    fn reader<'a>(array: impl ArrayAccessor<Item = &'a str> + 'a) -> CellReader<'a, &'a str> {
        Box::new(move |row| array.value(row))
    }
    match array.data_type() {
        DataType::Utf8 => Some(reader(array.as_string::<i32>())),
        DataType::LargeUtf8 => Some(reader(array.as_string::<i64>())),
        DataType::Utf8View => Some(reader(array.as_string_view())),
        _ => None,
    }
}
