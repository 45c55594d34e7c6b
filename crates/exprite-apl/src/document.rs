//! A compiled document, and the trees that it inflates to.

use crate::check;
use crate::definition::{datasource, is_object, parameters, string};
use crate::host::{Choices, Host, Locale};
use crate::imports::{Conditions, Resolver};
use crate::inflate::Inflater;
use crate::problem::{Outcome, Problem};
use crate::resources::{self, LoadedStrings};
use crate::scope::Scope;
use crate::sources::Sources;
use exprite::{Data, ErrorKind, Store, Value};
use self_cell::{MutBorrow, self_cell};
use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// For how many locales a document keeps its resources and programs.
const LOCALES_KEPT: usize = 32;

/// An APL document with its packages, compiled for one screen. It is `Send + Sync`.
///
/// The [crate's front page](crate) has an example.
pub struct Document {
    files: Files,
    /// Resources may read `environment`, which datasources may set, and programs fold resources.
    /// There is nothing to keep if the resources read the time.
    by_locale: Option<Mutex<NewestFirst>>,
}

type NewestFirst = VecDeque<(Locale, Arc<LoadedStrings>)>;

struct Storage {
    store: MutBorrow<Store>,
    /// Set first, as it depends on the document in the store.
    host: OnceLock<Host>,
}

struct Contents<'a> {
    host: &'a Host,
    sources: Sources<'a>,
}

self_cell! {
    struct Files {
        owner: Storage,
        #[covariant]
        dependent: Contents,
    }
}

impl Document {
    pub(crate) fn compile(
        document: Data<'_>,
        settings: Choices,
        resolver: &mut Resolver<'_>,
    ) -> Outcome<Self> {
        let storage = Storage { store: MutBorrow::new(settings.store()?), host: OnceLock::new() };
        let files = Files::try_new(storage, |storage| {
            let store: &Store = storage.store.borrow_mut();
            let document = store.keep(document)?;
            let host = Host::new(settings, document)?;
            let host = storage.host.get_or_init(|| host);
            let mut sources =
                Sources::load(document, store, host, resolver, Conditions::Evaluated)?;
            sources.main_template()?;
            let missing_packages = check::missing_packages(&sources, host, store)?;
            let mut warnings = Vec::from_iter(missing_packages);
            warnings.append(&mut sources.warnings);
            sources.locate(&mut warnings);
            sources.warnings = warnings;
            Outcome::Ok(Contents { host, sources })
        })?;
        let is_volatile = resources::are_volatile(&files.borrow_dependent().sources);
        Ok(Self { files, by_locale: (!is_volatile).then(Mutex::default) })
    }

    /// The component tree for `datasources`, an object as in a `RenderDocument` directive.
    ///
    /// Time and memory grow in step with the tree, and the limits hold for the inflation as a whole.
    pub fn inflate<'d>(&self, datasources: impl Into<Data<'d>>) -> Result<Tree, Problem> {
        let sources = &self.files.borrow_dependent().sources;
        let mut tree =
            self.build_tree(datasources.into()).map_err(|error| sources.located(error))?;
        sources.locate(&mut tree.warnings);
        Ok(tree)
    }

    fn build_tree(&self, datasources: Data<'_>) -> Outcome<Tree> {
        let Contents { host, sources } = self.files.borrow_dependent();
        let store = host.bare_engine().store();
        let datasources = keep_datasources(&store, datasources)?;
        let mut warnings = sources.warnings.clone();
        let locale = locale(sources.document, host, &store, datasources, &mut warnings)?;
        let root = host.root_scope(&store, &locale)?;
        let loaded = self.loaded(locale, &root)?;
        warnings.extend_from_slice(&loaded.warnings);
        warnings.extend(sources.unfilled_parameters(datasources));

        let mut inflater = Inflater::new(sources, host.evaluator(&store, &loaded.bindings), &root);
        inflater.evaluates_handlers = host.settings.evaluates_handlers;
        let top = inflater.main_template(datasources)?;
        warnings.append(&mut inflater.evaluator.warnings);
        let store = MutBorrow::new(host.bare_engine().store());
        Ok(Tree { root: Root::try_new(store, |store| store.borrow_mut().keep(top))?, warnings })
    }

    fn loaded(&self, locale: Locale, root: &Scope<'_, '_>) -> Outcome<Arc<LoadedStrings>> {
        let Contents { host, sources } = self.files.borrow_dependent();
        let load = || resources::load(sources, host, root).map(Arc::new);
        let Some(by_locale) = &self.by_locale else { return load() };
        // The lock is held while loading, so that threads which start together load once.
        let mut kept = by_locale.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, loaded)) = kept.iter().find(|(known, _)| *known == locale) {
            return Ok(loaded.clone());
        }
        let loaded = load()?;
        kept.truncate(LOCALES_KEPT - 1);
        kept.push_front((locale, loaded.clone()));
        Ok(loaded)
    }
}

pub(crate) fn keep_datasources<'a>(store: &'a Store, datasources: Data<'_>) -> Outcome<Value<'a>> {
    Some(store.keep(datasources)?)
        .filter(|&datasources| is_object(datasources))
        .ok_or_else(|| Problem::new(ErrorKind::Input, "the datasources must be an object"))
}

/// The language and the direction that `document` asks for.
fn locale<'a>(
    document: Value<'a>,
    host: &'a Host,
    store: &'a Store,
    datasources: Value<'a>,
    warnings: &mut Vec<Problem>,
) -> Outcome<Locale> {
    let mut locale = Locale { lang: string(document, "lang").map(str::to_owned), direction: None };
    locale.set_direction(string(document, "layoutDirection").unwrap_or_default());
    let Some(block) = document.get("environment") else { return Ok(locale) };
    let mut scope = host.root_scope(store, &Locale::UNSET)?;
    for parameter in parameters(block) {
        let value = datasource(datasources, parameter.name);
        scope.define(parameter.name, value.map_or_else(|| store.keep(()), Ok)?);
    }
    let mut evaluator = host.early_evaluator(store);
    if block.get("lang").is_some() {
        locale.lang = Some(evaluator.text_of(block, "lang", &scope)?.to_owned());
    }
    locale.set_direction(evaluator.text_of(block, "layoutDirection", &scope)?);
    warnings.append(&mut evaluator.warnings);
    Ok(locale)
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").finish_non_exhaustive()
    }
}

self_cell! {
    struct Root {
        owner: MutBorrow<Store>,
        #[covariant]
        dependent: Value,
    }
}

/// What a [`Document`] inflates to. It borrows nothing, and is `Send + Sync`.
pub struct Tree {
    root: Root,
    warnings: Vec<Problem>,
}

impl Tree {
    /// The top component, or `null` if there is none.
    ///
    /// A component is an object of its `type`, its evaluated properties, and its children under
    /// `items`. Colours and dimensions keep their types, and it serializes as JSON.
    pub fn root(&self) -> Value<'_> {
        *self.root.borrow_dependent()
    }

    /// Why the tree may not be what the author meant: missing packages, malformed bindings and
    /// resources, and components that gave nothing.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tree")
            .field("root", &self.root())
            .field("warnings", &self.warnings)
            .finish()
    }
}
