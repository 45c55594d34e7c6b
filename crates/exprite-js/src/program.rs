//! Compiling a program, and running it.

use crate::engine::Hosted;
use crate::handles::{self, Handle};
use crate::message;
use crate::reply::{self, Reply, failure, list, object, quoted};
use exprite::{Dialect, Engine, Error, Program};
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
    let coerced =
        |own: Program| if coercion.is_empty() { Ok(own) } else { own.coerced(coercion.parse()?) };
    program.and_then(coerced).map_err(failure)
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
    hosted.with_context(|context| {
        program.run_on(context, variables).map(reply::value).map_err(failure)
    })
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
    let Compiled { hosted, program } = &*handles::get(program)?;
    let errors = |errors: &[Error]| list(errors.iter().map(reply::error));
    Ok(match property {
        "source" => reply::value(program.source()),
        "paths" => list(program.reads().paths().map(quoted)),
        "variables" => list(program.reads().variables().map(quoted)),
        "guide" => guide(&hosted.engine, program),
        "warnings" => errors(program.warnings()),
        "lints" => errors(&program.lints()),
        _ => quoted(&program.disassemble()),
    })
}

/// The keys of each path that `program` may read, unless it computes the name of a variable.
fn guide(engine: &Engine, program: &Program) -> String {
    let reads = program.reads();
    if reads.is_open_ended() {
        return "null".to_owned();
    }
    // A variable also hides the built-in function or library of its name.
    let called =
        reads.functions().chain(reads.resources()).filter_map(|path| path.split(['.', '[']).next());
    let is_library =
        |name: &&str| engine.dialect() != Dialect::JsonE && name.starts_with(char::is_uppercase);
    let hidden = called.chain(engine.names().filter(is_library)).map(|name| list([quoted(name)]));
    list(reads.path_keys().map(|keys| list(keys.iter().map(|key| quoted(key)))).chain(hidden))
}
