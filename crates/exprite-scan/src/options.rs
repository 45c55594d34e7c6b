//! What a scan allows, and why it ends early.

/// What a [`Reader`](crate::Reader) allows.
#[derive(Clone, Copy)]
pub struct Options<'s> {
    /// How deep arrays and objects may nest.
    pub depth: usize,
    /// Whether a number may be too large for an `f64`. It is then read as an infinity.
    pub allows_overflow: bool,
    /// Whether to give up. It is asked after every 64 KiB of text.
    pub should_stop: &'s dyn Fn() -> bool,
}

/// The limits of `serde_json`.
impl Default for Options<'_> {
    fn default() -> Self {
        Self { depth: 127, allows_overflow: false, should_stop: &|| false }
    }
}

/// Why a text was not read to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The text is not JSON.
    Invalid,
    /// A bracket opens too many levels. [`Reader::too_deep_at`](crate::Reader::too_deep_at) says which.
    TooDeep,
    /// [`Options::should_stop`] said so.
    Stopped,
}
