//! Where values live, and how they are copied in and handed out.

pub(crate) mod arena;
pub(crate) mod export;
pub(crate) mod import;
