//! Patterns that are large once compiled, and texts that are long.

use exprite::{Dialect, Engine, Reason};
use serde_json::{Value as Json, json};

fn eval(source: &str, text: &str) -> Result<Json, exprite::Error> {
    Engine::builder(Dialect::JsonE).extras(true).build()?.compile(source)?.eval(&json!({"s": text}))
}

#[test]
fn a_repeated_class_keeps_its_meaning_beyond_ascii() {
    let source = r"capture(s, '^(\w{1,1000})(€|—)\b(\p{Greek}{2,300})$')";
    assert_eq!(eval(source, "é日本𝒜_9—λΩ").unwrap(), json!(["é日本𝒜_9", "—", "λΩ"]));
    for text in ["é☃—λΩ", "é–λΩ", "é€λж", &("é".repeat(1001) + "€λΩ")] {
        assert_eq!(eval(source, text).unwrap(), Json::Null, "{text}");
    }
}

#[test]
fn a_long_search_is_charged_for_what_it_takes() {
    let filler = "a plain line of text, with ø in it. ".repeat(4000);
    let source =
        "[matches(s, 'password.{0,500}secret'), capture(s, 'password(.{0,500}?)(secret)')]";
    assert_eq!(
        eval(source, &format!("{filler}password: a secret{filler}")).unwrap(),
        json!([true, [": a ", "secret"]])
    );
    assert_eq!(eval(source, &format!("password{filler}secret")).unwrap(), json!([false, null]));
    let hostile: String = (0..400_000_u32)
        .map(|n| if n.wrapping_pow(3).wrapping_mul(2_654_435_761) >> 31 == 0 { 'a' } else { 'b' })
        .collect();
    assert_eq!(eval("matches(s, 'a[ab]{2000}c')", &hostile).unwrap_err().reason(), Reason::Limit);
}

#[test]
fn a_group_that_is_repeated_zero_times_keeps_its_place() {
    assert_eq!(
        eval("capture(s, '((x)(y)){0}(a)(z){0}')", "a").unwrap(),
        json!([null, null, null, "a", null])
    );
}
