//! One component and its properties.

use super::{Around, Component, Inflater, InitialState};
use crate::budget::ENTRY_BYTES;
use crate::definition::{self, Properties, each, is_object};
use crate::path::is_name_character;
use crate::problem::{Outcome, Problem};
use crate::scope::Scope;
use crate::vocabulary::{self, Children, ComponentType, Holds, is_color_key};
use exprite::{Coercion, Data, Value};

impl<'a> Inflater<'_, 'a> {
    pub(super) fn component(
        &mut self,
        type_name: &'a str,
        component_type: &ComponentType,
        definition: Value<'a>,
        mut properties: Properties<'a>,
        around: Around<'_, 'a>,
    ) -> Outcome<Option<Component<'a>>> {
        if !self.has_required(type_name, component_type, &properties)? {
            return Ok(None);
        }
        let mut scope = around.scope.child();
        self.bind(definition, &mut scope)?;
        self.evaluate_properties(component_type, &mut properties, &scope)?;

        let state = self.state(&properties, around.parent_state);
        let is_numbered =
            component_type.children == Children::Numberable && self.flag(&properties, "numbered");
        let numbering = properties.get("numbering").and_then(|value| value.as_str());
        self.apply_style(&mut properties, state)?;
        let mut fields = self.fields(type_name, component_type, properties)?;

        let inside = Around { scope: &scope, parent_state: Some(state) };
        let children = self.children(component_type.children, definition, is_numbered, inside)?;
        fields.push(("items", children.into()));
        Ok(Some(Component { data: Data::object(fields), numbering: numbering.unwrap_or_default() }))
    }

    fn has_required(
        &mut self,
        type_name: &str,
        component_type: &ComponentType,
        properties: &Properties<'a>,
    ) -> Outcome<bool> {
        let Some(lacking) = component_type.lacking(properties) else { return Ok(true) };
        self.evaluator.warn(type_name, || {
            Problem::malformed(format!("this {type_name} has no `{lacking}`, so it is left out"))
        })?;
        Ok(false)
    }

    fn evaluate_properties(
        &mut self,
        component_type: &ComponentType,
        properties: &mut Properties<'a>,
        scope: &Scope<'_, 'a>,
    ) -> Outcome<()> {
        properties.retain(|name, _| !vocabulary::is_structural(name));
        for (name, value) in properties {
            let is_action = component_type.name.is_empty() && has_command(*value);
            *value = if vocabulary::is_handler(name) || is_action {
                self.handler(*value, scope)?
            } else {
                self.evaluator.deeply(*value, scope)?
            };
        }
        Ok(())
    }

    fn flag(&self, properties: &Properties<'a>, name: &str) -> bool {
        properties.get(name).is_some_and(|&value| self.evaluator.is_truthy(value))
    }

    fn state(&self, properties: &Properties<'a>, parent: Option<InitialState>) -> InitialState {
        match parent {
            Some(state) if self.flag(properties, "inheritParentState") => state,
            _ => InitialState {
                checked: self.flag(properties, "checked"),
                disabled: self.flag(properties, "disabled"),
            },
        }
    }

    /// The entries of a component's object, with room left for its children.
    fn fields(
        &mut self,
        type_name: &'a str,
        component_type: &ComponentType,
        properties: Properties<'a>,
    ) -> Outcome<Vec<(&'a str, Data<'a>)>> {
        let mut fields = Vec::with_capacity(properties.len() + 2);
        self.evaluator.budget.reserve(ENTRY_BYTES * (fields.capacity() + 1) + type_name.len())?;
        fields.push(("type", type_name.into()));
        for (name, value) in properties {
            self.evaluator.budget.reserve(name.len())?;
            self.evaluator.budget.charge_copy(value)?;
            fields.push((name, self.printed(component_type, name, value)?));
        }
        Ok(fields)
    }

    /// `value` in the type that the property `name` has.
    fn printed(
        &mut self,
        component_type: &ComponentType,
        name: &str,
        value: Value<'a>,
    ) -> Outcome<Data<'a>> {
        if name == "id" {
            let id = self.evaluator.text(value)?;
            return Ok(id.replace(|c| !is_name_character(c) && c != '-', "").into());
        }
        if name == "text" || value.is_function() {
            return Ok(self.evaluator.text(value)?.into());
        }
        match component_type.colors_in(name) {
            Some(Holds::Fill) if is_object(value) => self.with_colors(value, false),
            Some(Holds::Gradients) => self.with_colors(value, false),
            Some(Holds::Color | Holds::Fill) => self.color(value),
            _ => Ok(value.into()),
        }
    }

    fn color(&mut self, value: Value<'a>) -> Outcome<Data<'a>> {
        // The name of a missing package's colour says more than the transparency it would become.
        let awaits_package = !self.sources.missing.is_empty()
            && value.as_str().is_some_and(|text| text.starts_with('@'));
        Ok(if awaits_package { value } else { self.evaluator.coerce(value, Coercion::Color)? }
            .into())
    }

    /// Gradients or filters, with the colours in them converted. `value` is one if it `is_color`.
    fn with_colors(&mut self, value: Value<'a>, is_color: bool) -> Outcome<Data<'a>> {
        if let Some(items) = value.items() {
            let items = items.map(|item| self.with_colors(item, is_color));
            return Ok(items.collect::<Outcome<Vec<_>>>()?.into());
        }
        let Some(fields) = value.entries() else {
            return if is_color { self.color(value) } else { Ok(value.into()) };
        };
        let fields =
            fields.map(|(key, field)| Ok((key, self.with_colors(field, is_color_key(key))?)));
        Ok(Data::object(fields.collect::<Outcome<Vec<_>>>()?))
    }
}

/// Whether `value` is a command or a list of them, as an argument of an unknown layout may be.
fn has_command(value: Value<'_>) -> bool {
    each(value).any(|item| definition::string(item, "type").is_some_and(vocabulary::is_command))
}
