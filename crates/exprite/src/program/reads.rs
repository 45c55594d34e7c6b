//! What a program may read.

/// What a [`Program`](crate::Program) may read. Each list is sorted, and has no repeats.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reads(pub(crate) exprite_compiler::Reads);

impl Reads {
    /// The variables, among them `now` and `viewport`, which a context may supply.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.variables.iter().map(String::as_str)
    }

    /// Each variable with its constant steps, as `order.items[0].price` or `labels["a b"]`. Anything
    /// below a path may be read.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.paths.iter().map(String::as_str)
    }

    /// The [paths](Self::paths) taken apart, with positions in decimal.
    ///
    /// ```
    /// let program = exprite::Engine::new(Default::default()).compile("order.items[0]['a.b']")?;
    /// assert!(program.reads().path_keys().eq([["order", "items", "0", "a.b"]]));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn path_keys(&self) -> impl ExactSizeIterator<Item = &[String]> {
        self.0.path_keys.iter().map(Vec::as_slice)
    }

    /// What `any`, `all`, `count` and `map` read of each item of one of the [paths](Self::paths). Of
    /// text or a struct, only these parts of the items are built.
    ///
    /// ```
    /// let engine = exprite::Engine::builder(Default::default()).extras(true).build()?;
    /// let reads = engine.compile("any(order.items, i, i.price > 100)")?.reads();
    /// assert!(reads.paths().eq(["order.items"]));
    /// assert!(reads.item_paths().eq(["order.items[*].price"]));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn item_paths(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.item_paths.iter().map(String::as_str)
    }

    /// The APL resources that it names, with their `@`.
    pub fn resources(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.resources.iter().map(String::as_str)
    }

    /// The functions, built in or the host's: `len`, `Math.min`.
    pub fn functions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.functions.iter().map(String::as_str)
    }

    /// Whether it can also read variables that no list names, through `eval()` or `defined()`.
    pub fn is_open_ended(&self) -> bool {
        self.0.open_ended
    }
}
