//! The command, run as a user runs it.

mod documents;
mod large_files;
mod streams;
mod support;
mod variables;
mod yaml;

use support::{Folder, render, words};

/// `cat FILE` makes the file that it shows. Any other command must print what follows it.
#[test]
fn the_examples_in_the_manual_are_true() {
    for page in [
        include_str!("../../../../docs/command.md"),
        include_str!("../../../../docs/apl-documents.md"),
        include_str!("../../../../docs/rules.md"),
        include_str!("../../../../README.md"),
    ] {
        let (mut folder, mut count) = (Folder::new(), 0);
        for block in page.split("```console").skip(1) {
            for example in block.split_once("```").unwrap().0.split("\n$ ").skip(1) {
                let (line, shown) = example.split_once('\n').unwrap();
                let line = line.replace("cargo run -q --bin exprite --", "exprite");
                match words(&line)[..] {
                    ["cat", name] => folder = folder.with(name, shown),
                    ["exprite", ref arguments @ ..] => {
                        let ran = folder.run(arguments);
                        assert_eq!((ran.out + &ran.err).trim_end(), shown.trim_end(), "{line}");
                        count += 1;
                    }
                    _ => panic!("cannot run `{line}`"),
                }
            }
        }
        assert!(count > 0);
    }
}

#[test]
fn the_status_tells_failure_from_wrong_usage() {
    let folder = Folder::new();
    folder.run(&["eval", "-1"]).prints("-1");
    folder.run(&["eval", "1 +"]).fails("syntax", &[]);
    folder.run(&["eval", "range(0, 99)", "--max-work", "9"]).fails("limit", &["--max-work"]);
    folder.run(&["render", "absent.json"]).fails("input", &["absent.json"]);
    for wrong in [&["eval"][..], &["eval", "1", "-d", "lisp"], &["eval", "1", "--set", "a"]] {
        assert_eq!(folder.run(wrong).status, 2);
    }
}

#[test]
fn results_keep_their_order_and_their_digits() {
    let template = r#"{"z": 2.0, "id": 18446744073709551615, "a": {"$eval": "[n / 4, 10 ** 21]"}}"#;
    render("t.json", template).prints(r#"{"z":2,"id":18446744073709551615,"a":[0.5,1e+21]}"#);
}

#[test]
fn a_diagnostic_points_into_the_file() {
    render("t.json", "{\n \"é\": \"\\\"\\u00e9 ${n + m}\"}").fails("evaluation", &["t.json:2:23"]);
    render("t.yml", "k:\n  $if: >-\n    n > 1 &&\n    m\n  then: 1")
        .fails("evaluation", &["t.yml:4:5", "k.$if"]);
    render("t.yml", "k:\n  $iff: n").fails("template", &["t.yml:2:3", "did you mean `$if`"]);
    assert!(!render("t.yml", "${m}").err.contains('\u{1b}'));
}

#[test]
fn files_may_be_saved_in_any_unicode_way() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for (name, text) in
        [("é 1.YML", "k: é🚀${n}\r\n"), ("bare", "k: é🚀${n}"), ("bare", "{\"k\":\r\n\"é🚀${n}\"}")]
    {
        for text in [text.to_owned(), format!("\u{feff}{text}")] {
            for content in
                [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into()]
            {
                render(name, content).prints(r#"{"k":"é🚀2"}"#);
            }
        }
    }
}

#[test]
fn a_broken_file_is_never_misread() {
    render("t.json", b"{\n\"k\": \"\xe9\"}").fails("input", &["code page", "t.json:2:7"]);
    render("bare", "[1,\n 2,]").fails("input", &["trailing comma", "bare:2"]);
    render("t.json", "{\"k\": 1,\n \"k\": 2}").fails("input", &["duplicate key", "t.json:2"]);
    render("t.json", "[1, // one\n 2]").fails("input", &["no comments", "t.json:1:5"]);
    render("t.json", "[\"a,\n 2]").fails("input", &["line ends inside a string", "t.json:1:5"]);
    render("t.json", r#"{"k": ${n}}"#).fails("input", &["double quotes", "t.json:1:7"]);
    render("t.json", "[-Infinity]").fails("input", &["no NaN or infinity"]);
    render("t.yml", "k: 1\nk: 2").fails("input", &["duplicate key", "t.yml:2:1"]);
}

#[test]
fn check_reports_every_problem_of_every_file() {
    let folder = Folder::new()
        .with("a.yml", "$if: 'false'\nthen: ['${1 +}', '${len(1, 2)}']")
        .with("b.json", r#""${nme}""#);
    folder
        .run(&["check", "a.yml", "b.json"])
        .fails("syntax", &["a.yml:2:14", "`len` takes", "2 problems"]);
    folder.run(&["check", "b.json"]).prints("");
    folder
        .run(&["check", "b.json", "--set", "name=1"])
        .fails("evaluation", &["did you mean `name`"]);
}

#[test]
fn a_warning_does_not_fail_a_render_unless_denied() {
    let folder = Folder::new().with("t.yml", "{$if: 'true', then: 1, else: '${'}");
    let ran = folder.run(&["render", "t.yml"]);
    ran.prints("1");
    assert!(ran.err.starts_with("warning[syntax]"));
    folder.run(&["render", "t.yml", "--deny-warnings"]).fails("syntax", &[]);
}

#[test]
fn resources_come_from_a_document() {
    let document =
        r#"{"type": "APL", "resources": [{"dimensions": {"z": "8px", "a": "${@z * 2}"}}]}"#;
    let arguments = words("eval -d apl --resources d.json --viewport 100x100@320 --typed @a");
    Folder::new().with("d.json", document).run(&arguments).prints(r#"{"$dp":8}"#);
}

#[test]
fn the_repl_keeps_variables_across_errors_and_dialects() {
    let ran = Folder::new()
        .feed(&["repl"], "x = [1, 2]\nx[5]\nlen(x)\n:dialect apl\nx[5] ?? x.length * 4dp\n");
    ran.prints("2\n\"8dp\"");
    assert!(ran.err.contains("out of bounds"));
}

#[test]
fn explaining_changes_neither_the_output_nor_the_status() {
    let folder = Folder::new().with("t.json", "{\"z\": \"${n / 4}\",\n \"a\": \"${o.x}\"}");
    for (line, piece) in [
        ("render t.json --set n=1 --set o.x=2", "t.json:2:\n  ${o.x}"),
        ("render t.json --set n=1 --set o=2", "└─ o.x  (failed)"),
        ("eval -d apl --as dimension --typed n*2 --set n=4", "→ 4"),
    ] {
        let plain = folder.run(&words(line));
        let explained = folder.run(&words(&format!("{line} --explain")));
        assert_eq!((explained.status, &explained.out), (plain.status, &plain.out));
        assert!(
            explained.err.contains(piece) && explained.err.ends_with(&plain.err),
            "{explained:?}"
        );
    }
    folder.feed(&["repl"], "n = 2\n:explain n > 1\n").prints("n > 1  → true\n└─ n   → 2");
    assert_eq!(folder.run(&["check", "t.json", "--explain"]).status, 2);
}

#[test]
fn completions_know_the_options() {
    assert!(Folder::new().run(&["completions", "bash"]).out.contains("--viewport"));
}
