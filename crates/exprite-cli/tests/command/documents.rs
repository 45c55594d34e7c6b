//! APL documents and the screen.

use crate::support::{Folder, words};

const DOCUMENT: &str = r#"{"type": "APL", "version": "2024.3",
"import": [{"name": "kit", "version": "1.0.0"}],
"mainTemplate": {"parameters": ["payload"], "item": {"type": "Label", "words": "${payload.user.name}"}}}"#;

const KIT: &str = r#"{"layouts": {"Label": {"parameters": ["words"],
"item": {"type": "Text", "text": "${words ?? environment.reason}"}}}}"#;

fn folder() -> Folder {
    let data = r#"{"user": {"name": "Ada"}}"#;
    Folder::new().with("d.json", DOCUMENT).with("kit.json", KIT).with("data.json", data)
}

#[test]
fn a_missing_package_is_a_warning_unless_denied() {
    let folder = folder();
    let ran = folder
        .run(&words("inflate d.json --data data.json --package kit=kit.json --deny-warnings"));
    ran.prints(r#"{"type":"Text","text":"Ada","items":[]}"#);
    let ran = folder.run(&words("inflate d.json --data data.json"));
    ran.prints(r#"{"type":"Label","words":"Ada","items":[]}"#);
    assert!(ran.err.starts_with("warning[input]"), "{}", ran.err);
    for command in ["inflate", "check"] {
        let ran = folder.run(&[command, "d.json", "--deny-warnings"]);
        ran.fails("input", &["`kit`", "`Label`", "d.json:2:22"]);
        assert_eq!(ran.out, "");
    }
}

#[test]
fn a_problem_is_shown_in_the_file_that_has_it() {
    let folder = folder().with("bad.json", KIT.replace("words ??", "wrods ??"));
    folder
        .run(&words("check d.json --package kit=bad.json"))
        .fails("evaluation", &["bad.json:2:37"]);
    let export = format!(r#"{{"datasources": {{"user": {{"nome": 1}}}}, "document": {DOCUMENT}}}"#);
    let ran = folder.with("e.json", export).run(&words("check e.json --package kit=kit.json"));
    ran.fails("evaluation", &["e.json:3:96", "did you mean `nome`"]);
}

#[test]
fn variables_are_root_names_and_payload_stands_in_for_the_datasources() {
    let folder = folder();
    let ran =
        folder.run(&words("inflate d.json --package kit=kit.json --set environment.reason=again"));
    ran.prints(r#"{"type":"Text","text":"again","items":[]}"#);
    let check = |more| {
        folder.run(&words(&format!("check -d apl-device d.json --package kit=kit.json {more}")))
    };
    check("--load payload=data.json").prints("");
    check("--set payload.usr=1").fails("evaluation", &["`payload` has no field `user`"]);
}

#[test]
fn rendering_a_document_points_to_inflate() {
    let ran = folder().run(&words("render -d apl-device d.json --load payload=data.json"));
    assert!(ran.status == 0 && ran.out.contains(r#""words":"Ada""#), "{ran:?}");
    assert!(ran.err.starts_with("warning") && ran.err.contains("exprite inflate"), "{ran:?}");
}

#[test]
fn a_json_e_template_that_makes_a_document_is_still_a_template() {
    let template = r#"{"type": "APL", "mainTemplate": {"$if": "n ** 2 > 1", "then": {"text": "${n in [2]}"}}}"#;
    let folder = Folder::new().with("t.json", template);
    for line in ["check t.json", "render t.json --set n=2"] {
        let ran = folder.run(&words(line));
        assert_eq!((ran.status, &*ran.err), (0, ""));
    }
}

#[test]
fn resource_files_apply_in_order_and_see_the_screen() {
    let folder = Folder::new()
        .with("a.json", r#"[{"strings": {"s": "${viewport.shape} ${viewport.mode}"}}]"#)
        .with("b.json", r#"[{"strings": {"s": "${@s} ${viewport.theme}"}, "colours": {}}]"#)
        .with("c.json", r#"[{"strings": {"s": "${1 +}"}}]"#);
    let eval =
        |more| folder.run(&words(&format!("eval -d apl @s --resources a.json --resources {more}")));
    let ran = eval("b.json --shape round --mode tv --theme light");
    ran.prints(r#""round tv light""#);
    assert!(ran.err.contains("b.json:1:48"), "{}", ran.err);
    eval("c.json --resources b.json").fails("syntax", &["c.json:1"]);
}

#[test]
fn options_that_do_not_fit_are_wrong_usage() {
    for line in [
        "inflate d.json -d json-e",
        "inflate d.json --shape oval",
        "inflate d.json --package kit",
        "eval 1 --data data.json",
        "inflate - --data -",
    ] {
        assert_eq!(folder().run(&words(line)).status, 2, "{line}");
    }
}
