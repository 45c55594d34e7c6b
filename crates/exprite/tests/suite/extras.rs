//! How the extra functions fit into an engine. Their values are in `builtins/extras.txt`.

use crate::support::generate::DIALECTS;
use crate::support::{eval, json_e, underlined};
use exprite::{Batch, Column, Dialect, Engine, EngineBuilder, ErrorKind, Limits, Reason};
use serde_json::{Value as Json, json};

fn builder(dialect: Dialect) -> EngineBuilder {
    Engine::builder(dialect).extras(true)
}

fn engine(dialect: Dialect) -> Engine {
    builder(dialect).build().unwrap()
}

#[test]
fn they_are_off_unless_asked_for() {
    assert_eq!(eval(&json_e(), "defined('sum')").unwrap(), false);
    assert_eq!(eval(&json_e(), "sum([1])").unwrap_err().reason(), Reason::MissingVariable);
    assert_eq!(eval(&Engine::new(Dialect::Apl), "[sum, sum([1])]").unwrap(), json!([null, null]));
    assert_eq!(
        eval(&engine(Dialect::JsonE), "[defined('sum'), sum([1])]").unwrap(),
        json!([false, 1])
    );
    for dialect in DIALECTS {
        assert!(Engine::new(dialect).names().all(|name| name != "sum"));
        assert!(engine(dialect).names().any(|name| name == "sum"));
    }
}

#[test]
fn they_fold_and_are_called_by_number() {
    for dialect in DIALECTS {
        let code = |source| engine(dialect).compile(source).unwrap().disassemble();
        assert_eq!(code("choose(endsWith('ab', 'b'), sum([round(1.5), mod(7, 3)]), x)"), code("3"));
        assert!(code("startsWith(s, 'a')").contains("= startsWith(s, "), "{dialect}");
    }
}

#[test]
fn a_variable_or_a_declaration_hides_one() {
    for dialect in DIALECTS {
        let engine = engine(dialect);
        let program = engine.compile("[sum, keys({'a': 1})]").unwrap();
        let hidden = json!([4, ["a"]]);
        assert_eq!(program.eval(&json!({"sum": 4})).unwrap(), hidden);
        let mut context = engine.context();
        let mut batch = Batch::new(&context, 1);
        batch.bind("sum", Column::numbers(&[4.0])).unwrap();
        assert_eq!(program.run_batch(&batch).unwrap().get(0).unwrap().to_json(), hidden);
        context.set("sum", 4).unwrap();
        assert_eq!(program.run(&mut context).unwrap().to_json(), hidden);

        let own = builder(dialect).formula("choose", ["a", "b", "c"], "a + b + c").build().unwrap();
        assert_eq!(eval(&own, "choose(1, 2, 3)").unwrap(), 6);
    }
}

/// The result of `source` in each way that a call can be compiled, with `fail()` failing.
fn in_every_way(dialect: Dialect, source: &str) -> Vec<Json> {
    let build = |optimize| {
        let fail = || Err::<bool, _>("evaluated");
        let builder = builder(dialect).optimize(optimize).function("fail", fail);
        builder.formula("formula", ["yes", "no", "none"], source).build().unwrap()
    };
    let data = json!({"yes": true, "no": false, "none": null, "round": 1, "name": "unused"});
    let run =
        |optimize, source: &str| build(optimize).compile(source).unwrap().eval(&data).unwrap();
    let mut results = vec![
        run(true, source),
        run(false, source),
        run(true, "formula(yes, no, none)"),
        run(true, &format!("[{source}, round][0]")),
    ];
    if dialect == Dialect::JsonE {
        let template = json!({"$let": {"${name}": 1}, "in": {"$eval": source}});
        results.push(build(true).render(&template, &data).unwrap());
    } else if dialect == Dialect::AplDevice {
        results.push(run(true, &format!("eval('#{{{source}}}')")));
    }
    results
}

