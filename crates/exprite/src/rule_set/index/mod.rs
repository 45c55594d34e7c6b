//! How a rule set finds the rules that match an event.
//!
//! Each rule has a guard, made of tests of one path against constants. Scalars are numbered, and so
//! are the prefixes, substrings and networks that rules name, so every test is a few ranges of numbers. A rule is filed under the ranges of its most selective
//! tests. For an event, those files give the candidates, the rest of their guards sifts them, and
//! what is left runs as any program does. So the index can only skip a rule, and never match one.

mod bits;
mod files;
mod filter;
mod gauge;
mod intervals;
mod odds;
mod ordinal;
mod parts;
mod search;

pub(crate) use bits::RuleBits;
pub(crate) use files::Index;
pub(crate) use search::RuleSearch;
