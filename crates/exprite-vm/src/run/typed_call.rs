//! What a typed call runs on, besides the arguments in its first registers.

use crate::{ThreadScratch, Variables};
use exprite_value::{HostObject, Runtime, Settings, Value, View};

/// The arguments of a typed call as variables, and the space to run in.
pub struct TypedCall<'a> {
    /// What a program reads of them other than through its registers.
    pub object: &'a &'a dyn HostObject,
    /// The thread's space.
    pub scratch: &'a mut ThreadScratch,
}

impl<'a> TypedCall<'a> {
    /// The variables and the runtime of the call.
    #[inline(always)]
    pub(super) fn split(self, settings: &'a Settings) -> (Variables<'a, 'a>, Runtime<'a>) {
        let (arena, memo) = self.scratch.get();
        (
            Variables::of_arguments(Value::of(View::Lent(self.object)), memo),
            Runtime::new(settings, arena),
        )
    }
}
