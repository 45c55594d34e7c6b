//! The arrays and batches that come back.

use crate::support::{evaluator, evaluator_in, records, results, shared};
use arrow_array::*;
use arrow_schema::{DataType, Field};
use exprite::Dialect;
use exprite_arrow::{Error, common_type, to_array};
use serde_json::{Value as Json, json};

fn numbers() -> RecordBatch {
    records([("n", shared(Int32Array::from(vec![Some(2), None, Some(301)])))])
}

fn contents(array: ArrayRef) -> Json {
    array.to_data().validate_full().unwrap();
    results(&evaluator("result"), &records([("result", array)]))
}

fn struct_of(name: &str, data_type: DataType, nullable: bool) -> DataType {
    DataType::Struct(vec![Field::new(name, data_type, nullable)].into())
}

#[test]
fn the_type_follows_the_results() {
    for (source, data_type, wanted) in [
        ("n / 2", DataType::Float64, json!([1, null, 150.5])),
        ("n > 2", DataType::Boolean, json!([false, null, true])),
        ("str(n + 1)", DataType::Utf8, json!(["3", null, "302"])),
        ("null", DataType::Null, json!([null, null, null])),
        (
            "[null, n * 1]",
            DataType::new_list(DataType::Float64, true),
            json!([[null, 2], null, [null, 301]]),
        ),
        (
            "{a: n < 3}",
            struct_of("a", DataType::Boolean, true),
            json!([{"a": true}, null, {"a": false}]),
        ),
    ] {
        let array = evaluator(source).skip_failures(true).evaluate(&numbers()).unwrap();
        assert_eq!(array.data_type(), &data_type, "{source}");
        assert_eq!(contents(array), wanted, "{source}");
    }
}

#[test]
fn booleans_fill_their_bitmap() {
    let flags = shared(BooleanArray::from_iter((0..300_u32).map(|row| row.count_ones() % 3 == 0)));
    for len in [1, 7, 8, 9, 64, 300] {
        let table = records([("flag", flags.slice(0, len))]);
        assert_eq!(&evaluator("flag").evaluate(&table).unwrap(), table.column(0));
    }
}

#[test]
fn long_integers_keep_their_digits() {
    for ids in [
        shared(Int64Array::from(vec![1, i64::MIN + 1])),
        shared(UInt64Array::from(vec![1, u64::MAX])),
    ] {
        let table = records([("id", ids.clone())]);
        assert_eq!(&evaluator("id").evaluate(&table).unwrap(), &ids);
        let error = evaluator("id").result_type(DataType::Float64).evaluate(&table).unwrap_err();
        assert_eq!(error.row(), Some(1));
    }
}

#[test]
fn colors_and_dimensions_become_strings() {
    let sizes = evaluator_in(Dialect::Apl, "(n ?? 0) * 1dp").evaluate(&numbers()).unwrap();
    assert_eq!(contents(sizes), json!(["2dp", "0dp", "301dp"]));
}

#[test]
fn every_batch_gets_the_type_that_was_asked_for() {
    use DataType::*;
    let item = Field::new_list_field(Int16, false);
    let numeric = [Int16, Int32, Int64, UInt16, UInt32, UInt64, Float16, Float32, Float64];
    let cases = (numeric.map(|numeric| ("n", numeric)).into_iter())
        .chain([Utf8, LargeUtf8, Utf8View].map(|text| ("str(n + 0)", text)))
        .chain([("n > 2", Boolean), ("{a: n + 0}", struct_of("a", Int64, false))])
        .chain([("[n + 0]", List(item.clone().into())), ("[n + 0]", LargeList(item.into()))]);
    for (source, data_type) in cases {
        let evaluator = evaluator(source).skip_failures(true).result_type(data_type.clone());
        for table in
            [numbers(), numbers().slice(0, 1), numbers().slice(1, 1), numbers().slice(0, 0)]
        {
            let array = evaluator.evaluate(&table).unwrap();
            assert_eq!(array.data_type(), &data_type);
            assert_eq!(contents(array), results(&evaluator, &table), "{data_type}");
        }
    }
}

#[test]
fn a_value_that_does_not_fit_names_its_row() {
    for (source, data_type, start) in [
        ("n", DataType::UInt8, "row 2: the result 301 does not fit the type UInt8"),
        ("n / 2", DataType::Int64, "row 2: the result 150.5 "),
        ("-n", DataType::UInt64, "row 0: the result -2 "),
        ("n * 1000", DataType::Float16, "row 2: the result 301000 "),
        ("n", DataType::Utf8, "row 0: the result 2 "),
        ("n", DataType::Boolean, "row 0: the result 2 "),
        ("n", DataType::Null, "row 0: the result 2 "),
        ("[1, 2, n]", DataType::new_list(DataType::Int8, true), "row 2: the result 301 "),
        ("[n]", DataType::new_list(DataType::Int32, false), "row 1: the result [null] "),
        ("{a: n}", struct_of("a", DataType::Int32, false), r#"row 1: the result {"a":null} "#),
        ("{b: n}", struct_of("a", DataType::Int32, true), r#"row 0: the result {"b":2} "#),
        ("n", DataType::Date32, "results cannot have the type Date32"),
    ] {
        let evaluator = evaluator(source).skip_failures(true).result_type(data_type);
        let error = evaluator.evaluate(&numbers()).unwrap_err();
        assert!(error.to_string().starts_with(start), "{source}: {error}");
    }
    let mixed = evaluator_in(Dialect::Apl, "n ?? 'none'").evaluate(&numbers());
    assert!(matches!(mixed, Err(Error::Misfit { row: 1, data_type: DataType::Float64, .. })));
}

#[test]
fn several_outputs_have_a_common_type() {
    let outputs = [1, 2].map(|row| evaluator("n").run(&numbers().slice(row, 1)).unwrap());
    assert_eq!(common_type(&outputs[..1]), DataType::Null);
    assert_eq!(common_type(&outputs), DataType::Float64);
    assert_eq!(*to_array(&outputs[0], &DataType::Float64).unwrap(), Float64Array::from(vec![None]));
}

#[test]
fn a_failing_row_fails_the_filter_unless_it_is_skipped() {
    let rule = evaluator("n > 10");
    assert_eq!(rule.filter(&numbers()).unwrap_err().row(), Some(1));
    let (matches, failures) = rule.skip_failures(true).filter_with_failures(&numbers()).unwrap();
    assert_eq!(matches, numbers().slice(2, 1));
    assert_eq!(failures.rows(), [1]);
}
