//! Compiling a program, and running it.

use crate::engine::Hosted;
use crate::handles::{self, Handle};
use crate::message;
use crate::reply::{self, Reply, failure, list, object, quoted, refusal};
use exprite::{Coercion, Engine, Error, Program};
use std::rc::Rc;
use wasm_bindgen::prelude::*;

struct Compiled {
    hosted: Rc<Hosted>,
    program: Program,
}

/// Compiles a recipe: a letter for the form, the name of any coercion, a space, and the source.
pub fn compile(engine: &Engine, recipe: &str) -> Result<Program, String> {
    let (head, source) = recipe.split_once(' ').unwrap_or_default();
    let (form, coercion) = head.split_at_checked(1).unwrap_or_default();
    let program = match form {
        "e" => engine.compile(source),
        "s" => engine.compile_text(source),
        _ => engine.compile_template(message::read(source)),
    };
    let coercion = match coercion {
        "" => return program.map_err(failure),
        "boolean" => Coercion::Boolean,
        "number" => Coercion::Number,
        "string" => Coercion::String,
        "color" => Coercion::Color,
        "dimension" => Coercion::Dimension,
        _ => return Err(refusal("`coerce` is one of boolean, number, string, color and dimension")),
    };
    program.and_then(|program| program.coerced(coercion)).map_err(failure)
}

#[wasm_bindgen(js_name = makeProgram)]
pub fn make_program(handle: Handle, engine: Handle, recipe: &str) -> Reply {
    let hosted = handles::get::<Hosted>(engine)?;
    handles::keep(handle, Compiled { program: compile(&hosted.engine, recipe)?, hosted })
}

#[wasm_bindgen]
pub fn run(program: Handle, variables: &str) -> Reply {
    let Compiled { hosted, program } = &*handles::get(program)?;
    let variables = message::read(variables);
    hosted.with_context(|context| program.run_on(context, variables).map(reply::value).map_err(failure))
}

#[wasm_bindgen]
pub fn explain(program: Handle, variables: &str) -> Reply {
    let explanation = handles::get::<Compiled>(program)?.program.explain(message::read(variables));
    Ok(object([
        ("text", quoted(&explanation.to_string())),
        ("tree", serde_json::to_string(&explanation).unwrap_or_default()),
        match explanation.result() {
            Ok(value) => ("result", reply::value(value)),
            Err(error) => ("error", reply::error(&error)),
        },
    ]))
}

/// One `property` of a program.
#[wasm_bindgen]
pub fn describe(program: Handle, property: &str) -> Reply {
    let program = &handles::get::<Compiled>(program)?.program;
    let errors = |errors: &[Error]| list(errors.iter().map(reply::error));
    Ok(match property {
        "source" => reply::value(program.source()),
        "paths" => list(program.reads().paths().map(quoted)),
        "variables" => list(program.reads().variables().map(quoted)),
        "warnings" => errors(program.warnings()),
        "lints" => errors(&program.lints()),
        _ => quoted(&program.disassemble()),
    })
}
