//! Reading each type of column.

use crate::support::{evaluator, evaluator_in, records, results, shared, structs};
use arrow_array::builder::{Int32Builder, MapBuilder, StringBuilder};
use arrow_array::types::*;
use arrow_array::*;
use arrow_buffer::OffsetBuffer;
use arrow_schema::Field;
use exprite::{Dialect, Engine};
use exprite_arrow::{Error, Evaluator};
use serde_json::{Value as Json, json};

fn lists_of(items: ArrayRef, lengths: impl IntoIterator<Item = usize>) -> ArrayRef {
    let item = Field::new_list_field(items.data_type().clone(), true);
    shared(ListArray::new(item.into(), OffsetBuffer::from_lengths(lengths), items, None))
}

/// Each slice of `array` must read as that of `wanted`: as a column, in a struct, in a list and in a
/// dictionary.
#[track_caller]
fn reads_as(array: impl Array + 'static, wanted: Json) {
    let array = shared(array);
    let len = array.len();
    let table = records([
        ("plain", array.clone()),
        ("outer", structs([("inner", array.clone())], &vec![true; len])),
        ("list", lists_of(array.clone(), vec![1; len])),
        ("coded", shared(DictionaryArray::new(UInt8Array::from_iter_values(0..len as u8), array))),
    ]);
    for source in ["plain", "outer.inner", "list[0]", "coded"] {
        for start in 0..=len {
            for end in start..=len {
                let got = results(&evaluator(source), &table.slice(start, end - start));
                let wanted = &wanted.as_array().unwrap()[start..end];
                assert_eq!(got.as_array().unwrap(), wanted, "{source}, rows {start}..{end}");
            }
        }
    }
}

#[test]
fn integers_keep_every_digit() {
    macro_rules! extremes {
        ($($array:ty: $type:ty),*) => {$(
            let rows = vec![Some(<$type>::MIN), None, Some(<$type>::MAX)];
            reads_as(<$array>::from(rows.clone()), json!(rows));
        )*};
    }
    extremes!(Int8Array: i8, Int16Array: i16, Int32Array: i32, Int64Array: i64);
    extremes!(UInt8Array: u8, UInt16Array: u16, UInt32Array: u32, UInt64Array: u64);
}

#[test]
fn floats_booleans_and_nulls() {
    let floats = Float32Array::from(vec![Some(0.5), None, Some(-2.25)]);
    let wanted = json!([0.5, null, -2.25]);
    let half = <Float16Type as ArrowPrimitiveType>::Native::from_f32;
    reads_as(floats.unary::<_, Float16Type>(half), wanted.clone());
    reads_as(floats.unary::<_, Float64Type>(f64::from), wanted.clone());
    reads_as(floats, wanted);

    let flags: Vec<_> = (0..11).map(|row| (row % 4 != 1).then_some(row % 3 == 0)).collect();
    reads_as(BooleanArray::from(flags.clone()), json!(flags));
    reads_as(NullArray::new(2), json!([null, null]));
}

#[test]
fn strings_in_every_layout() {
    let rows = vec![Some("é"), None, Some(""), Some("longer than a view holds inline"), Some("é")];
    reads_as(StringArray::from(rows.clone()), json!(rows));
    reads_as(LargeStringArray::from(rows.clone()), json!(rows));
    reads_as(StringViewArray::from(rows.clone()), json!(rows));
    reads_as(rows.iter().copied().collect::<DictionaryArray<Int16Type>>(), json!(rows));
    reads_as(
        [None::<&str>; 2].into_iter().collect::<DictionaryArray<Int8Type>>(),
        json!([null, null]),
    );
}

#[test]
fn lists_and_maps() {
    let rows = vec![Some(vec![Some(1), None]), None, Some(vec![Some(3), Some(4)])];
    let wanted = json!(rows);
    let list = ListArray::from_iter_primitive::<Int32Type, _, _>(rows.clone());
    let large = LargeListArray::from_iter_primitive::<Int32Type, _, _>(rows.clone());
    reads_as(ListViewArray::from(list.clone()), wanted.clone());
    reads_as(LargeListViewArray::from(large.clone()), wanted.clone());
    reads_as(list, wanted.clone());
    reads_as(large, wanted.clone());
    reads_as(FixedSizeListArray::from_iter_primitive::<Int32Type, _, _>(rows, 2), wanted);

    let mut maps = MapBuilder::new(None, StringBuilder::new(), Int32Builder::new());
    maps.append(true).unwrap();
    maps.append(false).unwrap();
    maps.keys().append_value("a");
    maps.values().append_value(1);
    maps.append(true).unwrap();
    reads_as(maps.finish(), json!([{}, null, {"a": 1}]));
}

