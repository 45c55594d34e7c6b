//! Decoding and hashing strings.

use crate::functions::Call;
use crate::json::{self, Keys, Problem, Selection};
use crate::jsone::builtins::{string, unfit};
use crate::{Limit, Outcome, Value};
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{Engine, alphabet};

/// The first argument, once the work of `steps` for each four of its bytes is paid.
fn text<'a>(call: &mut Call<'_, 'a>, steps: usize) -> Outcome<&'a str> {
    let text = string(call, 0)?.str;
    call.runtime.spend(8 + text.len() / 4 * steps)?;
    Ok(text)
}

pub(super) fn decode_base64<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    const CONFIG: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    static STANDARD: GeneralPurpose = GeneralPurpose::new(&alphabet::STANDARD, CONFIG);
    static URL_SAFE: GeneralPurpose = GeneralPurpose::new(&alphabet::URL_SAFE, CONFIG);
    let text = text(call, 1)?;
    let decoder = if text.contains(['-', '_']) { &URL_SAFE } else { &STANDARD };
    let bytes = decoder.decode(text).map_err(|_| unfit(call, 0, "Base64"))?;
    let decoded = str::from_utf8(&bytes).map_err(|_| unfit(call, 0, "the Base64 of UTF-8 text"))?;
    call.runtime.copy_str(decoded).map(Value::string)
}

pub(super) fn decode_url<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let decoded = percent_encoding::percent_decode_str(text(call, 2)?).decode_utf8();
    let decoded = decoded.map_err(|_| unfit(call, 0, "text whose `%XX` spell UTF-8"))?;
    call.runtime.copy_str(&decoded).map(Value::string)
}

pub(super) fn parse_json<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = text(call, 8)?;
    let levels = call.runtime.left().depth;
    let value = json::read(text, Selection::whole(), Keys::AsParsed, levels, call.runtime);
    value.map_err(|refusal| match *refusal {
        Problem::Fault(fault) => fault,
        Problem::TooDeep(_) if levels < json::MOST_LEVELS => call.runtime.exceeded(Limit::Depth),
        Problem::TooDeep(_) => unfit(call, 0, "JSON of at most 127 levels"),
        Problem::Invalid | Problem::RepeatedKey(..) => unfit(call, 0, "JSON"),
    })
}

pub(super) fn hash<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    Ok(Value::number(mur3::murmurhash3_x86_32(text(call, 1)?.as_bytes(), 0).into()))
}
