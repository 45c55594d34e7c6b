//! Nulls, times, decimals and awkward names.

use crate::support::{evaluator, evaluator_in, records, results, shared, structs};
use arrow_array::{
    Array, BinaryArray, Date32Array, Decimal128Array, DurationMicrosecondArray, Float64Array,
    Int8Array, Int64Array, ListArray, RecordBatch, StringArray, Time64NanosecondArray,
    TimestampMicrosecondArray, TimestampSecondArray, UInt64Array,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{DataType, Field, Schema};
use exprite::{Dialect, Engine, Reason};
use exprite_arrow::{Error, Evaluator};
use serde_json::{Value as Json, json};
use std::sync::Arc;

fn reason(error: Error) -> Reason {
    let Error::Program(error) = error else { panic!("{error}") };
    error.reason()
}

/// Each row of the table gives the value or the error that it gives alone.
fn assert_as_alone(source: &str, table: &RecordBatch, context: &Json) {
    let names = table.schema_ref().fields().iter().map(|field| field.name().as_str());
    let rows = results(
        &evaluator(&format!(
            "{{{}}}",
            names.map(|name| format!("{name}: {name}")).collect::<Vec<_>>().join(",")
        )),
        table,
    );
    for dialect in [Dialect::JsonE, Dialect::Apl] {
        let engine = Engine::new(dialect);
        let Ok(program) = engine.compile(source) else { continue };
        if dialect == Dialect::Apl && program.reads().functions().len() > 0 {
            continue;
        }
        let mut shared = engine.context();
        shared.set_all(context).unwrap();
        let evaluator = Evaluator::new(program.clone(), shared.clone()).skip_failures(true);
        let output = evaluator.run(table).unwrap();
        let mut errors = output.failures().errors().iter();
        for (row, variables) in rows.as_array().unwrap().iter().enumerate() {
            match program.run_on(&mut shared, variables) {
                Ok(value) => assert_eq!(
                    output.get(row).unwrap().to_json(),
                    value.to_json(),
                    "{source} on {variables}"
                ),
                Err(alone) => {
                    let error = errors.next().unwrap();
                    assert_eq!(
                        (error.row(), error.message(), error.span()),
                        (Some(row), alone.message(), alone.span())
                    );
                    assert!(output.get(row).unwrap().is_null());
                }
            }
        }
        assert!(errors.next().is_none(), "{source}");
        assert_eq!(output.failures().rows().len(), output.failures().errors().len());
    }
}

#[test]
fn rows_with_nulls_fail_as_they_would_alone() {
    let rows = || (0..5000_i64).map(|row| row * 7919 % 101 - 50);
    let sometimes = |every: i64| rows().map(move |n| (n % every != 0).then_some(n));
    let present: Vec<_> = rows().map(|n| n % 11 != 0).collect();
    let table = records([
        ("a", shared(Int64Array::from_iter(sometimes(5)))),
        ("b", shared(Float64Array::from_iter(sometimes(3).map(|n| n.map(|n| n as f64 / 2.0))))),
        ("s", shared(StringArray::from_iter(sometimes(4).map(|n| n.map(|n| format!("S{n}")))))),
        ("u", structs([("n", shared(Int64Array::from_iter(sometimes(7))))], &present)),
        ("big", shared(UInt64Array::from_iter_values(rows().map(|n| n as u64)))),
    ]);
    let context = json!({"ids": (-40..60).step_by(3).collect::<Vec<_>>(), "names": ["S1", "S2"]});
    for source in [
        "a > 3",
        "2.5 >= a",
        "a != 7",
        "a == null",
        "null != s",
        "a * b",
        "b - a > 0 || s == 'S1'",
        "1 / a + b",
        "max(a, b)",
        "lowercase(s)",
        "s + s",
        "'1' in s",
        "u.n < 0",
        "u != null && u.n > a",
        "a in ids",
        "u.n in ids",
        "s in names",
        "big > 10",
        "big != -1",
        "-a",
        "s < 'S2'",
    ] {
        assert_as_alone(source, &table, &context);
    }
}

#[test]
fn times_read_as_text_and_compare_as_it() {
    let micros =
        [Some(1_709_251_200_000_000), Some(1_709_251_200_000_999), Some(-1), None, Some(i64::MAX)];
    let table = records([
        ("at", shared(TimestampMicrosecondArray::from(micros.to_vec()).with_timezone("+02:00"))),
        ("day", shared(Date32Array::from(vec![19_782, 0, -719_528, -719_529, 2_932_897]))),
        ("time", shared(Time64NanosecondArray::from(vec![49_500_123_456_789, 0, 1, 2, 3]))),
        ("far", shared(TimestampSecondArray::from(vec![i64::MIN, 0, 1, 2, i64::MAX]))),
    ]);
    assert_eq!(
        results(&evaluator("[at, day, time]"), &table.slice(0, 3)),
        json!([
            ["2024-03-01T00:00:00.000Z", "2024-02-29", "13:45:00.123"],
            ["2024-03-01T00:00:00.000Z", "1970-01-01", "00:00:00.000"],
            ["1969-12-31T23:59:59.999Z", "0000-01-01", "00:00:00.000"],
        ])
    );
    let table = arrow_select::concat::concat_batches(table.schema_ref(), [&table; 8]).unwrap();
    for column in ["at", "day", "time", "far"] {
        for text in
            ["2024-03-01T00:00:00.000Z", "2024-02-29", "2024", "13:45", "", "é", "0000-01-01"]
        {
            for operator in ["==", "!=", "<", "<=", ">", ">="] {
                assert_as_alone(&format!("{column} {operator} '{text}'"), &table, &json!({}));
            }
            assert_as_alone(&format!("'{text}' < {column}"), &table, &json!({}));
        }
    }
}

#[test]
fn decimals_durations_and_bool8_are_plain_values() {
    let decimals = |digits: Vec<i128>, scale| {
        shared(Decimal128Array::from(digits).with_precision_and_scale(38, scale).unwrap())
    };
    let table = records([
        ("price", decimals(vec![1999, 10_i128.pow(30)], 2)),
        ("id", decimals(vec![9_007_199_254_740_993, 1], 0)),
        ("took", shared(DurationMicrosecondArray::from(vec![1500, -2000]))),
    ]);
    let wanted = json!([[19.99, 9_007_199_254_740_993_i64, 1.5], [1e28, 1, -2]]);
    assert_eq!(results(&evaluator("[price, id, took]"), &table), wanted);

    let name = [("ARROW:extension:name".to_owned(), "arrow.bool8".to_owned())];
    let field =
        Field::new("b", DataType::Int8, true).with_metadata(std::collections::HashMap::from(name));
    let flags = shared(Int8Array::from(vec![Some(2), Some(0), None]));
    let table = RecordBatch::try_new(Arc::new(Schema::new(vec![field])), vec![flags]).unwrap();
    assert_eq!(results(&evaluator("b == true"), &table), json!([true, false, false]));
}

#[test]
fn a_column_is_a_variable_whatever_its_name() {
    let table = records([
        ("max", shared(Int64Array::from(vec![5]))),
        ("Time", shared(Int64Array::from(vec![2]))),
    ]);
    assert_eq!(results(&evaluator("max == 5"), &table), json!([true]));
    assert_eq!(results(&evaluator_in(Dialect::Apl, "Time + 1"), &table), json!([3]));
    assert_eq!(reason(evaluator("max(1, Time)").run(&table).unwrap_err()), Reason::WrongType);
    let engine = Engine::builder(Dialect::JsonE).untrusted(true).build().unwrap();
    let larger = Evaluator::new(engine.compile("max(max, Time)").unwrap(), engine.context());
    assert_eq!(results(&larger, &table), json!([5]));
}

#[test]
fn a_misspelt_name_is_no_skipped_row() {
    let table = records([("Body Mass (g)", shared(Int64Array::from(vec![3750, 5000])))]);
    let skipping = |source| evaluator(source).skip_failures(true);
    assert_eq!(
        reason(skipping("mass > 1").run(&table.slice(0, 0)).unwrap_err()),
        Reason::MissingVariable
    );
    assert_eq!(results(&skipping("defined('mass') && mass > 1"), &table), json!([false, false]));
    let heavy = skipping("r['Body Mass (g)'] > 4000").record("r");
    assert_eq!(heavy.filter(&table).unwrap(), table.slice(1, 1));
    assert_eq!(heavy.projection(table.schema_ref()), [0]);
    assert_eq!(
        reason(skipping("r.mass > 1").record("r").run(&table).unwrap_err()),
        Reason::MissingField
    );
}

#[test]
fn a_field_that_is_not_named_may_have_any_type() {
    let fields = [
        ("n", shared(Int64Array::from(vec![1, 2]))),
        ("blob", shared(BinaryArray::from_vec(vec![b"a", b"b"]))),
    ];
    let items = structs(fields, &[true, false]);
    let item = Arc::new(Field::new("item", items.data_type().clone(), true));
    let lists = ListArray::new(item, OffsetBuffer::from_lengths([2, 0]), items.clone(), None);
    let table = records([("u", items), ("all", shared(lists))]);
    assert_eq!(
        results(&evaluator("[len(all), u != null && u.n > 0]"), &table),
        json!([[2, true], [0, false]])
    );
    for source in ["u", "all", "u != null && u.blob"] {
        let error = evaluator(source).skip_failures(true).run(&table).unwrap_err();
        assert!(
            matches!(&error, Error::ColumnType { column, .. } if column.ends_with("blob")),
            "{error}"
        );
    }
}

#[test]
fn a_result_without_values_has_the_type_of_the_program() {
    let table = records([("x", shared(Int64Array::from(vec![None])))]);
    for (source, wanted) in
        [("x > 1 && x < 5", DataType::Boolean), ("x * 2", DataType::Float64), ("x", DataType::Null)]
    {
        for table in [table.slice(0, 0), table.clone()] {
            let array = evaluator(source).skip_failures(true).evaluate(&table).unwrap();
            assert_eq!(
                (array.data_type(), array.logical_null_count()),
                (&wanted, table.num_rows())
            );
        }
    }
}
