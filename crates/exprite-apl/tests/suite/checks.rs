//! What a check finds, and what it must not.

use crate::support::{container, document, messages, text, with_packages};
use exprite_apl::Document;
use serde_json::{Value, json};

fn sample() -> Value {
    json!({"shop": {"title": "", "rows": [{"name": "fig"}, {"name": "plum", "price": 2}]}})
}

#[track_caller]
fn assert_finds(item: Value, rest: Value, expected: &[&str]) {
    let problems = Document::builder().check(document(item, rest), Some(sample().into()));
    assert_eq!(messages(&problems), expected);
}

fn rows(item: Value) -> Value {
    json!({"type": "Sequence", "data": "${payload.shop.rows}", "item": item})
}

#[test]
fn a_sound_document_has_no_finding() {
    let send = json!({"type": "SendEvent", "arguments": ["${event.source.id}", "${inner}"]});
    let rest = json!({
        "extensions": [{"name": "Back", "uri": "aplext:backstack:10"}],
        "settings": {"Back": {"backstackArrayName": "pages"}},
        "resources": [{"when": "${viewport.shape == 'round'}", "colors": {"ink": "red"}}],
        "styles": {"s": {"values": {"when": "${state.pressed}", "color": "@ink"}}},
        "commands": {"Tell": {"parameters": ["what"], "commands": {"type": "SendEvent", "arguments": ["${what}${count}"]}}},
        "graphics": {"dots": {"parameters": ["fill"], "resources": {"numbers": {"r": 1}},
            "data": [1], "items": {"fill": "${fill}", "pathData": "${width} ${data} ${@r}"}}},
        "onMount": {"type": "Sequential", "data": [1], "commands": {"type": "Tell", "what": "${data}${payload.shop}"}},
        "layouts": {
            "Box": {"parameters": ["body", "action"], "item": {"type": "TouchWrapper", "onPress": "${action}",
                "bind": [{"name": "inner", "value": "${count + index}"}], "item": "${body}"}},
            "Unused": {"item": text("${data} ${count}")},
        },
    });
    let boxed = json!({"type": "Box", "id": "${inner}", "action": send, "body": text("${inner} ${data.price} ${ordinal}")});
    let mut list =
        rows(json!([boxed, text("@someone"), text("${data.note ?? pages.length} ${localTime}")]));
    list["numbered"] = json!(true);
    list["style"] = json!("s");
    list["bind"] = json!({"name": "count", "value": 0, "onChange": {"type": "Tell", "what": "${event.current}"}});
    assert_finds(list, rest, &[]);
}

#[test]
fn misspellings_are_found_with_the_nearest_name() {
    let rest = json!({
        "resources": {"colors": {"accent": "red"}},
        "styles": {"heading": {}},
        "layouts": {"Price": {"parameters": ["row"], "item": text("${row.prise}")}},
    });
    let items = json!([
        text("${paylod.shop}"),
        {"type": "Frame", "backgroundColor": "@acent", "style": "haeding"},
        {"type": "Prize"},
        rows(json!({"type": "Price", "row": "${data}"})),
        text("${payload.shop.titel ?? ''} ${viewport.widht} ${Math.flor(1)}"),
    ]);
    let expected = [
        "unknown name `paylod`; did you mean `payload`?",
        "unknown resource `@acent`; did you mean `@accent`?",
        "unknown style `haeding`; did you mean `heading`?",
        "unknown component or layout `Prize`; did you mean `Price`?",
        "`row` has no field `prise`; did you mean `price`?",
        "unknown function `Math.flor`; did you mean `floor`?",
        "`payload.shop` has no field `titel`; did you mean `title`?",
        "`viewport` has no field `widht`; did you mean `width`?",
    ];
    assert_finds(container(items), rest, &expected);
}

