//! Setting up an engine.

use crate::apl::screen::Screen;
use crate::data::Data;
use crate::engine::Engine;
use crate::engine::declarations::{Declaration, Declarer};
use crate::engine::function::Function;
use crate::engine::options::{Dialect, Limits, Viewport};
use crate::error::Error;
use crate::program::state::EngineState;
use exprite_value::AplRules;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

/// Settings and declarations for an [`Engine`].
///
/// Declarations take effect in order, and a later one replaces an earlier one of the same name. No
/// context can shadow a declared name. A name with dots, such as `geo.distance`, declares a member of
/// an object; `Math.lerp` joins APL's own `Math`.
///
/// ```
/// use exprite::{Dialect, Engine};
///
/// let engine = Engine::builder(Dialect::JsonE)
///     .constant("vat", 0.25)
///     .function("parse_cents", |text: &str| text.parse::<i64>().map(|cents| cents as f64 / 100.0))
///     .formula("gross", ["net"], "net * (1 + vat)")
///     .build()?;
/// let price = engine.compile("gross(parse_cents(price))")?;
/// assert_eq!(price.eval(&serde_json::json!({"price": "800"}))?, 10);
/// # Ok::<(), exprite::Error>(())
/// ```
#[must_use]
pub struct EngineBuilder {
    engine: EngineState,
    declarations: Vec<Declaration>,
}

impl Engine {
    /// Starts an engine with functions, constants, resources or other settings.
    pub fn builder(dialect: Dialect) -> EngineBuilder {
        EngineBuilder { engine: EngineState::new(dialect), declarations: Vec::new() }
    }
}

impl EngineBuilder {
    fn declare(mut self, declaration: Declaration) -> Self {
        self.declarations.push(declaration);
        self
    }

    /// Declares a constant, which programs fold. A name that begins with `@` is an APL resource.
    pub fn constant(self, name: &str, value: impl Into<Data<'static>>) -> Self {
        self.declare(Declaration::Constant(name.to_owned(), value.into()))
    }

    /// As [`constant`](Self::constant), for a borrowed `value`, which is copied at once. It may be
    /// another engine's function.
    pub fn constant_copy(self, name: &str, value: crate::Value<'_>) -> Self {
        let copy = self.engine.keep(value.into()).map(Arc::new);
        self.declare(Declaration::Copy(name.to_owned(), copy))
    }

