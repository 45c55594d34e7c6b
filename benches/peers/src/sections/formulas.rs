//! The `formulas` workload as typed calls, against tabulon, Rust behind a function pointer and LuaJIT.

use crate::contest::{Contest, EXPRITE, NATIVE, leak};
use crate::engines::exprite::Entrant;
use crate::engines::lua::{self, Argument, LUA, Pushed, State, Twin};
use crate::findings::{Entry, Findings, Ratio};
use crate::options::Options;
use crate::tables;
use exprite::{Dialect, Engine, Program};
use exprite_benches::{DIALECTS, ROWS, Random, ResultType};
use serde_json::{Value as Json, json};
use std::hint::black_box;
use std::io;

pub const MODE: &str = "typed";
#[cfg(feature = "tabulon")]
const TABULON: &str = "tabulon";

/// A type of argument or result.
trait Scalar: Copy + Into<Json> + 'static {
    const RESULT: ResultType;

    fn sample(random: &mut Random) -> Self;
}

impl Scalar for f64 {
    const RESULT: ResultType = ResultType::Number;

    fn sample(random: &mut Random) -> Self {
        random.price()
    }
}

impl Scalar for bool {
    const RESULT: ResultType = ResultType::Bool;

    fn sample(random: &mut Random) -> Self {
        random.one_in(2)
    }
}

impl Scalar for &'static str {
    const RESULT: ResultType = ResultType::String;

    fn sample(random: &mut Random) -> Self {
        random.pick(&["NO", "SE", "gold", "basic", "GET", "POST", "eu-north-1", "application/json"])
    }
}

fn in_lua(source: &str) -> String {
    let words = [("&&", "and"), ("||", "or"), ("!=", "~="), ("!", "not ")];
    words.iter().fold(source.to_owned(), |text, (own, lua)| text.replace(own, lua))
}

/// `source` in each dialect, with its engine.
fn programs(source: &str) -> [(Engine, Program); 2] {
    DIALECTS.map(|dialect| {
        let engine = Engine::new(dialect);
        let source = match dialect {
            Dialect::JsonE => source.to_owned(),
            _ => source.replace("min(", "Math.min(").replace("max(", "Math.max("),
        };
        let program = engine.compile(&source).unwrap();
        (engine, program)
    })
}

/// A contest of one formula, whose text is the same in Rust. `$pack` makes the arguments of a call.
macro_rules! contest {
    ($result:ty, $signature:ty, $pack:expr, [$($name:ident: $type:ty),*], $formula:expr) => {{
        let source = stringify!($formula).replace('\n', " ");
        let names = [$(stringify!($name)),*];
        let mut random = Random::default();
        let values = &*leak(Vec::from_iter((0..ROWS).map(|_| ($(<$type>::sample(&mut random),)*))));
        let row = |&($($name,)*): &($($type,)*)| json!({$(stringify!($name): $name),*});
        let rows = leak(Vec::from_iter(values.iter().map(row))).as_slice();
        let by_hand: fn($($type),*) -> $result = black_box(|$($name),*| $formula);
        let expected = values.iter().map(|&($($name,)*)| by_hand($($name),*).into()).collect();
        let mut contest = Contest::new(&format!("formulas/{source}"), rows, expected);
        contest.enter(MODE, NATIVE, move |row, answers| {
            let ($($name,)*) = values[row];
            answers.give(by_hand($($name),*), Json::from);
        });
        let result = <$result>::RESULT;
        for (engine, program) in &programs(&source) {
            let typed = program.typed::<$signature, $result>(names).unwrap();
            contest.enter(MODE, EXPRITE, move |row, answers| {
                let ($($name,)*) = values[row];
                answers.give(typed.call($pack).unwrap(), Json::from);
            });
            Entrant { name: EXPRITE, engine, program, result, rows }.enter(&mut contest, "prepared");
        }
        let variables = names.map(String::from);
        let lua_source = in_lua(&source).replace("min(", "math.min(").replace("max(", "math.max(");
        let function = Twin { source: &lua_source, variables: &variables, result }.taking_arguments();
        contest.enter(MODE, LUA, move |row, answers| {
            let ($($name,)*) = values[row];
            lua::give(&function, Pushed(|lua: &State| 0 $(+ $name.push(lua))*), result, answers);
        });
        (source, contest)
    }};
}

macro_rules! on_numbers {
    ($($result:ty: $($name:ident)* => $formula:expr;)*) => {[$(
        contest!($result, [f64; [$(stringify!($name)),*].len()], [$($name),*], [$($name: f64),*], $formula)
    ),*]};
}

macro_rules! on_scalars {
    ($($($name:ident: $type:ty),* => $formula:expr;)*) => {[$(
        contest!(bool, ($($type,)*), ($($name,)*), [$($name: $type),*], $formula)
    ),*]};
}

fn min(a: f64, b: f64) -> f64 {
    a.min(b)
}

fn max(a: f64, b: f64) -> f64 {
    a.max(b)
}

