//! The value of what a sample cannot tell, such as the result of a host function.
//!
//! An unknown is a lazy object, so arrays, objects and loops carry it by the language's own rules. A host's
//! lazy object counts as one too, and so is never asked for a field.

use exprite_value::{
    Class, Fault, HostObject, Operation, Outcome, Primitive, Runtime, Value, View,
};

struct Unknown;

impl HostObject for Unknown {
    fn field<'a>(&'a self, _: &str, _: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        Ok(unknown())
    }

    fn keys(&self) -> Outcome<Vec<String>> {
        Err(Fault::stated(Class::Input, "the sample does not tell this value"))
    }
}

pub(super) fn unknown() -> Value<'static> {
    static UNKNOWN: &dyn HostObject = &Unknown;
    Value::of(View::Lent(&UNKNOWN))
}

pub(super) fn is_unknown(value: Value<'_>) -> bool {
    value.is_lazy()
}

/// Whether any of `values` is an unknown or has one within it.
pub(super) fn any_unknown<'a>(
    runtime: &mut Runtime<'a>,
    values: impl IntoIterator<Item = Value<'a>>,
) -> Outcome<bool> {
    let mut pending: Vec<_> = values.into_iter().collect();
    while let Some(value) = pending.pop() {
        if is_unknown(value) {
            return Ok(true);
        }
        let before = pending.len();
        pending.extend(value.as_array().iter().flat_map(|array| array.iter()));
        pending.extend(value.as_object().iter().flat_map(|all| all.iter()).map(|(_, field)| field));
        runtime.spend(pending.len() - before)?;
    }
    Ok(false)
}

/// What `operation` gives for `operands`, which is an unknown if that depends on one.
pub(super) fn apply<'a>(
    runtime: &mut Runtime<'a>,
    operation: Operation,
    operands: &[Value<'a>],
) -> Outcome<Value<'a>> {
    use Primitive::{
        Array, Bindings, Has, In, Index, Interpolate, IsPresent, Map, Member, Merge, Not, Object,
        Reverse, Slice, Truth,
    };
    let has_unknown = |values: &[Value<'_>]| values.iter().any(|&value| is_unknown(value));
    let depends_on_unknown = match operation {
        Operation::Primitive(Array) => false,
        // These operands are each value and then its key.
        Operation::Primitive(Object | Map) => {
            operands.chunks(2).any(|pair| has_unknown(&pair[1..]))
        }
        // These look no deeper than their operands.
        Operation::Primitive(
            Member | Index | Slice | Not | Truth | IsPresent | Reverse | Bindings,
        ) => has_unknown(operands),
        Operation::Primitive(Has) => has_unknown(operands),
        Operation::Primitive(In) if operands[1].is_object() => has_unknown(operands),
        Operation::Primitive(Merge) => {
            let items = operands[0].as_array();
            has_unknown(operands) || items.is_some_and(|items| items.iter().any(is_unknown))
        }
        // The other parts of a string must have a text, whatever an unknown's is.
        Operation::Primitive(Interpolate) if has_unknown(operands) => {
            let blanked = |&part| if is_unknown(part) { Value::string("") } else { part };
            operation.apply(runtime, &operands.iter().map(blanked).collect::<Vec<_>>())?;
            true
        }
        _ => any_unknown(runtime, operands.iter().copied())?,
    };
    if depends_on_unknown { Ok(unknown()) } else { operation.apply(runtime, operands) }
}
