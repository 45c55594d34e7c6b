//! Arrow's arrays as the columns of a batch.

use crate::cells::{RowReader, string_at};
use crate::error::Error;
use crate::plain::converted;
use crate::times::{TimeFormat, ticks};
use crate::unreadable::{Reached, Unreadable};
use crate::wanted::{Part, Wanted};
use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{
    AnyDictionaryArray, Array, ArrayRef, GenericStringArray, LargeStringArray, OffsetSizeTrait,
    StructArray, downcast_integer_array,
};
use arrow_buffer::NullBuffer;
use arrow_schema::DataType;
use arrow_select::take::take;
use exprite::{Batch, Column, Failures, Reads, Reason, Rows};
use std::cell::OnceCell;
use std::sync::Arc;

/// The parts of a record batch that one program may read, in forms that [`Column`]s can borrow.
#[derive(Default)]
pub(crate) struct Columns<'a> {
    rows: usize,
    sources: Vec<ReadColumn<'a>>,
    reached: Reached,
    /// The fields that the program names and a struct lacks.
    absent_fields: Vec<&'a str>,
}

/// One variable, or one field of a struct.
struct ReadColumn<'a> {
    keys: Vec<&'a str>,
    values: Values<'a>,
    nulls: Option<NullBuffer>,
}

enum Values<'a> {
    /// An array that is read [in place](in_place), or else a copy without the bytes under its nulls.
    Flat(ArrayRef, OnceCell<ArrayRef>),
    /// The strings of a view or a dictionary, which stay in Arrow's buffers.
    Strings(Vec<&'a str>),
    Times(ArrayRef, TimeFormat),
    /// A struct, whose fields are sources of their own.
    Objects,
    Lazy(Box<dyn Rows>),
}

impl<'a> Columns<'a> {
    /// The columns of `table` that `reads` names, and those that would hide one of its functions.
    pub fn new(table: &'a StructArray, reads: &'a Reads) -> Result<Self, Error> {
        let wanted = Wanted::of(reads);
        refuse_dotted(table, &wanted)?;
        let mut columns = Self { rows: table.len(), ..Self::default() };
        let mut parts = wanted.among(table, &[])?;
        let is_unwanted = |part: &Part<'_>| wanted.field(part.keys[0]).is_nothing();
        let hiding = Wanted::unnamed().among(table, &[])?.into_iter();
        parts
            .extend(hiding.filter(|part| hides_function(part.keys[0], reads) && is_unwanted(part)));
        for part in parts {
            let before = columns.sources.len();
            if let Err(error) = columns.add(&part) {
                if part.wanted.is_named() {
                    return Err(error);
                }
                columns.sources.truncate(before);
                // Only a computed name can reach it, and then just that row fails.
                let values = Values::Lazy(Box::new(Unreadable::of(error, &Reached::default())?));
                columns.sources.push(ReadColumn { keys: part.keys, values, nulls: None });
            }
        }
        Ok(columns)
    }

    fn add(&mut self, part: &Part<'a>) -> Result<(), Error> {
        let array = part.array;
        let in_columns = match array.as_struct_opt() {
            Some(structs) => self.add_fields(part, structs)?,
            None => column_form(part)?,
        };
        let values = match in_columns {
            Some(values) => values,
            None => Values::Lazy(Box::new(RowReader::new(part, &self.reached)?)),
        };
        let nulls = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
        self.sources.push(ReadColumn { keys: part.keys.clone(), values, nulls });
        Ok(())
    }

    /// Adds the fields of a struct, unless one that the program does not name is unsupported.
    fn add_fields(
        &mut self,
        part: &Part<'a>,
        structs: &'a StructArray,
    ) -> Result<Option<Values<'a>>, Error> {
        let is_absent = |key: &&str| structs.column_by_name(key).is_none();
        self.absent_fields.extend(part.wanted.next_keys().filter(is_absent));
        let before = self.sources.len();
        for child in part.wanted.among(structs, &part.keys)? {
            match self.add(&child) {
                Err(Error::ColumnType { .. }) if !child.wanted.is_named() => {
                    self.sources.truncate(before);
                    return Ok(None);
                }
                added => added?,
            }
        }
        Ok(Some(Values::Objects))
    }

    pub fn bind_to<'b>(&'b self, batch: &mut Batch<'b>) -> Result<(), exprite::Error> {
        for ReadColumn { keys, values, nulls } in &self.sources {
            let mut column = match values {
                Values::Flat(array, copy) => in_place(array).or_else(|error| {
                    // Only bytes under a null may be left out.
                    if !has_utf8_rows(array) {
                        return Err(error);
                    }
                    let strings = (0..array.len()).map(|row| string_at(array, row));
                    in_place(
                        copy.get_or_init(|| Arc::new(LargeStringArray::from_iter_values(strings))),
                    )
                })?,
                Values::Strings(strings) => Column::strings(strings),
                Values::Times(ticks, format) => format.column(ticks),
                Values::Objects => Column::objects(self.rows),
                Values::Lazy(rows) => Column::lazy(self.rows, &**rows),
            };
            if let Some(nulls) = nulls {
                column = column.with_nulls(nulls.validity(), nulls.offset())?;
            }
            batch.bind_path(keys, column)?;
        }
        Ok(())
    }

    /// Fails if the run reached a part that it cannot read.
    pub fn check_reached(&self) -> Result<(), Error> {
        self.reached.check()
    }

    /// Fails if rows were skipped for a field that no row can have, as that is a fault of the program.
    pub fn check_skipped(&self, failures: &Failures) -> Result<(), Error> {
        if self.absent_fields.is_empty() {
            return Ok(());
        }
        let is_absent = |error: &&exprite::Error| {
            let is_named = |name: &&str| error.message().contains(&format!("`{name}`"));
            error.reason() == Reason::MissingField && self.absent_fields.iter().any(is_named)
        };
        failures.errors().iter().find(is_absent).map_or(Ok(()), |error| Err(error.clone().into()))
    }
}

