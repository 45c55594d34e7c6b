//! YAML, in and out.

use crate::support::{Folder, render, words};

#[test]
fn yaml_has_anchors_merge_keys_and_block_scalars() {
    let template = "a: &x {k: 1, j: 1}\nb: {j: 2, <<: *x}\nc: &x 3\nd: *x\ne: |\n  ${n}\n  no\nf: [no, '1', 0x10, ~]\n";
    let result =
        r#"{"a":{"k":1,"j":1},"b":{"j":2,"k":1},"c":3,"d":3,"e":"2\nno\n","f":["no","1",16,null]}"#;
    render("t.yml", template).prints(result);
}

#[test]
fn yaml_output_reads_back_the_same() {
    let value = r#"{"a":[[1,[]],{"k":{}}],"no":"null","1":"a: b","text":"two\nlines ","":"- é"}"#;
    let yaml = Folder::new().feed(&["render", "-", "-o", "yaml"], value).out;
    assert!(yaml.starts_with("a:\n  - - 1\n"), "{yaml}");
    render("t.yml", yaml).prints(value);
}

#[test]
fn aliases_that_multiply_are_refused() {
    let level =
        |n: usize| format!("a{n}: &a{n} [{}]\n", vec![format!("*a{}", n - 1); 9].join(", "));
    let bomb = "a0: &a0 x\n".to_owned() + &(1..20).map(level).collect::<String>();
    render("t.yml", bomb).fails("limit", &["aliases", "--max-source"]);
    render("t.yml", "- ".repeat(100_000)).fails("limit", &["--max-depth"]);
    render("t.json", "[".repeat(100_000)).fails("limit", &["--max-depth"]);
}

