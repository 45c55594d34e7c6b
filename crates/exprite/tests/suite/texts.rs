//! JSON text as variables.

use crate::support::events::text_equals_parsed;
use crate::support::oracle::{Source, Subject};
use crate::support::{json_e, underlined};
use exprite::{Data, Dialect, Engine, ErrorKind, Limits};
use serde_json::json;

const TEXTS: &[&str] = &[
    r#"{"a": {"z": 1, "b": [1, {"c": 2.5}, 3], "length": 4}, "k": "b", "name": "a", "xs": [[1], 2]}"#,
    r#"{"a": {"b": [7]}, "k": "x", "a": {"b": [8, {"c": 1, "c": "\"é\u00e9"}]}, "xs": "text"}"#,
    r#"{"\u0061": {"\u0062": [18446744073709551615, -9223372036854775807, -0, 1e400]}}"#,
    r#"{"a": {"b": [1234567890123456789, -0.0, 123456789012345678901234567890]}, "xs": {}}"#,
    r#"{"a": [1, 2, 3], "len": {"x": 1}, "Math": {"PI": 3}, "xs": [], "k": 1}"#,
    r#"{"z-z": 1, "a-b": [2], "a": null, "now": "2001-02-03T04:05:06.000Z", "viewport": {"dpi": 9}}"#,
    "[1, 2]",
    " 7 ",
    "",
    r#"{"a": 1} x"#,
    r#"{"a": 1, "unread": {"x": 1,}}"#,
    r#"{"a": 1, "unread": "é\udc00"}"#,
    "{\"a\": 1,\n \"unread\": \"é",
];

#[test]
fn text_gives_what_parsing_first_gives() {
    let shared = ["a", "a.b", "a.b[1].c", "a.b[5]", "a.b[-1]", "a[k]", "a['b'][0]", "xs[0][0]"];
    let json_e = ["defined('a-b')", "defined(name)", "len([1]) == 1 || k", "len.x", "'z' in a"];
    let apl = ["a.length", "a.b['length']", "xs.length + xs[0]", "Math.PI", "viewport.dpi"];
    let templates = [
        json!({"$eval": "k"}),
        json!({"$fromNow": "1 day"}),
        json!({"$map": {"$eval": "a"}, "each(v, key)": {"last": "${key}"}}),
        json!({"$let": {"${k}": 1}, "in": {"$eval": "a.b[0]"}}),
        json!({"$let": {"ask": {"$eval": "defined"}}, "in": {"$eval": "ask('xs')"}}),
        json!({"$let": {"a": {"$if": "false", "then": 1}}, "in": {"$eval": "a.z"}}),
    ];
    let expressions = |dialect, sources: &[&str]| {
        Vec::from_iter(sources.iter().map(|&text| (dialect, Source::Expression(text.into()))))
    };
    let cases = [
        expressions(Dialect::JsonE, &shared),
        expressions(Dialect::JsonE, &json_e),
        expressions(Dialect::JsonE, &["fromNow('1 day')", "a.b[0] == 1234567890123456788"]),
        expressions(Dialect::Apl, &shared),
        expressions(Dialect::Apl, &apl),
        expressions(Dialect::AplDevice, &["eval('$' + '{' + name + '.z}')", "Map.keys(a)"]),
        templates.map(|template| (Dialect::JsonE, Source::Template(template))).into(),
    ];
    for (dialect, source) in cases.concat() {
        let subject = Subject::new(dialect, true);
        let program = subject.compile(&source).unwrap();
        TEXTS.iter().for_each(|text| text_equals_parsed(&subject, &program, text));
    }
}

