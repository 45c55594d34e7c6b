//! Finding a document's packages, and the order in which they load.

use crate::definition::{each, is_array, is_object, string};
use crate::evaluator::Evaluator;
use crate::problem::{Outcome, Place, Problem};
use crate::profiles;
use crate::scope::Scope;
use ahash::AHashSet;
use exprite::{Data, ErrorKind, HostError, Value};

/// A package that a document, or another package, asks for.
#[derive(Clone, Debug, Default)]
pub struct Import<'a> {
    pub(crate) name: &'a str,
    version: &'a str,
    source: &'a str,
    load_after: Vec<&'a str>,
}

impl Import<'_> {
    /// Its `name`, by which alone packages are told apart.
    pub fn name(&self) -> &str {
        self.name
    }

    /// Its `version`, if it gives one.
    pub fn version(&self) -> Option<&str> {
        Some(self.version).filter(|version| !version.is_empty())
    }

    /// The URL in its `source`, if it gives one. The document's author chose it, so do not trust it.
    pub fn source(&self) -> Option<&str> {
        Some(self.source).filter(|source| !source.is_empty())
    }
}

pub(crate) type Resolver<'p> = dyn FnMut(&Import<'_>) -> Result<Option<Data<'p>>, HostError> + 'p;

/// The document or one of its packages.
#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    pub package: Option<&'a str>,
    pub content: Value<'a>,
}

/// Which of the imports that have a `when` are loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conditions {
    Evaluated,
    /// All of them, as some screen may need each.
    Ignored,
}

/// Loads packages, depth first.
pub(crate) struct PackageLoader<'i, 'p, 'a> {
    evaluator: Evaluator<'a>,
    scope: &'i Scope<'i, 'a>,
    resolver: &'i mut Resolver<'p>,
    conditions: Conditions,
    /// The packages that are being loaded, each imported by the one before.
    chain: Vec<&'a str>,
    requested: AHashSet<&'a str>,
    /// The files so far, in load order.
    pub files: Vec<File<'a>>,
    /// The packages that the resolver does not have.
    pub missing: Vec<&'a str>,
    pub has_own_profiles: bool,
}

impl<'i, 'p, 'a> PackageLoader<'i, 'p, 'a> {
    pub fn new(
        evaluator: Evaluator<'a>,
        scope: &'i Scope<'i, 'a>,
        resolver: &'i mut Resolver<'p>,
        conditions: Conditions,
    ) -> Self {
        Self {
            evaluator,
            scope,
            resolver,
            conditions,
            chain: Vec::new(),
            requested: AHashSet::new(),
            files: Vec::new(),
            missing: Vec::new(),
            has_own_profiles: false,
        }
    }

    pub fn take_warnings(&mut self) -> Vec<Problem> {
        std::mem::take(&mut self.evaluator.warnings)
    }

    /// Loads what `file` imports, and then `file`. That is added even on failure, for the problem's place.
    pub fn load(&mut self, file: File<'a>) -> Outcome<()> {
        let loaded = self.load_imports(file);
        self.files.push(file);
        loaded
    }

    fn load_imports(&mut self, file: File<'a>) -> Outcome<()> {
        self.evaluator.budget.charge_file(file.content)?;
        let Some(list) = file.content.get("import") else { return Ok(()) };
        if !is_array(list) {
            return Err(malformed(file, "`import` must be an array"));
        }
        let mut waiting = Vec::new();
        for entry in each(list) {
            self.expand(file, entry, &Import::default(), &mut waiting)?;
        }
        while let Some(first) = waiting.first().map(|import| import.name) {
            let count = waiting.len();
            for import in std::mem::take(&mut waiting) {
                self.evaluator.budget.spend(16 * (1 + import.load_after.len()))?;
                if import.load_after.iter().all(|name| self.requested.contains(name)) {
                    self.import(&import).map_err(|problem| problem.near(import.name))?;
                } else {
                    waiting.push(import);
                }
            }
            if waiting.len() == count {
                let message =
                    format!("the `loadAfter` of `{first}` names a package that never loads");
                return Err(Problem::malformed(message).near(first));
            }
        }
        Ok(())
    }

