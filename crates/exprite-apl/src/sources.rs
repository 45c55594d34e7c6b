//! A document with its packages, and what they define.

use crate::budget::Budget;
use crate::definition::{entries, is_bound, is_object, visit_all};
use crate::host::{Host, Locale};
use crate::imports::{Conditions, File, PackageLoader, Resolver};
use crate::problem::{Outcome, Place, PlaceStep, Problem, StringId};
use crate::styles::Styles;
use ahash::{AHashMap, AHashSet};
use exprite::{Store, Value};

pub(crate) struct Sources<'a> {
    pub document: Value<'a>,
    /// In load order, so the document is last.
    pub files: Vec<File<'a>>,
    /// The packages that were not supplied.
    pub missing: Vec<&'a str>,
    pub layouts: AHashMap<&'a str, Value<'a>>,
    pub styles: Styles<'a>,
    pub warnings: Vec<Problem>,
}

impl<'a> Sources<'a> {
    pub fn load(
        document: Value<'a>,
        store: &'a Store,
        host: &'a Host,
        resolver: &mut Resolver<'_>,
        conditions: Conditions,
    ) -> Outcome<Self> {
        let scope = host.root_scope(store, &Locale::UNSET)?;
        let mut importer =
            PackageLoader::new(host.early_evaluator(store), &scope, resolver, conditions);
        let loaded = importer.load(File { package: None, content: document });
        let mut sources = Self {
            document,
            warnings: importer.take_warnings(),
            files: importer.files,
            missing: importer.missing,
            layouts: AHashMap::new(),
            styles: Styles::default(),
        };
        let gathered = loaded.and_then(|()| sources.gather(Budget::new(host.settings.limits)));
        gathered.map_err(|problem| sources.located(problem))?;
        Ok(sources)
    }

    fn gather(&mut self, mut budget: Budget) -> Outcome<()> {
        for file in &self.files {
            self.layouts.extend(entries(file.content.get("layouts")));
            self.styles.add_file(file.content.get("styles"), &mut budget)?;
        }
        Ok(())
    }

    pub fn main_template(&self) -> Outcome<Value<'a>> {
        let is_wrapped = self.document.get("document").and_then(|inner| inner.get("mainTemplate"));
        match self.document.get("mainTemplate") {
            Some(_) if self.document.get("type").is_some_and(|kind| kind == "APLA") => {
                Err(Problem::malformed("this is an audio document, which has no visual components")
                    .at(Place::top(None, "type")))
            }
            Some(template) if is_object(template) => Ok(template),
            Some(_) => Err(Problem::malformed("`mainTemplate` must be an object")
                .at(Place::top(None, "mainTemplate"))),
            None if is_wrapped.is_some() => Err(Problem::malformed(
                "the document has no `mainTemplate`; give what is under `document` by itself",
            )),
            None => Err(Problem::malformed("the document has no `mainTemplate`")),
        }
    }

    /// Every string of every file that may have a binding.
    pub fn bound_strings(&self) -> AHashSet<&'a str> {
        let mut strings = AHashSet::new();
        for file in &self.files {
            visit_all(file.content, &mut |value| {
                strings.extend(value.as_str().filter(|text| is_bound(text)));
            });
        }
        strings
    }

    pub fn located(&self, mut problem: Problem) -> Problem {
        self.locate(std::slice::from_mut(&mut problem));
        problem
    }

    /// Gives each problem that is about a string of these files the place of that string.
    pub fn locate(&self, problems: &mut [Problem]) {
        let mut search = PlaceSearch { wanted: AHashMap::new(), trail: Vec::new() };
        for problem in problems {
            if let Some(origin) = problem.origin() {
                search.wanted.entry(origin).or_default().push(problem);
            }
        }
        for file in self.files.iter().rev() {
            search.within(file.package, file.content);
        }
    }
}

/// One pass over the files, for the places of some strings.
struct PlaceSearch<'p, 'a> {
    wanted: AHashMap<StringId, Vec<&'p mut Problem>>,
    /// The way to the current value: a key, or else a position.
    trail: Vec<(Option<&'a str>, usize)>,
}

impl<'a> PlaceSearch<'_, 'a> {
    fn within(&mut self, package: Option<&str>, value: Value<'a>) {
        if self.wanted.is_empty() {
            return;
        }
        if let Some(text) = value.as_str().filter(|text| !text.is_empty()) {
            for problem in self.wanted.remove(&StringId::of(text)).into_iter().flatten() {
                let steps = self.trail.iter().map(|&(key, position)| {
                    key.map_or(PlaceStep::Item(position), |key| PlaceStep::Key(key.to_owned()))
                });
                let package = package.map(str::to_owned);
                problem.set_place(Place { package, steps: steps.collect() });
            }
        }
        let items = value.items().into_iter().flatten().map(|item| (None, item));
        let fields = entries(value).map(|(key, field)| (Some(key), field));
        for (position, (key, part)) in items.chain(fields).enumerate() {
            self.trail.push((key, position));
            self.within(package, part);
            self.trail.pop();
        }
    }
}