#[test]
fn names_are_found_outside_their_scopes() {
    let bound = json!({"type": "Text", "bind": {"name": "count", "value": 1}});
    let rest = json!({"styles": {"s": {"values": {"color": "${event.x}"}}}});
    let expected = [
        "`event` is not defined here; it exists only in commands",
        "`count` is not defined here, though it is elsewhere in the document",
        "`state` is not defined here; it exists only in styles",
    ];
    assert_finds(container(json!([bound, text("${count} ${state.focused}")])), rest, &expected);
}

#[test]
fn a_name_that_one_caller_defines_is_sound() {
    let rest = json!({"layouts": {"Row": {"item": text("${data}")}}});
    let row = json!({"type": "Row"});
    assert_finds(container(json!([row, rows(row.clone())])), rest.clone(), &[]);
    let expected =
        "`data` is not defined here; it exists only in the `items` of a component that has `data`";
    assert_finds(row, rest, &[expected]);
}

#[test]
fn a_computed_type_may_give_a_layout_any_scope_but_not_another_payload() {
    let rest = json!({"layouts": {"Row": {"item": text("${data} ${payload.shop.cost}")}}});
    let items = json!([{"type": "Row"}, rows(json!({"type": "${'Row'}"}))]);
    assert_finds(container(items), rest, &["`payload.shop` has no field `cost`"]);
}

#[test]
fn an_unknown_name_is_reported_once_at_its_first_place() {
    let document =
        document(container(json!([text("é nope ${1 + nope}"), text("${nope}")])), json!({}));
    let [problem] = &Document::builder().check(document, None)[..] else { panic!() };
    assert_eq!(
        problem.to_string(),
        "at mainTemplate.item.items[0].text: unknown name `nope` (here and in 1 more)"
    );
    assert_eq!(problem.span(), Some(14..18));
}

#[test]
fn only_a_sample_shows_a_missing_datasource_and_transformers_add_to_it() {
    let document = json!({"version": "2024.3", "mainTemplate": {"parameters": ["shops", "talk"], "item": text("${shops.title} ${talk.properties.speech}")}});
    let mut sample = sample();
    sample["talk"] =
        json!({"properties": {"ssml": ""}, "transformers": [{"outputName": "speech"}]});
    assert_eq!(Document::builder().check(&document, None), []);
    assert_eq!(
        messages(&Document::builder().check(&document, Some(sample.into()))),
        ["there is no datasource `shops`; did you mean `shop`?"]
    );
}

#[test]
fn a_missing_package_excuses_all_but_typos() {
    let rest = json!({"import": [{"name": "kit", "version": "1"}], "resources": {"numbers": {"gapLarge": 1, "margin": 2}}});
    let list = json!({"type": "KitList", "gap": "@gapXLarge", "edge": "@margn", "primaryAction": {"arguments": ["${listItem}"]}});
    let problems = Document::builder().check(document(list, rest), None);
    assert!(problems[0].is_warning() && problems[0].message().contains("`@gapXLarge`"));
    assert_eq!(messages(&problems[1..]), ["unknown resource `@margn`; did you mean `@margin`?"]);
}

#[test]
fn packages_that_only_a_running_device_finds_are_no_problem() {
    let rest = json!({
        "import": [{"when": "${environment.kit}", "name": "${environment.kit}"}],
        "onMount": {"type": "ImportPackage", "name": "late"},
    });
    assert_finds(text("${@late}"), rest, &[]);
}

#[test]
fn packages_are_checked_for_every_screen_and_alone() {
    let packages = json!({"round": {"layouts": {"Dial": {"parameters": ["angle"], "item": text("${angel} ${payload.x}")}}}});
    let rest = json!({"import": [{"when": "${viewport.shape == 'round'}", "name": "round", "version": "1"}]});
    let problems = with_packages(&packages).check(document(json!({"type": "Dial"}), rest), None);
    assert_eq!(
        problems.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "in the package `round`: at layouts.Dial.item.text: unknown name `angel`; did you mean `angle`?"
        ]
    );
    assert_eq!(messages(&Document::builder().check(&packages["round"], None)), messages(&problems));
}