    /// Adds the imports that `entry` stands for, and says whether its `when` holds. What an entry
    /// leaves out comes from the `group` around it.
    fn expand(
        &mut self,
        file: File<'a>,
        entry: Value<'a>,
        group: &Import<'a>,
        imports: &mut Vec<Import<'a>>,
    ) -> Outcome<bool> {
        let is_selective = self.conditions == Conditions::Evaluated;
        if is_selective && !self.evaluator.holds(entry, self.scope)? {
            return Ok(false);
        }
        let import = self.read(entry, group)?;
        let mut members = each(entry.get("items"));
        match string(entry, "type") {
            Some("allOf") => {}
            Some("oneOf") => {
                for member in members {
                    if self.expand(file, member, &import, imports)? && is_selective {
                        return Ok(true);
                    }
                }
                members = each(entry.get("otherwise"));
            }
            // A name may be computed from what only the devices that pass the `when` have.
            _ if import.name.is_empty() && !is_selective && entry.get("name").is_some() => {
                return Ok(false);
            }
            _ if import.name.is_empty() => {
                return Err(malformed(file, "each import must be an object with a `name`"));
            }
            _ => {
                let name = import.name;
                if import.version.is_empty() && string(entry, "version").is_none_or(str::is_empty) {
                    let message =
                        format!("the import of `{name}` has no `version`, so a device refuses it");
                    self.evaluator.warn(name, || Problem::malformed(message))?;
                }
                imports.push(import);
                return Ok(true);
            }
        }
        for member in members {
            self.expand(file, member, &import, imports)?;
        }
        Ok(true)
    }

    fn read(&mut self, entry: Value<'a>, group: &Import<'a>) -> Outcome<Import<'a>> {
        let mut field = |key, inherited| {
            let text = self.evaluator.text_of(entry, key, self.scope)?;
            Outcome::Ok(if text.is_empty() { inherited } else { text })
        };
        let mut import = Import {
            name: field("name", group.name)?,
            version: field("version", group.version)?,
            source: field("source", "")?,
            load_after: Vec::new(),
        };
        let names = self.evaluator.list(entry.get("loadAfter"), self.scope)?;
        import.load_after.extend(names.into_iter().filter_map(Value::as_str));
        if import.load_after.is_empty() {
            self.evaluator.budget.reserve(size_of_val(&group.load_after[..]))?;
            import.load_after.clone_from(&group.load_after);
        }
        Ok(import)
    }

    fn import(&mut self, import: &Import<'a>) -> Outcome<()> {
        let name = import.name;
        if let Some(start) = self.chain.iter().position(|&loading| loading == name) {
            let circle = self.chain[start..].join("` imports `");
            return Err(Problem::malformed(format!(
                "the imports form a cycle: `{circle}` imports `{name}`"
            )));
        }
        if !self.requested.insert(name) {
            return Ok(());
        }
        let unusable = |why| Problem::new(ErrorKind::Input, format!("the package `{name}` {why}"));
        let found =
            (self.resolver)(import).map_err(|why| unusable(format!("failed to load: {why}")))?;
        let package = match found {
            Some(package) => package,
            None if name == profiles::PACKAGE => {
                self.has_own_profiles = true;
                let content = self.evaluator.keep(profiles::package())?;
                self.files.push(File { package: Some(name), content });
                return Ok(());
            }
            None => {
                self.missing.push(name);
                let implied = profiles::IMPORTERS.contains(&name).then_some(profiles::PACKAGE);
                return implied
                    .map_or(Ok(()), |name| self.import(&Import { name, ..Import::default() }));
            }
        };
        let content = self.evaluator.keep(package)?;
        if !is_object(content) {
            return Err(unusable("must be an object".to_owned()));
        }
        self.evaluator.budget.descend()?;
        self.chain.push(name);
        self.load(File { package: Some(name), content })?;
        self.chain.pop();
        self.evaluator.budget.ascend();
        Ok(())
    }
}

fn malformed(file: File<'_>, message: &str) -> Problem {
    Problem::malformed(message).at(Place::top(file.package, "import"))
}
