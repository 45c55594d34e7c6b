//! What the engine holds on to, and the most that it takes, by an allocator that counts.

use exprite::{Context, Data, Dialect, Engine, HostError, Object};
use exprite_benches::allocations::{Counting, measure};
use serde_json::json;
use std::sync::Arc;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const MIB: isize = 1 << 20;

/// The bytes that a new context holds after `work`.
fn held_by_context(engine: &Engine, work: impl FnOnce(&mut Context)) -> isize {
    let used = || {
        let mut context = engine.context();
        work(&mut context);
        context
    };
    measure(used).1.held
}

#[test]
fn a_context_keeps_at_most_a_mebibyte_of_scratch_space() {
    let engine = Engine::new(Dialect::JsonE);
    let compile = |source| engine.compile(source).unwrap();
    let scalar = compile("len(range(0, 1000000))");
    let failing = compile("range(0, 1000000) + 1");
    let borrowed = compile("range(0, 1000000)");
    let small = compile("1");
    let text = compile("'borrowed'");
    let empty = json!({});
    let uses: [&dyn Fn(&mut Context); 8] = [
        &|context| assert!(scalar.run(context).is_ok()),
        &|context| assert!(scalar.run_on(context, json!({})).is_ok()),
        &|context| assert!(failing.run(context).is_err()),
        &|context| assert!(borrowed.run(context).is_ok() && small.run(context).is_ok()),
        &|context| assert!(borrowed.run(context).is_ok() && text.run_on(context, &empty).is_ok()),
        &|context| assert!(borrowed.run(context).is_ok() && context.set("x", 1).is_ok()),
        &|context| {
            borrowed.run(context).unwrap();
            context.clear();
        },
        &|_| assert!(borrowed.eval(&json!({})).is_ok()),
    ];
    for (number, work) in uses.into_iter().enumerate() {
        let held = held_by_context(&engine, work);
        assert!(held <= MIB, "use {number} left {held} bytes");
    }
}

#[test]
fn a_large_value_goes_with_its_variable() {
    let engine = Engine::new(Dialect::JsonE);
    let large = json!({"text": "x".repeat(20 << 20)});
    let program = engine.compile("len(x.text)").unwrap();
    let removals: [fn(&mut Context); 5] = [
        |context| context.unset("x").unwrap(),
        |context| context.set("x", 1).unwrap(),
        |context| context.set("x", "small").unwrap(),
        |context| context.set_path(&["x", "text"], "small").unwrap(),
        Context::clear,
    ];
    for (number, remove) in removals.into_iter().enumerate() {
        let held = held_by_context(&engine, |context| {
            context.set("x", &large).unwrap();
            assert_eq!(program.run(context).unwrap(), 20 << 20);
            remove(context);
        });
        assert!(held < MIB / 8, "removal {number} left {held} bytes");
    }
}

/// Stands for a connection, of which the count of its `Arc` says how many are open.
struct Connection(Arc<()>);

impl Object for Connection {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        Ok(Some(if name == "next" { Data::lazy(Self(self.0.clone())) } else { "open".into() }))
    }

    fn keys(&self) -> Vec<String> {
        vec!["state".to_owned()]
    }
}

#[test]
fn a_lazy_object_is_dropped_as_soon_as_it_is_replaced() {
    let pool = Arc::new(());
    let open = || Arc::strong_count(&pool) - 1;
    let connect = || Data::lazy(Connection(pool.clone()));
    let engine = Engine::new(Dialect::JsonE);
    let program = engine.compile("db.next.state").unwrap();
    let mut context = engine.context();
    for _ in 0..1000 {
        context.set("db", connect()).unwrap();
        assert_eq!(open(), 1);
        assert_eq!(program.run(&mut context).unwrap(), "open");
    }
    context.unset("db").unwrap();
    assert_eq!(open(), 0);

    context.set("db", Data::object([("inner", Data::array([connect()]))])).unwrap();
    context.set("db", 0).unwrap();
    assert_eq!(open(), 0);

    let test = engine.compile("next.state == 'open'").unwrap();
    assert_eq!(test.run_on(&mut context, connect()).unwrap(), true);
    assert_eq!(open(), 0);

    context.set("db", connect()).unwrap();
    context.clear();
    assert_eq!(open(), 0);
}

