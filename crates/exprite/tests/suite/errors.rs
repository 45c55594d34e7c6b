//! What errors say, and where they point.

use crate::support::{json_e, render, underlined};
use exprite::{Dialect, Engine, ErrorKind};
use serde_json::json;

#[test]
fn an_error_names_the_value_at_fault_and_points_at_it() {
    let variables = json!({"order": {"buyer": null, "items": [1]}, "name": "Åsa"});
    let cases = [
        (
            "order.buyer.city",
            "order.buyer.city",
            "cannot read `.city`, because `order.buyer` was null",
        ),
        ("'é' + nme", "nme", "unknown variable `nme`; did you mean `name`?"),
        (
            "order.items[3]",
            "order.items[3]",
            "index 3 is out of bounds: the length of `order.items` is 1",
        ),
        (
            "[1, name * 2]",
            "name * 2",
            "`*` needs two numbers, but got the string \"Åsa\" and the number 2",
        ),
        (
            "1 + len(order)",
            "order",
            "argument 1 of `len` must be a string or an array, but was an object",
        ),
        ("len()", "len()", "`len` takes 1 argument, but got 0"),
    ];
    for (source, part, message) in cases {
        let error = json_e().compile(source).unwrap().eval(&variables).unwrap_err();
        assert_eq!((underlined(&error), error.message()), (part, message));
    }
}

#[test]
fn an_error_in_a_template_has_the_full_path() {
    let template = json!({"tasks": {"$let": {"a": 1}, "in": [0, 0, {"$if": "a > b", "then": 1}]}});
    let error = render(&template).unwrap_err();
    assert_eq!(error.path().unwrap(), "tasks.$let.in[2].$if");
    assert_eq!(error.pointer(), "/tasks/in/2/$if");
    assert_eq!((underlined(&error), error.is_in_key()), ("b", false));

    let error = render(&json!({"a/b": {"k${x}": 1}})).unwrap_err();
    assert_eq!((error.pointer().as_str(), error.is_in_key()), ("/a~1b/k${x}", true));
}

#[test]
fn a_malformed_branch_is_a_warning_until_it_runs() {
    let template = json!({"$if": "ok", "then": "fine", "else": [{"$eval": "1 +"}, {"$nope": 1}]});
    let program = json_e().compile_template(&template).unwrap();
    let kinds: Vec<_> = program.warnings().iter().map(|warning| warning.kind()).collect();
    assert_eq!(kinds, [ErrorKind::Syntax, ErrorKind::Template]);
    assert_eq!(program.eval(&json!({"ok": true})).unwrap(), "fine");
    let error = program.eval(&json!({"ok": false})).unwrap_err();
    assert_eq!(
        (error.kind(), error.path().unwrap().as_str()),
        (ErrorKind::Syntax, "$if.else[0].$eval")
    );

    let strict = Engine::builder(Dialect::JsonE).deny_warnings(true).build().unwrap();
    assert_eq!(strict.compile_template(&template).unwrap_err().kind(), ErrorKind::Syntax);
}

#[test]
fn a_device_says_what_it_objects_to() {
    let error = Engine::new(Dialect::AplDevice).compile_text("left: ${px - 1}").unwrap_err();
    assert_eq!(underlined(&error), "px");
    assert!(error.message().contains("reserves `px`"));
}

#[test]
fn the_excerpt_is_the_line_at_fault_cut_to_size() {
    let error = json_e().compile("1 +\n\t'é' ) + 2\n+ 3").unwrap_err();
    assert!(format!("{error:#}").ends_with("\n  | \t'é' ) + 2\n  | \t    ^"), "{error:#}");
    let error = json_e().compile(&format!("{0}# {0}", "1 + ".repeat(999))).unwrap_err();
    assert!(format!("{error:#}").len() < 400);
}
