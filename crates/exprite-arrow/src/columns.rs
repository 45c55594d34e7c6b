//! Arrow's arrays as the columns of a batch.

use crate::cells::{RowReader, strings};
use crate::error::Error;
use crate::wanted::{Wanted, WantedField};
use arrow_array::cast::AsArray;
use arrow_array::types::{Float16Type, Float32Type, Float64Type};
use arrow_array::{AnyDictionaryArray, Array, ArrayRef, RecordBatch, downcast_integer_array};
use arrow_buffer::NullBuffer;
use arrow_schema::DataType;
use arrow_select::take::take;
use exprite::{Batch, Column, Data, HostError, Reads, Rows};
use std::sync::Arc;

/// The parts of a record batch that one program may read, in forms that [`Column`]s can borrow.
pub(crate) struct Columns<'a> {
    rows: usize,
    sources: Vec<ReadColumn<'a>>,
}

/// One variable, or one field of a struct.
struct ReadColumn<'a> {
    keys: Vec<&'a str>,
    values: Values<'a>,
    nulls: Option<NullBuffer>,
}

enum Values<'a> {
    /// An array that is read [in place](in_place).
    Flat(ArrayRef),
    /// The strings of a view or a dictionary, which stay in Arrow's buffers.
    Strings(Vec<&'a str>),
    /// A struct, whose fields are sources of their own.
    Objects,
    Lazy(Box<dyn Rows + 'a>),
}

/// A column that fails each row that reads it.
struct Unreadable(String);

impl Rows for Unreadable {
    fn row(&self, _: usize) -> Result<Data<'_>, HostError> {
        Err(self.0.as_str().into())
    }
}

impl<'a> Columns<'a> {
    pub fn new(records: &'a RecordBatch, reads: &Reads) -> Result<Self, Error> {
        let fields = records.schema_ref().fields();
        let wanted = Wanted::of(reads);
        refuse_dotted(records, &wanted)?;
        let mut columns = Self { rows: records.num_rows(), sources: Vec::new() };
        for field in wanted.among(fields, records.columns(), &[])? {
            columns.add(&field, &[])?;
        }
        if reads.is_open_ended() {
            for (field, array) in fields.iter().zip(records.columns()) {
                columns.add_whole(field.name(), array, wanted.field(field.name()).is_nothing());
            }
        }
        Ok(columns)
    }

    /// Adds all of a column, for a program that computes names. An unsupported type in it is no error
    /// yet: if the program does not name the column, the rows that reach it fail.
    fn add_whole(&mut self, name: &'a str, array: &'a ArrayRef, is_unnamed: bool) {
        let before = self.sources.len();
        let field = WantedField { name, array, wanted: Wanted::everything() };
        if let Err(error) = self.add(&field, &[]) {
            self.sources.truncate(before);
            if is_unnamed {
                let values = Values::Lazy(Box::new(Unreadable(error.to_string())));
                self.sources.push(ReadColumn { keys: vec![name], values, nulls: None });
            }
        }
    }

    fn add(&mut self, field: &WantedField<'a, '_>, parent: &[&'a str]) -> Result<(), Error> {
        let keys = [parent, &[field.name]].concat();
        if let Some(structs) = field.array.as_struct_opt() {
            for child in field.wanted.among(structs.fields(), structs.columns(), &keys)? {
                self.add(&child, &keys)?;
            }
        }
        let values = match column_form(field.array)? {
            Some(values) => values,
            None => Values::Lazy(Box::new(RowReader::new(field.array, &field.wanted, &keys)?)),
        };
        let nulls = field.array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
        self.sources.push(ReadColumn { keys, values, nulls });
        Ok(())
    }

    pub fn bind_to<'b>(&'b self, batch: &mut Batch<'b>) -> Result<(), exprite::Error> {
        for ReadColumn { keys, values, nulls } in &self.sources {
            let mut column = match values {
                Values::Flat(array) => in_place(array)?,
                Values::Strings(strings) => Column::strings(strings),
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
}

/// Fails if the program seems to mean a column such as `user.age`, as APL would read `null` there.
fn refuse_dotted(records: &RecordBatch, wanted: &Wanted<'_>) -> Result<(), Error> {
    for name in records.schema_ref().fields().iter().map(|field| field.name()) {
        let Some((variable, fields)) = name.split_once('.') else { continue };
        let below = fields.split('.').fold(wanted.field(variable), |above, key| above.field(key));
        if !below.is_nothing() && records.column_by_name(variable).is_none() {
            return Err(Error::DottedColumn(name.clone()));
        }
    }
    Ok(())
}

fn is_flat(data_type: &DataType) -> bool {
    use DataType::{Boolean, Float32, Float64, LargeUtf8, Utf8};
    data_type.is_integer() || matches!(data_type, Boolean | Float32 | Float64 | Utf8 | LargeUtf8)
}

/// The values of `array` in a form that is quicker than [`RowReader`], if there is one.
fn column_form(array: &ArrayRef) -> Result<Option<Values<'_>>, Error> {
    Ok(Some(match array.data_type() {
        flat if is_flat(flat) => Values::Flat(array.clone()),
        DataType::Float16 => {
            let halves = array.as_primitive::<Float16Type>();
            Values::Flat(Arc::new(halves.unary::<_, Float32Type>(|half| half.to_f32())))
        }
        DataType::Utf8View => {
            Values::Strings(array.as_string_view().iter().map(Option::unwrap_or_default).collect())
        }
        DataType::Struct(_) => Values::Objects,
        DataType::Dictionary(..) => return decoded(array.as_any_dictionary()),
        _ => return Ok(None),
    }))
}

fn decoded(dictionary: &dyn AnyDictionaryArray) -> Result<Option<Values<'_>>, Error> {
    let values = dictionary.values();
    Ok(match strings(values) {
        _ if values.is_empty() => None,
        Some(text) => {
            Some(Values::Strings(dictionary.normalized_keys().into_iter().map(text).collect()))
        }
        None if is_flat(values.data_type()) => {
            Some(Values::Flat(take(values, dictionary.keys(), None)?))
        }
        None => None,
    })
}

/// A column over the buffers of an `array` that [is flat](is_flat).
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
