//! A typed call's machine code.

use super::bindings::Bindings;
use super::misfit;
use super::signature::TypedResult;
use crate::error::Error;
use crate::program::Program;
use crate::sealed::Token;
use exprite_compiler::ArgumentPaths;
use exprite_jit::{Argument, Function, Owner, Refusal, Type};
use exprite_value::{Types, Value};
use exprite_vm::Bytecode;

impl Owner for Program {
    fn bytecode(&self) -> &Bytecode<'_> {
        self.bytecode()
    }
}

#[inline(always)]
fn type_of(types: Types) -> Type {
    match types {
        Types::NUMBER => Type::Number,
        Types::BOOLEAN => Type::Boolean,
        _ => Type::String,
    }
}

pub(super) fn translate(
    program: &Program,
    bindings: &Bindings,
    arguments: &[Types],
    result: Types,
) -> Result<Function, Refusal> {
    let arguments: Vec<_> = arguments.iter().copied().map(type_of).collect();
    Function::new(
        Box::new(program.clone()),
        &arguments,
        |path| bindings.position_of(path),
        type_of(result),
    )
}

/// What `code` gives for `arguments`, or else what `interpret` gives.
#[inline(always)]
pub(super) fn call<const N: usize, R: TypedResult>(
    code: &Function,
    arguments: [Argument<'_>; N],
    interpret: impl FnOnce(&[Value<'_>]) -> Result<R, Error>,
) -> Result<R, Error> {
    let mut made = String::new();
    match code.call(arguments, type_of(R::TYPES), &mut made).map(Value::from) {
        Ok(value) => R::of(value, Some(made), Token).ok_or_else(|| misfit(value, R::NAME)),
        Err(values) => interpret(&values),
    }
}