/// Whether a column called `name` has the name of a function that is called, or of its library.
pub(crate) fn hides_function(name: &str, reads: &Reads) -> bool {
    reads.functions().any(|function| function.split('.').next() == Some(name))
}

/// Fails if the program seems to mean a column such as `user.age`, as APL would read `null` there.
fn refuse_dotted(table: &StructArray, wanted: &Wanted<'_>) -> Result<(), Error> {
    for name in table.column_names() {
        let Some((variable, fields)) = name.split_once('.') else { continue };
        let named = wanted.field(variable);
        let below = fields.split('.').fold(named.clone(), |above, key| above.field(key));
        if named.is_named() && !below.is_nothing() && table.column_by_name(variable).is_none() {
            return Err(Error::DottedColumn(name.to_owned()));
        }
    }
    Ok(())
}

fn is_flat(data_type: &DataType) -> bool {
    use DataType::{Boolean, Float32, Float64, LargeUtf8, Utf8};
    data_type.is_integer() || matches!(data_type, Boolean | Float32 | Float64 | Utf8 | LargeUtf8)
}

fn flat<'a>(array: ArrayRef) -> Values<'a> {
    Values::Flat(array, OnceCell::new())
}

/// The values of `array` in a form that is quicker than [`RowReader`], if there is one.
fn column_form<'a>(&Part { array, field, .. }: &Part<'a>) -> Result<Option<Values<'a>>, Error> {
    if let Some(plain) = converted(array, field)? {
        return Ok(Some(flat(plain)));
    }
    if let Some(format) = TimeFormat::of(array.data_type()) {
        return Ok(Some(Values::Times(ticks(array)?, format)));
    }
    Ok(match array.data_type() {
        data_type if is_flat(data_type) => Some(flat(array.clone())),
        DataType::Utf8View => {
            let strings = array.as_string_view().iter().map(Option::unwrap_or_default);
            Some(Values::Strings(strings.collect()))
        }
        DataType::Dictionary(..) => decoded(array.as_any_dictionary())?,
        _ => None,
    })
}

fn decoded(dictionary: &dyn AnyDictionaryArray) -> Result<Option<Values<'_>>, Error> {
    let values = dictionary.values();
    Ok(match values.data_type() {
        _ if values.is_empty() => None,
        strings if strings.is_string() => {
            let keys = dictionary.normalized_keys().into_iter();
            // A dictionary may be far longer than a slice of its column.
            Some(Values::Strings(if values.len() > dictionary.len() {
                keys.map(|key| string_at(values, key)).collect()
            } else {
                let distinct = Vec::from_iter((0..values.len()).map(|key| string_at(values, key)));
                keys.map(|key| distinct[key]).collect()
            }))
        }
        data_type if is_flat(data_type) => Some(flat(take(values, dictionary.keys(), None)?)),
        _ => None,
    })
}

/// A column over the buffers of an `array` that [is flat](is_flat). Only strings can be refused.
fn in_place(array: &dyn Array) -> Result<Column<'_>, exprite::Error> {
    match array.data_type() {
        DataType::Boolean => {
            let bits = array.as_boolean().values();
            Column::bitmap(bits.values(), bits.offset(), bits.len())
        }
        DataType::Float32 => Ok(Column::numeric(array.as_primitive::<Float32Type>().values())),
        DataType::Float64 => Ok(Column::numeric(array.as_primitive::<Float64Type>().values())),
        DataType::Utf8 => {
            let strings = array.as_string::<i32>();
            Column::utf8(strings.value_offsets(), strings.value_data())
        }
        DataType::LargeUtf8 => {
            let strings = array.as_string::<i64>();
            Column::large_utf8(strings.value_offsets(), strings.value_data())
        }
        _ => downcast_integer_array! {
            array => Ok(Column::numeric(array.values())),
            other => unreachable!("{other} is not a flat type")
        },
    }
}

/// Whether each row of some strings is null or UTF-8, which those of another library may not be.
fn has_utf8_rows(strings: &ArrayRef) -> bool {
    fn check<O: OffsetSizeTrait>(strings: &GenericStringArray<O>) -> bool {
        strings.value_offsets().windows(2).enumerate().all(|(row, ends)| {
            let bytes = strings.value_data().get(ends[0].as_usize()..ends[1].as_usize());
            strings.is_null(row) || bytes.is_some_and(|bytes| str::from_utf8(bytes).is_ok())
        })
    }
    strings.as_string_opt::<i32>().is_some_and(check)
        || strings.as_string_opt::<i64>().is_some_and(check)
}
