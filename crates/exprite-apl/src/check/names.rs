//! The names in scope at a string, as far as a check can know them.

use super::sample::Sample;
use crate::definition::{self, each, entries, parameters, string, visit_all};
use crate::host::{Host, Locale};
use crate::path::is_identifier;
use crate::problem::Outcome;
use crate::resources;
use crate::sources::Sources;
use crate::vocabulary::LIST_NAMES;
use ahash::AHashMap;
use exprite::{Store, Value};
use std::rc::Rc;

#[derive(Default)]
pub(super) struct KnownNames<'a> {
    outer: Option<Rc<KnownNames<'a>>>,
    own: AHashMap<&'a str, Sample<'a>>,
    /// The resources defined here, without their `@`.
    resources: Vec<&'a str>,
    /// Whether something that the check cannot see may define more names.
    pub is_open: bool,
    /// The names that a `when` around here asks about, so that their fields may be optional.
    pub tested: Vec<String>,
}

impl<'a> KnownNames<'a> {
    /// What APL, the host, extensions and resource blocks define.
    pub fn root(sources: &Sources<'a>, host: &'a Host, store: &'a Store) -> Outcome<Self> {
        let mut root = Self::default();
        let engine = host.bare_engine();
        root.declare(engine.names());
        let viewport = store.keep(engine.compile("viewport")?.run(&mut engine.context())?)?;
        root.define("viewport", Sample::of([viewport]));
        for (name, value) in host.root_scope(store, &Locale::UNSET)?.own() {
            root.define(name, Sample::of([value]));
        }
        root.declare(live_data_names(sources));
        root.resources.extend(host.declared_resources().map(|name| &name[1..]));
        root.add_resources(resources::blocks(sources).map(|block| block.content));
        Ok(root)
    }

    /// Every name that a parameter or a `bind` declares anywhere, and those of lists and events.
    /// Those that only `main`, the scope of `mainTemplate`, declares keep their samples.
    pub fn anywhere(sources: &Sources<'a>, main: &Rc<Self>) -> Self {
        let mut anywhere = main.child();
        anywhere.declare(LIST_NAMES.into_iter().chain(["event"]));
        let main_template = sources.document.get("mainTemplate");
        for file in &sources.files {
            for key in ["layouts", "commands"] {
                anywhere.declare_all_within(file.content.get(key));
            }
        }
        anywhere.declare_all_within(main_template.and_then(definition::items));
        anywhere
    }

    pub fn child(self: &Rc<Self>) -> Self {
        Self { outer: Some(self.clone()), is_open: self.is_open, ..Self::default() }
    }

    /// A scope within this one that has `names`, of unknown values.
    pub fn with(self: &Rc<Self>, names: impl IntoIterator<Item = &'a str>) -> Rc<Self> {
        let mut child = self.child();
        child.declare(names);
        Rc::new(child)
    }

    /// A scope within this one, in which there may be names that the check cannot see.
    pub fn opened(self: &Rc<Self>) -> Rc<Self> {
        Rc::new(Self { is_open: true, ..self.child() })
    }

    pub fn define(&mut self, name: &'a str, sample: Sample<'a>) {
        self.own.insert(name, sample);
    }

    pub fn declare(&mut self, names: impl IntoIterator<Item = &'a str>) {
        self.own.extend(names.into_iter().map(|name| (name, Sample::Unknown)));
    }

    pub fn declare_all_within(&mut self, part: Option<Value<'a>>) {
        let Some(part) = part else { return };
        visit_all(part, &mut |value| {
            self.declare(parameters(value).map(|parameter| parameter.name));
            self.declare(each(value.get("bind")).filter_map(|binding| string(binding, "name")));
        });
    }

    pub fn add_resources(&mut self, blocks: impl Iterator<Item = Value<'a>>) {
        let sections = blocks.flat_map(entries).map(|(_, section)| section);
        self.resources.extend(sections.flat_map(entries).map(|(name, _)| name));
        self.resources.sort_unstable();
        self.resources.dedup();
    }

    fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |names| names.outer.as_deref())
    }

    /// How many scopes a lookup may pass.
    pub fn depth(&self) -> usize {
        self.chain().count()
    }

    pub fn defines(&self, name: &str) -> bool {
        self.own.contains_key(name)
    }

    pub fn get(&self, name: &str) -> Option<&Sample<'a>> {
        self.chain().find_map(|names| names.own.get(name))
    }

    pub fn all(&self) -> impl Iterator<Item = &'a str> {
        self.chain().flat_map(|names| names.own.keys().copied())
    }

    pub fn has_resource(&self, name: &str) -> bool {
        self.chain().any(|names| names.resources.binary_search(&name).is_ok())
    }

    pub fn resources(&self) -> impl Iterator<Item = &'a str> {
        self.chain().flat_map(|names| names.resources.iter().copied())
    }

    pub fn is_tested(&self, name: &str) -> bool {
        self.chain().any(|names| names.tested.iter().any(|tested| tested == name))
    }
}

/// An extension's live data goes by names that the document chooses in that extension's `settings`.
fn live_data_names<'a>(sources: &Sources<'a>) -> Vec<&'a str> {
    let extensions: ahash::AHashSet<_> = sources.extensions().collect();
    let mut names = Vec::new();
    let settings = sources.files.iter().flat_map(|file| entries(file.content.get("settings")));
    for (_, section) in settings.filter(|(name, _)| extensions.contains(name)) {
        visit_all(section, &mut |value| {
            names.extend(value.as_str().filter(|text| is_identifier(text)))
        });
    }
    names
}
