//! What must hold of structs and JSON text, for any source and any variables.

use super::generate::Generator;
use super::oracle::{Source, Subject, describe, exactly};
use exprite::{Error, Program, Value};
use serde_json::Value as Json;

/// An error as text, less the hint that needs keys which were never built.
pub fn without_hint(error: &Error) -> String {
    describe(error).split("; did you mean").next().unwrap().to_owned()
}

fn seen(result: Result<Value<'_>, Error>) -> Result<String, String> {
    result.map(exactly).map_err(|error| without_hint(&error))
}

/// `text` with each half of a surrogate pair that stands alone written as U+FFFD.
fn with_whole_surrogates(text: &str) -> String {
    let unit = |rest: &str| {
        u16::from_str_radix(
            rest.strip_prefix("\\u")?.get(..4).filter(|hex| !hex.starts_with('+'))?,
            16,
        )
        .ok()
    };
    let (mut whole, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let (piece, length) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (&rest[..12], 12),
            (Some(0xd800..0xe000), _) => ("\\ufffd", 6),
            _ if rest.starts_with("\\\\") => (&rest[..2], 2),
            _ => (&rest[..first.len_utf8()], first.len_utf8()),
        };
        whole += piece;
        rest = &rest[length..];
    }
    whole
}

/// Whether `serde_json` has read each number of `text` exactly, which by default it may not.
fn are_numbers_exact(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c));
    words.all(|word| {
        serde_json::from_str::<f64>(word).ok().is_none_or(|number| word.parse() == Ok(number))
    })
}

/// Running on `text`, or on it as a `Serialize` type, is the same as parsing it first.
pub fn text_equals_parsed(subject: &Subject, program: &Program, text: &str) {
    let context = &mut subject.engine.context();
    let got = seen(program.run_str(context, text));
    match serde_json::from_str::<Json>(&with_whole_surrogates(text)) {
        Ok(_) if !are_numbers_exact(text) => {}
        Ok(parsed) => {
            let wanted = seen(program.run_on(context, &parsed));
            assert_eq!(got, wanted, "{program:?} on the text {text}");
            let from_struct = seen(program.run_struct(context, &parsed));
            assert_eq!(from_struct, wanted, "{program:?} on the struct {text}");
        }
        Err(error) => {
            let message = got.expect_err(text);
            let is_same = message.ends_with(&error.to_string()) || message.contains("nests deeper");
            assert!(message.starts_with("input") && is_same, "{message}, but {error}, in {text}");
        }
    }
}

/// As [`text_equals_parsed`], for a generated program and a text that may have been spoilt.
pub fn selected_equals_whole(generator: &mut Generator<'_>) {
    const EXTRAS: [&str; 10] = [
        "",
        r#""z": [{"y": 1}], "k": "\u00e9\n","#,
        r#""\u0061": 5, "o": {"o": 1},"#,
        r#""x-y": 1, "1st": {},"#,
        r#""now": "2001-02-03T04:05:06.000Z", "viewport": {"width": 7},"#,
        r#""z": "\ud83d\ude80","#,
        r#""z": "\ud83d","#,
        r#""z": 1e999,"#,
        r#""z": [1, 2,],"#,
        r#""z": 01,"#,
    ];
    let subject = Subject::new(generator.dialect, generator.below(4) != 3);
    let extra = EXTRAS[generator.below(2 * EXTRAS.len()).saturating_sub(EXTRAS.len())];
    let source = Source::generate(generator);
    let text = generator.variables().to_string().replacen('{', &format!("{{{extra}"), 1);
    if let Ok(program) = subject.compile(&source) {
        text_equals_parsed(&subject, &program, &text);
    }
}
