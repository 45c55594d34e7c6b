//! What depends on the processor: vector instructions and branch hints.

pub(crate) mod hint;
pub(crate) mod simd;
