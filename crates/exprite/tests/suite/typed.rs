//! Typed calls. `properties` also holds them to `run`.

use crate::support::json_e;
use exprite::{Dialect, Engine, Error, Limits, Reason, Typed};

fn refusal<T>(result: Result<T, Error>) -> String {
    result.err().unwrap().message().to_owned()
}

#[test]
fn it_is_shared_and_takes_strings_of_any_lifetime() {
    let program = json_e().compile("user.name + '/' + str(ids[1])").unwrap();
    let typed: Typed<(&str, u64, bool), String> =
        program.typed(["user.name", "ids[1]", "unread"]).unwrap();
    let copy = typed.clone();
    let result = std::thread::spawn(move || copy.call((&String::from("é"), u64::MAX, true)));
    assert_eq!(result.join().unwrap().unwrap(), "é/18446744073709551615");
    assert_eq!(typed.is_machine_code(), cfg!(feature = "jit"), "{:?}", typed.why_interpreted());
}

#[test]
fn wrong_names_and_results_are_refused() {
    let sum = json_e().compile("a + b.c").unwrap();
    assert_eq!(
        refusal(sum.typed::<[f64; 2], f64>(["a", "b.d"])),
        "the program reads `b.c`, which is not among the names"
    );
    assert_eq!(
        refusal(sum.typed::<[f64; 2], bool>(["a", "b.c"])),
        "the program never gives a boolean"
    );
    assert_eq!(
        refusal(sum.typed::<[f64; 3], f64>(["a", "b", "b.c"])),
        "`b` and `b.c` cannot both be arguments"
    );
    assert!(refusal(sum.typed::<[f64; 2], f64>(["a", "b + 1"])).contains("is not a variable"));
    assert!(refusal(sum.typed::<[f64; 2], f64>(["a"])).contains("as many names"));
    let whole = sum.typed::<[f64; 2], i64>(["a", "b.c"]).unwrap();
    assert_eq!(
        refusal(whole.call([1.0, 0.5])),
        "the result must be a signed 64-bit integer, but was the number 1.5"
    );
}

#[test]
fn its_arguments_are_the_hosts_variables() {
    let engine = Engine::builder(Dialect::JsonE).untrusted(true).build().unwrap();
    let later =
        engine.compile("fromNow('1 day')").unwrap().typed::<(&str,), String>(["now"]).unwrap();
    assert_eq!(later.call(("2030-01-01",)).unwrap(), "2030-01-02T00:00:00.000Z");
    assert!(later.why_interpreted().is_some());
    let hiding =
        json_e().compile("max + len('ab')").unwrap().typed::<[i32; 1], f64>(["max"]).unwrap();
    assert_eq!(hiding.call([5]).unwrap(), 7.0);
    let unused = json_e()
        .compile_template(serde_json::json!({"$let": {"y": {"$eval": "x * x"}}, "in": 1}))
        .unwrap();
    assert_eq!(
        unused.typed::<[f64; 1], f64>(["x"]).unwrap().call([1e200]).unwrap_err().reason(),
        Reason::InvalidValue
    );
}

#[test]
fn a_long_string_meets_the_same_limit_as_in_a_run() {
    let engine =
        Engine::builder(Dialect::JsonE).limits(Limits::default().max_work(5000)).build().unwrap();
    let typed = engine.compile("len(s)").unwrap().typed::<(&str,), f64>(["s"]).unwrap();
    assert_eq!(typed.call(("é",)).unwrap(), 1.0);
    assert_eq!(typed.call((&"é".repeat(1 << 20),)).unwrap_err().reason(), Reason::Limit);
}

#[test]
fn a_large_program_stays_in_the_interpreter() {
    let typed =
        json_e().compile(&["x"; 5000].join(" + ")).unwrap().typed::<[f64; 1], f64>(["x"]).unwrap();
    assert_eq!((typed.is_machine_code(), typed.call([2.0]).unwrap()), (false, 10_000.0));
}

#[test]
#[cfg(unix)]
fn no_byte_is_read_past_a_string() {
    // Only the middle one of three pages can be read.
    let page = region::page::size();
    let mut memory = region::alloc(3 * page, region::Protection::READ_WRITE).unwrap();
    let start = memory.as_mut_ptr::<u8>();
    #[allow(unsafe_code, reason = "only the system can put a string at the edge of a page")]
    // SAFETY: All three pages are this test's own, and the slice is the one that stays readable.
    let bytes = unsafe {
        region::protect(start, page, region::Protection::NONE).unwrap();
        region::protect(start.add(2 * page), page, region::Protection::NONE).unwrap();
        std::slice::from_raw_parts_mut(start.add(page), page)
    };
    bytes.fill(b'a');
    let text = std::str::from_utf8(bytes).unwrap();
    let engine = Engine::builder(Dialect::JsonE).extras(true).build().unwrap();
    for wanted in [1, 2, 3, 5, 8, 9, 17, 32, 33] {
        let source = "choose(s == 'T', 1, 0) + choose(startsWith(s, 'T') && endsWith(s, 'T') && 'T' in s, 2, 0)";
        let typed = engine
            .compile(&source.replace('T', &text[..wanted]))
            .unwrap()
            .typed::<(&str,), u64>(["s"])
            .unwrap();
        for length in 0..40 {
            let answer = u64::from(length == wanted) + 2 * u64::from(length >= wanted);
            assert_eq!(
                [&text[..length], &text[page - length..]].map(|edge| typed.call((edge,)).unwrap()),
                [answer; 2]
            );
            let json = engine.compile("1").unwrap().eval_str(&text[page - length..]);
            assert!(json.is_err());
        }
    }
}

