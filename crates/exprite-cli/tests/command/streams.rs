//! `--each`, `--select` and `--record`.

use crate::support::{Folder, Ran, words};
use std::io::{BufRead, BufReader, Write};

fn each(arguments: &str, stream: impl AsRef<[u8]>) -> Ran {
    Folder::new().with("s", stream).run(&words(&format!("eval {arguments} --each s")))
}

#[test]
fn a_bad_line_is_reported_and_the_rest_come_out() {
    let lines = "\u{feff}{\"n\": 1}\r\n\n{\"n\": }\n{\"m\": 1}\n[]\n{\"n\": 4, \"k\": 3}";
    let ran = Folder::new().feed(&words("eval 'n * k' --set k=2 --each -"), lines);
    assert_eq!(ran.out, "2\n12\n");
    ran.fails("input", &["<stdin>:3", "line 4 of <stdin>: unknown variable `n`", "line 5"]);
}

#[test]
fn a_closed_pipe_ends_a_stream_quietly() {
    let folder = Folder::new().with("many.jsonl", "{}\n".repeat(200_000));
    let mut child = folder.command(&words("eval range(0,9) --each many.jsonl")).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

/// The same records as JSON Lines, as arrays and as indented objects.
fn layouts(records: &[serde_json::Value]) -> [String; 4] {
    [
        records.iter().map(|record| format!("{record}\n")).collect(),
        serde_json::to_string(records).unwrap(),
        serde_json::to_string_pretty(records).unwrap(),
        records.iter().map(|record| format!("{record:#}\n")).collect(),
    ]
}

#[test]
fn every_layout_gives_the_same_records() {
    // The strings vary in length, so that reads end at all kinds of places.
    let record =
        |n: usize| serde_json::json!({"n": n, "s": "é\"}]\\".repeat(n % 37), "t": [{}, [n]]});
    let records: Vec<_> = (0..3000).map(record).collect();
    let [lines, ..] = layouts(&records);
    for layout in layouts(&records) {
        for end in ["\n", "\r\n", "\r"] {
            let stream = layout.replace('\n', end);
            each("r --record r", &stream).prints(lines.trim_end());
            each("true --select", &stream).prints(lines.trim_end());
        }
    }
}

#[test]
fn only_a_record_need_fit_in_memory() {
    let record =
        |n: usize| serde_json::json!({"n": n, "s": "x".repeat(if n == 1 { 300_000 } else { 500 })});
    let records: Vec<_> = (0..1000).map(record).collect();
    for layout in layouts(&records) {
        let ran = each("n --max-memory 40000", layout);
        ran.fails("limit", &["the record is over 10000 bytes"]);
        assert!(ran.out.lines().eq((0..1000).filter(|&n| n != 1).map(|n| n.to_string())));
        assert_eq!(ran.err.matches("error[").count(), 1);
    }
}

#[test]
fn a_result_comes_out_before_the_next_record_arrives() {
    for record in ["{\"n\": 7}\n", "{\"n\": 7}\r", "[\n{\"n\": 7}", "{\n  \"n\": 7\n}"] {
        let folder = Folder::new();
        let mut child = folder.command(&words("eval n --each -")).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(record.as_bytes()).unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert_eq!(line, "7\n");
        child.wait().unwrap();
    }
}

#[test]
fn a_line_cut_anywhere_costs_only_itself() {
    let whole = r#"{"n": 0, "k": [{"s": "a\"}"}, {}], "t": true}"#;
    for cut in (1..whole.len()).map(|length| &whole[..length]) {
        let ran = each("n", format!("{cut}\n{{\"n\": 1}}\n{cut}\n{{\"n\": 2}}\n"));
        ran.fails("input", &["line 1 of s", "line 3 of s"]);
        assert_eq!((&*ran.out, ran.err.matches("error[").count()), ("1\n2\n", 2), "{cut}");
    }
}

#[test]
fn a_first_line_of_any_kind_may_be_bad() {
    for first in [
        "[INFO] starting",
        "[INFO",
        "[]",
        "[1, 2]",
        "[1,",
        "[",
        "}",
        "n,m",
        "\"open",
        "{\"n\": 0} x",
    ] {
        let ran = each("n", format!("{first}\n{{\"n\": 1}}\n{{\"n\": 2}}\n"));
        assert_eq!((ran.status, &*ran.out), (1, "1\n2\n"), "{first}");
    }
    let ran = each("n", b"{\"n\": \"\xe9\"}\n{\"n\": 1}");
    ran.fails("input", &["code page", "s:1:8"]);
    assert_eq!(ran.out, "1\n");
}

#[test]
fn the_inside_of_a_broken_record_is_not_taken_for_records() {
    let broken = "{\n  \"n\": 1\n  \"k\": [\n    {\"n\": 9}\n  ]\n}";
    let ran = each("n", format!("{broken}\n{{\n  \"n\": 2\n}}\n"));
    ran.fails("input", &["line 1 of s", "s:3:3"]);
    assert_eq!((&*ran.out, ran.err.matches("error[").count()), ("2\n", 1));
    let ran = each("n", format!("[\n{broken},\n{{\"n\": 2}}]"));
    ran.fails("input", &["item 0, on line 2 of s", "s:4:3"]);
    assert_eq!((&*ran.out, ran.err.matches("error[").count()), ("2\n", 1));
}

#[test]
fn a_broken_array_is_reported_and_its_items_come_out() {
    for (array, says) in [
        (r#"[{"n": 1}, {"n": 2}"#, "ends before the array's `]`"),
        ("// export\n[\n{\"n\": 1},\n{\"n\": 2}]", "no comments"),
        (r#"[{"n": 1}, {"n": 2},]"#, "trailing comma"),
        (r#"[{"n": 1} {"n": 2}]"#, "expected `,` or `]`"),
        (r#"[{"n": 1},, {"n": 2}]"#, "expected an item"),
        (r#"[{"n": 1}, 7, {"n": 2}]"#, "item 1, on line 1 of s: the variables must be an object"),
        (r#"[{"n": 1, "é": 0}, {"n": ?}, {"n": 2}]"#, "s:1:26"),
    ] {
        let ran = each("n", array);
        ran.fails("input", &[says]);
        assert_eq!(ran.out, "1\n2\n");
    }
}

#[test]
fn lines_are_numbered_however_they_end() {
    each("n", "{\"n\": 1}\r\r\n\n{\"n\": 2}\r\n{\"n\": }\r")
        .fails("input", &["line 5 of s", "s:5:7"]);
}

#[test]
fn a_record_may_be_of_any_type() {
    each("r --record r", "[1, 2]\n\"a\"\n3\nnull\n[4]").prints("[1,2]\n\"a\"\n3\nnull\n[4]");
    each("r --record r", "[1, \"a\",null,[2],true]\n\n").prints("1\n\"a\"\nnull\n[2]\ntrue");
    each("r.n+n --record r --set n=10", r#"{"n": 1}"#).prints("11");
    each("n", "[]").prints("");
}

#[test]
fn select_prints_records_as_they_were_written() {
    let lines = " {\"n\": 1.50, \"s\": \"\\u00e9\"} \n{\"n\": 0}\n";
    assert_eq!(each("n --select", lines).out, " {\"n\": 1.50, \"s\": \"\\u00e9\"} \n");
    each("n --select", "[{\"n\": 1.50,\n \"s\": \"a b\"}]").prints(r#"{"n":1.50,"s":"a b"}"#);
    each("n --select -o yaml", lines).prints("---\n\"n\": 1.5\ns: é");
    each("r --record r --select --raw", "\"a\"\n\"\"").prints("a");
}

#[test]
fn select_follows_the_truthiness_of_the_dialect() {
    let records = "0\n[]\n{}\n\"\"\nnull\n\"no\"";
    each("r --record r --select", records).prints("\"no\"");
    each("r --record r --select -d apl", records).prints("[]\n{}\n\"no\"");
}

#[test]
fn a_template_passes_over_keys_that_are_not_names() {
    let folder = Folder::new().with("t.yml", "$if: n > 1\nthen: ${n}");
    let lines = "{\"content-type\": [1], \"n\": 2, \"\": 0}\n{\"n\": 1}\n";
    folder.feed(&words("render t.yml --each -"), lines).prints("\"2\"\nnull");
    folder
        .feed(&words("render t.yml --each - --select"), lines)
        .prints(lines.lines().next().unwrap());
}

#[test]
fn the_options_of_a_stream_need_one() {
    for wrong in
        ["--select", "--record r", "--each - --record a.b", "--each - --select --as number"]
    {
        assert_eq!(Folder::new().run(&words(&format!("eval 1 {wrong}"))).status, 2, "{wrong}");
    }
}

#[test]
fn all_of_a_record_is_checked_but_only_repeats_that_are_read_are_refused() {
    let records = [
        r#"{"a": {"z": 1, "y": 2}, "b": 1, "b": 2}"#,
        r#"{"a": 1, "a": 2}"#,
        r#"{"a": 1, "b": 1e999}"#,
        r#"{"a": 1, "b": [NaN]}"#,
    ];
    let ran = each("a", records.join("\n"));
    assert_eq!(ran.out, "{\"z\":1,\"y\":2}\n");
    ran.fails("input", &["duplicate key \"a\"", "s:2:12", "out of range", "it has no NaN"]);
}

#[test]
fn a_record_may_nest_as_deep_as_the_limit() {
    let record = format!(r#"{{"a": 1, "x-y": {}{}}}"#, "[".repeat(200), "]".repeat(200));
    let folder = Folder::new().with("s", record).with("t.json", r#"{"$eval": "a"}"#);
    folder.run(&words("render t.json --each s")).prints("1");
    folder.run(&words("eval r.a --each s --record r")).prints("1");
    folder.run(&words("eval a --each s --max-depth 100")).fails("limit", &["--max-depth"]);
}
