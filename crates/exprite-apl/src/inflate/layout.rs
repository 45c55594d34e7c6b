//! Layouts, parameters and `bind`.

use super::{Around, Component, Inflater, PROPERTY_WORK};
use crate::definition::{self, Parameter, Properties};
use crate::path::is_identifier;
use crate::problem::Outcome;
use crate::scope::Scope;
use exprite::{Coercion, Data, Value};

impl<'a> Inflater<'_, 'a> {
    /// Calls `layout`. Its parameters take some of `properties`, and the rest pass to its item.
    pub(super) fn layout(
        &mut self,
        layout: Value<'a>,
        mut properties: Properties<'a>,
        around: Around<'_, 'a>,
    ) -> Outcome<Option<Component<'a>>> {
        let mut scope = around.scope.child();
        self.evaluator.budget.spend(definition::each(layout.get("parameters")).count())?;
        for parameter in definition::parameters(layout) {
            self.evaluator.budget.spend(PROPERTY_WORK + parameter.name.len())?;
            // A name that is no identifier takes its property too, though nothing can read it.
            if !scope.defines(parameter.name) {
                let value = self.argument(&parameter, properties.get(parameter.name), &scope)?;
                scope.define(parameter.name, value);
            }
        }
        properties.retain(|name, _| !scope.defines(name));
        self.bind(layout, &mut scope)?;
        let candidates = self.evaluator.list(definition::items(layout), &scope)?;
        self.choose(&candidates, properties, Around { scope: &scope, ..around })
    }

    fn argument(
        &mut self,
        parameter: &Parameter<'a>,
        given: Option<&Value<'a>>,
        scope: &Scope<'_, 'a>,
    ) -> Outcome<Value<'a>> {
        let mut value = self.evaluator.keep(())?;
        for written in given.copied().into_iter().chain(parameter.default) {
            if value.is_null() {
                value = self.evaluator.evaluate(written, scope)?;
            }
        }
        if definition::is_dynamic_list(value) {
            self.evaluator.budget.charge_copy(value)?;
            let items = definition::each(value.get("items").filter(|items| !items.is_null()));
            return self.evaluator.keep(Data::array(items));
        }
        self.typed(value, parameter.type_name)
    }

    /// Adds the `bind` of a component or a layout to its `scope`.
    pub(super) fn bind(&mut self, definition: Value<'a>, scope: &mut Scope<'_, 'a>) -> Outcome<()> {
        for binding in self.evaluator.list(definition.get("bind"), scope)? {
            let name = self.evaluator.text_of(binding, "name", scope)?;
            let is_new_name = is_identifier(name) && !scope.defines(name);
            let Some(value) = binding.get("value").filter(|_| is_new_name) else { continue };
            self.evaluator.budget.spend(PROPERTY_WORK)?;
            let value = self.evaluator.deeply(value, scope)?;
            let type_name = self.evaluator.text_of(binding, "type", scope)?;
            scope.define(name, self.typed(value, type_name)?);
        }
        Ok(())
    }

    /// `value` as the `type` of a parameter or a binding has it.
    fn typed(&mut self, value: Value<'a>, type_name: &str) -> Outcome<Value<'a>> {
        let to = match type_name {
            "boolean" => Coercion::Boolean,
            "number" | "integer" => Coercion::Number,
            "string" if value.as_str().is_none() => Coercion::String,
            "color" => Coercion::Color,
            "dimension" => Coercion::Dimension,
            _ => return Ok(value),
        };
        let coerced = self.evaluator.coerce(value, to)?;
        match type_name {
            "integer" => self.evaluator.keep(coerced.as_f64().map(f64::round)),
            _ => Ok(coerced),
        }
    }
}
