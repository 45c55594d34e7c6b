//! Values and errors as text, to be compared.

use exprite::{Error, Value};

/// A value as text that tells apart all that can differ, the sign of zero included.
pub fn exactly(value: Value<'_>) -> String {
    match (value.items(), value.entries(), value.as_f64()) {
        (Some(items), ..) => {
            format!("{:?}", items.map(exactly).collect::<Vec<_>>().join(",")).replace('\\', "")
        }
        (_, Some(entries), _) => {
            entries.map(|(key, field)| format!("{key:?}:({}),", exactly(field))).collect()
        }
        (.., Some(number)) => format!("{number:?} {:?} {:?}", value.as_u64(), value.as_i64()),
        _ => format!("{value:?} {:?}", value.as_dimension()),
    }
}

/// An error as text, once its span is seen to lie on character boundaries within its source.
pub fn describe(error: &Error) -> String {
    if let Some((text, span)) = error.text().zip(error.span()) {
        assert!(text.get(span.clone()).is_some(), "{span:?} is not a part of {text:?}");
    }
    assert!(format!("{error:#}").contains(error.message()));
    format!("{} at {:?} {:?}: {}", error.kind(), error.path(), error.span(), error.message())
}
