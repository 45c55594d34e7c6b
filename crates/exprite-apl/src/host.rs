//! What the host supplies to every document: engines, declarations, the time and `environment`.

use crate::bindings::{Bindings, Coercions};
use crate::definition::entries;
use crate::evaluator::Evaluator;
use crate::problem::{Outcome, Problem};
use crate::scope::Scope;
use exprite::{Data, Dialect, Engine, EngineBuilder, ErrorKind, Limits, Screen, Store, Value};
use std::sync::{Arc, OnceLock};
use std::time::{SystemTime, UNIX_EPOCH};

/// The version of APL whose engine is followed.
const APL_VERSION: &str = "2024.3";

/// The choices of a [`DocumentBuilder`](crate::DocumentBuilder).
#[derive(Clone)]
pub(crate) struct Choices {
    pub screen: Screen,
    pub limits: Limits,
    pub declarations: Engine,
    pub clock: Arc<dyn Fn() -> SystemTime + Send + Sync>,
    pub utc_offset_minutes: i32,
    pub evaluates_handlers: bool,
}

impl Choices {
    pub fn store(&self) -> Outcome<Store> {
        Ok(Engine::builder(Dialect::AplDevice).limits(self.limits).build()?.store())
    }

    fn engine(&self, version: &str) -> EngineBuilder {
        Engine::builder(self.declarations.dialect())
            .limits(self.limits)
            .screen(self.screen.clone())
            .apl_version(version)
            .extras(self.declarations.has_extras())
            .lenient(true)
    }
}

/// The parts of `environment` that a document can set.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Locale {
    pub lang: Option<String>,
    pub direction: Option<&'static str>,
}

impl Locale {
    pub const UNSET: Self = Self { lang: None, direction: None };

    /// Any direction but `LTR` and `RTL` is ignored.
    pub fn set_direction(&mut self, direction: &str) {
        self.direction =
            ["LTR", "RTL"].into_iter().find(|&known| known == direction).or(self.direction);
    }
}

/// The host's settings, as they apply to one document.
pub(crate) struct Host {
    pub settings: Choices,
    version: String,
    /// For what is evaluated before there are any resources.
    early_bindings: Bindings,
    coercions: Coercions,
    /// The host's resources, which those of the document replace.
    declared_resources: Vec<String>,
    /// The host's other constants and functions.
    declared_names: Vec<String>,
    declared: Bindings,
    /// The names under which extensions are requested, once the packages have loaded.
    extensions: OnceLock<Vec<String>>,
}

impl Host {
    pub fn new(mut settings: Choices, document: Value<'_>) -> Outcome<Self> {
        if settings.declarations.dialect() == Dialect::JsonE {
            return Err(Problem::new(
                ErrorKind::Input,
                "a document needs an APL dialect, not json-e",
            ));
        }
        if let Some(theme) = document.get("theme").and_then(Value::as_str) {
            settings.screen = settings.screen.theme(theme);
        }
        let version = document.get("version").and_then(Value::as_str).unwrap_or_default();
        let bare = settings.engine(version).build()?;
        // The extra functions count as declared, as the host may have replaced one.
        let plain = Engine::new(bare.dialect());
        let built_in: Vec<_> = plain.names().collect();
        let (declared_resources, declared_names) = (settings.declarations.names())
            .filter(|name| !built_in.contains(name))
            .map(str::to_owned)
            .partition(|name| name.starts_with('@'));
        Ok(Self {
            version: version.to_owned(),
            early_bindings: Bindings::new(bare.clone(), [])?,
            coercions: Coercions::new(bare.clone())?,
            declared_resources,
            declared_names,
            declared: Bindings::new(settings.declarations.clone(), [])?,
            extensions: OnceLock::new(),
            settings,
        })
    }

    pub fn request_extensions<'n>(&self, names: impl Iterator<Item = &'n str>) {
        self.extensions.get_or_init(|| names.map(str::to_owned).collect());
    }

    /// An engine without resources.
    pub fn bare_engine(&self) -> &Engine {
        &self.coercions.engine
    }

    /// A builder with the screen, the limits and the document's version.
    pub fn engine(&self) -> EngineBuilder {
        self.settings.engine(&self.version)
    }

    /// The engine that has the host's own resources.
    pub fn declared(&self) -> &Bindings {
        &self.declared
    }

    pub fn declared_resources(&self) -> impl Iterator<Item = &str> {
        self.declared_resources.iter().map(String::as_str)
    }

    pub fn evaluator<'a>(&'a self, store: &'a Store, bindings: &'a Bindings) -> Evaluator<'a> {
        Evaluator::new(store, bindings, &self.coercions, self.settings.limits)
    }

    /// An evaluator for imports and the `environment` block, which come before any resource.
    pub fn early_evaluator<'a>(&'a self, store: &'a Store) -> Evaluator<'a> {
        self.evaluator(store, &self.early_bindings)
    }

    /// The names that every binding sees, besides `viewport` and the functions.
    pub fn root_scope<'s, 'a>(
        &'a self,
        store: &'a Store,
        locale: &Locale,
    ) -> Outcome<Scope<'s, 'a>> {
        let utc = match (self.settings.clock)().duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_millis() as f64,
            Err(before) => -(before.duration().as_millis() as f64),
        };
        let local = utc + f64::from(self.settings.utc_offset_minutes) * 60_000.0;
        let mut scope = Scope::default();
        scope.define("utcTime", store.keep(utc)?);
        scope.define("localTime", store.keep(local)?);
        scope.define("elapsedTime", store.keep(0)?);
        scope.define("displayState", store.keep("foreground")?);
        let engine = &self.settings.declarations;
        for name in &self.declared_names {
            scope.define(name, store.keep(engine.compile(name)?.run(&mut engine.context())?)?);
        }
        let mut fields = self.default_environment();
        fields.extend(entries(scope.get("environment")).map(|(key, field)| (key, field.into())));
        fields.extend(locale.lang.as_ref().map(|lang| ("lang", lang.into())));
        fields.extend(locale.direction.map(|direction| ("layoutDirection", direction.into())));
        scope.define("environment", store.keep(Data::object(fields))?);
        Ok(scope)
    }

    /// What apl-core-library reports when a runtime configures nothing.
    fn default_environment(&self) -> Vec<(&str, Data<'_>)> {
        let requested = self.extensions.get().into_iter().flatten();
        let timing = [
            ("doublePressTimeout", 500),
            ("longPressTimeout", 1000),
            ("maximumTapVelocity", 50),
            ("minimumFlingVelocity", 50),
            ("pressedDuration", 64),
            ("tapOrScrollTimeout", 100),
        ];
        vec![
            ("agentName", "Default agent".into()),
            ("agentVersion", "1.0".into()),
            ("allowOpenURL", false.into()),
            ("animation", "normal".into()),
            ("aplVersion", APL_VERSION.into()),
            ("disallowDialog", false.into()),
            ("disallowEditText", false.into()),
            ("disallowVideo", false.into()),
            ("documentAPLVersion", self.version.as_str().into()),
            ("extension", Data::object(requested.map(|name| (name.as_str(), false)))),
            ("fontScale", 1.into()),
            ("lang", "".into()),
            ("layoutDirection", "LTR".into()),
            ("reason", "initial".into()),
            ("screenMode", "normal".into()),
            ("screenReader", false.into()),
            ("timing", Data::object(timing)),
        ]
    }
}
