//! Every version of the scanner against `serde_json`. The fuzz target shares this.

use exprite_scan::{InstructionSet, Number, Options, RawString, Reader, Refusal, Token};
use serde_json::Value as Json;

fn string(raw: RawString<'_>) -> String {
    let mut text = String::new();
    raw.unescape(|piece| text.push_str(piece));
    text
}

fn value(token: Token<'_>, reader: &mut Reader<'_, '_>) -> Result<Json, Refusal> {
    Ok(match token {
        Token::Null => Json::Null,
        Token::Bool(flag) => flag.into(),
        Token::Number(Number::Unsigned(integer)) => integer.into(),
        Token::Number(Number::Negative(integer)) => integer.into(),
        Token::Number(Number::Float(number)) => number.into(),
        Token::String(raw) => string(raw).into(),
        Token::Array => {
            let mut items = Vec::new();
            loop {
                match reader.token()? {
                    Token::End => break items.into(),
                    token => items.push(value(token, reader)?),
                }
            }
        }
        Token::Object => {
            let mut fields = serde_json::Map::new();
            while let Some(key) = reader.key(u64::MAX)? {
                fields.insert(string(key), value(reader.token()?, reader)?);
            }
            fields.into()
        }
        Token::End => return Err(Refusal::Invalid),
    })
}

/// By default `serde_json` may be a few bits off, where the scanner is exact.
fn is_alike(own: &Json, wanted: &Json) -> bool {
    match (own, wanted) {
        (Json::Array(own), Json::Array(wanted)) => {
            own.len() == wanted.len() && own.iter().zip(wanted).all(|(a, b)| is_alike(a, b))
        }
        (Json::Object(own), Json::Object(wanted)) => {
            own.len() == wanted.len()
                && own.iter().all(|(key, a)| wanted.get(key).is_some_and(|b| is_alike(a, b)))
        }
        _ if own.is_f64() && wanted.is_f64() => {
            let [own, wanted] = [own, wanted].map(|number| number.as_f64().unwrap().to_bits());
            own.abs_diff(wanted) <= 4
        }
        _ => own == wanted,
    }
}

/// Says whether `text` is JSON.
pub fn agrees_with_serde_json(text: &str) -> bool {
    let wanted = serde_json::from_str::<Json>(text);
    for instructions in InstructionSet::available() {
        let reader = || Reader::with_instructions(text, Options::default(), instructions);
        let (mut whole, mut skipping) = (reader(), reader());
        let got = whole
            .token()
            .and_then(|token| value(token, &mut whole))
            .and_then(|json| whole.finish().map(|()| json));
        let skipped =
            skipping.skip_item().is_ok_and(|is_value| is_value && skipping.finish().is_ok());
        let case = format!("{} on {text:?}", instructions.name());
        assert_eq!(skipped, got.is_ok(), "{case}");
        match (&got, &wanted) {
            (Ok(got), Ok(wanted)) => assert!(is_alike(got, wanted), "{case} gave {got}"),
            (Ok(_), Err(error)) => {
                let allowed = ["surrogate", "hex escape", "out of range"];
                assert!(
                    allowed.iter().any(|cause| error.to_string().contains(cause)),
                    "{case}: {error}"
                );
                assert!(serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok(), "{case}");
                assert!(
                    !error.to_string().contains("range") || text.contains("17976931348623"),
                    "{case}"
                );
            }
            (Err(_), wanted) => {
                assert!(wanted.is_err() || text.contains("17976931348623"), "{case} was refused")
            }
        }
    }
    wanted.is_ok()
}
