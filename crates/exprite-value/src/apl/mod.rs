//! What APL data binding means. Nothing here fails, except by passing a limit.

mod coerce;
mod collections;
mod color;
mod color_names;
mod library;
mod math;
mod numeric_text;
mod operators;
mod string;
mod time;
mod viewport;

pub use coerce::{Coercion, write_scalar};
pub(crate) use coerce::{coerce, concatenate, is_truthy, merge};
pub use collections::absent_member;
pub(crate) use collections::{index, map, member};
pub(crate) use library::{LIBRARY_NAMES, library};
pub(crate) use operators::{arithmetic, compare, sign};
pub use viewport::{Appearance, Unit, Viewport};