#[test]
fn remainders_and_rounding_are_those_of_a_run_at_their_edges() {
    let edges = [
        0.0,
        0.3,
        0.5,
        1.0,
        1.5,
        2.5,
        3.0,
        7.0,
        21.0,
        360.0,
        1e15,
        2f64.powi(51),
        2f64.powi(52),
        1e300,
    ];
    let near = edges.into_iter().flat_map(|x: f64| [x.next_down(), x, x.next_up()]);
    let numbers = Vec::from_iter(near.chain([f64::INFINITY, f64::NAN]).flat_map(|x| [x, -x]));
    let engine = Engine::new(Dialect::Apl);
    let context = &mut engine.context();
    for source in ["a % b", "Math.round(a) - Math.round(b) * 0", "Math.round(a)"] {
        let program = engine.compile(source).unwrap();
        let typed = program.typed::<[f64; 2], f64>(["a", "b"]).unwrap();
        for (a, b) in numbers.iter().flat_map(|&a| numbers.iter().map(move |&b| (a, b))) {
            context.set("a", a).and_then(|()| context.set("b", b)).unwrap();
            let results = [typed.call([a, b]).ok(), program.run(context).unwrap().as_f64()];
            assert_eq!(
                format!("{:?}", results[0]),
                format!("{:?}", results[1]),
                "{source} of {a}, {b}"
            );
        }
    }
}

#[test]
fn the_interpreter_gets_every_argument_when_machine_code_gives_up() {
    // Some are passed in the processor's registers, and the rest in memory.
    let engine = Engine::new(Dialect::Apl);
    let names = Vec::from_iter((0..30).map(|n| format!("x{n}")));
    let weighted = names.iter().zip(1..).map(|(name, weight)| format!("{name} * {weight}"));
    let sum = format!("1 / x0 > 0 ? {} : -1", Vec::from_iter(weighted).join(" + "));
    let sum = engine.compile(&sum).unwrap().typed::<[f64; 30], f64>(&names).unwrap();
    assert_eq!(sum.is_machine_code(), cfg!(feature = "jit"));
    for first in [0, 1] {
        let expected: usize = (0..30).map(|n| (n + first) * (n + 1)).sum();
        assert_eq!(sum.call(std::array::from_fn(|n| (n + first) as f64)).unwrap(), expected as f64);
    }

    let line = engine.compile_text("${1 / x > 0 && p && !q ? s + t + u + x : 'no'}").unwrap();
    let line = line
        .typed::<(bool, &str, &str, bool, &str, f64), String>(["p", "s", "t", "q", "u", "x"])
        .unwrap();
    assert_eq!(line.is_machine_code(), cfg!(feature = "jit"));
    for x in [0, 1] {
        let expected = format!("élast{x}");
        assert_eq!(line.call((true, "é", "", false, "last", x.into())).unwrap(), expected);
    }
}

#[test]
fn strings_are_ordered_and_found_as_in_a_run() {
    let texts = ["", "a", "ab", "b", "NO", "NL", "é", "\u{ffff}", "🚀", "abcdefghi", "abcdefghj"];
    let set = "s in ['', 'ab', 'NO', 'NL', 'é', 'abcdefghi'] && t != 'b' || t == 'abcdefghj'";
    let json_e = ["s < t", "s >= t", "!(s <= t)", set].map(|source| (Dialect::JsonE, source));
    for (dialect, source) in
        json_e.into_iter().chain([(Dialect::Apl, "s < t"), (Dialect::Apl, "s == t")])
    {
        let program = Engine::new(dialect).compile(source).unwrap();
        let typed = program.typed::<(&str, &str), bool>(["s", "t"]).unwrap();
        assert_eq!(typed.is_machine_code(), cfg!(feature = "jit"));
        for (s, t) in texts.into_iter().flat_map(|s| texts.map(|t| (s, t))) {
            let expected = program.eval(&serde_json::json!({"s": s, "t": t})).unwrap();
            assert_eq!(expected, typed.call((s, t)).unwrap(), "{source} of {s:?}, {t:?}");
        }
    }
}

#[test]
fn every_comparison_of_numbers_branches_as_in_a_run() {
    let numbers = [-0.0, 0.0, 1.0, f64::INFINITY, f64::NAN];
    let engine = Engine::new(Dialect::Apl);
    let context = &mut engine.context();
    for op in ["==", "!=", "<", "<=", ">", ">="] {
        for form in ["a ~ b", "!(a ~ b)", "a ~ b ? true : a > 0", "!(a ~ 1) ? b > 0 : false"] {
            let program = engine.compile(&form.replace('~', op)).unwrap();
            let typed = program.typed::<[f64; 2], bool>(["a", "b"]).unwrap();
            assert_eq!(typed.is_machine_code(), cfg!(feature = "jit"));
            for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
                context.set("a", a).and_then(|()| context.set("b", b)).unwrap();
                assert_eq!(
                    program.run(context).unwrap(),
                    typed.call([a, b]).unwrap(),
                    "{program:?} of {a}, {b}"
                );
            }
        }
    }
}
