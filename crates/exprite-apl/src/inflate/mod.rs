//! Expanding a document into its components.

mod children;
mod component;
mod handler;
mod layout;
mod style;

use crate::definition::{self, Properties, datasource, is_object, parameters};
use crate::evaluator::Evaluator;
use crate::problem::{Outcome, Problem};
use crate::scope::Scope;
use crate::sources::Sources;
use crate::styles::StyleId;
use crate::vocabulary::ComponentType;
use ahash::AHashMap;
use exprite::{Data, Value};
use std::rc::Rc;

/// The work of trying one candidate, and of handing one property on.
const CANDIDATE_WORK: usize = 16;
const PROPERTY_WORK: usize = 8;

/// The state of one inflation.
pub(crate) struct Inflater<'i, 'a> {
    pub evaluator: Evaluator<'a>,
    pub evaluates_handlers: bool,
    sources: &'i Sources<'a>,
    root: &'i Scope<'i, 'a>,
    /// When each string of a handler can be evaluated.
    timings: AHashMap<&'a str, handler::Timing>,
    style_values: AHashMap<(StyleId, InitialState), Rc<Properties<'a>>>,
}

/// The part of a component's `state` that can be true before any event.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct InitialState {
    checked: bool,
    disabled: bool,
}

/// What a component is inflated within.
#[derive(Clone, Copy)]
struct Around<'s, 'a> {
    scope: &'s Scope<'s, 'a>,
    /// The top component has no parent.
    parent_state: Option<InitialState>,
}

/// A finished component.
struct Component<'a> {
    data: Data<'a>,
    /// Its `numbering` property, which decides the `ordinal` of the next one.
    numbering: &'a str,
}

impl<'i, 'a> Inflater<'i, 'a> {
    pub fn new(
        sources: &'i Sources<'a>,
        evaluator: Evaluator<'a>,
        root: &'i Scope<'i, 'a>,
    ) -> Self {
        let (timings, style_values) = Default::default();
        Self { evaluator, evaluates_handlers: false, sources, root, timings, style_values }
    }

    /// The top component, if there is one.
    pub fn main_template(&mut self, datasources: Value<'a>) -> Outcome<Option<Data<'a>>> {
        let template = self.sources.main_template()?;
        let arguments = parameters(template).filter_map(|parameter| {
            Some((parameter.name, datasource(datasources, parameter.name)?))
        });
        let around = Around { scope: self.root, parent_state: None };
        Ok(self.layout(template, arguments.collect(), around)?.map(|top| top.data))
    }

    /// What the first of `candidates` whose `when` holds gives.
    fn choose(
        &mut self,
        candidates: &[Value<'a>],
        passed: Properties<'a>,
        around: Around<'_, 'a>,
    ) -> Outcome<Option<Component<'a>>> {
        for &candidate in candidates {
            self.evaluator.budget.spend(CANDIDATE_WORK)?;
            if is_object(candidate) && self.evaluator.holds(candidate, around.scope)? {
                let type_name = self.evaluator.text_of(candidate, "type", around.scope)?;
                self.evaluator.budget.descend().map_err(|problem| {
                    problem.because("a layout may be calling itself without end").near(type_name)
                })?;
                let component = self.expand(type_name, candidate, passed, around);
                self.evaluator.budget.ascend();
                return component.map_err(|problem| problem.near(type_name));
            }
        }
        Ok(None)
    }

    fn expand(
        &mut self,
        type_name: &'a str,
        definition: Value<'a>,
        passed: Properties<'a>,
        around: Around<'_, 'a>,
    ) -> Outcome<Option<Component<'a>>> {
        let properties = definition::properties(definition, passed);
        let name_bytes: usize = properties.keys().map(|name| name.len()).sum();
        self.evaluator.budget.spend(PROPERTY_WORK * (properties.len() + 4) + name_bytes / 8)?;
        if let Some(built_in) = ComponentType::named(type_name) {
            return self.component(type_name, built_in, definition, properties, around);
        }
        if let Some(&layout) = self.sources.layouts.get(type_name) {
            return self.layout(layout, properties, around);
        }
        if !type_name.is_empty() && !self.sources.missing.is_empty() {
            return self.component(
                type_name,
                &ComponentType::UNKNOWN,
                definition,
                properties,
                around,
            );
        }
        self.warn_of_type(type_name, definition).map(|()| None)
    }

    fn warn_of_type(&mut self, type_name: &str, definition: Value<'a>) -> Outcome<()> {
        // A definition has no place of its own, so one of its strings stands for it.
        let mut strings = definition::entries(definition).filter_map(|(_, field)| field.as_str());
        let written = definition::string(definition, "type").or_else(|| strings.next());
        self.evaluator.warn(written.unwrap_or_default(), || {
            Problem::malformed(match type_name {
                "" => "this component has no `type`, so it is left out".to_owned(),
                _ => format!("`{type_name}` is no component or layout, so it is left out"),
            })
        })
    }
}
