//! Following components and layouts, to learn the scope of each of their strings.

use super::Checker;
use super::mentions::StringRole;
use super::names::KnownNames;
use super::sample::Sample;
use crate::definition::{self, Properties, each, is_array, is_bound, is_object, string};
use crate::problem::{Outcome, StringId};
use crate::vocabulary::{self, COMPONENT_TYPES, Children, ComponentType, LIST_NAMES};
use exprite::Value;
use std::rc::Rc;

impl<'a> Checker<'_, 'a> {
    /// The scope within `layout`, each of whose parameters is given what `argument` says.
    pub(super) fn layout_scope(
        &mut self,
        layout: Value<'a>,
        mut argument: impl FnMut(&'a str) -> GivenValue<'a>,
        outer: &Rc<KnownNames<'a>>,
    ) -> Outcome<Rc<KnownNames<'a>>> {
        let mut names = outer.child();
        for parameter in definition::parameters(layout) {
            self.budget.spend(8)?;
            self.string(parameter.default, StringRole::of(parameter.name), &names)?;
            let sample = match (argument(parameter.name), parameter.default) {
                (GivenValue::Written(value), _) => {
                    self.string(Some(value), StringRole::of_argument(parameter.name), &names)?;
                    self.sample(value, &names)?
                }
                (GivenValue::Known(Sample::NoDatasource(_)), Some(_)) => Sample::Unknown,
                (GivenValue::Known(sample), _) => sample,
                (GivenValue::Absent, Some(default)) => self.sample(default, &names)?,
                (GivenValue::Absent, None) => Sample::of([]),
            };
            if names.defines(parameter.name) {
                self.bound_twice(parameter.name)?;
            }
            names.define(parameter.name, sample);
        }
        self.bind(layout, names)
    }

    /// `names` with the `bind` of `definition` added.
    fn bind(
        &mut self,
        definition: Value<'a>,
        mut names: KnownNames<'a>,
    ) -> Outcome<Rc<KnownNames<'a>>> {
        let bindings = definition.get("bind");
        for binding in each(bindings) {
            self.string(Some(binding), StringRole::VALUE, &names)?;
            self.string(binding.get("name"), StringRole::VALUE, &names)?;
            let name = string(binding, "name").filter(|name| !is_bound(name));
            names.is_open |= name.is_none();
            let Some((name, value)) = name.zip(binding.get("value")) else { continue };
            self.deeply(value, StringRole::of(name), &names)?;
            // Commands can replace a bound literal with something of another shape.
            let sample = if value.as_str().is_some() {
                self.sample(value, &names)?
            } else {
                Sample::Unknown
            };
            if !names.defines(name) {
                names.define(name, sample);
            } else if !self.is_guessing {
                self.bound_twice(name)?;
            }
        }
        let names = Rc::new(names);
        for handler in each(bindings).filter_map(|binding| binding.get("onChange")) {
            self.handler(handler, &names)?;
        }
        Ok(names)
    }

    fn bound_twice(&mut self, name: &str) -> Outcome<()> {
        self.warn(
            name,
            name,
            format!("`{name}` is bound twice in one scope, and only the first counts"),
        )
    }

    /// Checks each component that `list` may give. Its strings are evaluated in `listed_in`.
    pub(super) fn candidates(
        &mut self,
        list: Option<Value<'a>>,
        passed: &Properties<'a>,
        listed_in: &KnownNames<'a>,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        for item in each(list).flat_map(each) {
            self.string(Some(item), StringRole::VALUE, listed_in)?;
            let sample = self.sample(item, listed_in)?;
            for candidate in sample.values().iter().flat_map(|&value| each(value)).flat_map(each) {
                self.budget.spend(1)?;
                if is_object(candidate) {
                    self.candidate(candidate, passed, names)?;
                }
            }
        }
        Ok(())
    }

    fn candidate(
        &mut self,
        definition: Value<'a>,
        passed: &Properties<'a>,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        let names = self.conditional(definition, names)?;
        let Some(type_name) = string(definition, "type") else { return self.untyped(definition) };
        self.string(definition.get("type"), StringRole::VALUE, &names)?;
        let call = StringId::of(type_name);
        if self.calls.contains(&call) {
            return Ok(());
        }
        if self.components_left == 0 || self.budget.descend().is_err() {
            self.is_traced = false;
            return Ok(());
        }
        self.components_left -= 1;
        self.calls.push(call);
        let was_guessing = std::mem::take(&mut self.is_guessing);
        self.expand(type_name, definition, passed, &names)?;
        self.is_guessing = was_guessing;
        self.calls.pop();
        self.budget.ascend();
        Ok(())
    }

    /// Checks the `when` of `definition`, and gives the scope of what it guards.
    pub(super) fn conditional(
        &mut self,
        definition: Value<'a>,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<Rc<KnownNames<'a>>> {
        self.string(definition.get("when"), StringRole::of("when"), names)?;
        let Some(when) = string(definition, "when").filter(|when| is_bound(when)) else {
            return Ok(names.clone());
        };
        let mut guarded = names.child();
        guarded.tested.extend(
            self.mentions(when)?.names.iter().filter(|name| *name != "viewport").take(16).cloned(),
        );
        Ok(Rc::new(guarded))
    }

    fn expand(
        &mut self,
        type_name: &'a str,
        definition: Value<'a>,
        passed: &Properties<'a>,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        let mut properties = definition::properties(definition, passed.clone());
        self.budget.spend(4 * properties.len())?;
        if let Some(built_in) = ComponentType::named(type_name) {
            let names = self.bind(definition, names.child())?;
            self.properties(&properties, &names)?;
            self.vocabulary(type_name, built_in, definition, &properties)?;
            let callers = std::mem::take(&mut self.callers);
            self.children(built_in.children, definition, &properties, &names)?;
            self.callers = callers;
            return Ok(());
        }
        let Some(&layout) = self.sources.layouts.get(type_name) else {
            return self.unknown_component(type_name, definition, &properties, names);
        };
        self.reached_layouts.insert(type_name);
        for parameter in definition::parameters(layout) {
            properties.get_key_value(parameter.name).inspect(|(key, _)| self.accept(key));
        }
        let argument =
            |name| properties.swap_remove(name).map_or(GivenValue::Absent, GivenValue::Written);
        let names = self.layout_scope(layout, argument, names)?;
        self.callers.push((type_name, definition));
        self.candidates(definition::items(layout), &properties, &names, &names)?;
        self.callers.pop();
        Ok(())
    }

    fn properties(
        &mut self,
        properties: &Properties<'a>,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        for (&name, &value) in properties {
            if vocabulary::is_handler(name) || name.contains(':') {
                self.handler(value, names)?;
            } else if !vocabulary::is_structural(name) && name != "description" {
                self.deeply(value, StringRole::of(name), names)?;
            }
        }
        self.style_name(properties.get("style").and_then(|style| style.as_str()))
    }

    fn children(
        &mut self,
        count: Children,
        definition: Value<'a>,
        properties: &Properties<'a>,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        let nothing = Properties::default();
        let items = definition::items(definition);
        match count {
            Children::None => return Ok(()),
            Children::One => return self.candidates(items, &nothing, names, names),
            Children::Many | Children::Numberable => {}
        }
        let mut middle = names.child();
        middle.declare(["index", "length"]);
        let numbered =
            properties.get("numbered").filter(|numbered| numbered.as_bool() != Some(false));
        middle.declare(numbered.filter(|_| count == Children::Numberable).map(|_| "ordinal"));
        if let Some(data) = definition.get("data").filter(|&data| each(data).next().is_some()) {
            self.deeply(data, StringRole::PROSE, names)?;
            let elements = self.sample(data, names)?.listed();
            self.budget.spend(elements.values().len())?;
            middle.define("data", elements);
            middle.declare(["dataIndex"]);
        }
        self.candidates(definition.get("firstItem"), &nothing, names, names)?;
        self.candidates(items, &nothing, names, &Rc::new(middle))?;
        self.candidates(definition.get("lastItem"), &nothing, names, names)
    }

    /// A component whose type is computed, an extension's, or not defined. Its properties may be
    /// the arguments of a layout, and it may evaluate what is nested in them in any scope.
    fn unknown_component(
        &mut self,
        type_name: &'a str,
        definition: Value<'a>,
        properties: &Properties<'a>,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        let prefix = type_name.split_once(':').map(|(prefix, _)| prefix);
        let is_extension = prefix.is_some_and(|prefix| self.extensions.contains(prefix));
        if is_bound(type_name) || type_name.starts_with('@') {
            self.is_traced = false;
        } else if !is_extension && !self.findings.is_judged(type_name, type_name) {
            let built_in = COMPONENT_TYPES.iter().map(|built_in| built_in.name);
            let suggestion =
                self.suggest(type_name, built_in.chain(self.sources.layouts.keys().copied()))?;
            self.undefined(type_name, "component or layout", type_name, suggestion, true)?;
        }
        properties.keys().for_each(|key| self.accept(key));
        self.is_guessing = true;
        let mut direct = names.child();
        direct.declare(properties.keys().copied().filter(|&name| names.get(name).is_none()));
        let direct = self.bind(definition, direct)?;
        let nested = direct.opened().with(LIST_NAMES.into_iter().chain(["event"]));
        for (&name, &value) in
            properties.iter().filter(|(name, _)| !matches!(**name, "bind" | "description"))
        {
            if is_array(value) || is_object(value) {
                self.argument_of_unknown(value, name, &nested)?;
            } else {
                self.string(Some(value), StringRole::of_argument(name), &direct)?;
            }
        }
        Ok(())
    }

    /// Checks a nested argument as components if it looks like them, and else as commands or data.
    fn argument_of_unknown(
        &mut self,
        value: Value<'a>,
        name: &str,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        let is_component = |item| {
            string(item, "type").is_some_and(|type_name| {
                ComponentType::named(type_name).is_some()
                    || self.sources.layouts.contains_key(type_name)
            })
        };
        if matches!(name, "item" | "items") || each(value).any(is_component) {
            return self.candidates(Some(value), &Properties::default(), names, names);
        }
        self.commands(value, StringRole::of(name), names)
    }
}

/// What a call gives a parameter.
pub(super) enum GivenValue<'a> {
    Absent,
    Written(Value<'a>),
    Known(Sample<'a>),
}