#[test]
fn yaml_output_is_the_same_to_readers_of_both_versions() {
    let print = |json: &str| Folder::new().feed(&words("render - -o yaml"), json);
    print("[1e-7, -2e-300, 1e21, 1.5e-7, 0.25, 3]")
        .prints("- 1.0e-7\n- -2.0e-300\n- 1.0e+21\n- 1.5e-7\n- 0.25\n- 3");
    let lookalikes = [
        "1e3",
        "1234e567",
        "1_000",
        "0b1",
        "017",
        "0o17",
        "12:30",
        "2030-01-31",
        "Off",
        "y",
        "~",
        "=",
        "<<",
        ".inf",
    ];
    for text in lookalikes {
        print(&format!(r#"{{"{text}": "{text}"}}"#)).prints(&format!(r#""{text}": "{text}""#));
    }
    let typed = words("eval -d apl --typed -o yaml 1dp/10000000");
    Folder::new().run(&typed).prints(r#"{"$dp":1.0e-7}"#);
}

#[test]
fn a_commit_hash_too_large_for_a_number_is_a_string() {
    render("t.yml", "[1234e567, 9E99999, 1e3]").prints(r#"["1234e567","9E99999",1000]"#);
    render("t.yml", "k: 1.0e+999").fails("input", &["too large"]);
    render("t.yml", "k: !!float 1234e567").fails("input", &["does not fit its tag"]);
}

#[test]
fn a_standard_tag_may_be_written_in_any_form() {
    render("t.yml", "!<tag:yaml.org,2002:seq> [!<tag:yaml.org,2002:str> 1, !!int '2']")
        .prints(r#"["1",2]"#);
    render("t.yml", "%TAG !y! tag:yaml.org,2002:\n---\n!y!str true").prints(r#""true""#);
    render("t.yml", "{!!merge <<: {day: !!timestamp 2030-01-31}}")
        .prints(r#"{"day":"2030-01-31"}"#);
    render("t.yml", "k: !<tag:example.com,2030:str> 1").fails("input", &["tag", "t.yml:1:4"]);
}

#[test]
fn every_kind_of_line_end_is_counted() {
    for end in ["\n", "\r\n", "\r"] {
        let lines = |text: &str| text.replace('\n', end);
        render("t.yml", lines("# note\nk: |\n  a\n  b\n")).prints(r#"{"k":"a\nb\n"}"#);
        render("t.yml", lines("a: 1\n\nb: ${m}\n"))
            .fails("evaluation", &["t.yml:3:6", "3 | b: ${m}\n"]);
        render("t.json", lines("{\n\"a\": 1,\n\"b\": }")).fails("input", &["t.json:3:6"]);
    }
}

#[test]
fn a_string_that_needs_quotes_is_shown_with_them() {
    for (template, quoted) in [
        ("$if: !x\nthen: 1", r#""!x""#),
        ("$if: !(a && b)  # neither\nthen: 1", r#""!(a && b)""#),
        ("$if: !f(a, b) || c", r#""!f(a, b) || c""#),
        ("$if: 'a' in b", r#""'a' in b""#),
        (r#"$if: "a" == b"#, r#"'"a" == b'"#),
        ("$eval: {a: 1} == b", r#""{a: 1} == b""#),
        ("$switch:\n  !é: 1", r#""!é""#),
        ("a: {b: ${x}, c: ${y}}", r#""${x}""#),
        ("a: [1, pr-${f(x, y)}]", r#""pr-${f(x, y)}""#),
        ("a: {$eval: b[0]}", r#""b[0]""#),
        ("a: ${x ? 1 : 2}", r#""${x ? 1 : 2}""#),
        ("a: {{x}}", r#""{{x}}""#),
        ("- @gap", r#""@gap""#),
        ("a: *.txt", r#""*.txt""#),
    ] {
        render("t.yml", template).fails("input", &[&format!("quote it: {quoted}\n")]);
    }
    render("t.yml", "a: {$eval: max(1, n)}").fails("template", &["quote the string"]);
}

#[test]
fn quotes_are_not_advised_where_they_would_not_help() {
    for template in ["a: 1\n  b: 2", "a: 1\na: 2", "a:\n\tb: 1"] {
        let ran = render("t.yml", template);
        ran.fails("input", &["t.yml:2"]);
        assert!(!ran.err.contains("quote"), "{}", ran.err);
    }
}

#[test]
fn a_mistake_that_is_hard_to_see_is_named() {
    render("t.yml", "k:\r\n  - a\r\n\t- b").fails("input", &["line 3 is indented with a tab"]);
    render("t.yml", "a:\u{a0}1\nb: 2").fails("input", &["line 1 has a no-break space"]);
    render("t.yml", "```yml\na: 1\n```").fails("input", &["line 1 is a Markdown fence"]);
}

#[test]
fn each_document_is_a_template() {
    let folder =
        Folder::new().with("t.yml", "---\na: ${n}\n---\n# nothing\n---\n- ${n + 1}\n---\n");
    folder.run(&words("render t.yml --set n=1")).prints("{\"a\":\"1\"}\n[\"2\"]");
    folder.run(&words("render t.yml --set n=1 -o yaml")).prints("a: \"1\"\n---\n- \"2\"");
    folder.feed(&words("render t.yml --each -"), r#"{"n": 4}"#).prints("{\"a\":\"4\"}\n[\"5\"]");
    folder.run(&words("check t.yml --set m=1")).fails("evaluation", &["t.yml:2:6", "t.yml:6:5"]);
    folder.run(&words("render t.yml --set n=1 --max-source 20")).prints("{\"a\":\"1\"}\n[\"2\"]");
    let together = words("render t.yml --each - --max-source 15");
    folder.run(&together).fails("limit", &["documents together"]);
    folder
        .run(&words("eval a -c t.yml"))
        .fails("input", &["more than one YAML document", "t.yml:6"]);
    render("bare", "{\"a\": 1}\n---\n{\"b\": 2}").prints("{\"a\":1}\n{\"b\":2}");
}

#[test]
fn a_surrogate_pair_is_one_character_in_double_quotes_only() {
    let template = r#"
"\uD83D\uDE00": "a\ud83d\ude00\ud83d\ude01 \\ud83d\\ude00" # "\ud83d\ude00"
plain: \ud83d\ude00
single: '"\ud83d\ude00"'
block: |
  "\ud83d\ude00"
"#;
    let result = r#"{"😀":"a😀😁 \\ud83d\\ude00","plain":"\\ud83d\\ude00","single":"\"\\ud83d\\ude00\"","block":"\"\\ud83d\\ude00\"\n"}"#;
    render("t.yml", template).prints(result);
    render("t.yml", r#"a: ["\ud83d\ude00", "\ud83d\ude00 ${m}"]"#)
        .fails("evaluation", &["t.yml:1:37"]);
    render("t.yml", "a: \"\\ud83d\\ude00\"\nb: 1\n c: 2").fails("input", &["t.yml:3:3"]);
    render("t.yml", r#"a: "\ud83d""#).fails("input", &["invalid Unicode"]);
}

#[test]
fn only_a_merge_key_merges() {
    for key in ["!!str <<", "! <<", "'<<'"] {
        render("t.yml", format!("{key}: {{a: 1}}")).prints(r#"{"<<":{"a":1}}"#);
    }
    render("t.yml", "!!merge '<<': {a: 1}").prints(r#"{"a":1}"#);
}

#[test]
fn a_line_that_lacks_its_indentation_is_named() {
    for (template, lines) in [
        ("x:\n  $if: \"true &&\n  true\"\n  then: 1\n", "line 3"),
        ("x:\r\n  $if: 'a &&\r\n    b &&\r\n  c'\r\n  then: 1\r\n", "line 4"),
        ("x:\n  $if: a &&\n  b\n  then: 1\n", "line 3"),
        ("x:\n  y: [1,\n  2]\n  z: 1\n", "line 3"),
        ("x:\n  $if: \"a &&\n  b &&\n  c\"\n  then: 1\n", "lines 3 to 4"),
    ] {
        render("t.yml", template).fails("input", &[&format!("if {lines} "), "indent the line"]);
    }
    for unclosed in ["x:\n  a: \"1\n  b: 2\n  c: 3\n", "x:\n  a: [1\n  b: 2\n  c: 3\n"] {
        let ran = render("t.yml", unclosed);
        assert!(ran.status == 1 && !ran.err.contains("indent the line"), "{ran:?}");
    }
}
