//! Arrays that are read a row at a time, as lists and maps must be.

use crate::error::Error;
use crate::plain::converted;
use crate::times::{TimeFormat, ticks};
use crate::unreadable::{Reached, Unreadable};
use crate::wanted::Part;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, GenericListArray, GenericListViewArray, OffsetSizeTrait,
    PrimitiveArray, StructArray, downcast_integer_array,
};
use arrow_buffer::{ArrowNativeType, NullBuffer, OffsetBuffer};
use arrow_schema::{DataType, Field};
use exprite::{Data, HostError, Object, Rows};
use std::ops::Range;
use std::sync::Arc;

type ByRow<T> = Box<dyn Fn(usize) -> T + Send + Sync>;

/// The rows of an array of any supported type, with only their wanted parts.
pub(crate) struct RowReader {
    nulls: Option<NullBuffer>,
    layout: Layout,
}

enum Layout {
    Owned(ByRow<Data<'static>>),
    Strings(ArrayRef),
    Lists(ByRow<Range<usize>>, Box<RowReader>),
    Structs(Vec<(String, RowReader)>),
    Maps(ByRow<Range<usize>>, ArrayRef, Box<RowReader>),
    Dictionary(Vec<usize>, Box<RowReader>),
}

impl Rows for RowReader {
    fn row(&self, row: usize) -> Result<Data<'_>, HostError> {
        Ok(self.get(row))
    }
}

impl RowReader {
    /// It fails if `part` has an unsupported type, or a field of one that the program names.
    pub fn new(part: &Part<'_>, reached: &Reached) -> Result<Self, Error> {
        let layout = match converted(part.array, part.field)? {
            _ if part.wanted.is_nothing() => owned(|_| Data::NULL),
            Some(array) => Layout::of(&Part { array: &array, ..part.clone() }, reached)?,
            None => Layout::of(part, reached)?,
        };
        Ok(Self { nulls: part.array.nulls().cloned(), layout })
    }

    fn get(&self, row: usize) -> Data<'_> {
        match &self.layout {
            _ if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) => Data::NULL,
            Layout::Owned(read) => read(row),
            Layout::Strings(strings) => string_at(strings, row).into(),
            Layout::Lists(range, items) => Data::array(range(row).map(|at| items.get(at))),
            Layout::Structs(fields) => {
                Data::object(fields.iter().map(|(name, cells)| (&**name, cells.get(row))))
            }
            Layout::Maps(range, names, values) => {
                Data::object(range(row).map(|at| (string_at(names, at), values.get(at))))
            }
            Layout::Dictionary(keys, values) => values.get(keys[row]),
        }
    }
}

impl Layout {
    fn of(part: &Part<'_>, reached: &Reached) -> Result<Self, Error> {
        let array = part.array;
        let below = |field: &Field, array: &ArrayRef, wanted| {
            let part = Part { field, array, wanted, keys: part.keys.clone() };
            RowReader::new(&part, reached).map(Box::new)
        };
        let lists = |item: &Field, (range, items)| {
            Ok(Self::Lists(range, below(item, items, part.wanted.items())?))
        };
        if let Some(format) = TimeFormat::of(array.data_type()) {
            let ticks = ticks(array)?;
            return Ok(owned(move |row| format.text(&ticks, row)));
        }
        match array.data_type() {
            DataType::Null => Ok(owned(|_| Data::NULL)),
            DataType::Boolean => {
                let flags = array.as_boolean().clone();
                Ok(owned(move |row| flags.value(row)))
            }
            DataType::Float32 => Ok(numbers(array.as_primitive::<Float32Type>())),
            DataType::Float64 => Ok(numbers(array.as_primitive::<Float64Type>())),
            strings if strings.is_string() => Ok(Self::Strings(array.clone())),
            DataType::List(item) => lists(item, list(array.as_list::<i32>())),
            DataType::LargeList(item) => lists(item, list(array.as_list::<i64>())),
            DataType::ListView(item) => lists(item, list_view(array.as_list_view::<i32>())),
            DataType::LargeListView(item) => lists(item, list_view(array.as_list_view::<i64>())),
            DataType::FixedSizeList(item, size) => {
                let size = size.as_usize();
                let range = Box::new(move |row| row * size..(row + 1) * size);
                lists(item, (range, array.as_fixed_size_list().values()))
            }
            DataType::Struct(_) => Self::of_structs(part, array.as_struct(), reached),
            DataType::Map(..) if array.as_map().key_type().is_string() => {
                let map = array.as_map();
                let values = below(map.entries_fields().1, map.values(), part.wanted.values())?;
                Ok(Self::Maps(ranges(map.offsets()), map.keys().clone(), values))
            }
            DataType::Dictionary(..) => match array.as_any_dictionary() {
                empty if empty.values().is_empty() => Ok(owned(|_| Data::NULL)),
                dictionary => {
                    let values = below(part.field, dictionary.values(), part.wanted.clone())?;
                    Ok(Self::Dictionary(dictionary.normalized_keys(), values))
                }
            },
            _ => downcast_integer_array! {
                array => Ok(numbers(array)),
                other => Err(Error::ColumnType { column: part.name(), data_type: other.clone() })
            },
        }
    }

