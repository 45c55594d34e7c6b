//! What is refused, and what is large but must work. All of it runs on a 2 MiB stack.

use crate::support::generate::DIALECTS;
use crate::support::{eval, json_e, render};
use exprite::{Data, Dialect, Engine, Error, ErrorKind, HostError, Limits, Object};
use serde_json::{Value as Json, json};
use std::fmt::Debug;

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, Error>, setting: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.message().contains(setting), "{error}");
}

fn nested((open, close): (&str, &str), levels: usize) -> String {
    format!("{}x{}", open.repeat(levels), close.repeat(levels))
}

/// An engine whose budgets run out soon, even in a debug build.
fn frugal(dialect: Dialect) -> Engine {
    let limits = Limits::default().max_work(1_000_000).max_memory(8 << 20);
    Engine::builder(dialect).limits(limits).build().unwrap()
}

fn nestings(dialect: Dialect) -> Vec<(&'static str, &'static str)> {
    let common = [("(", ")"), ("[", "]"), ("!", ""), ("-", ""), ("{'k': ", "}"), ("xs[", "]")];
    let mixed = ("[x || x && x == x < x + x * -", "][0]");
    let own: &[_] = match dialect {
        Dialect::JsonE => &[("abs(", ")"), ("x ** ", ""), ("xs[:", "]"), mixed],
        _ => &[("'${", "}'"), ("Math.abs(", ")"), ("x ? ", " : 0"), ("eval(", ")"), mixed],
    };
    [&common, own].concat()
}

#[test]
fn deep_expressions_are_refused() {
    on_small_stack(|| {
        for dialect in DIALECTS {
            for nesting in nestings(dialect) {
                let source = nested(nesting, if nesting.0.len() > 9 { 9_000 } else { 100_000 });
                assert_refused(Engine::new(dialect).compile(&source), "max_depth");
            }
        }
    });
}

#[test]
fn the_deepest_expressions_that_are_allowed_fit_the_stack() {
    on_small_stack(|| {
        for (dialect, optimize) in DIALECTS.into_iter().flat_map(|d| [(d, true), (d, false)]) {
            let engine = Engine::builder(dialect).optimize(optimize).build().unwrap();
            for nesting in nestings(dialect) {
                let compile =
                    |levels| Some((levels, engine.compile(&nested(nesting, levels)).ok()?));
                let (levels, program) = (1..=256).rev().find_map(compile).unwrap();
                assert!(levels >= 60 || nesting.0.len() > 9, "{levels} levels of {nesting:?}");
                assert!(program.reads().variables().any(|name| name == "x"));
                assert!(!program.disassemble().is_empty());
                let result = program.eval(&json!({"x": 0, "xs": [0]}));
                assert!(result.err().is_none_or(|error| error.kind() != ErrorKind::Limit));
            }
        }
    });
}

fn wrapped(core: Json, levels: usize, wrapper: &Json) -> Json {
    fn fill(wrapper: &Json, inner: &mut Json) -> Json {
        match wrapper {
            Json::Null => inner.take(),
            Json::Array(items) => items.iter().map(|item| fill(item, inner)).collect(),
            Json::Object(map) => map.iter().map(|(key, field)| (key, fill(field, inner))).collect(),
            other => other.clone(),
        }
    }
    (0..levels).fold(core, |mut inner, _| fill(wrapper, &mut inner))
}

#[test]
fn deep_templates_fit_the_stack_or_are_refused() {
    on_small_stack(|| {
        let wrappers = json!([
            [null], {"k": null}, {"k${x}": null}, {"$if": "x", "then": null}, {"$let": {"y": 1}, "in": null},
            {"$let": {"${'y'}": 1}, "in": null}, {"$map": [1], "each(y)": null}, {"$reduce": [1], "initial": 0, "each(y, z)": null},
            {"$switch": {"x": null}}, {"$match": {"x": null}}, {"$flattenDeep": [null]}, {"$mergeDeep": [{"k": null}]}
        ]);
        for wrapper in wrappers.as_array().unwrap() {
            assert_refused(render(&wrapped(json!(1), 300, wrapper)), "max_depth");
            for core in [json!("${x}"), json!({"$eval": nested(("abs(", ")"), 250)})] {
                let variables = json!({"x": 1});
                let fits = |levels| {
                    let template = wrapped(core.clone(), levels, wrapper);
                    let problems = json_e().check(&template);
                    let result = exprite::render(&template, &variables);
                    problems.is_empty() && result.is_ok()
                };
                let deepest = (0..=256).rev().step_by(4).find(|&levels| fits(levels)).unwrap();
                assert!(deepest >= 60 || core.is_object(), "{deepest} levels of {wrapper}");
            }
        }
    });
}