#[test]
fn choose_and_coalesce_evaluate_only_what_they_need() {
    let sources = [
        "choose(yes, 7, fail())",
        "choose(no, fail(), 7)",
        "choose(no, fail(), choose(choose(yes, no, fail()), fail(), 7))",
        "coalesce(7, fail())",
        "coalesce(none, none, 7, fail(), fail())",
        "coalesce(none, choose(coalesce(no, fail()), fail(), none), 3) + coalesce(none, 4)",
    ];
    for dialect in DIALECTS {
        for source in sources {
            let results = in_every_way(dialect, source);
            assert!(results.iter().all(|result| result == 7), "{source} in {dialect}: {results:?}");
        }
    }
}

#[test]
fn a_function_that_hides_choose_gets_every_argument() {
    let engine =
        builder(Dialect::JsonE).formula("all", ["a", "b", "c"], "[a, b, c]").build().unwrap();
    for name in ["choose", "coalesce"] {
        let program = engine.compile(&format!("{name}(1, 2, 3)")).unwrap();
        let all = json!({"$let": {"${key}": {"$eval": "all"}}, "in": {"$eval": program.source().to_json()}});
        assert_eq!(engine.render(&all, &json!({"key": name})).unwrap(), json!([1, 2, 3]));
    }
}

#[test]
fn wide_integers_keep_their_digits() {
    let source = "[mod(id, 100), mod(-9007199254740993, 10), round(id), unique([id, id, other])]";
    let (id, other) = (1_234_567_890_123_456_789_u64, 1_234_567_890_123_456_788_u64);
    let program = engine(Dialect::JsonE).compile(source).unwrap();
    let result = program.eval(&json!({"id": id, "other": other})).unwrap();
    assert_eq!(result, json!([89, 7, id, [id, other]]));
}

#[test]
fn check_knows_their_names_and_arguments() {
    for dialect in DIALECTS {
        let engine = builder(dialect).variables(["s"]).build().unwrap();
        let problems =
            engine.check(json!(["${startsWith(s, 'a')}", "${mod(1)}", "${endWith(s, s)}"]));
        assert_eq!(
            Vec::from_iter(problems.iter().map(|problem| problem.message())),
            [
                "`mod` takes 2 arguments, but got 1",
                "unknown function `endWith`; did you mean `endsWith`?"
            ]
        );
    }
}

#[test]
fn an_error_points_at_the_argument() {
    let error = eval(&engine(Dialect::Apl), "1 + sum([1, 'two'])").unwrap_err();
    assert_eq!(underlined(&error), "[1, 'two']");
    assert!(error.message().contains("a number as item 1"), "{error}");
}

#[test]
fn they_are_charged_to_the_budgets() {
    let limits = Limits::default().max_work(5000);
    let engine = builder(Dialect::JsonE).limits(limits).build().unwrap();
    let object = Json::from_iter((0..10_000).map(|n| (format!("k{n}"), n)));
    let data = json!({"s": "a".repeat(100_000), "xs": vec![0; 10_000], "o": object});
    let sources = "startsWith(s,s) endsWith(s,s) indexOf(s,'b') replace(s,'a','b') get(xs,xs,0) \
        keys(o)[0] values(o)[0] sum(xs) unique(xs) timestamp(s)";
    for source in sources.split_whitespace() {
        let error = engine.compile(source).unwrap().eval(&data).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{source}");
    }
}

#[test]
fn unique_takes_a_long_list_within_the_default_limits() {
    let ids = Json::from_iter((0..50_000_u64).map(|n| json!({"id": (1 << 62) + n % 40_000})));
    let program = engine(Dialect::JsonE).compile("len(unique(ids))").unwrap();
    assert_eq!(program.eval(&json!({"ids": ids})).unwrap(), 40_000);
}

#[cfg(feature = "regex")]
mod patterns {
    use super::*;

