//! JSON templates: APL's, and JSON-e's with their operators.

mod apl;
mod cases;
mod jsone;
mod loops;
mod operators;