#[test]
fn deep_data_fits_the_stack_or_is_refused() {
    on_small_stack(|| {
        for wrapper in [json!([null]), json!({"k": null})] {
            let data = |levels| json!({"x": wrapped(json!(1), levels, &wrapper)});
            let (allowed, too_deep) = (data(250), data(400));
            let uses = json!([
                {"$eval": "x"}, {"$eval": "x == [x][0]"}, {"$json": {"$eval": "x"}},
                {"$mergeDeep": [{"k": {"$eval": "x"}}, {"k": {"$eval": "x"}}]}, {"$flattenDeep": [{"$eval": "x"}]}
            ]);
            for template in uses.as_array().unwrap() {
                exprite::render(template, &allowed).unwrap();
                assert_refused(exprite::render(template, &too_deep), "max_depth");
            }
            json_e().context().set_all(&allowed).unwrap();
            assert_refused(json_e().context().set_all(&too_deep), "max_depth");
        }
    });
}

fn reduce(times: usize, initial: Json, step: &str) -> Json {
    json!({"$reduce": {"$eval": format!("range(0, {times})")}, "initial": initial, "each(acc, i)": {"$eval": step}})
}

#[test]
fn a_loop_cannot_build_data_too_deep_to_handle() {
    on_small_stack(|| {
        let deep = reduce(20_000, json!(0), "[acc]");
        for usage in
            [json!({"$eval": "v"}), json!({"$eval": "v == [v]"}), json!({"$json": {"$eval": "v"}})]
        {
            assert_refused(render(&json!({"$let": {"v": deep}, "in": usage})), "max_depth");
        }
    });
}

#[test]
fn an_object_that_contains_itself_is_refused() {
    struct Mirror;
    impl Object for Mirror {
        fn field(&self, _: &str) -> Result<Option<Data<'_>>, HostError> {
            Ok(Some(Data::lazy_ref(self)))
        }
        fn keys(&self) -> Vec<String> {
            vec!["inner".into()]
        }
    }
    on_small_stack(|| {
        let engine = json_e();
        let program = engine.compile("inner.inner").unwrap();
        assert_refused(program.run_on(&mut engine.context(), Data::lazy(Mirror)), "max_depth");
    });
}

#[test]
fn a_long_chain_of_formulas_fits_the_stack_or_is_refused() {
    on_small_stack(|| {
        let chain = |length: usize| {
            let first = Engine::builder(Dialect::JsonE).formula("f0", ["x"], "x");
            let link = |builder: exprite::EngineBuilder, n| {
                builder.formula(&format!("f{n}"), ["x"], &format!("f{}(x) + 1", n - 1))
            };
            eval(&(1..=length).fold(first, link).build()?, &format!("f{length}(0)"))
        };
        assert_eq!(chain(20).unwrap(), 20);
        assert_refused(chain(600), "max_depth");
    });
}

#[test]
fn runaways_are_stopped() {
    let doubled = reduce(60, json!(0), "[acc, acc]");
    let using = |usage: Json| json!({"$let": {"v": doubled, "w": doubled}, "in": usage});
    let range = json!({"$eval": "range(0, 50000)"});
    let templates = [
        json!({"$eval": "range(0, 10000000000)"}),
        json!({"$map": range, "each(i)": {"$map": range, "each(j)": 0}}),
        json!({"$let": {"r": range}, "in": {"$map": {"$eval": "r"}, "each(i)": {"$find": {"$eval": "r"}, "each(j)": "j < 0"}}}),
        json!({"$let": {"r": range}, "in": {"$map": {"$eval": "r"}, "each(i)": {"$eval": "-1 in r"}}}),
        reduce(60, json!("ab"), "acc + acc"),
        using(json!({"$eval": "v == w"})),
        using(json!({"$eval": "v"})),
        using(json!({"$json": {"$eval": "v"}})),
        using(json!({"$flattenDeep": {"$eval": "v"}})),
        using(json!({"$eval": "join(v, '')"})),
    ];
    let engine = frugal(Dialect::JsonE);
    for template in templates {
        assert_refused(engine.render(&template, &json!({})), "max_");
    }

    let explosion = (0..12).fold("'aaaaaaaa'".to_owned(), |inner, _| {
        format!("String.replaceAll({inner}, 'a', 'aaaaaaaa')")
    });
    for source in [&explosion, "Array.range(10000000000)"] {
        assert_refused(eval(&frugal(Dialect::Apl), source), "max_");
    }
}

#[test]
fn the_default_limits_stop_a_huge_range() {
    assert_refused(eval(&json_e(), "range(0, 10000000000)"), "max_");
}

#[test]
fn budgets_count_totals_and_start_afresh_each_run() {
    let engine = frugal(Dialect::JsonE);
    let program = engine
        .compile_template(
            json!({"$map": {"$eval": "range(0, n)"}, "each(i)": {"$eval": "len(s + s)"}}),
        )
        .unwrap();
    let mut context = engine.context();
    context.set("s", "x".repeat(100_000)).unwrap();
    for _ in 0..3 {
        context.set("n", 1000).unwrap();
        assert_refused(program.run(&mut context), "max_");
        context.set("n", 1).unwrap();
        assert_eq!(program.run(&mut context).unwrap().to_json(), json!([200_000]));
    }
}

