//! The generator and the oracles of the property tests, for the fuzzers to drive.

#[path = "../../crates/exprite/tests/suite/support/generate.rs"]
pub mod generate;
#[path = "../../crates/exprite/tests/suite/support/oracle.rs"]
pub mod oracle;
pub mod peer;
