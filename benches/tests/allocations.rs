//! What the engine allocates, by an allocator that counts.

use exprite::{Dialect, Engine};
use exprite_benches::allocations::{Counting, measure};
use exprite_benches::{DIALECTS, ROWS, Workload, contexts, everyday};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn the_allocator_counts() {
    assert_eq!(measure(|| Box::new(1_u32)).1.held, 4);
}

#[test]
#[cfg_attr(debug_assertions, ignore = "in a debug build, an arena keeps no space for reuse")]
fn a_warm_evaluation_allocates_nothing() {
    for workload in [Workload::Rule, Workload::Arith, Workload::Path] {
        for (dialect, optimize) in
            [(Dialect::JsonE, true), (Dialect::Apl, true), (Dialect::JsonE, false)]
        {
            let engine = Engine::builder(dialect).optimize(optimize).build().unwrap();
            let (program, mut context) =
                (engine.compile(workload.source()).unwrap(), engine.context());
            for row in workload.rows(ROWS) {
                context.set_all(&row).unwrap();
                let mut run = || {
                    let from_slots = program.run(&mut context).unwrap().to_json();
                    assert_eq!(program.run_on(&mut context, &row).unwrap().to_json(), from_slots);
                    assert_eq!(program.eval(&row).unwrap(), from_slots);
                };
                run();
                assert_eq!(measure(run).1.allocations, 0, "{workload:?} in {dialect}");
            }
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "in a debug build, an arena keeps no space for reuse")]
fn a_warm_run_of_an_everyday_expression_allocates_nothing() {
    let rows = everyday::rows();
    let mut allocating = Vec::new();
    for engine in DIALECTS.map(everyday::engine) {
        let programs: Vec<_> = everyday::expressions()
            .iter()
            .filter_map(|expression| Some((expression.source, expression.compile(&engine)?)))
            .collect();
        let mut prepared = contexts(&engine, &rows);
        let mut empty = engine.context();
        for (source, program) in &programs {
            let mut check = |mode: &str, pass: &mut dyn FnMut()| {
                // An arena may take two passes to settle on one block that is large enough.
                pass();
                pass();
                if measure(pass).1.allocations > 0 {
                    allocating.push(format!("{mode}, {}: {source}", engine.dialect()));
                }
            };
            check("prepared", &mut || {
                prepared.iter_mut().for_each(|context| _ = program.run(context).unwrap());
            });
            check("json", &mut || {
                rows.iter().for_each(|row| _ = program.run_on(&mut empty, row).unwrap());
            });
        }
    }
    assert!(allocating.is_empty(), "{allocating:#?}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "in a debug build, an arena keeps no space for reuse")]
fn a_warm_typed_call_allocates_nothing() {
    let engine = Engine::new(Dialect::JsonE);
    for source in [
        "x * 2 > 1 && user.name == 'Ada'",
        "lowercase(user.name) + str(x) == 'ada1'",
        "len([user, x]) == 2",
    ] {
        let program = engine.compile(source).unwrap();
        let typed = program.typed::<(f64, &str), bool>(["x", "user.name"]).unwrap();
        let call = || assert!(typed.call((1.0, "Ada")).unwrap());
        call();
        call();
        assert_eq!(measure(call).1.allocations, 0, "{source}");
    }
}

#[test]
fn throw_away_names_leave_nothing_behind() {
    let held_after = |count: usize| {
        let work = || {
            let engine = Engine::new(Dialect::Apl);
            let mut context = engine.context();
            for n in 0..count {
                let name = format!("fresh{n}");
                let program = engine.compile(&format!("{name} + kept.field{n}")).unwrap();
                context.set(&name, "a value").unwrap();
                assert_eq!(program.run(&mut context).unwrap(), "a value");
                context.unset(&name).unwrap();
            }
            context
        };
        measure(work).1.peak
    };
    let (few, many) = (held_after(5_000), held_after(50_000));
    assert!(many < 2 * few, "{few} bytes, then {many}");
}

#[test]
fn setting_a_variable_again_and_again_takes_bounded_memory() {
    let (engine, value) = (Engine::new(Dialect::JsonE), "x".repeat(1000));
    let mut context = engine.context();
    let ((), usage) =
        measure(|| (0..20_000).for_each(|_| context.set("s", value.as_str()).unwrap()));
    assert!(usage.peak < 1 << 20, "{usage:?}");
}
