//! Setting up a document.

use crate::document::keep_datasources;
use crate::host::{Choices, Host};
use crate::imports::{Conditions, Resolver};
use crate::problem::Outcome;
use crate::sources::Sources;
use crate::{Document, Import, Problem, check};
use exprite::{Data, Dialect, Engine, HostError, Limits, Screen};
use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

/// The screen, the packages and the other settings with which a [`Document`] is compiled or checked.
///
/// ```
/// use exprite::{Screen, ScreenShape, Viewport};
/// use exprite_apl::Document;
/// use serde_json::json;
///
/// let sizes = json!({"resources": [
///     {"dimensions": {"gap": 32}},
///     {"when": "${viewport.shape == 'round'}", "dimensions": {"gap": "10vw"}}
/// ]});
/// let document = Document::builder()
///     .screen(Screen::new(Viewport::new(480, 480, 160)).shape(ScreenShape::Round))
///     .packages(|import| Ok((import.name() == "sizes").then(|| (&sizes).into())))
///     .compile(&json!({
///         "import": [{"name": "sizes", "version": "1.0.0"}],
///         "mainTemplate": {"item": {"type": "Frame", "padding": "@gap"}}
///     }))?;
/// let tree = document.inflate(&json!({}))?;
/// assert_eq!(tree.root().to_string(), r#"{"type":"Frame","padding":"48dp","items":[]}"#);
/// # Ok::<(), exprite_apl::Problem>(())
/// ```
#[must_use]
pub struct DocumentBuilder<'p> {
    settings: Choices,
    resolver: Box<Resolver<'p>>,
}

impl Document {
    /// Starts a document on the default screen, with no packages.
    pub fn builder<'p>() -> DocumentBuilder<'p> {
        let settings = Choices {
            screen: Screen::default(),
            limits: Limits::default(),
            declarations: Engine::new(Dialect::AplDevice),
            clock: Arc::new(SystemTime::now),
            utc_offset_minutes: 0,
            evaluates_handlers: false,
        };
        DocumentBuilder { settings, resolver: Box::new(|_| Ok(None)) }
    }
}

impl<'p> DocumentBuilder<'p> {
    /// Sets the screen. A document's own `theme` wins over the screen's.
    pub fn screen(mut self, screen: Screen) -> Self {
        self.settings.screen = screen;
        self
    }

    /// Sets the limits: of the source for each file, and of work and memory for each inflation.
    /// Components and layouts count as nesting.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// Sets where imported packages come from. Nothing is ever downloaded.
    ///
    /// `resolver` is asked once for each name. Its error is a failure. `None` is a warning, and then
    /// each component of an unknown type stays in the tree, with no children. Only
    /// `alexa-viewport-profiles` has a stand-in, which `alexa-styles` and `alexa-layouts` bring too.
    pub fn packages(
        mut self,
        resolver: impl FnMut(&Import<'_>) -> Result<Option<Data<'p>>, HostError> + 'p,
    ) -> Self {
        self.resolver = Box::new(resolver);
        self
    }

    /// Takes the dialect, the constants, the functions and the resources of `engine`.
    ///
    /// A document's own names hide these. The fields of a constant `environment` replace the
    /// default ones. Without this, the dialect is [`Dialect::AplDevice`].
    pub fn declarations(mut self, engine: &Engine) -> Self {
        self.settings.declarations = engine.clone();
        self
    }

    /// Sets the clock behind `utcTime` and `localTime`. The default is the system's.
    pub fn clock(mut self, clock: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        self.settings.clock = Arc::new(clock);
        self
    }

    /// Sets how far `localTime` is ahead of `utcTime`. The default is 0.
    pub fn utc_offset(mut self, minutes: i32) -> Self {
        self.settings.utc_offset_minutes = minutes;
        self
    }

    /// Sets whether the bindings in event handlers are evaluated too, but for those that read `event`
    /// or a name that a command brings. By default commands stay as they are written.
    pub fn handlers(mut self, evaluate: bool) -> Self {
        self.settings.evaluates_handlers = evaluate;
        self
    }

    /// Loads `document` and its packages. Each string is compiled once, when it is first evaluated.
    ///
    /// A resource sees those written before it. `serde_json::Value` sorts its keys unless its
    /// `preserve_order` feature is on, so deserialize a [`Data`] to keep the document's order.
    pub fn compile<'d>(mut self, document: impl Into<Data<'d>>) -> Result<Document, Problem> {
        Document::compile(document.into(), self.settings, &mut *self.resolver)
    }

    /// Every problem in a document or a package that shows without inflating it, on any screen.
    ///
    /// That is malformed bindings, and names, resources, layouts and styles that nothing in scope
    /// defines. With sample `datasources`, it is also the paths that those lack. Properties,
    /// values, commands and ids that a device would pass over are warnings.
    ///
    /// ```
    /// use exprite_apl::Document;
    /// use serde_json::json;
    ///
    /// let document = json!({"mainTemplate": {
    ///     "parameters": ["shop"],
    ///     "item": {"type": "Pager", "data": "${shop.rows}", "item": {"type": "Text", "text": "${data.nmae}"}}
    /// }});
    /// let sample = json!({"shop": {"rows": [{"name": "fig"}]}});
    /// let problems = Document::builder().check(&document, Some((&sample).into()));
    /// assert_eq!(
    ///     problems[0].to_string(),
    ///     "at mainTemplate.item.item.text: `data` has no field `nmae`; did you mean `name`?"
    /// );
    /// ```
    pub fn check<'d>(
        mut self,
        document: impl Into<Data<'d>>,
        datasources: Option<Data<'_>>,
    ) -> Vec<Problem> {
        let check = || -> Outcome<_> {
            let store = self.settings.store()?;
            let document = store.keep(document)?;
            let datasources = datasources.map(|data| keep_datasources(&store, data)).transpose()?;
            let host = Host::new(self.settings, document)?;
            let sources =
                Sources::load(document, &store, &host, &mut *self.resolver, Conditions::Ignored)?;
            check::problems(&sources, &host, &store, datasources)
        };
        check().unwrap_or_else(|problem| vec![problem])
    }
}

impl fmt::Debug for DocumentBuilder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DocumentBuilder")
            .field("screen", &self.settings.screen)
            .finish_non_exhaustive()
    }
}
