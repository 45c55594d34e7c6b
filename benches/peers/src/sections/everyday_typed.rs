//! Those of `everyday` that read only scalars and give a number or a boolean, as typed calls.

use super::everyday::entry;
use super::formulas::MODE;
use crate::contest::{Contest, EXPRITE, leak};
use crate::engines::exprite::Entrant;
use crate::engines::lua::{self, Argument, LUA, Pushed, State, Twin};
use crate::findings::{Findings, Ratio};
use crate::options::Options;
use crate::tables;
use exprite::Program;
use exprite_benches::everyday::{self, Expression};
use exprite_benches::{DIALECTS, ResultType, variables_read};
use serde_json::Value as Json;
use std::io;
use std::time::Instant;

type Number = f64;
type Text = &'static str;
type Flag = bool;

/// A type of argument.
trait Scalar: Sized {
    const NAME: &str;

    fn of(json: &'static Json) -> Option<Self>;
}

macro_rules! scalars {
    ($($type:ident: $convert:ident),*) => {$(
        impl Scalar for $type {
            const NAME: &str = stringify!($type);

            fn of(json: &'static Json) -> Option<Self> {
                json.$convert()
            }
        }
    )*};
}

scalars!(Number: as_f64, Text: as_str, Flag: as_bool);

/// A path that has one type of scalar in every row.
struct Parameter {
    path: String,
    type_name: &'static str,
    values: Vec<&'static Json>,
}

impl Parameter {
    fn new(path: &str, rows: &'static [Json]) -> Option<Self> {
        fn name_if_all<S: Scalar>(values: &[&'static Json]) -> Option<&'static str> {
            values.iter().all(|value| S::of(value).is_some()).then_some(S::NAME)
        }
        let pointer = format!("/{}", path.replace(['.', '['], "/").replace([']', '"', '\''], ""));
        let values: Vec<_> = rows.iter().map(|row| row.pointer(&pointer)).collect::<Option<_>>()?;
        let tests = [name_if_all::<Number>, name_if_all::<Text>, name_if_all::<Flag>];
        let type_name = tests.iter().find_map(|test| test(&values))?;
        Some(Self { path: path.to_owned(), type_name, values })
    }

    /// Its path in Lua, where positions count from 1.
    fn in_lua(&self) -> String {
        self.path.replace("[1]", "[2]").replace("[0]", "[1]").replace('"', "'")
    }
}

/// How making a typed call went: the milliseconds that it took, or why it stays in the interpreter.
type Translation = Result<f64, String>;

/// One expression, with all that it reads.
struct Subject<'s> {
    expression: &'s Expression,
    programs: Vec<Program>,
    parameters: Vec<Parameter>,
}

impl Subject<'_> {
    /// Its twin, with an argument in place of each path.
    fn function(&self) -> lua::Function {
        let variables = Vec::from_iter((0..self.parameters.len()).map(|at| format!("_{at}")));
        let mut paths =
            Vec::from_iter(self.parameters.iter().map(Parameter::in_lua).zip(&variables));
        // A path may be part of a longer one.
        paths.sort_by_key(|(path, _)| std::cmp::Reverse(path.len()));
        let rename =
            |source: String, (path, name): &(String, &String)| replace_word(&source, path, name);
        let source = paths.iter().fold(self.expression.lua.to_owned(), rename);
        Twin { source: &source, variables: &variables, result: self.expression.result }
            .taking_arguments()
    }

