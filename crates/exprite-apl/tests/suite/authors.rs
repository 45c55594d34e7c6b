//! Screens, what skills send, and APL's vocabulary.

use crate::support::{all, container, document, inflate, messages, text, with_packages};
use exprite::{Dialect, Engine};
use exprite_apl::{Document, Envelope, Problem};
use serde_json::{Value, json};

fn importing(name: &str) -> Value {
    json!({"import": [{"name": name, "version": "1.0.0"}]})
}

#[test]
fn each_screen_has_its_own_profile() {
    let item = text(
        "${@viewportProfile} ${@viewportProfileCategory == @hubRound} ${@viewportDensity >= @viewportDensityHigh}",
    );
    for package in ["alexa-viewport-profiles", "alexa-layouts"] {
        for (name, screen) in exprite_apl::screens() {
            let compiled = Document::builder()
                .screen(screen)
                .compile(document(item.clone(), importing(package)));
            let tree = compiled.unwrap().inflate(json!({})).unwrap();
            let wanted = format!("{name} {} {}", name == "hubRoundSmall", name.starts_with("tv"));
            assert_eq!(all(&tree, "text"), [wanted]);
            assert_eq!(tree.warnings().len(), usize::from(package == "alexa-layouts"));
        }
    }
    let own =
        json!({"alexa-viewport-profiles": {"resources": {"strings": {"viewportProfile": "mine"}}}});
    let compiled =
        with_packages(&own).compile(document(text("@viewportProfile"), importing("alexa-styles")));
    assert_eq!(all(&compiled.unwrap().inflate(json!({})).unwrap(), "text"), ["mine"]);
}

#[test]
fn lists_colours_and_extensions_are_as_on_a_device() {
    let frame =
        json!({"type": "Frame", "background": "${data}", "id": "e${environment.extension.Back}"});
    let mut source = document(
        json!({"type": "Sequence", "data": "${fills}", "item": frame}),
        json!({"extensions": [{"name": "Back", "uri": "aplext:backstack:10"}]}),
    );
    source["mainTemplate"]["parameters"] = json!(["fills"]);
    let fills =
        json!({"type": "dynamicTokenList", "items": ["red", {"colorRange": ["blue", "#fff"]}]});
    let tree = inflate(&source, json!({"fills": fills}));
    assert_eq!(
        all(&tree, "background"),
        [json!("#ff0000ff"), json!({"colorRange": ["#0000ffff", "#ffffffff"]})]
    );
    assert_eq!(all(&tree, "id"), ["efalse", "efalse"]);
    let unfilled = inflate(&source, json!({}));
    assert_eq!(
        messages(unfilled.warnings()),
        ["the parameter `fills` of `mainTemplate` has no datasource"]
    );
}

#[test]
fn handlers_are_evaluated_as_far_as_they_are_known() {
    let send =
        json!({"type": "SendEvent", "arguments": ["${data}", "${event.source.id}", "${1 + 1}"]});
    let press = json!([send, {"type": "Sequential", "data": [1], "commands": send}]);
    let list =
        json!({"type": "Pager", "data": ["a"], "item": {"type": "TouchWrapper", "onPress": press}});
    let compiled = Document::builder().handlers(true).compile(document(list, json!({}))).unwrap();
    let handler = &all(&compiled.inflate(json!({})).unwrap(), "onPress")[0];
    assert_eq!(handler[0]["arguments"], json!(["a", "${event.source.id}", 2]));
    assert_eq!(handler[1]["commands"]["arguments"], json!(["${data}", "${event.source.id}", 2]));
}

#[test]
fn a_device_needs_versions() {
    let bare = json!({"import": [{"name": "alexa-viewport-profiles"}], "mainTemplate": {}});
    let wanted = [
        "the import of `alexa-viewport-profiles` has no `version`, so a device refuses it",
        "the document has no `version` string, so a device refuses it",
    ];
    assert_eq!(messages(&Document::builder().check(&bare, None)), wanted);
    assert_eq!(messages(inflate(&bare, json!({})).warnings()), wanted);
}

