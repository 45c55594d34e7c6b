//! The grammar of each language, and the rules that they share.

pub(crate) mod apl;
mod common;
pub(crate) mod jsone;
mod precedence;