#[test]
fn a_null_struct_hides_its_fields() {
    let home = structs([("zip", shared(Int32Array::from(vec![1, 2, 3])))], &[true, false, true]);
    let users = structs([("home", home)], &[true, true, false]);
    reads_as(users.clone(), json!([{"home": {"zip": 1}}, {"home": null}, null]));

    let table = records([("user", users)]);
    assert_eq!(
        results(&evaluator_in(Dialect::Apl, "user.home.zip"), &table),
        json!([1, null, null])
    );
    assert_eq!(evaluator("user.home.zip").run(&table).unwrap_err().row(), Some(1));
}

fn with_binary() -> RecordBatch {
    let bytes = shared(BinaryArray::from_iter_values([[0]; 2]));
    let user = structs(
        [("age", shared(Int8Array::from(vec![17, 40]))), ("photo", bytes.clone())],
        &[true; 2],
    );
    records([("scan", bytes), ("friends", lists_of(user.clone(), [1, 1])), ("user", user)])
}

#[test]
fn an_unsupported_type_is_an_error_only_if_it_is_read() {
    let table = with_binary();
    assert_eq!(results(&evaluator("user.age + friends[0]['age']"), &table), json!([34, 80]));
    assert_eq!(results(&evaluator_in(Dialect::Apl, "friends.length"), &table), json!([1, 1]));
    assert_eq!(evaluator("user.age > 18").filter(&table).unwrap(), table.slice(1, 1));
    for (source, name) in [
        ("scan", "scan"),
        ("user.photo", "user.photo"),
        ("user", "user.photo"),
        ("friends[0]", "friends.photo"),
    ] {
        let error = evaluator(source).skip_failures(true).run(&table).unwrap_err();
        let start = format!("the column `{name}` has the type Binary");
        assert!(error.to_string().starts_with(&start), "{error}");
    }
}

#[test]
fn a_computed_name_reaches_any_column() {
    let table = records([
        ("name", shared(StringArray::from(vec!["n", "other", "scan"]))),
        ("n", shared(Int8Array::from(vec![1, 2, 3]))),
        ("scan", shared(BinaryArray::from_iter_values([[0]; 3]))),
    ]);
    let defined = evaluator("defined(name)");
    assert_eq!(defined.projection(table.schema_ref()), [0, 1, 2]);
    assert_eq!(results(&defined, &table.slice(0, 2)), json!([true, false]));
    let error = defined.run(&table).unwrap_err();
    assert!(error.row() == Some(2) && error.to_string().contains("the column `scan`"), "{error}");
}

#[test]
fn the_projection_has_the_columns_that_are_read() {
    assert_eq!(evaluator("user.age + len(friends)").projection(with_binary().schema_ref()), [1, 2]);
}

#[test]
fn a_name_with_a_dot_is_never_a_path() {
    let dotted = ("user.age", shared(Int8Array::from(vec![99])));
    let user =
        structs([("age", shared(Int8Array::from(vec![7]))), ("a.b", dotted.1.clone())], &[true]);
    let both = records([dotted.clone(), ("user", user)]);
    assert_eq!(results(&evaluator("[user.age, user['a.b']]"), &both), json!([[7, 99]]));

    let flat = records([dotted]);
    assert_eq!(results(&evaluator("1"), &flat), json!([1]));
    let error = evaluator_in(Dialect::Apl, "user.age").run(&flat).unwrap_err();
    assert!(matches!(error, Error::DottedColumn(name) if name == "user.age"));
}

#[test]
fn a_repeated_name_is_an_error_only_if_it_is_read() {
    let ones = shared(Int8Array::from(vec![1]));
    let table = records([("a", ones.clone()), ("a", ones.clone()), ("b", ones)]);
    assert_eq!(results(&evaluator("b"), &table), json!([1]));
    assert_eq!(
        evaluator("a").run(&table).unwrap_err().to_string(),
        "several columns are called `a`"
    );
}

#[test]
fn a_column_replaces_the_variable_of_the_context() {
    let engine = Engine::new(Dialect::Apl);
    let mut context = engine.context();
    context.set_all(json!({"user": {"name": "Ada"}, "floor": 18})).unwrap();
    let program = engine.compile("[user.age > floor, user.name]").unwrap();
    let got = results(&Evaluator::new(program, context), &with_binary());
    assert_eq!(got, json!([[false, null], [true, null]]));
}
