//! Typed calls against `run`, bit for bit and error for error.

use super::generate::{Generator, Type};
use super::oracle::{Source, Subject, describe};
use exprite::{Data, Error, ErrorKind, Limits, Program, TypedResult, Value};

type Arguments<'a> = (f64, f64, i64, bool, bool, &'a str, &'a str, f64, u64, &'a str, f64, f32);
const NAMES: [&str; 12] =
    ["a", "b", "n", "p", "q", "s", "t", "o.x", "o.y", "o.k", "o.o.x", "xs[0]"];

fn arguments(generator: &mut Generator<'_>) -> Arguments<'static> {
    let mut number = || match generator.below(12) {
        11 => generator.pick(&[
            f64::NAN,
            f64::INFINITY,
            f64::NEG_INFINITY,
            5e-324,
            4503599627370497.0,
        ]),
        _ => generator.number(),
    };
    let numbers = [(); 5].map(|()| number());
    let integers = (
        generator.pick(&[0, 1, 2, 3, -1, i64::MIN, (1 << 53) + 1]),
        generator.pick(&[0, 1, 7, u64::MAX - 1]),
    );
    let flags = [(); 2].map(|()| generator.below(2) == 1);
    let texts = [(); 3].map(|()| generator.string());
    let [a, b, x, inner, item] = numbers;
    (
        a,
        b,
        integers.0,
        flags[0],
        flags[1],
        texts[0],
        texts[1],
        x,
        integers.1,
        texts[2],
        inner,
        item as f32,
    )
}

/// Says whether the call was machine code.
fn compare<R: TypedResult>(
    subject: &Subject,
    program: &Program,
    all: &[Arguments<'_>],
    wanted: fn(Value<'_>) -> Option<String>,
    shown: fn(R) -> String,
) -> bool {
    let typed = program.typed::<Arguments<'static>, R>(NAMES);
    if typed.as_ref().is_err_and(|error| error.message().contains("not among the names")) {
        return false;
    }
    for &arguments in all {
        let (a, b, n, p, q, s, t, x, y, k, inner, item) = arguments;
        let o = [
            ("x", x.into()),
            ("y", y.into()),
            ("k", k.into()),
            ("o", Data::object([("x", inner)])),
        ];
        let values: [Data<'_>; 9] = [
            a.into(),
            b.into(),
            n.into(),
            p.into(),
            q.into(),
            s.into(),
            t.into(),
            Data::object(o),
            [item].into(),
        ];
        let context = &mut subject.engine.context();
        context
            .set_all(Data::object(
                ["a", "b", "n", "p", "q", "s", "t", "o", "xs"].into_iter().zip(values),
            ))
            .unwrap();
        let without_hint =
            |error: Error| describe(&error).split("; did you mean").next().unwrap().to_owned();
        let expected =
            (program.run(context).map(wanted).map_err(without_hint), subject.take_calls());
        let Ok(typed) = &typed else {
            assert!(
                !matches!(expected.0, Ok(Some(_))),
                "{program:?} does give that type for {arguments:?}"
            );
            continue;
        };
        let got = match typed.call(arguments) {
            Err(error) if error.kind() == ErrorKind::Input => Ok(None),
            result => result.map(shown).map(Some).map_err(without_hint),
        };
        let is_limit = |outcome: &Result<_, String>| {
            outcome.as_ref().is_err_and(|error| error.starts_with("limit"))
        };
        // Making an object of the arguments counts as work, which a context has done beforehand.
        if !typed.is_machine_code() && is_limit(&got) {
            subject.take_calls();
            continue;
        }
        assert_eq!((got, subject.take_calls()), expected, "{program:?} on {arguments:?}");
    }
    typed.is_ok_and(|typed| typed.is_machine_code())
}

/// Says whether the program ran as machine code for any type of result.
pub fn call_equals_run(generator: &mut Generator<'_>) -> bool {
    let limits = Limits::default()
        .max_work(generator.pick(&[200_000, 200_000, 200_000, 600]))
        .max_memory(4 << 20);
    let untrusted = generator.below(4) == 3;
    let subject =
        &Subject::with(generator.dialect, |builder| builder.limits(limits).untrusted(untrusted));
    let all = &[(); 6].map(|()| arguments(generator));
    let (wanted, depth) =
        (generator.pick(&[Type::Number, Type::Boolean, Type::String]), 1 + generator.below(3));
    let source = match generator.below(8) {
        7 => Source::generate(generator),
        _ => Source::Expression(generator.typed(wanted, depth)),
    };
    let Ok(program) = &subject.compile(&source) else { return false };
    // The sign of a NaN is not kept by every processor.
    fn bits(number: f64) -> String {
        format!("{number:?}")
    }
    compare::<f64>(subject, program, all, |value| value.as_f64().map(bits), bits)
        | compare::<u64>(
            subject,
            program,
            all,
            |value| value.as_u64().map(|n| n.to_string()),
            |n| n.to_string(),
        )
        | compare::<bool>(
            subject,
            program,
            all,
            |value| value.as_bool().map(|b| b.to_string()),
            |b| b.to_string(),
        )
        | compare::<String>(
            subject,
            program,
            all,
            |value| value.as_str().map(str::to_owned),
            |text| text,
        )
}
