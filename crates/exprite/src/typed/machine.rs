//! A typed call's machine code, kept with the program that it borrows from.

use super::bindings::Bindings;
use super::signature::{TypedArguments, TypedResult};
use crate::program::Program;
use crate::sealed::Token;
use exprite_jit::{Argument, Function, Refusal, Type};
use exprite_value::{Types, Value};

type Translation<'p> = Result<Function<'p>, Refusal>;

self_cell::self_cell! {
    pub(super) struct Code {
        owner: Program,
        #[covariant]
        dependent: Translation,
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
) -> Code {
    let arguments: Vec<_> = arguments.iter().copied().map(type_of).collect();
    Code::new(program.clone(), |program| {
        Function::new(
            program.bytecode(),
            &arguments,
            |path| bindings.position_of(path),
            type_of(result),
        )
    })
}

/// The result, unless the interpreter has to run the call.
#[inline(always)]
pub(super) fn call<A: TypedArguments, R: TypedResult>(
    code: &Code,
    arguments: &A::With<'_>,
) -> Option<R> {
    let mut made = String::new();
    let value = match A::call(
        arguments,
        code.borrow_dependent().as_ref().ok()?,
        type_of(R::TYPES),
        &mut made,
    )? {
        Argument::Number(number) => Value::number(number),
        Argument::Boolean(flag) => Value::bool(flag),
        Argument::String(text) => Value::string(text),
    };
    R::of(value, Some(made), Token)
}