#[rustfmt::skip]
fn numeric_contests() -> [(String, Contest); 21] {
    on_numbers! {
        f64: price qty => price * qty;
        f64: price qty discount => price * qty * (1.0 - discount / 100.0);
        f64: net rate fee => net + net * rate / 100.0 + fee;
        f64: a b c d => (a + b) * c - d / 2.0 + a * a * 0.5;
        f64: x y z w => 0.4 * x + 0.3 * y + 0.2 * z + 0.1 * w;
        f64: from to t => from + (to - from) * t / 100.0;
        f64: attack armor level => attack * (100.0 / (100.0 + armor)) * (1.0 + level * 0.05);
        f64: value low high => min(max(value, low), high);
        f64: base km minutes surge => max(5.0, (base + km * 1.2 + minutes * 0.3) * surge);
        f64: x1 y1 x2 y2 => (x2 - x1) * (x2 - x1) + (y2 - y1) * (y2 - y1);
        f64: x a b c => ((a * x + b) * x + c) * x + 1.0;
        f64: clicks views prior => (clicks + prior) / (views + 100.0);
        f64: weight height => weight / (height * height) * 10000.0;
        f64: a b c d e f g h => a * b + c * d + e * f + g * h;
        f64: cost margin cap => min(cost * (1.0 + margin / 100.0), cap);
        f64: latency load errors => 100.0 - latency * 0.2 - load * 0.5 - errors * errors / 50.0;
        bool: total limit => total > limit;
        bool: age income debt => age >= 18.0 && debt / income < 0.4;
        bool: x y r => x * x + y * y <= r * r;
        bool: cpu memory disk => cpu > 90.0 || memory > 85.0 || disk > 95.0;
        bool: hp mana cost range => hp > 20.0 && mana >= cost && (range < 30.0 || hp > 80.0);
    }
}

#[rustfmt::skip]
fn mixed_contests() -> [(String, Contest); 12] {
    type Text = &'static str;
    on_scalars! {
        country: Text, total: f64 => country == "NO" && total > 50.0;
        tier: Text, verified: bool, total: f64 => (tier == "gold" || verified) && total >= 20.0;
        method: Text, size: f64 => method != "GET" && size > 10.0;
        origin: Text, country: Text, value: f64, adults: f64 => (origin == "SE" || country == "NO") && (value >= 60.0 || adults < 9.0);
        banned: bool, age: f64 => !banned && age >= 18.0;
        home: Text, country: Text, risk: f64 => home != country && risk > 40.0;
        region: Text, load: f64, healthy: bool => region == "eu-north-1" && healthy && load < 80.0;
        kind: Text, method: Text => kind == "application/json" && (method == "POST" || method == "GET");
        member: bool, price: f64, qty: f64 => member && price * qty > 500.0 || price * qty > 4000.0;
        country: Text, vip: bool => country == "NO" || country == "SE" || vip;
        beta: bool, staff: bool, bucket: f64, plan: Text => staff || beta && bucket < 25.0 && plan != "basic";
        plan: Text, used: f64, quota: f64, trial: bool => plan == "basic" && used > quota * 0.9 && !trial;
    }
}

/// tabulon gives a condition as 1 or 0.
#[cfg(feature = "tabulon")]
fn enter_tabulon(contest: &mut Contest, source: &str) {
    let compiled = leak(tabulon::Tabula::new()).compile(source).unwrap();
    let values =
        |row: &Json| Vec::from_iter(compiled.vars().iter().map(|name| row[name].as_f64().unwrap()));
    let width = compiled.vars().len();
    let values: Vec<f64> = contest.rows.iter().flat_map(values).collect();
    let is_condition = source.contains(['<', '>']);
    contest.enter(MODE, TABULON, move |row, answers| {
        let result = compiled.eval(&values[row * width..][..width]).unwrap();
        answers.give(
            result,
            |number| if is_condition { (number != 0.0).into() } else { number.into() },
        );
    });
}

pub fn measure(options: &Options) -> io::Result<Findings> {
    let own = (MODE, EXPRITE);
    let ratios = [
        Ratio::Time(own, (MODE, NATIVE)),
        Ratio::Speed(own, (MODE, LUA)),
        Ratio::Time(own, ("prepared", EXPRITE)),
    ];
    let mut findings = Findings::default();
    let all = numeric_contests().into_iter().chain(mixed_contests());
    run(&mut findings, "formulas", all, &ratios, options);
    #[cfg(feature = "tabulon")]
    {
        let mut contests = numeric_contests();
        contests.iter_mut().for_each(|(source, contest)| enter_tabulon(contest, source));
        let ratios = [Ratio::Time(own, (MODE, TABULON))];
        run(&mut findings, "formulas-on-numbers", contests.into_iter(), &ratios, options);
    }
    Ok(findings)
}

/// Times `contests`, of which every third is set aside.
fn run(
    findings: &mut Findings,
    workload: &str,
    contests: impl Iterator<Item = (String, Contest)>,
    ratios: &[Ratio],
    options: &Options,
) {
    let entries = contests.zip(1_usize..).map(|((source, contest), number)| Entry {
        label: tables::code(&source),
        is_set_aside: number.is_multiple_of(3),
        contest,
    });
    findings.time_in_two_parts(workload, entries, ratios, options);
}