#[test]
fn each_limit_can_be_set() {
    let limited = |limits| Engine::builder(Dialect::JsonE).limits(limits).build().unwrap();
    let (source, default) = ("len([[[range(0, 1000)]]][0][0][0])", Limits::default());
    assert_eq!(eval(&json_e(), source).unwrap(), 1000);
    assert_refused(eval(&limited(default.max_source(9)), source), "max_source");
    assert_refused(eval(&limited(default.max_depth(3)), source), "max_depth");
    assert_refused(eval(&limited(default.max_work(99)), source), "max_work");
    assert_refused(eval(&limited(default.max_memory(999)), source), "max_memory");

    let long = format!("'{}'", "x".repeat(3 << 20));
    assert_refused(json_e().compile(&long), "max_source");
    assert_refused(json_e().compile_template(json!([long])), "max_source");
    limited(default.max_source(4 << 20)).compile(&long).unwrap();
}

#[test]
fn large_flat_expressions_work() {
    on_small_stack(|| {
        for dialect in DIALECTS {
            let value = |source: &str, variables: &Json| {
                let program = Engine::new(dialect).compile(source).unwrap();
                assert!(program.reads().variables().len() > 0);
                program.eval(variables).unwrap()
            };
            let variables = json!({"x": 1, "no": false, "s": "some text"});
            assert_eq!(value(&["x"; 20_000].join(" + "), &variables), 20_000);
            assert_eq!(value(&["s"; 20_000].join(" + "), &variables), "some text".repeat(20_000));
            assert_eq!(value(&("no || ".repeat(20_000) + "true"), &variables), true);
            assert_eq!(value(&nested(("(1 + ", ")"), 60), &variables), 61);
            assert_eq!(value(&format!("[{}]", ["x, 2"; 25_000].join(", ")), &variables)[49_999], 2);

            let names: Vec<_> = (0..2000).map(|n| format!("v{n}")).collect();
            let variables = names.iter().zip(0..).collect();
            assert_eq!(value(&names.join(" + "), &variables), 1_999_000);
            let max = if dialect == Dialect::JsonE { "max" } else { "Math.max" };
            assert_eq!(value(&format!("{max}({})", names.join(", ")), &variables), 1999);
        }
    });
}

#[test]
fn a_string_grows_in_place_between_small_arrays_and_objects() {
    for step in ["acc + ['x', i][0]", "acc + {a: 'x', b: i}.a"] {
        let program = frugal(Dialect::JsonE).compile_template(reduce(10_000, json!(""), step));
        assert_eq!(program.unwrap().eval(&json!({})).unwrap(), "x".repeat(10_000), "{step}");
    }
}

#[test]
fn long_loops_work() {
    let map = json!({"$map": {"$eval": "range(0, 200000)"}, "each(n)": {"$eval": "n * 2"}});
    assert_eq!(render(&map).unwrap()[199_999], 399_998);
    let sum = json!({"$reduce": map, "initial": 0, "each(sum, n)": {"$eval": "sum + n"}});
    assert_eq!(render(&sum).unwrap(), 39_999_800_000_u64);
}

#[test]
fn a_string_that_grows_in_a_loop_takes_linear_memory() {
    let engine = Engine::builder(Dialect::JsonE)
        .limits(Limits::default().max_memory(4 << 20))
        .build()
        .unwrap();
    for body in [
        json!("${a},${x}"),
        json!("${a},${uppercase(str(x))}"),
        json!({"$eval": "a + ',' + str(x)"}),
    ] {
        let template =
            json!({"$reduce": {"$eval": "range(0, 15000)"}, "initial": "", "each(a, x)": body});
        let result = engine.compile_template(&template).unwrap().eval(&json!({})).unwrap();
        assert_eq!(result, (0..15_000).map(|n| format!(",{n}")).collect::<String>());
    }
}

#[test]
fn text_is_held_to_the_memory_limit_and_can_be_stopped() {
    let engine = Engine::builder(Dialect::JsonE)
        .limits(Limits::default().max_memory(1 << 20))
        .build()
        .unwrap();
    let text = format!(r#"{{"a": 1, "xs": [{}1]}}"#, "1,".repeat(200_000));
    assert_eq!(
        engine.compile("len(xs)").unwrap().eval_str(&text).unwrap_err().kind(),
        ErrorKind::Limit
    );
    let (program, mut context) = (engine.compile("a + xs[0]").unwrap(), engine.context());
    assert_eq!(program.run_str(&mut context, &text).unwrap(), 2);
    context.stop_when(|| true);
    assert_eq!(
        program.run_str(&mut context, &text).unwrap_err().reason(),
        exprite::Reason::Stopped
    );
}