#[test]
fn an_envelope_says_what_a_device_would_refuse() {
    let store = Engine::new(Dialect::Apl).store();
    let sound = document(text("a"), json!({"type": "APL"}));
    let render = |document: &Value| json!({"type": "Alexa.Presentation.APL.RenderDocument", "document": document});
    let cases = [
        (
            json!({"directives": [{"type": "Dialog.Delegate"}, render(&sound)]}),
            &["/directives/1/document"][..],
            None,
        ),
        (render(&json!({"type": "Link", "src": "doc://alexa/apl/documents/a"})), &[], None),
        (render(&json!({"menu": {"type": "object"}})), &[], Some("look like its datasources")),
        (render(&json!({"document": sound})), &["/document/document"], Some("a whole export")),
        (json!({"document": sound, "dataSources": {}}), &["/document"], Some("`dataSources`")),
    ];
    for (file, pointers, warning) in cases {
        let envelope = Envelope::open(store.keep(&file).unwrap());
        assert!(envelope.documents.iter().map(|one| &one.pointer).eq(pointers), "{file}");
        assert_eq!(envelope.warnings.len(), warning.iter().len(), "{file}");
        assert!(warning.is_none_or(|part| envelope.warnings[0].message().contains(part)), "{file}");
    }
}

fn warnings(item: Value) -> Vec<Problem> {
    let rest = json!({
        "layouts": {"Card": {"parameters": ["title"], "items": [
            {"when": "${title}", "type": "Text", "text": "${title}"}, {"type": "Image"}
        ]}},
        "graphics": {"star": {"parameters": ["fill"]}},
        "commands": {"Blink": {"commands": []}},
    });
    let problems = Document::builder().check(document(item, rest), None);
    assert!(problems.iter().all(Problem::is_warning), "{problems:?}");
    problems
}

#[test]
fn check_knows_the_vocabulary() {
    let mounted = |command| json!({"type": "Text", "id": "score", "bind": {"name": "count", "value": 0}, "onMount": command});
    let set = |id, property| {
        mounted(json!({"type": "SetValue", "componentId": id, "property": property}))
    };
    let cases = [
        (json!({"type": "Text", "txet": 1}), "Text has no property `txet`; did you mean `text`?"),
        (json!({"type": "Host"}), "this Host has no `source`"),
        (container(json!([{"text": "a"}])), "this component has no `type`"),
        (
            json!({"type": "Text", "textAlign": "${payload.a == 'b' ? 'left' : ('centre')}"}),
            "did you mean `center`?",
        ),
        (
            json!({"type": "Frame", "background": {"colorRange": ["red", "whiet"]}}),
            "did you mean `white`?",
        ),
        (json!({"type": "VectorGraphic", "source": "satr"}), "did you mean `star`?"),
        (json!({"type": "VectorGraphic", "source": "star", "fil": 1}), "did you mean `fill`?"),
        (json!({"type": "Card", "titel": "a"}), "no parameter of `Card`"),
        (
            mounted(json!({"type": "Parallel", "commands": [{"type": "Blnik"}]})),
            "did you mean `Blink`?",
        ),
        (set("scroe", "text"), "did you mean `score`?"),
        (set(":parent()", "cuont"), "did you mean `count`?"),
        (
            json!({"type": "Text", "bind": [{"name": "x", "value": 1}, {"name": "x", "value": 2}]}),
            "bound twice",
        ),
    ];
    for (item, part) in cases {
        let found = warnings(item);
        assert!(matches!(&found[..], [only] if only.message().contains(part)), "{part}: {found:?}");
    }
    let sound = [
        json!({"type": "Card", "title": "a", "source": "only the Image takes this", "-mine": 1}),
        json!({"type": "Text", "color": "#0000", "fontWeight": 700, "display": "${payload.a ? 'none' : ''}"}),
        json!({"type": "VectorGraphic", "source": "https://example.com/a.json", "anything": 1}),
        json!({"type": "Text", "id": "row${1}", "onMount": {"type": "SetFocus", "componentId": "row7"}}),
        set("score", "count"),
    ];
    assert_eq!(warnings(container(sound.into())), []);
}

#[test]
fn a_property_is_reported_at_its_own_key() {
    let found = warnings(container(
        json!([{"type": "Image", "source": ""}, {"type": "Text", "source": ""}, {"type": "Video", "source": ""}]),
    ));
    assert_eq!(found[0].pointer().unwrap(), "/mainTemplate/item/items/1/source");
    assert!(found[0].is_in_key());
}

#[test]
fn many_bindings_may_each_index_a_long_list() {
    let rows = json!({"rows": Vec::from_iter((0..10_000).map(|n| json!({"n": n})))});
    let items = (0..10_000).map(|n| text(&format!("${{payload.rows[{n}].n}}")));
    let source = document(container(items.collect()), json!({}));
    assert_eq!(Document::builder().check(&source, Some((&rows).into())), []);
    assert_eq!(all(&inflate(&source, rows), "text")[9_999], "9999");
}
