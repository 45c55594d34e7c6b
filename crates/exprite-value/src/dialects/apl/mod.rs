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

pub use coerce::{Coercion, write_other_part, write_scalar};
pub(crate) use coerce::{coerce, concatenate, is_truthy, join_bindings};
pub(crate) use collections::{ARRAY, MAP, index, map, missing_member};
pub(crate) use library::{GLOBAL_NAMES, LOG, library};
pub(crate) use math::MATH;
pub(crate) use operators::{arithmetic, compare, sign};
pub(crate) use string::STRING;
pub(crate) use time::TIME;
pub use viewport::{Appearance, Dimension, Unit, Viewport};
