//! APL resources as a device loads them.

use exprite::{Dialect, Engine, EngineBuilder, Error, Screen, ScreenMode};
use serde_json::{Value, json};

fn device(blocks: &Value) -> EngineBuilder {
    Engine::builder(Dialect::AplDevice).resources(blocks)
}

fn render(engine: &Engine, template: Value) -> Value {
    engine.render(&template, &json!({})).unwrap()
}

fn warned_at(engine: &Engine) -> Vec<String> {
    engine.warnings().iter().map(Error::pointer).collect()
}

#[test]
fn blocks_see_the_whole_screen() {
    let blocks =
        json!([{"when": "${viewport.mode == 'tv'}", "strings": {"look": "${viewport.theme}"}}]);
    let television = Screen::default().mode(ScreenMode::Tv).theme("sepia");
    assert_eq!(
        render(&device(&blocks).screen(television).build().unwrap(), json!("@look")),
        "sepia"
    );
    assert_eq!(render(&device(&blocks).build().unwrap(), json!("@look")), "@look");
}

#[test]
fn deferral_begins_with_version_2023_2() {
    for (version, expected) in [
        ("1.9", json!(["#{1}", null])),
        ("2023.1", json!(["#{1}", null])),
        ("2023.2", json!(["${1}", 2])),
    ] {
        let engine = Engine::builder(Dialect::AplDevice).apl_version(version).build().unwrap();
        assert_eq!(render(&engine, json!(["#{1}", "${eval(2)}"])), expected);
    }
}

#[test]
fn malformed_resources_are_warnings_only_if_asked() {
    let blocks = json!([7, {"strings": {"broken": "${1} ${2 +}"}}]);
    assert!(device(&blocks).build().is_err());
    let engine = device(&blocks).lenient(true).build().unwrap();
    assert_eq!(render(&engine, json!("@broken")), "${1} ${2 +}");
    assert_eq!(warned_at(&engine), ["/0", "/1/strings/broken"]);
}

#[test]
fn easings_and_gradients_can_be_named_again_and_bad_ones_warn() {
    let blocks = json!([
        {"easing": {"a": "path(0.5, 1)"}, "gradient": {"g": {"type": "radial", "colorRange": "${['red', 'blue']}"}}},
        {"easings": {"b": "@a", "bad": "wobble"}, "gradients": {"h": "@g", "flat": {"colorRange": ["red"]}}},
    ]);
    let engine = device(&blocks).build().unwrap();
    assert_eq!(
        render(
            &engine,
            json!(["${@b('0.25')}", "${@bad(0.25)}", "<${@a}>", "${!@a}", "@h", "@flat"])
        ),
        json!([0.5, 0.25, "<>", false, {"type": "radial", "colorRange": ["#ff0000ff", "#0000ffff"], "inputRange": [0, 1]}, null])
    );
    assert_eq!(warned_at(&engine), ["/1/easings/bad", "/1/gradients/flat"]);
}

#[test]
fn any_result_that_names_a_resource_stands_for_it() {
    let engine = device(&json!([{"numbers": {"gap": 8}}])).build().unwrap();
    let variables = json!({"at": "@", "name": "@gap", "names": ["@gap", "gap"], "zero": 0});
    let mut context = engine.context();
    context.set_all(&variables).unwrap();
    for (source, wanted) in [
        ("${at}gap", json!(8)),
        ("${at}other", json!("@other")),
        ("${zero}gap", json!("0gap")),
        ("${at + 'gap'}", json!(8)),
        ("${name ?? 1}", json!(8)),
        ("${zero || name}", json!(8)),
        ("${zero ? 1 : name}", json!(8)),
        ("${names[zero]}", json!(8)),
        ("${names[zero + 1]}", json!("gap")),
        ("${String.slice(name, zero)}", json!(8)),
        ("${String.toLowerCase(name)}", json!(8)),
    ] {
        let program = engine.compile_text(source).unwrap();
        assert_eq!(program.eval(&variables).unwrap(), wanted, "{source}");
        for _ in 0..2 {
            assert_eq!(program.run(&mut context).unwrap().to_json(), wanted, "{source}");
        }
    }
}
