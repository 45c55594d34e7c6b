//! The quick tier: instructions over plain numbers, short strings, booleans and `null`.
//!
//! It needs no arena, budget or error path, so it costs next to nothing to enter. An instruction
//! that meets anything else has no effect here, and the [`Machine`](crate::Machine) carries on from
//! it. What is done here is what every dialect does, and takes time bounded by the program's size.
//!
//! [`direct`] runs the instructions that need no registers, which are all that most rules have, and
//! [`resume`] runs the others. Throughout, `None` means a case that is left to the next in line.

mod direct;
mod in_json;
mod in_slots;
mod plain;
mod variables;

pub use direct::{Opening, direct};
pub(crate) use plain::in_set;
pub use plain::resume;
pub use variables::{Node, Variables};

use crate::Target;
use exprite_value::Value;

/// The registers that the quick tier has. An instruction that needs another is left to the machine.
pub type Registers<'a> = [Value<'a>; 4];

/// How the quick tier ended: with a result that needs no further checks, or not.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Exit<'a> {
    Null,
    Bool(bool),
    Number(f64),
    String(&'a str),
    /// With the result in the text buffer.
    Text,
    /// At an instruction that it leaves to the next in line.
    Stuck(Target),
}
