//! Files that are large, or not what they should be.

use crate::support::{Folder, words};

#[test]
fn a_table_is_refused_rather_than_read_as_one_string() {
    let load = |name: &str, content| {
        Folder::new().with(name, content).run(&["eval", "x", "--load", &format!("x={name}")])
    };
    for (name, content) in [
        ("s.csv", "id\n1\n"),
        ("S.TSV", "id\tprice\n1\t5\n"),
        ("s.txt", "Prices\r\n\r\nid;price\r\n1;5,50\r\n2;7\r\n"),
        ("s", "\"id\",\"name\"\n\"1\",\"Lee, A\"\n"),
    ] {
        load(name, content).fails("input", &["CSV", name]);
    }
    load("s.txt", "one, two\nthree\n").prints(r#""one, two three""#);
    load("s.yml", "a,b\nc,d\n").prints(r#""a,b c,d""#);
    load("s", "a: [1, 2]\nb: [3, 4\n").fails("input", &["invalid YAML"]);
}

#[test]
fn values_that_would_outgrow_the_memory_limit_are_not_built() {
    let list = |item: &str| format!("[{}]", vec![item; 40_000].join(","));
    for (name, content) in [
        ("d.json", list("[1]")),
        ("d.yml", list("{}")),
        ("d.yml", list("a")),
        ("d.yml", "- a\n".repeat(40_000)),
    ] {
        let folder = Folder::new().with(name, content);
        let line = format!("eval len(x) --load x={name}");
        folder.run(&words(&line)).prints("40000");
        let ran = folder.run(&words(&(line + " --max-memory 1000000")));
        ran.fails("limit", &["too many values", "--max-memory", name]);
    }
}

#[test]
fn a_template_is_refused_where_it_passes_the_source_limit() {
    // Each is malformed further on, which is never seen.
    for (name, content) in [("t.json", "[\"abcdefghi\",\n"), ("t.yml", "- abcdefghi\n")] {
        let folder = Folder::new().with(name, content.repeat(50) + "}");
        for command in ["render", "check"] {
            let ran = folder.run(&[command, name, "--max-source", "100"]);
            ran.fails("limit", &["--max-source", &format!("{name}:1")]);
        }
    }
    let padded = format!("[{}\"\\u0041\\u0041\\u0041\"]", " ".repeat(100));
    let folder = Folder::new().with("t.json", padded);
    folder.run(&words("render t.json --max-source 5")).prints(r#"["AAA"]"#);
}

#[test]
fn each_of_many_problems_has_its_own_place() {
    let lines = String::from_iter((0..400).map(|n| format!("k{n}: é${{{n} +}}\r\n")));
    let ran = Folder::new().with("t.yml", lines).run(&words("check t.yml"));
    ran.fails("syntax", &["t.yml:1:11\n", "t.yml:200:15\n", "t.yml:400:15\n", "400 problems"]);
}
