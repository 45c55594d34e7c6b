//! Checks all of a JSON text, and reads only the parts that its caller asks for.
//!
//! This crate is internal to Exprite, and may change in any release.
//!
//! As in simdjson (Langdale and Lemire, 2019), there are two passes. The first, in `check/`, turns
//! each block of 64 bytes into bit masks, and checks the grammar by arithmetic on those. The second,
//! [`Reader`], walks the masks to the values that are wanted. The passes take turns on a few blocks
//! at a time, so memory does not grow with the text.
//!
//! It accepts what `serde_json` accepts, and also lone surrogates. It does not word errors.
//!
//! ```
//! use exprite_scan::{Number, Options, Reader, Token};
//!
//! let mut reader = Reader::new(r#"{"tags": ["a", {"id": 1}], "id": 7}"#, Options::default());
//! assert_eq!(reader.token()?, Token::Object);
//! let mut id = None;
//! while let Some(key) = reader.key(u64::MAX)? {
//!     if key.as_plain() == Some("id") {
//!         id = Some(reader.token()?);
//!     }
//! }
//! reader.finish()?;
//! assert_eq!(id, Some(Token::Number(Number::Unsigned(7))));
//! # Ok::<(), exprite_scan::Refusal>(())
//! ```

mod block;
mod check;
mod number;
mod options;
mod processors;
mod reader;
mod string;

pub use number::Number;
pub use options::{Options, Refusal};
pub use processors::InstructionSet;
pub use reader::{Reader, Token};
pub use string::RawString;
