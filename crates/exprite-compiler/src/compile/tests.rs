use super::{compile_for_eval, folding_budget};
use crate::options::Compiler;
use crate::source::Source;
use exprite_value::{Arena, Dialect, Limits, Runtime, Settings};
use exprite_vm::{Constants, Environment, SlotTable};
use std::sync::Mutex;

/// What a test sets of the [`Compiler`]'s options.
#[derive(Clone, Copy)]
struct Options {
    has_slots: bool,
    assume_builtins: bool,
    parameters: &'static [&'static str],
}

const DEFAULT: Options = Options { has_slots: true, assume_builtins: true, parameters: &[] };

struct Listing {
    /// Each instruction's name and meaning.
    code: Vec<String>,
    assumes_builtins: bool,
}

fn compile(source: &str, options: Options) -> Listing {
    let environment = Environment {
        settings: Settings::new(Dialect::JsonE),
        constants: Constants::default(),
        compile: compile_for_eval,
    };
    let slots = Mutex::new(SlotTable::new(Dialect::JsonE));
    let compiler = Compiler {
        slots: options.has_slots.then_some(&slots),
        optimize: true,
        assume_builtins: options.assume_builtins,
        parameters: options.parameters,
        ..Compiler::for_one_run(&environment)
    };
    let arena = Arena::default();
    let budget = folding_budget(Limits::default(), source.len());
    let mut runtime = Runtime::with_budget(&environment.settings, &arena, budget);
    let Ok(compiled) = compiler.compile(Source::Expression(source), &mut runtime) else {
        panic!("`{source}` does not compile");
    };
    let words = |line: &str| line.split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
    Listing {
        code: compiled.bytecode.to_string().lines().map(words).collect(),
        assumes_builtins: !compiled.bytecode.assumed().is_empty(),
    }
}

#[test]
fn a_built_in_folds_only_on_a_recorded_assumption() {
    let assuming = compile("abs(-2)", DEFAULT);
    assert_eq!(assuming.code, ["set result = 2"]);
    assert!(assuming.assumes_builtins);

    let deoptimised = compile("abs(-2)", Options { assume_builtins: false, ..DEFAULT });
    assert_eq!(deoptimised.code, ["call result = abs(-2)"]);
    assert!(!deoptimised.assumes_builtins);

    assert!(!compile("x + 1", DEFAULT).assumes_builtins);
}

#[test]
fn folding_stops_at_its_budget() {
    assert_eq!(compile("len(range(0, 100))", DEFAULT).code, ["set result = 100"]);
    assert_eq!(
        compile("len(range(0, 1000000))", DEFAULT).code,
        ["builtin2 r0 = range(0, 1000000)", "length result = len(r0)"]
    );
}

#[test]
fn without_slots_a_variable_is_found_by_name() {
    assert_eq!(
        compile("x + 1", Options { has_slots: false, ..DEFAULT }).code,
        [r#"lookup r0 = the variable "x""#, "add_number result = r0 + 1"]
    );
}

#[test]
fn parameters_are_the_first_registers() {
    let options = Options { has_slots: false, parameters: &["a", "b"], ..DEFAULT };
    assert_eq!(
        compile("(b - a) * b", options).code,
        ["subtract r2 = r1 - r0", "multiply result = r2 * r1"]
    );
}

#[test]
fn a_path_takes_twelve_steps_and_instructions_take_the_rest() {
    assert_eq!(compile("x.a.b.c.d.e.f.g.h.i.j.k.l", DEFAULT).code.len(), 1);
    assert_eq!(
        compile("x.a.b.c.d.e.f.g.h.i.j.k.l.m", DEFAULT).code,
        [r#"member result = x.a.b.c.d.e.f.g.h.i.j.k.l."m""#]
    );
}
