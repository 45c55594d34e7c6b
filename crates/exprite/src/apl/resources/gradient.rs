//! APL's gradients.

use crate::{Data, Value};
use exprite_value::apl::Coercion;
use exprite_value::{self as inner, Outcome, Primitive, Runtime};

/// `description` with its colours read and its defaults filled in, or nothing if it is no gradient.
pub(super) fn gradient<'a>(
    runtime: &mut Runtime<'a>,
    description: Value<'a>,
) -> Outcome<Option<Data<'a>>> {
    let kind = description.get("type").map_or(Some("linear"), Value::as_str);
    let Some(kind @ ("linear" | "radial")) = kind else { return Ok(None) };
    let colors = coerced(runtime, description.get("colorRange"), Coercion::Color)?;
    let inputs = coerced(runtime, description.get("inputRange"), Coercion::Number)?;
    let mut stops: Vec<_> = inputs.iter().filter_map(|input| input.as_f64()).collect();
    if stops.is_empty() && colors.len() > 1 {
        stops.extend((0..colors.len()).map(|at| at as f64 / (colors.len() - 1) as f64));
    }
    let rises = stops.is_sorted() && stops.iter().all(|stop| (0.0..=1.0).contains(stop));
    if colors.len() < 2 || stops.len() != colors.len() || !rises {
        return Ok(None);
    }
    let mut fields =
        vec![("type", kind.into()), ("colorRange", colors.into()), ("inputRange", stops.into())];
    if kind == "linear" {
        let angle = coerced(runtime, description.get("angle"), Coercion::Number)?;
        let angle = angle.first().and_then(|angle| angle.as_f64()).filter(|angle| !angle.is_nan());
        fields.push(("angle", Data::from(angle.unwrap_or(0.0))));
    }
    Ok(Some(Data::object(fields)))
}

/// The items of `field`, or `field` itself if it is no array, as the type `to`.
fn coerced<'a>(
    runtime: &mut Runtime<'a>,
    field: Option<Value<'a>>,
    to: Coercion,
) -> Outcome<Vec<Value<'a>>> {
    let items: Vec<inner::Value<'a>> = match field.and_then(Value::items) {
        Some(items) => items.map(|item| item.0).collect(),
        None => field.iter().map(|item| item.0).collect(),
    };
    items.into_iter().map(|item| Primitive::Coerce(to).apply(runtime, &[item]).map(Value)).collect()
}
