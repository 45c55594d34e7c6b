//! The parts of a document besides its components: resources, styles, graphics and commands.

use super::Checker;
use super::components::GivenValue;
use super::mentions::StringRole;
use super::names::KnownNames;
use super::sample::Sample;
use crate::definition::{
    self, Properties, datasource, each, entries, is_bound, parameters, string,
};
use crate::problem::{Outcome, StringId};
use crate::vocabulary::{self, LIST_NAMES, STATES};
use crate::{resources, styles};
use exprite::{Data, Value};
use std::rc::Rc;

impl<'a> Checker<'_, 'a> {
    /// Checks all of the document, and as much of its packages as it can reach.
    pub(super) fn document(&mut self, datasources: Option<Value<'a>>) -> Outcome<()> {
        let checked = self.parts(datasources);
        if !self.is_traced || checked.is_err() {
            self.findings.doubt_scopes();
        }
        checked
    }

    fn parts(&mut self, datasources: Option<Value<'a>>) -> Outcome<()> {
        let document = self.sources.document;
        let root = self.root.clone();
        let transformers =
            entries(datasources).flat_map(|(_, source)| each(source.get("transformers")));
        self.transformer_outputs.extend(transformers.filter_map(|one| string(one, "outputName")));
        let argument = |name| match datasources.map(|all| datasource(all, name).ok_or(all)) {
            None => GivenValue::Known(Sample::Unknown),
            Some(Ok(value)) => GivenValue::Known(Sample::of([value])),
            Some(Err(all)) => GivenValue::Known(Sample::NoDatasource(all)),
        };
        let main = if self.is_package()? {
            // A package's layouts see the names of whichever document imports it.
            root.opened()
        } else {
            self.layout_scope(self.sources.main_template()?, argument, &root)?
        };
        self.anywhere = Rc::new(KnownNames::anywhere(self.sources, &main));

        for block in resources::blocks(self.sources) {
            self.deeply(block.content, StringRole::PROSE, &root)?;
        }
        if let Some(block) = document.get("environment") {
            let names = self.layout_scope(block, argument, &root)?;
            self.deeply(block, StringRole::VALUE, &names)?;
        }
        self.styles(document.get("styles"), &root)?;
        let items = document.get("mainTemplate").and_then(definition::items);
        self.candidates(items, &Properties::default(), &main, &main)?;
        for (key, value) in entries(document) {
            match key {
                "import" | "background" => self.deeply(value, StringRole::VALUE, &root)?,
                "graphics" => entries(value).try_for_each(|(_, graphic)| self.graphic(graphic))?,
                // An extension's event brings names of the extension's choosing.
                _ if key.contains(':') => self.handler(value, &main.opened())?,
                _ if vocabulary::is_handler(key) => self.handler(value, &main)?,
                _ => {}
            }
        }
        self.unreached(document)?;
        self.style_values(document)?;
        self.targets(document)
    }

    /// Whether the file defines things for others, and has no `mainTemplate`, not even a misspelt one.
    fn is_package(&mut self) -> Outcome<bool> {
        let document = self.sources.document;
        let parts = ["import", "resources", "styles", "layouts", "commands", "graphics"];
        let nearest = self.suggest("mainTemplate", entries(document).map(|(key, _)| key))?;
        Ok(nearest.is_none() && parts.iter().any(|part| document.get(part).is_some()))
    }

    /// Checks what no traced call led to. A directive or a command may still use it, in any scope.
    fn unreached(&mut self, document: Value<'a>) -> Outcome<()> {
        let anywhere = self.anywhere.clone();
        for (name, layout) in entries(document.get("layouts")) {
            if !self.reached_layouts.contains(name) {
                let names =
                    self.layout_scope(layout, |_| GivenValue::Known(Sample::Unknown), &anywhere)?;
                self.candidates(definition::items(layout), &Properties::default(), &names, &names)?;
            }
        }
        let parts = ["mainTemplate", "layouts", "commands"].into_iter();
        parts
            .filter_map(|key| document.get(key))
            .try_for_each(|part| self.unseen(part, StringRole::VALUE, &anywhere))
    }

    fn unseen(
        &mut self,
        value: Value<'a>,
        role: StringRole,
        names: &KnownNames<'a>,
    ) -> Outcome<()> {
        if value.as_str().is_some_and(|text| !self.seen.contains(&StringId::of(text))) {
            return self.string(Some(value), role, names);
        }
        parts_of(value, role).try_for_each(|(role, part)| self.unseen(part, role, names))
    }

    /// Checks every string within `value`.
    pub(super) fn deeply(
        &mut self,
        value: Value<'a>,
        role: StringRole,
        names: &KnownNames<'a>,
    ) -> Outcome<()> {
        self.budget.spend(1)?;
        self.string(Some(value), role, names)?;
        parts_of(value, role).try_for_each(|(role, part)| self.deeply(part, role, names))
    }

    /// Checks the commands of an event handler, which may have been passed to it as an argument.
    pub(super) fn handler(
        &mut self,
        handler: Value<'a>,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        let names = names.with(["event"]);
        self.commands(handler, StringRole::VALUE, &names)?;
        for binding in each(handler).filter(|item| item.as_str().is_some()) {
            for &passed in self.sample(binding, &names)?.values() {
                self.commands(passed, StringRole::VALUE, &names)?;
            }
        }
        Ok(())
    }

    /// Checks commands, or the elements of a graphic, in which some objects bring names of their own.
    pub(super) fn commands(
        &mut self,
        value: Value<'a>,
        role: StringRole,
        names: &Rc<KnownNames<'a>>,
    ) -> Outcome<()> {
        self.budget.spend(1)?;
        self.string(Some(value), role, names)?;
        let mut inner = self.conditional(value, names)?;
        let brought = self.names_brought_by(value);
        if !brought.is_empty() {
            self.budget.spend(brought.len())?;
            inner = inner.with(brought);
        }
        parts_of(value, role).try_for_each(|(role, part)| self.commands(part, role, &inner))
    }

    /// The names that a command, a component that one inserts, or an element of a graphic defines.
    fn names_brought_by(&self, object: Value<'a>) -> Vec<&'a str> {
        let mut names: Vec<_> =
            each(object.get("bind")).filter_map(|binding| string(binding, "name")).collect();
        if object.get("data").or_else(|| definition::items(object)).is_some() {
            names.extend(LIST_NAMES);
        }
        // An argument sees the parameters before it.
        if let Some(type_name) = string(object, "type") {
            let commands = self
                .sources
                .files
                .iter()
                .filter_map(|file| file.content.get("commands")?.get(type_name));
            let called = commands.chain(self.sources.layouts.get(type_name).copied());
            names.extend(called.flat_map(parameters).map(|parameter| parameter.name));
        }
        names
    }

    fn styles(&mut self, styles: Option<Value<'a>>, outer: &Rc<KnownNames<'a>>) -> Outcome<()> {
        let mut names = outer.child();
        let state = self.store.keep(Data::object(STATES.map(|name| (name, false))))?;
        names.define("state", Sample::of([state]));
        for (_, style) in entries(styles) {
            styles::blocks(style)
                .try_for_each(|block| self.deeply(block, StringRole::VALUE, &names))?;
            let is_local = |base: &&str| styles.is_some_and(|local| local.get(base).is_some());
            for base in styles::base_names(style).filter(|base| !is_local(base)) {
                self.style_name(Some(base))?;
            }
        }
        Ok(())
    }

    /// A device ignores an unknown style without a word, so one is an error only if it is a typo.
    pub(super) fn style_name(&mut self, name: Option<&str>) -> Outcome<()> {
        let is_plain = |name: &&str| !(name.is_empty() || is_bound(name) || name.starts_with('@'));
        let Some(name) = name.filter(is_plain) else { return Ok(()) };
        if self.sources.styles.named(name).is_some() || self.findings.is_judged(name, name) {
            return Ok(());
        }
        let suggestion = self.suggest(name, self.sources.styles.names())?;
        self.undefined(name, "style", name, suggestion, false)
    }

    /// A graphic sees the root names and its own, but none of its component's.
    fn graphic(&mut self, graphic: Value<'a>) -> Outcome<()> {
        let mut names = self.root.child();
        names.declare(["width", "height"]);
        names.declare_all_within(Some(graphic));
        names.add_resources(each(graphic.get("resources")));
        let names = Rc::new(names);
        self.styles(graphic.get("styles"), &names)?;
        let mut parts =
            entries(graphic).filter(|(key, _)| !matches!(*key, "styles" | "description"));
        let listed = names.with(LIST_NAMES);
        parts.try_for_each(|(key, part)| self.commands(part, StringRole::of(key), &listed))
    }
}

/// What is directly within `value` and may be evaluated, each with its role.
fn parts_of<'a>(
    value: Value<'a>,
    role: StringRole,
) -> impl Iterator<Item = (StringRole, Value<'a>)> {
    let items = value.items().into_iter().flatten().map(move |item| (role, item));
    let fields = entries(value).filter(|(key, _)| *key != "description");
    items.chain(fields.map(move |(key, field)| (role.under(key), field)))
}
