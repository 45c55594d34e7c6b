//! Imports.

use crate::support::{all, container, document, messages, text, with_packages};
use exprite::ErrorKind;
use exprite_apl::Document;
use serde_json::{Value, json};

/// The order in which `imports` load the packages `a` to `d`, of which `d` imports `a`.
fn load_order(imports: Value) -> Value {
    let package = |name| json!({"resources": {"strings": {"log": format!("${{@log}}{name}")}}});
    let mut packages =
        json!({"a": package("a"), "b": package("b"), "c": package("c"), "d": package("d")});
    packages["d"]["import"] = json!([{"name": "a"}]);
    let document =
        with_packages(&packages).compile(document(text("@log"), json!({"import": imports})));
    all(&document.unwrap().inflate(json!({})).unwrap(), "text").remove(0)
}

#[test]
fn packages_load_depth_first_and_once() {
    assert_eq!(load_order(json!([{"name": "b"}, {"name": "d"}, {"name": "a"}])), "bad");
    assert_eq!(
        load_order(json!([{"name": "a", "loadAfter": "c"}, {"name": "b"}, {"name": "c"}])),
        "bca"
    );
}

#[test]
fn imports_may_be_chosen_and_grouped() {
    let never = json!({"when": "${viewport.mode == 'tv'}", "name": "a"});
    let one_of =
        json!({"type": "oneOf", "name": "c", "items": [never, {"version": "2"}, {"name": "b"}]});
    assert_eq!(load_order(json!([one_of])), "c");
    let group = json!({"type": "allOf", "items": [{"name": "c"}, never, {"name": "${'b'}"}]});
    assert_eq!(
        load_order(json!([{"type": "oneOf", "items": [never], "otherwise": [group]}])),
        "cb"
    );
}

#[test]
fn a_cycle_is_an_error_that_names_it() {
    let packages = json!({"a": {"import": [{"name": "b"}]}, "b": {"import": [{"name": "a"}]}});
    let document = document(text(""), json!({"import": [{"name": "a"}]}));
    assert_eq!(
        with_packages(&packages).compile(document).unwrap_err().to_string(),
        "in the package `b`: at import[0].name: the imports form a cycle: `a` imports `b` imports `a`"
    );
}

#[test]
fn a_missing_package_is_named_with_what_depends_on_it() {
    let action = json!({"type": "SendEvent", "arguments": ["${event.source}"]});
    let header = json!({"type": "Header", "title": "${1 + 1}", "primaryAction": action, "items": [text("lost")]});
    let label = json!({"type": "Text", "color": "@ink", "style": "body"});
    let rest = json!({"import": [{"name": "kit", "version": "1"}], "resources": {"when": "${@profile == @round}"}});
    let document = Document::builder().compile(document(container(json!([header, label])), rest));
    let tree = document.unwrap().inflate(json!({})).unwrap();
    assert_eq!(
        tree.root().to_json()["items"][0],
        json!({"type": "Header", "title": 2, "primaryAction": action, "items": []})
    );
    assert_eq!(all(&tree, "color"), ["@ink"]);
    assert_eq!(
        messages(tree.warnings()),
        [
            "the package `kit` is imported but was not supplied, so nothing defines `@ink`, `@profile`, `@round`, `Header`, `body`"
        ]
    );
}

#[test]
fn the_resolver_sees_the_import_and_may_fail() {
    let imports = json!({"import": [{"name": "kit", "version": "1.2", "source": "file:kit"}]});
    let builder = Document::builder().packages(|import| {
        Err(format!("no {} at {}", import.version().unwrap(), import.source().unwrap()).into())
    });
    let error = builder.compile(document(text(""), imports)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_eq!(error.message(), "the package `kit` failed to load: no 1.2 at file:kit");
}
