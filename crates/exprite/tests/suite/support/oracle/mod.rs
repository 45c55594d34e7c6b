//! What must hold for any source and any variables. The property tests and the fuzzers share these.

mod batch;
mod columns;
mod describe;
mod subject;
mod trial;
mod ways;

pub use batch::batch_matches_rows;
pub use subject::{Source, Subject};
pub use ways::{all_ways_agree, reads_are_complete, unread_keys_change_nothing};

#[allow(unused_imports, reason = "the tests and the fuzzers each use only some")]
pub use {
    describe::{describe, exactly},
    subject::Outcome,
};
