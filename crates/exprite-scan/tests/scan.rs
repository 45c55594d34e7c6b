//! The scanner against `serde_json`, with every token at every place in a block.

mod oracle;

use exprite_scan::{Number, Options, Reader, Token};
use oracle::agrees_with_serde_json;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SCALARS: &[&str] = &[
    "0",
    "-0",
    "12",
    "-7",
    "0.5",
    "1e5",
    "1.25E-3",
    "18446744073709551615",
    "18446744073709551616",
    "-9223372036854775809",
    "true",
    "false",
    "null",
    r#""""#,
    r#""a""#,
    r#""é🚀""#,
    r#""\\""#,
    r#""\\\"\\""#,
    r#""\u00e9\n\/""#,
    r#""\ud83d\ude80""#,
    r#""\ud83d""#,
    r#""{[,:]}""#,
];
const SCRAPS: &[&str] = &[
    "", "\"", "\\", ",", ":", "[", "]", "{", "}", "0", "-", ".", "e", "+", "1e999", "t", "u", " ",
    "\n", "\t", "\0", "\u{b}", "é", "\\u12", "\\x",
];

fn texts() -> impl Strategy<Value = String> {
    let space = || {
        (0..70_usize, 0..4_usize).prop_map(|(count, kind)| ["", "", " ", "\n"][kind].repeat(count))
    };
    let long = (0..140_usize, 0..3_usize)
        .prop_map(|(count, kind)| format!("\"{}\"", ["x", "\\\\", "\\\""][kind].repeat(count)));
    let scalar = prop_oneof![6 => prop::sample::select(SCALARS).prop_map(str::to_owned), 1 => long];
    scalar.prop_recursive(4, 40, 6, move |value| {
        let item = (space(), value).prop_map(|(space, value)| space + &value).boxed();
        let field = (0..4_usize, item.clone())
            .prop_map(|(key, value)| format!("\"{}\":{value}", ["a", "", "\\u0061", "b\\\""][key]));
        prop_oneof![
            prop::collection::vec(item, 0..6).prop_map(|items| format!("[{}]", items.join(","))),
            prop::collection::vec(field, 0..6)
                .prop_map(|fields| format!("{{{}}}", fields.join(","))),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn whole_and_spoilt_texts(text in texts(), at: prop::sample::Index, cut in 0..3_usize, scrap in prop::sample::select(SCRAPS)) {
        prop_assert!(agrees_with_serde_json(&text) || text.contains("d83d\""));
        let characters: Vec<_> = text.chars().collect();
        let (before, after) = characters.split_at(at.index(characters.len() + 1));
        agrees_with_serde_json(&String::from_iter(before.iter().copied().chain(scrap.chars()).chain(after.iter().copied().skip(cut))));
    }
}

#[test]
fn every_token_at_every_edge() {
    for indent in (0..70).chain(2040..2050).map(|count| " ".repeat(count)) {
        for token in SCALARS.iter().chain(SCRAPS) {
            for text in [
                format!("{indent}{token}"),
                format!("{indent}[{token}]"),
                format!("{indent}{{\"k\":{token},\"\":1{token}}}"),
            ] {
                agrees_with_serde_json(&text);
            }
        }
    }
}

#[test]
fn depth_is_limited_as_in_serde_json() {
    assert_eq!(
        [127, 128].map(|depth| agrees_with_serde_json(&("[".repeat(depth) + &"]".repeat(depth)))),
        [true, false]
    );
}

#[test]
fn numbers_are_exact_and_half_a_pair_is_replaced() {
    let first = |text| Reader::new(text, Options::default()).token().unwrap();
    assert_eq!(first("144.88352212790807"), Token::Number(Number::Float(144.883_522_127_908_07)));
    let (Token::String(raw), mut text) =
        (first(r#""\ude80\ud83d\ud83d\ude80\ud83dx""#), String::new())
    else {
        panic!()
    };
    raw.unescape(|piece| text.push_str(piece));
    assert_eq!(text, "\u{fffd}\u{fffd}🚀\u{fffd}x");
}