    /// Enters both engines, with the signature that has just its parameters.
    fn enter(&self, contest: &mut Contest) -> Vec<Translation> {
        let types = Vec::from_iter(self.parameters.iter().map(|parameter| parameter.type_name));
        let (function, result) = (self.function(), self.expression.result);
        macro_rules! enter_typed {
            ($values:ident, $arguments:ty, $result:ty) => {
                self.programs
                    .iter()
                    .map(|program| {
                        let names = || self.parameters.iter().map(|parameter| &parameter.path);
                        let make = || program.typed::<$arguments, $result>(names()).unwrap();
                        let (typed, milliseconds) = (make(), median_milliseconds(make));
                        let translation = typed.why_interpreted().map_or(Ok(milliseconds), Err);
                        contest.enter(MODE, EXPRITE, move |row, answers| {
                            answers.give(typed.call($values[row]).unwrap(), Json::from);
                        });
                        translation
                    })
                    .collect()
            };
        }
        macro_rules! signatures {
            ($(($($name:ident: $type:ty),*))*) => {$(
                if types == [$(<$type>::NAME),*] {
                    let values = &*leak(Vec::from_iter((0..contest.rows.len()).map(|row| {
                        let mut columns = self.parameters.iter();
                        ($(<$type>::of(columns.next().unwrap().values[row]).unwrap(),)*)
                    })));
                    contest.enter(MODE, LUA, move |row, answers| {
                        let ($($name,)*) = values[row];
                        let arguments = Pushed(|lua: &State| 0 $(+ $name.push(lua))*);
                        lua::give(&function, arguments, result, answers);
                    });
                    return match result {
                        ResultType::Bool => enter_typed!(values, ($($type,)*), bool),
                        _ => enter_typed!(values, ($($type,)*), f64),
                    };
                }
            )*};
        }
        signatures! {
            (a: Flag)
            (a: Flag, b: Number)
            (a: Flag, b: Number, c: Number)
            (a: Flag, b: Number, c: Number, d: Text, e: Text)
            (a: Flag, b: Text)
            (a: Number)
            (a: Number, b: Number)
            (a: Number, b: Number, c: Number)
            (a: Number, b: Number, c: Number, d: Number)
            (a: Number, b: Number, c: Text)
            (a: Number, b: Text)
            (a: Number, b: Text, c: Text)
            (a: Text)
            (a: Text, b: Text)
        }
        panic!("`{}` needs the signature {types:?}", self.expression.source)
    }
}

/// The time that `make` takes, without dropping what it makes.
fn median_milliseconds<T>(make: impl Fn() -> T) -> f64 {
    let mut times = [(); 5].map(|()| {
        let start = Instant::now();
        let _made = make();
        start.elapsed()
    });
    times.sort();
    times[2].as_secs_f64() * 1e3
}

/// `text` with `new` for each `old` that is not part of a longer name or of a string.
fn replace_word(text: &str, old: &str, new: &str) -> String {
    let is_in_name = |c: char| c.is_alphanumeric() || "_.'".contains(c);
    let mut pieces = text.split(old);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |done, piece| {
        let is_whole = !done.ends_with(is_in_name) && !piece.starts_with(is_in_name);
        done + if is_whole { new } else { old } + piece
    })
}

pub fn measure(options: &Options) -> io::Result<Findings> {
    let rows = leak(everyday::rows()).as_slice();
    let engines = DIALECTS.map(everyday::engine);
    let (mut times, mut refusals) = (Vec::new(), Vec::new());
    let entries = everyday::expressions().into_iter().filter_map(|expression| {
        let result = expression.result;
        let is_chosen = expression.source.contains(&options.only);
        (is_chosen && matches!(result, ResultType::Bool | ResultType::Number)).then_some(())?;
        let (engines, programs): (Vec<_>, Vec<_>) =
            engines.iter().filter_map(|engine| Some((engine, expression.compile(engine)?))).unzip();
        let reads = programs[0].reads();
        let mut parameters: Vec<_> =
            reads.paths().map(|path| Parameter::new(path, rows)).collect::<Option<_>>()?;
        parameters.sort_by_key(|parameter| parameter.type_name);

        let variables = variables_read(&programs[0], &rows[0]);
        let answers = Twin { source: expression.lua, variables: &variables, result }.answers(rows);
        let mut contest = Contest::new(&format!("everyday/{}", expression.number), rows, answers);
        for (engine, program) in engines.iter().zip(&programs) {
            Entrant { name: EXPRITE, engine, program, result, rows }
                .enter(&mut contest, "prepared");
        }
        let translations =
            Subject { expression: &expression, programs, parameters }.enter(&mut contest);
        match translations.into_iter().try_fold(0.0, |most, time| time.map(|time| time.max(most))) {
            Ok(time) => times.push(time),
            Err(why) => refusals.push(format!("- {}: {why}\n", tables::code(expression.source))),
        }
        Some(entry(&expression, contest))
    });
    let own = (MODE, EXPRITE);
    let ratios = [Ratio::Speed(own, (MODE, LUA)), Ratio::Time(own, ("prepared", EXPRITE))];
    let mut findings = Findings::default();
    findings.time_in_two_parts("everyday-on-scalars", entries, &ratios, options);
    times.sort_by(f64::total_cmp);
    if let Some(most) = times.last() {
        findings.report += &format!(
            "Of {}, {} are translated: in {:.2} ms as a median, and {most:.2} ms at most.\n",
            times.len() + refusals.len(),
            times.len(),
            times[times.len() / 2],
        );
        findings.report += &refusals.concat();
    }
    Ok(findings)
}