#[test]
fn formulas_take_memory_in_step_with_their_number() {
    for prefix in ["", "tax."] {
        let build = || {
            let declare = |builder: exprite::EngineBuilder, n| {
                let builder = builder.constant(&format!("{prefix}rate{n}"), n);
                builder.formula(&format!("{prefix}f{n}"), ["x"], &format!("x * {prefix}rate{n}"))
            };
            (0..5000).fold(Engine::builder(Dialect::JsonE), declare).build().unwrap()
        };
        let (engine, usage) = measure(build);
        println!("5,000 formulas named {prefix}f…: {usage:?}");
        assert!(usage.peak < 48 * MIB, "{prefix}: {usage:?}");
        let program = engine.compile(&format!("{prefix}f4999(2) + {prefix}f1(1)")).unwrap();
        assert_eq!(program.eval(&json!({})).unwrap(), 9999);
    }
}

/// The memory that compiling may allocate for each byte of a source made of `piece`. An arena grows by
/// doubling, so up to half of it is never touched. 128 makes 256 MiB at the default limit.
fn bytes_per_source_byte(piece: &str) -> isize {
    if piece.len() == 2 && piece.starts_with('x') { 128 } else { 224 }
}

/// `EXPRITE_TEST_SCALE=16` makes the sources as long as the default limit allows.
#[test]
fn compiling_a_dense_source_takes_bounded_memory() {
    let scale = std::env::var("EXPRITE_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let size: usize = (128 << 10) * usize::min(scale, 16);
    let mut too_large = Vec::new();
    for (dialect, open, piece, close) in [
        (Dialect::JsonE, "", "x+", "x"),
        (Dialect::JsonE, "", "x*x-", "x"),
        (Dialect::JsonE, "", "x<", "x"),
        (Dialect::JsonE, "", "1+", "x"),
        (Dialect::JsonE, "", "x||", "x"),
        (Dialect::JsonE, "", "-x+", "x"),
        (Dialect::JsonE, "", "x.a+", "x"),
        (Dialect::JsonE, "[", "x,", "x]"),
        (Dialect::JsonE, "{", "a:x,", "a:x}"),
        (Dialect::JsonE, "f(", "x,", "x)"),
        (Dialect::JsonE, "x", ".a", ""),
        (Dialect::JsonE, "x", "()", ""),
        (Dialect::JsonE, "x", "[:]", ""),
        (Dialect::JsonE, "x", "[x]", ""),
        (Dialect::JsonE, "${x}", "${x}", ""),
        (Dialect::Apl, "", "x+", "x"),
        (Dialect::Apl, "''", "+x", ""),
        (Dialect::Apl, "", "x?x:", "x"),
    ] {
        let source = [open, &piece.repeat((size - 8) / piece.len()), close].concat();
        let compile = || measure(|| exprite_benches::compile(&Engine::new(dialect), &source)).1;
        // A new thread has no scratch space left from an earlier source.
        let usage = std::thread::scope(|scope| scope.spawn(compile).join().unwrap());
        let per_byte = usage.peak / size as isize;
        println!("{open}{piece}… in {dialect}: {} MiB, {per_byte} bytes a byte", usage.peak / MIB);
        too_large.extend((per_byte >= bytes_per_source_byte(piece)).then_some((piece, per_byte)));
    }
    assert!(too_large.is_empty(), "{too_large:?}");
}

#[test]
fn so_does_a_source_of_long_paths_that_all_differ() {
    let paths: Vec<_> = (0..4000).map(|n| format!("v{n}{}", ".a".repeat(12))).collect();
    let source = paths.join("+");
    let usage = measure(|| Engine::new(Dialect::JsonE).compile(&source).unwrap()).1;
    let per_byte = usage.peak / source.len() as isize;
    assert!(per_byte < 160, "{per_byte} bytes a byte");
}
