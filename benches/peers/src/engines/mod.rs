//! Each engine's entries, in the best form that its API has.

#[cfg(feature = "all-peers")]
pub mod expression_crates;
pub mod exprite;
pub mod lua;
pub mod native;
#[cfg(feature = "all-peers")]
pub mod numeric_crates;
