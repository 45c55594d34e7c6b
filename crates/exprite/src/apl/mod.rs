//! What only APL has: screens, and the resources that `@name` reads.

pub(crate) mod resources;
pub(crate) mod screen;