    /// Enough to search a short string, and too little to compile any pattern.
    const SEARCH_ONLY: usize = 900;

    #[test]
    fn a_constant_pattern_is_not_compiled_by_a_run() {
        // Compiling has the whole work limit, so a loop uses up the run's share of it.
        let limits = Limits::default().max_work(100 * SEARCH_ONLY);
        let engine = builder(Dialect::JsonE).limits(limits).build().unwrap();
        let each = |test| json!({"$map": {"$eval": "range(0, 100)"}, "each(n)": {"$eval": test}});
        let data = json!({"s": "v12", "pattern": "^v[0-9]+$", "round": 1});
        for test in ["matches(s, '^v[0-9]+$')", "round && matches(s, '^v[0-9]+$')"] {
            assert_eq!(
                engine.render(&each(test), &data).unwrap(),
                json!(vec![true; 100]),
                "{test}"
            );
        }
        let error = engine.render(&each("matches(s, pattern)"), &data).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }

    #[test]
    fn a_function_that_hides_matches_gets_the_text_of_the_pattern() {
        let engine = builder(Dialect::JsonE).formula("second", ["a", "b"], "b").build().unwrap();
        let template =
            json!({"$let": {"${key}": {"$eval": "second"}}, "in": "${matches(1, 'a+')}"});
        assert_eq!(engine.render(&template, &json!({"key": "matches"})).unwrap(), "a+");
    }

    #[test]
    fn check_finds_a_bad_pattern_in_a_branch_never_taken() {
        let template = json!({"a": "${false && matches(s, 'ab(')}", "b": "${capture(s, 'a')}"});
        for dialect in DIALECTS {
            let problems = engine(dialect).check(&template);
            assert_eq!(problems.len(), 1);
            assert_eq!(underlined(&problems[0]), "'ab('");
            assert!(
                problems[0].message().contains("unclosed group, at character 3"),
                "{problems:?}"
            );
            let hidden = builder(dialect).variables(["s", "matches"]).build().unwrap();
            assert!(hidden.check(&template).is_empty());
        }
    }

    #[test]
    fn costly_patterns_and_searches_are_refused() {
        let program = engine(Dialect::JsonE).compile("matches(s, pattern)").unwrap();
        let kind = |text: &str, pattern: &str| {
            program.eval(&json!({"s": text, "pattern": pattern})).map_err(|error| error.kind())
        };
        for pattern in [
            "a".repeat(10_000),
            "(".repeat(100) + &")".repeat(100),
            "(?i)".to_owned() + &r"\p{Any}".repeat(100),
            "(a{90})".repeat(1000),
            r"(\w{1000}){1000}".to_owned(),
        ] {
            assert_eq!(kind("a", &pattern), Err(ErrorKind::Builtin), "{pattern:.20}");
        }
        // On a text with no period, the automaton is in a new state at each byte.
        let noise = (0..400_000_u64).map(|n| ["a", "b"][(n * n % 1_000_003 % 2) as usize]);
        assert_eq!(kind(&String::from_iter(noise), "[ab]*a[ab]{500}c"), Err(ErrorKind::Limit));
        assert_eq!(kind(&"ab".repeat(100_000), "[ab]*a[ab]{500}c"), Ok(json!(false)));
        assert_eq!(kind(&"a".repeat(100_000), "(a+)+b"), Ok(json!(false)));
        assert_eq!(kind("Åse.B", r"(?i)^[\w.-]{1,64}$"), Ok(json!(true)));
    }

    #[test]
    fn a_program_may_have_more_patterns_than_it_keeps() {
        let tests =
            Json::from_iter((0..300).map(|n| json!({"$eval": format!("matches(s, '^{n}$')")})));
        let result = engine(Dialect::JsonE).render(&tests, &json!({"s": "299"})).unwrap();
        assert_eq!(result, Json::from_iter((0..300).map(|n| n == 299)));
    }
}