#[test]
fn a_formula_sees_the_time_of_the_text() {
    let builder = Engine::builder(Dialect::JsonE).formula("after", ["span"], "fromNow(span)");
    let program = builder.build().unwrap().compile("after('1 day')").unwrap();
    let result = program.eval_str(r#"{"now": "2001-02-03T00:00:00.000Z"}"#);
    assert_eq!(result.unwrap(), "2001-02-04T00:00:00.000Z");
}

#[test]
fn broken_text_is_an_input_error_at_its_place() {
    let program = json_e().compile("a").unwrap();
    let error = program.eval_str("{\"a\": 1,\n \"é\": [1, ?]}").unwrap_err();
    assert_eq!((error.kind(), underlined(&error)), (ErrorKind::Input, "?"));
    assert!(error.message().ends_with("at line 2 column 12"), "{error}");
}

#[test]
fn deep_text_is_refused_even_where_it_is_not_read() {
    let nested = |n: usize| format!(r#"{{"a": 1, "z": {}{}}}"#, "[".repeat(n), "]".repeat(n));
    let limited = Engine::builder(Dialect::JsonE).limits(Limits::default().max_depth(9));
    let cases =
        [(json_e(), 126, "than 127 levels"), (limited.build().unwrap(), 8, "than 9 levels")];
    for (engine, most, cause) in cases {
        let program = engine.compile("a").unwrap();
        assert_eq!(program.eval_str(&nested(most)).unwrap(), 1);
        for depth in [most + 1, 100_000] {
            let error = program.eval_str(&nested(depth)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Input);
            assert!(error.message().contains(cause), "{error}");
            assert!(error.span().unwrap().start.abs_diff(nested(0).len() + most) <= 1);
        }
    }
}

#[test]
fn a_context_supplies_what_the_text_lacks_and_strings_are_borrowed() {
    let engine = json_e();
    let mut context = engine.context();
    context.set_all(json!({"wanted": 1, "names": ["hidden"]})).unwrap();
    let text = r#"{"names": ["Ada", "Bo"]}"#;
    let program = engine.compile("names[wanted]").unwrap();
    let name = program.run_str(&mut context, text).unwrap().as_str().unwrap();
    assert_eq!(name, "Bo");
    assert!(text.as_bytes().as_ptr_range().contains(&name.as_ptr()));
}

#[test]
fn a_record_keeps_its_order_and_refuses_repeats_that_are_read() {
    let engine = json_e();
    let program = engine.compile_template(json!({"$eval": "a"})).unwrap();
    let run = |text, name| {
        let mut context = engine.context();
        let result = program.run_record(&mut context, text, name);
        result.map_or_else(|error| error.to_string(), |value| value.to_string())
    };
    assert_eq!(run(r#"{"a": {"z": 1, "y": 2}, "x-y": 0}"#, None), r#"{"z":1,"y":2}"#);
    assert_eq!(run(r#"{"b": 1, "b": 2, "a": 3}"#, None), "3");
    assert_eq!(run(r#"{"x-y": 1}"#, Some("a")), r#"{"x-y":1}"#);
    assert!(run(r#"{"a": 1, "a": 2}"#, None).contains(r#"duplicate key "a""#));
    assert!(run(r#"[{"k": 1, "k": 2}]"#, Some("a")).contains(r#"duplicate key "k""#));
}

/// These go wrong most easily under `serde_json`'s `arbitrary_precision`.
#[test]
fn numbers_stay_numbers_on_every_way_in_and_out() {
    let text = r#"{"n": [1.5, 1e21, -7, 18446744073709551615, 36893488147419103232]}"#;
    let shown = "[1.5,1e+21,-7,18446744073709551615,36893488147419103000]";
    let engine = json_e();
    let (program, context) = (engine.compile("n").unwrap(), &mut engine.context());
    let parsed: serde_json::Value = serde_json::from_str(text).unwrap();
    let forms: [Data<'_>; 3] = [
        serde_json::from_str(text).unwrap(),
        serde::Deserialize::deserialize(&parsed).unwrap(),
        Data::serialize(&parsed).unwrap(),
    ];
    for data in forms {
        assert_eq!(program.run_on(context, data).unwrap().to_string(), shown);
    }
    assert_eq!(program.run_str(context, text).unwrap().to_string(), shown);
    assert_eq!(program.run_struct(context, &parsed).unwrap().to_string(), shown);
    assert_eq!(program.eval_as::<Vec<f64>>(&parsed).unwrap()[..3], [1.5, 1e21, -7.0]);

    let blocks: Data<'_> = serde_json::from_str(r#"[{"numbers": {"ratio": 1.5}}]"#).unwrap();
    let apl = Engine::builder(Dialect::Apl).resources(blocks).build().unwrap();
    assert_eq!(apl.compile("@ratio").unwrap().eval_str("{}").unwrap(), 1.5);
}

/// With its feature `arbitrary_precision`, `serde_json` itself takes this object for a number.
#[test]
fn no_key_has_a_hidden_meaning() {
    let text = r#"{"a": {"$serde_json::private::Number": "1"}}"#;
    assert_eq!(json_e().compile("typeof(a)").unwrap().eval_str(text).unwrap(), "object");
}
