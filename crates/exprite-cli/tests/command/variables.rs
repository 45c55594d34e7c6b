//! `--context`, `--load`, `--set` and `--set-string`.

use crate::support::{Folder, Ran, words};

fn run(line: &str) -> Ran {
    Folder::new()
        .with("one.json", r#"{"a": 1, "b": {"z": 1, "list": [{"k": 1}, 2], "none": null}}"#)
        .with("two.yml", "a: 2\nc: 3")
        .with("list.yml", "- 1\n- ${a}")
        .run(&words(line))
}

#[test]
fn a_later_context_file_wins() {
    run("eval [a,b.z,c] -c one.json -c two.yml").prints("[2,1,3]");
    run("eval [a,b.z,c] -c two.yml -c one.json").prints("[1,1,3]");
}

#[test]
fn the_options_apply_in_a_fixed_order() {
    run("eval a --set-string a.y=1.10 --set a.y=0 --set a.c=4 --load a=two.yml -c one.json")
        .prints(r#"{"a":2,"c":4,"y":"1.10"}"#);
}

#[test]
fn a_loaded_file_is_data_of_any_type() {
    run("eval x --load x.items=list.yml").prints(r#"{"items":[1,"${a}"]}"#);
    run("eval x --load x=absent.yml").fails("input", &["absent.yml"]);
}

#[test]
fn a_dotted_name_changes_one_field() {
    run("eval b -c one.json --set b.list.0.k=5 --set b.none.content-type=text --set b.z=[]")
        .prints(r#"{"z":[],"list":[{"k":5},2],"none":{"content-type":"text"}}"#);
    run("eval b -c one.json --set b.z.k=1").fails("input", &["`b.z.k`", "not an object"]);
    run("eval b -c one.json --set b.list.2=1").fails("input", &["length 2 has no item `2`"]);
    run(&format!("eval 1 --set a{}=1", ".a".repeat(10_000))).fails("limit", &["--max-depth"]);
}

#[test]
fn check_knows_the_variables_of_every_option() {
    run("check list.yml -c two.yml").prints("");
    run("check list.yml --load a=two.yml").fails("template", &["`a`", "an object"]);
    run("check list.yml --set-string other=1").fails("evaluation", &["`a`"]);
}

#[test]
fn malformed_options_are_wrong_usage() {
    for wrong in ["--set a..b=1", "--set a.=1", "--load two.yml", "-c - --load a=-", "-c - -c -"] {
        assert_eq!(run(&format!("eval 1 {wrong}")).status, 2, "{wrong}");
    }
}
