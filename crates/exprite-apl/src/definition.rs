//! Reading the parts of a document as they are written, with nothing evaluated.

use crate::problem::Problem;
use exprite::Value;
use indexmap::IndexMap;

/// A component's properties by name, in their written order.
pub(crate) type Properties<'a> = IndexMap<&'a str, Value<'a>, ahash::RandomState>;

pub(crate) fn is_object(value: Value<'_>) -> bool {
    value.entries().is_some()
}

pub(crate) fn is_array(value: Value<'_>) -> bool {
    value.items().is_some()
}

/// Whether `text` may have a binding in it.
pub(crate) fn is_bound(text: &str) -> bool {
    text.contains("${") || text.contains("#{")
}

/// The entries of `value`; none if it is absent or no object.
pub(crate) fn entries<'a>(
    value: impl Into<Option<Value<'a>>>,
) -> impl Iterator<Item = (&'a str, Value<'a>)> {
    value.into().and_then(Value::entries).into_iter().flatten()
}

/// The items of an array, or any other value alone; none if it is absent.
pub(crate) fn each<'a>(value: impl Into<Option<Value<'a>>>) -> impl Iterator<Item = Value<'a>> {
    let value = value.into();
    let alone = value.filter(|&value| !is_array(value));
    value.and_then(Value::items).into_iter().flatten().chain(alone)
}

/// Calls `visit` with `value` and with everything within it.
pub(crate) fn visit_all<'a>(value: Value<'a>, visit: &mut impl FnMut(Value<'a>)) {
    visit(value);
    value.items().into_iter().flatten().for_each(|item| visit_all(item, visit));
    entries(value).for_each(|(_, field)| visit_all(field, visit));
}

pub(crate) fn string<'a>(definition: Value<'a>, key: &str) -> Option<&'a str> {
    definition.get(key)?.as_str()
}

/// The `item` or `items` of a component or a layout.
pub(crate) fn items(definition: Value<'_>) -> Option<Value<'_>> {
    definition.get("item").or_else(|| definition.get("items"))
}

/// The properties of `definition`, overridden by those that its callers `passed`.
pub(crate) fn properties<'a>(definition: Value<'a>, passed: Properties<'a>) -> Properties<'a> {
    let own = entries(definition).filter(|(name, _)| !matches!(*name, "type" | "when"));
    own.chain(passed).collect()
}

/// One of the `parameters` of a layout.
pub(crate) struct Parameter<'a> {
    pub name: &'a str,
    pub type_name: &'a str,
    pub default: Option<Value<'a>>,
}

impl Parameter<'_> {
    /// Whether it is null unless a datasource has its name, as a parameter of `mainTemplate`.
    pub fn needs_datasource(&self) -> bool {
        self.name != "payload" && self.default.is_none()
    }

    pub fn lacks_datasource(&self) -> Problem {
        let message = format!("the parameter `{}` of `mainTemplate` has no datasource", self.name);
        Problem::malformed(message).near(self.name).into_warning()
    }
}

pub(crate) fn parameters<'a>(layout: Value<'a>) -> impl Iterator<Item = Parameter<'a>> {
    each(layout.get("parameters")).filter_map(|parameter| {
        Some(Parameter {
            name: parameter.as_str().or_else(|| string(parameter, "name"))?,
            type_name: string(parameter, "type").unwrap_or("any"),
            default: parameter.get("default"),
        })
    })
}

/// What the parameter `name` of `mainTemplate` or `environment` is given.
pub(crate) fn datasource<'a>(datasources: Value<'a>, name: &str) -> Option<Value<'a>> {
    if name == "payload" { Some(datasources) } else { datasources.get(name) }
}

/// Whether `value` is a list that a device loads as it scrolls.
pub(crate) fn is_dynamic_list(value: Value<'_>) -> bool {
    matches!(string(value, "type"), Some("dynamicIndexList" | "dynamicTokenList"))
}
