//! The generator and the oracles of the property tests, for the fuzzers to drive.

#[path = "../../crates/exprite/tests/suite/support/events.rs"]
pub mod events;
#[path = "../../crates/exprite/tests/suite/support/generate/mod.rs"]
pub mod generate;
#[path = "../../crates/exprite/tests/suite/support/oracle/mod.rs"]
pub mod oracle;
pub mod peer;
#[path = "../../crates/exprite/tests/suite/support/rules.rs"]
pub mod rules;
#[path = "../../crates/exprite-scan/tests/oracle/mod.rs"]
pub mod scan;
#[path = "../../crates/exprite/tests/suite/support/typed.rs"]
pub mod typed;
