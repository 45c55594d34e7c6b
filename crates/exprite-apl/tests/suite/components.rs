//! The rules of inflation.

use crate::support::{all, container, document, inflate, messages, text, texts};
use serde_json::json;

#[test]
fn the_first_candidate_that_holds_is_the_only_one_tried() {
    let unknown_first = json!({"type": "Frame", "items": [7, {"type": "Gone"}, text("never")]});
    let candidates =
        json!([{"when": null, "type": "Text", "text": "no"}, text("${index}"), text("no")]);
    let tree =
        inflate(&document(container(json!([unknown_first, candidates])), json!({})), json!({}));
    assert_eq!(all(&tree, "text"), ["1"]);
    assert_eq!(messages(tree.warnings()), ["`Gone` is no component or layout, so it is left out"]);
    assert!(inflate(&document(json!([]), json!({})), json!({})).root().is_null());
}

#[test]
fn parameters_take_properties_in_order_and_the_rest_pass_through() {
    let layouts = json!({"layouts": {"Row": {
        "parameters": ["a", {"name": "b", "default": "${a * 2}"}, {"name": "c", "type": "integer"}, "a", "items"],
        "bind": [{"name": "a", "value": "skipped"}, {"name": "sum", "value": "${a + b + c}"}],
        "item": {"type": "Container", "bind": {"name": "own", "value": "!"}, "id": "lost", "items": "${items}"},
    }}});
    let call = json!({"type": "Row", "a": 2, "b": "${null}", "c": "-2.5", "id": "r ${sum}${own}", "items": [text("${own}")]});
    let tree = inflate(&document(call, layouts), json!({}));
    let child = json!({"type": "Text", "text": "!", "items": []});
    assert_eq!(tree.root().to_json(), json!({"type": "Container", "id": "r3", "items": [child]}));
}

#[test]
fn a_binding_hides_any_outer_name() {
    let names = ["viewport", "environment", "Math", "localTime", "payload"];
    let bind = names.map(|name| json!({"name": name, "value": 1}));
    let item = json!({"type": "Text", "bind": bind, "text": format!("${{{}}}", names.join(" + "))});
    assert_eq!(texts(item, json!({})), ["5"]);
}

#[test]
fn bound_values_keep_their_types() {
    let resources = json!({"resources": {"easings": {"jump": "path(0.5, 1)"}}});
    let bind = json!([
        {"name": "kept", "value": {"size": "${10dp}", "curve": "@jump", "nan": "${0 / 0}"}},
        {"name": "ink", "value": "red", "type": "color"},
    ]);
    let shown = "${kept.size * 2} ${kept.curve(0.25)} ${Math.isNaN(kept.nan)} ${ink}";
    let item = json!({"type": "Text", "bind": bind, "text": shown});
    assert_eq!(texts(item, resources), ["20dp 0.5 true #ff0000ff"]);
}

#[test]
fn children_are_counted_as_they_are_made() {
    let row = json!({"when": "${data != 'gone'}", "type": "Text", "numbering": "${data}",
        "text": "${index} ${dataIndex} ${length} ${ordinal}"});
    let list = json!({"type": "Sequence", "numbered": true, "data": ["a", "gone", "${['skip', 'reset']}", "b"],
        "firstItem": text("first${index}"), "item": row, "lastItem": text("last${ordinal}")});
    assert_eq!(
        texts(list, json!({})),
        ["first", "0 0 5 1", "1 2 5 2", "2 3 5 2", "3 4 5 1", "last"]
    );
}

#[test]
fn data_is_evaluated_a_second_time_and_nothing_else_is() {
    let list = json!({"type": "Pager", "id": "${payload.id}", "data": "${payload.rows}", "item": text("${data}")});
    let document = document(list, json!({}));
    let tree = inflate(&document, json!({"id": "${1}", "rows": ["${1 + 1}", "${'#{3}'}"]}));
    assert_eq!(
        (all(&tree, "id"), all(&tree, "text")),
        (vec![json!("1")], vec![json!("2"), json!("${3}")])
    );
    assert!(all(&inflate(&document, json!({"rows": ["${[]}"]})), "text").is_empty());
}

#[test]
fn components_without_a_required_property_give_nothing() {
    let items = json!([
        {"type": "Host", "item": text("no source")},
        {"type": "GridSequence", "childWidths": [1], "item": text("no height")},
        {"type": "Host", "source": "elsewhere", "items": [text("${index}"), text("second")]},
    ]);
    let tree = inflate(&document(container(items), json!({})), json!({}));
    assert_eq!(all(&tree, "text"), ["0"]);
    assert_eq!(tree.warnings().len(), 2);
}

#[test]
fn styles_fill_in_by_state_and_see_no_component() {
    let styles = json!({"styles": {
        "a": {"extends": ["b", "a"], "values": {"fontSize": "${index ?? 9}"}},
        "b": {"extends": "a", "values": [{"color": "red"}, {"when": "${state.checked}", "color": "blue"}]},
    }});
    let styled = |more: &str| json!({"type": "Text", "style": "a", more: true});
    let items = json!([styled("checked"), styled("disabled"), {"type": "Frame", "checked": 1, "item": styled("inheritParentState")}]);
    let tree = inflate(&document(container(items), styles), json!({}));
    assert_eq!(all(&tree, "color"), ["#0000ffff", "#ff0000ff", "#0000ffff"]);
    assert_eq!(all(&tree, "fontSize"), [9, 9, 9]);
}

#[test]
fn commands_are_left_for_when_they_run() {
    let press = json!([{"type": "SendEvent", "arguments": ["${event.source.id}"]}]);
    let item = json!({"type": "TouchWrapper", "onPress": press, "entities": [{"type": "Select", "n": "${1}"}]});
    let tree = inflate(&document(item, json!({})), json!({}));
    assert_eq!(all(&tree, "onPress"), [press]);
    assert_eq!(all(&tree, "entities"), [json!([{"type": "Select", "n": 1}])]);
}

#[test]
fn a_malformed_string_stays_whole_and_is_reported_once_with_its_place() {
    let list = json!({"type": "Pager", "data": [1, 2], "item": text("${data} ${1 +}")});
    let resources = json!({"resources": [{"strings": {"broken": "${("}}]});
    let tree = inflate(&document(list, resources), json!({}));
    assert_eq!(all(&tree, "text"), ["${data} ${1 +}"; 2]);
    let places: Vec<_> = tree.warnings().iter().map(|warning| warning.pointer().unwrap()).collect();
    assert_eq!(places, ["/resources/0/strings/broken", "/mainTemplate/item/item/text"]);
}

#[test]
fn eval_leaves_a_malformed_string_whole() {
    let document =
        document(text("${eval(payload.s)} ${Array.slice(eval(payload.both), 1)[0]}"), json!({}));
    let tree = inflate(&document, json!({"s": "${1} ${(", "both": ["${(", "${2}"]}));
    assert_eq!(all(&tree, "text"), ["${1} ${( 2"]);
}

#[test]
fn the_documents_version_decides_about_deferral() {
    for (version, expected) in [("1.9", "#{1} "), ("2023.2", "${1} 2")] {
        assert_eq!(texts(text("#{1} ${eval(2)}"), json!({"version": version})), [expected]);
    }
}
