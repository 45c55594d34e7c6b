//! A document with its packages, and what they define.

use crate::budget::Budget;
use crate::definition::{each, entries, is_bound, is_object, parameters, string, visit_all};
use crate::envelope::without_template;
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
    /// Whether our own viewport profiles stand in for Amazon's package.
    pub has_own_profiles: bool,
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
            has_own_profiles: importer.has_own_profiles,
            layouts: AHashMap::new(),
            styles: Styles::default(),
        };
        let gathered = loaded.and_then(|()| sources.gather(Budget::new(host.settings.limits)));
        gathered.map_err(|problem| sources.located(problem))?;
        host.request_extensions(sources.extensions());
        let is_apl = sources.main_template().is_ok() || string(document, "type") == Some("APL");
        if is_apl && string(document, "version").is_none() {
            let message = "the document has no `version` string, so a device refuses it";
            let key = ["version", "type"].into_iter().find(|key| document.get(key).is_some());
            let place = Place::top(None, key.unwrap_or("mainTemplate"));
            sources.warnings.push(Problem::malformed(message).at(place).into_warning());
        }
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
        match self.document.get("mainTemplate") {
            Some(_) if self.document.get("type").is_some_and(|kind| kind == "APLA") => {
                Err(Problem::malformed("this is an audio document, which has no visual components")
                    .at(Place::top(None, "type")))
            }
            Some(template) if is_object(template) => Ok(template),
            Some(_) => Err(Problem::malformed("`mainTemplate` must be an object")
                .at(Place::top(None, "mainTemplate"))),
            None => Err(Problem::malformed(without_template(self.document))),
        }
    }

    /// A warning for each parameter of `mainTemplate` that `datasources` leave null.
    pub fn unfilled_parameters(&self, datasources: Value<'_>) -> impl Iterator<Item = Problem> {
        let all = self.document.get("mainTemplate").into_iter().flat_map(parameters);
        all.filter(move |one| one.needs_datasource() && datasources.get(one.name).is_none())
            .map(|parameter| parameter.lacks_datasource())
    }

    /// The names under which the files ask for extensions.
    pub fn extensions(&self) -> impl Iterator<Item = &'a str> {
        let lists = self
            .files
            .iter()
            .flat_map(|file| ["extension", "extensions"].map(|key| file.content.get(key)));
        lists.flat_map(each).filter_map(|extension| string(extension, "name"))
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
        self.place(value.as_str(), package, false);
        let items = value.items().into_iter().flatten().map(|item| (None, item));
        let fields = entries(value).map(|(key, field)| (Some(key), field));
        for (position, (key, part)) in items.chain(fields).enumerate() {
            self.trail.push((key, position));
            self.place(key, package, true);
            self.within(package, part);
            self.trail.pop();
        }
    }

    /// Gives the current place to the problems that are about `text`.
    fn place(&mut self, text: Option<&str>, package: Option<&str>, is_key: bool) {
        let Some(text) = text.filter(|text| !text.is_empty()) else { return };
        for problem in self.wanted.remove(&StringId::of(text)).into_iter().flatten() {
            let steps = self.trail.iter().map(|&(key, position)| {
                key.map_or(PlaceStep::Item(position), |key| PlaceStep::Key(key.to_owned()))
            });
            let package = package.map(str::to_owned);
            problem.set_place(Place { package, steps: steps.collect() }, is_key);
        }
    }
}