    /// Declares a [`Function`]. A name that begins with `@` is an APL resource.
    ///
    /// It is called each time a run reaches it, and never while compiling. Its error becomes the
    /// source of the run's [`Error`]. A panic is caught, and fails the run likewise.
    pub fn function<Signature: 'static>(
        self,
        name: &str,
        function: impl Function<Signature>,
    ) -> Self {
        self.constant(name, Data::function(name, function))
    }

    /// Declares a function whose `body` is an expression in the engine's dialect.
    ///
    /// The body sees its `parameters`, the built-ins and earlier declarations, but no variable other
    /// than its caller's `now` or `viewport`. It runs within its caller's limits, so it is safe to take from a stranger.
    pub fn formula(
        self,
        name: &str,
        parameters: impl IntoIterator<Item = impl Into<String>>,
        body: &str,
    ) -> Self {
        let parameters = parameters.into_iter().map(Into::into).collect();
        self.declare(Declaration::Formula {
            name: name.to_owned(),
            parameters,
            body: body.to_owned(),
        })
    }

    /// Declares APL resources from an array of blocks, or from a document or package that has
    /// `resources`. Sections of no known type become [`Engine::warnings`].
    ///
    /// Within a block, a resource sees those before it. `serde_json::Value` sorts its keys unless its
    /// `preserve_order` feature is on, so deserialize a [`Data`] to keep the document's order.
    ///
    /// ```
    /// use exprite::{Data, Dialect, Engine};
    ///
    /// let document = r#"{"resources": [
    ///     {"dimensions": {"gap": "8dp", "margin": "${@gap * 3}"}},
    ///     {"when": "${viewport.width < 600}", "dimensions": {"margin": "@gap"}}
    /// ]}"#;
    /// let blocks: Data = serde_json::from_str(document)?;
    /// let engine = Engine::builder(Dialect::Apl).resources(blocks).build()?;
    /// assert_eq!(engine.compile("@margin")?.eval(&serde_json::json!({}))?, "24dp");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn resources<'b>(self, blocks: impl Into<Data<'b>>) -> Self {
        let blocks = self.engine.keep(blocks.into()).map(Arc::new);
        self.declare(Declaration::Blocks(blocks))
    }

    /// Sets whether to bear with malformed APL as a device does. By default these are errors:
    ///
    /// - A malformed string in a resource stays as it is, and a block that is no object is skipped,
    ///   each with a [warning](Engine::warnings).
    /// - `eval()` leaves a malformed string as it is.
    pub fn lenient(mut self, lenient: bool) -> Self {
        self.engine.environment.settings.lenient = lenient;
        self
    }

    /// Declares the variables that programs may read, and turns on checks when compiling: an unknown
    /// name or a wrong number of arguments is then an error, even in a branch never taken.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::builder(Dialect::JsonE).variables(["price", "quantity"]).build()?;
    /// let error = engine.compile("price * quantiy").unwrap_err();
    /// assert_eq!(error.message(), "unknown variable `quantiy`; did you mean `quantity`?");
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn variables(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.engine.checks.declare(names.into_iter().map(Into::into));
        self
    }

    /// Takes the keys of the object `variables` as the variables that programs get, and their values
    /// as typical. Compiling and [`Engine::check`] then follow them through paths, `$let`,
    /// loops and built-ins, and find missing fields and values of the wrong type.
    ///
    /// In a branch that the sample rules out, only a typo of a known name counts, so `'b' in o && o.b`
    /// is always sound. No host function is called, and nothing is assumed of its result.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let sample = serde_json::json!({"event": {"ref": "main", "number": 7}});
    /// let engine = Engine::builder(Dialect::JsonE).sample(&sample).build()?;
    /// let error = engine.compile("event.reff == 'main'").unwrap_err();
    /// assert_eq!(error.message(), "`event` has no property `reff`; did you mean `ref`?");
    /// assert!(engine.compile("'pr-' + event.number").is_err());
    /// assert!(engine.compile("'tag' in event && event.tag == 'v1'").is_ok());
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn sample<'v>(self, variables: impl Into<Data<'v>>) -> Self {
        self.samples([variables])
    }

    /// As [`sample`](Self::sample), with one sample for each kind of event. A source is checked
    /// against each of them. They replace any earlier samples.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    /// use serde_json::json;
    ///
    /// let push = json!({"kind": "push", "event": {"ref": "main"}});
    /// let release = json!({"kind": "release", "event": {"tag": "v1"}});
    /// let engine = Engine::builder(Dialect::JsonE).samples([push, release]).build()?;
    /// assert!(engine.compile("kind == 'release' && event.tag == 'v1'").is_ok());
    /// assert!(engine.compile("kind == 'release' && event.ref == 'main'").is_err());
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn samples<'v>(self, samples: impl IntoIterator<Item = impl Into<Data<'v>>>) -> Self {
        let samples = samples.into_iter().map(|sample| self.engine.keep(sample.into())).collect();
        self.declare(Declaration::Samples(samples))
    }

    /// Sets whether to add the extra functions, which the dialects lack. By default it does not.
    ///
    /// They test strings, networks, versions and dates, loop over arrays, and supply defaults; the manual's
    /// page on rules lists them. `matches` and `capture` need the cargo feature `regex`, and the names of
    /// time zones need `zones`. Their names stay free for variables, as only a call means the function.
    /// With them, JSON-e reads `!a.b` as `!(a.b)`.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::builder(Dialect::JsonE).extras(true).build()?;
    /// let rule = engine.compile("startsWith(ref, 'refs/tags/') && get(options, 'publish', true)")?;
    /// assert_eq!(rule.eval(&serde_json::json!({"ref": "refs/tags/v1", "options": {}}))?, true);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn extras(mut self, extras: bool) -> Self {
        self.engine.environment.settings.extras = extras.then(Default::default);
        self
    }

    /// Sets whether events come from strangers. By default they do not, and as the dialects say, any
    /// key of an event hides the built-in or the context's variable of that name. If they do:
    ///
    /// - A call of a built-in is always the built-in, and its bare name is a variable like any other.
    /// - The context's variables, `now` and `viewport` come before the event's keys, and before columns.
    /// - A JSON-e template passes over keys that are not names.
    /// - A [`RuleSet`](crate::RuleSet) fails when a rule meets a limit, except in `verdicts`.
    ///
    /// So a key that a program does not read never changes its outcome.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::builder(Dialect::JsonE).untrusted(true).build()?;
    /// let deny = engine.compile("lowercase(host) == 'evil'")?;
    /// assert_eq!(deny.eval(&serde_json::json!({"host": "EVIL", "lowercase": 1}))?, true);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn untrusted(mut self, untrusted: bool) -> Self {
        self.engine.environment.settings.untrusted = untrusted;
        self
    }

    /// Sets the limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.engine.environment.settings.set_limits(limits.0);
        self
    }

    /// Sets the size of APL's screen.
    pub fn viewport(mut self, viewport: Viewport) -> Self {
        self.engine.environment.settings.viewport = viewport.0;
        self
    }

    /// Sets all of APL's screen: its size, shape, mode and theme.
    pub fn screen(mut self, screen: Screen) -> Self {
        self.engine.environment.settings.appearance = screen.appearance;
        self.viewport(screen.viewport)
    }

    /// Sets the `version` of the APL document that the sources belong to, for [`Dialect::AplDevice`].
    /// Before "2023.2", `#{}` is plain text and `eval()` gives `null`. The default is the latest.
    pub fn apl_version(mut self, version: &str) -> Self {
        if self.engine.dialect == Dialect::AplDevice {
            self.engine.environment.settings.dialect =
                exprite_value::Dialect::Apl(AplRules::of_device(version));
        }
        self
    }

    /// Sets the clock behind JSON-e's `now`, which a run reads at most once.
    pub fn clock(mut self, clock: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        self.engine.environment.settings.clock = Arc::new(clock);
        self
    }

    /// Sets the source of APL's `Math.random()`.
    pub fn random(mut self, random: impl Fn() -> f64 + Send + Sync + 'static) -> Self {
        self.engine.environment.settings.random = Arc::new(random);
        self
    }

    /// Has every run of this engine end as soon as `stop` gives true, as
    /// [`Context::stop_when`](crate::Context::stop_when) does for the runs on one context.
    pub fn stop_when(mut self, stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.engine.environment.settings.stop = Some(Arc::new(stop));
        self
    }

    /// Sets whether a warning, of a template or of a resource block, is an error. By default it is not.
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.engine.deny_warnings = deny;
        self
    }

    /// Sets whether to fold constants and fuse instructions, which is the default. Results are the same
    /// either way: this is for reading plain bytecode, and for testing that claim.
    pub fn optimize(mut self, optimize: bool) -> Self {
        self.engine.optimize = optimize;
        self
    }

    /// The engine, or the first error in a declaration.
    pub fn build(self) -> Result<Engine, Error> {
        let Self { mut engine, declarations } = self;
        Declarer { engine: &mut engine, waiting: BTreeMap::new() }.declare_all(declarations)?;
        match engine.warnings.first() {
            Some(warning) if engine.deny_warnings => Err(warning.clone()),
            _ => Ok(Engine(Arc::new(engine))),
        }
    }
}

impl Clone for EngineBuilder {
    fn clone(&self) -> Self {
        Self { engine: self.engine.undeclared_copy(), declarations: self.declarations.clone() }
    }
}

impl fmt::Debug for EngineBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EngineBuilder")
            .field("dialect", &self.engine.dialect)
            .finish_non_exhaustive()
    }
}
