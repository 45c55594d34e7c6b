//! The WebAssembly half of the npm package. `lib/native.ts` declares what it imports and exports.
//!
//! Values come in as [messages](message) and go out as [JSON](reply). A caller's objects stay in
//! JavaScript, which is [asked](host) for each field that a program reads.

#[cfg(feature = "full")]
mod document;
mod engine;
mod handles;
mod host;
mod message;
mod program;
mod reply;
mod rule_set;