    fn of_structs(part: &Part<'_>, array: &StructArray, reached: &Reached) -> Result<Self, Error> {
        let mut fields = Vec::new();
        let mut unreadable = Vec::new();
        for child in part.wanted.among(array, &part.keys)? {
            let name = child.field.name().clone();
            match RowReader::new(&child, reached) {
                Ok(cells) => fields.push((name, cells)),
                Err(error) if child.wanted.is_named() => return Err(error),
                Err(error) => unreadable.push((name, Unreadable::of(error, reached)?)),
            }
        }
        if unreadable.is_empty() {
            return Ok(Self::Structs(fields));
        }
        let order = array.column_names().into_iter().map(str::to_owned).collect();
        let structs = Arc::new(PartlyReadable { fields, unreadable, order });
        Ok(owned(move |row| Data::lazy(LazyStruct { structs: structs.clone(), row })))
    }
}

/// Structs that a program may take whole, and that have fields of unsupported types.
struct PartlyReadable {
    fields: Vec<(String, RowReader)>,
    unreadable: Vec<(String, Unreadable)>,
    order: Vec<String>,
}

struct LazyStruct {
    structs: Arc<PartlyReadable>,
    row: usize,
}

impl Object for LazyStruct {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        let PartlyReadable { fields, unreadable, .. } = &*self.structs;
        if let Some((_, field)) = unreadable.iter().find(|(own, _)| own == name) {
            return Err(field.reach());
        }
        Ok(fields.iter().find(|(own, _)| own == name).map(|(_, cells)| cells.get(self.row)))
    }

    fn keys(&self) -> Vec<String> {
        self.structs.order.clone()
    }
}

fn owned<T: Into<Data<'static>>>(read: impl Fn(usize) -> T + Send + Sync + 'static) -> Layout {
    Layout::Owned(Box::new(move |row| read(row).into()))
}

fn numbers<T: ArrowPrimitiveType<Native: Into<Data<'static>>>>(
    array: &PrimitiveArray<T>,
) -> Layout {
    let numbers = array.values().clone();
    owned(move |row| numbers[row])
}

fn ranges<O: OffsetSizeTrait>(offsets: &OffsetBuffer<O>) -> ByRow<Range<usize>> {
    let offsets = offsets.clone();
    Box::new(move |row| offsets[row].as_usize()..offsets[row + 1].as_usize())
}

fn list<O: OffsetSizeTrait>(list: &GenericListArray<O>) -> (ByRow<Range<usize>>, &ArrayRef) {
    (ranges(list.offsets()), list.values())
}

fn list_view<O: OffsetSizeTrait>(
    list: &GenericListViewArray<O>,
) -> (ByRow<Range<usize>>, &ArrayRef) {
    let (starts, sizes) = (list.offsets().clone(), list.sizes().clone());
    let range = move |row: usize| starts[row].as_usize()..(starts[row] + sizes[row]).as_usize();
    (Box::new(range), list.values())
}

/// The text in one row of strings in any layout. The bytes under a null need not be UTF-8.
pub(crate) fn string_at(strings: &ArrayRef, row: usize) -> &str {
    match strings.data_type() {
        _ if strings.is_null(row) => "",
        DataType::Utf8 => strings.as_string::<i32>().value(row),
        DataType::LargeUtf8 => strings.as_string::<i64>().value(row),
        _ => strings.as_string_view().value(row),
    }
}
