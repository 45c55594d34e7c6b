//! What must hold for any source and any variables. The property tests and the fuzzers share these.

use super::generate::{Generator, SCALARS};
use exprite::{
    Batch, Column, Context, Data, Dialect, Dimension, Engine, Error, ErrorKind, Limits, Program,
    Value,
};
use serde_json::{Value as Json, json};
use std::sync::{Arc, Mutex};
use std::time::UNIX_EPOCH;

/// What to compile.
#[derive(Clone, Debug)]
pub enum Source {
    Expression(String),
    Text(String),
    Template(Json),
}

impl Source {
    pub fn generate(generator: &mut Generator<'_>) -> Self {
        match generator.below(4) {
            3 => Self::Template(generator.template(3)),
            2 => Self::Text(generator.text()),
            _ => Self::Expression(generator.expression()),
        }
    }
}

/// An engine whose function `note` records its calls.
pub struct Subject {
    pub engine: Engine,
    calls: Arc<Mutex<Vec<String>>>,
}

/// All that a host can see of a run.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    result: Result<String, String>,
    calls: Vec<String>,
}

impl Subject {
    pub fn new(dialect: Dialect, optimize: bool) -> Self {
        let calls = Arc::new(Mutex::new(Vec::new()));
        let log = calls.clone();
        let mut builder = Engine::builder(dialect)
            .optimize(optimize)
            .limits(Limits::default().max_work(200_000).max_memory(4 << 20))
            .clock(|| UNIX_EPOCH)
            .random(|| 0.5)
            .constant("answer", 42)
            .formula("same", ["x"], "x")
            .function("note", move |value: Value<'_>| {
                log.lock().unwrap().push(exactly(value));
                value.to_json()
            });
        if dialect != Dialect::JsonE {
            builder = builder
                .constant("@gap", Dimension::Dp(8.0))
                .constant("@half", Dimension::Percent(50.0))
                .constant("@ink", Data::color(0x1122_33ff));
        }
        Self { engine: builder.build().unwrap(), calls }
    }

    pub fn compile(&self, source: &Source) -> Result<Program, Error> {
        match source {
            Source::Expression(text) => self.engine.compile(text),
            Source::Text(text) => self.engine.compile_text(text),
            Source::Template(template) => self.engine.compile_template(template),
        }
    }

    pub fn context(&self, variables: &Json) -> Context {
        let mut context = self.engine.context();
        context.set_all(variables).unwrap();
        context
    }

    /// None if it met a limit, as the ways to run do not all use the same amounts.
    pub fn outcome(&self, result: Result<Value<'_>, Error>) -> Option<Outcome> {
        let calls = std::mem::take(&mut *self.calls.lock().unwrap());
        match result {
            Err(error) if error.kind() == ErrorKind::Limit => None,
            result => Some(Outcome {
                result: result.map(exactly).map_err(|error| describe(&error)),
                calls,
            }),
        }
    }
}

/// A value as text that tells apart all that can differ, the sign of zero included.
pub fn exactly(value: Value<'_>) -> String {
    match (value.items(), value.entries(), value.as_f64()) {
        (Some(items), ..) => {
            format!("{:?}", items.map(exactly).collect::<Vec<_>>().join(",")).replace('\\', "")
        }
        (_, Some(entries), _) => {
            entries.map(|(key, field)| format!("{key:?}:({}),", exactly(field))).collect()
        }
        (.., Some(number)) => format!("{number:?} {:?}", value.as_u64()),
        _ => format!("{value:?} {:?}", value.as_dimension()),
    }
}

/// An error as text, once its span is seen to lie on character boundaries within its source.
pub fn describe(error: &Error) -> String {
    if let Some((text, span)) = error.text().zip(error.span()) {
        assert!(text.get(span.clone()).is_some(), "{span:?} is not a part of {text:?}");
    }
    assert!(format!("{error:#}").contains(error.message()));
    format!("{} at {:?} {:?}: {}", error.kind(), error.path(), error.span(), error.message())
}

fn assert_same(
    got: Option<Outcome>,
    wanted: Option<&Outcome>,
    way: &str,
    source: &Source,
    variables: &Json,
) {
    if let (Some(got), Some(wanted)) = (got, wanted) {
        assert_eq!(&got, wanted, "{way}: {source:?} with {variables}");
    }
}

/// Optimised or not, from slots, from JSON or from built data, a program does the same.
pub fn all_ways_agree(dialect: Dialect, source: &Source, variables: &Json) {
    let (plain, subject) = (Subject::new(dialect, false), Subject::new(dialect, true));
    let filled_early = &mut subject.context(variables);
    let (reference, program) = match (plain.compile(source), subject.compile(source)) {
        (Ok(reference), Ok(program)) => (reference, program),
        (Err(wanted), Err(got)) => return assert_eq!(describe(&got), describe(&wanted)),
        (wanted, got) => panic!("{source:?} compiles to {wanted:?}, but optimised to {got:?}"),
    };
    let warnings = |program: &Program| program.warnings().iter().map(describe).collect::<Vec<_>>();
    assert_eq!(warnings(&program), warnings(&reference));
    assert!(!program.disassemble().is_empty());
    let wanted = plain.outcome(reference.run_on(&mut plain.engine.context(), variables));
    let check =
        |way, result| assert_same(subject.outcome(result), wanted.as_ref(), way, source, variables);
    let (filled, empty, other) = (
        &mut subject.context(variables),
        &mut subject.engine.context(),
        &mut subject.engine.context(),
    );
    check("from slots", program.run(filled));
    check("from slots set before compiling", program.run(filled_early));
    check("from JSON", program.run_on(empty, variables));
    check("from built data", program.run_on(other, variables.clone()));
    let json = program.run_on(&mut subject.engine.context(), variables).map(Value::to_json);
    if let (Ok(got), Ok(wanted)) = (program.eval(variables), json) {
        assert_eq!(got, wanted);
    }
}

/// Removing a variable that a program does not list leaves its outcome as it was.
pub fn reads_are_complete(dialect: Dialect, source: &Source, variables: &Json) {
    let subject = Subject::new(dialect, true);
    let Ok(program) = subject.compile(source) else { return };
    let reads = program.reads();
    let mut needed = variables.clone();
    needed.as_object_mut().unwrap().retain(|name, _| {
        let is_built_in = subject.engine.names().any(|known| known == name);
        reads.is_open_ended() || is_built_in || reads.variables().any(|read| read == name)
    });
    let wanted = subject.outcome(program.run(&mut subject.context(variables)));
    let got = subject.outcome(program.run(&mut subject.context(&needed)));
    assert_same(got, wanted.as_ref(), "with only what it reads", source, variables);
}

/// One variable's values, with the buffers for each layout that they can take.
struct Buffers {
    values: Vec<Json>,
    layout: usize,
    numbers: Vec<f64>,
    integers: Vec<i64>,
    flags: Vec<bool>,
    strings: Vec<&'static str>,
    packed: (Vec<i32>, Vec<u8>),
    bits: Vec<u8>,
    validity: Vec<u8>,
}

const BIT_OFFSET: usize = 3;

fn bitmap(flags: impl Iterator<Item = bool>) -> Vec<u8> {
    let flags: Vec<_> = [true; BIT_OFFSET].into_iter().chain(flags).collect();
    flags
        .chunks(8)
        .map(|byte| byte.iter().rfold(0, |bits, &flag| bits << 1 | u8::from(flag)))
        .collect()
}

impl Buffers {
    /// The rows repeat a short pattern, so that a few bytes make many of them.
    fn generate(generator: &mut Generator<'_>, name: &str, rows: usize) -> Self {
        let layout = generator.below(2)
            + ["abn", "pq", "st"].iter().position(|names| names.contains(name)).unwrap() * 2;
        let (has_nulls, period) = (generator.below(4) == 3, 1 + generator.below(7));
        let pattern: Vec<_> = (0..period)
            .map(|_| (generator.number(), generator.string(), !has_nulls || generator.below(3) > 0))
            .collect();
        let cycle = || pattern.iter().cycle().take(rows);
        let numbers: Vec<_> = cycle().map(|&(number, ..)| number).collect();
        let integers: Vec<_> = numbers.iter().map(|&number| number as i64).collect();
        let flags: Vec<_> = numbers.iter().map(|&number| number > 0.5).collect();
        let strings: Vec<_> = cycle().map(|&(_, text, _)| text).collect();
        let ends = strings.iter().scan(0, |end, text| {
            *end += text.len() as i32;
            Some(*end)
        });
        let value = |(row, &(.., is_valid)): (usize, &(f64, &str, bool))| match layout {
            _ if !is_valid => Json::Null,
            0 => json!(numbers[row]),
            1 => json!(integers[row]),
            2 | 3 => json!(flags[row]),
            _ => json!(strings[row]),
        };
        Self {
            values: cycle().enumerate().map(value).collect(),
            packed: ([0].into_iter().chain(ends).collect(), strings.concat().into_bytes()),
            bits: bitmap(flags.iter().copied()),
            validity: bitmap(cycle().map(|&(.., is_valid)| is_valid)),
            layout,
            numbers,
            integers,
            flags,
            strings,
        }
    }

    fn column(&self) -> Column<'_> {
        let column = match self.layout {
            0 => Column::numbers(&self.numbers),
            1 => Column::integers(&self.integers),
            2 => Column::booleans(&self.flags),
            3 => Column::bitmap(&self.bits, BIT_OFFSET, self.flags.len()).unwrap(),
            4 => Column::strings(&self.strings),
            _ => Column::utf8(&self.packed.0, &self.packed.1).unwrap(),
        };
        column.with_nulls(&self.validity, BIT_OFFSET).unwrap()
    }
}

/// A batch gives each row's own result, makes the same host calls, and stops at the same row.
pub fn batch_matches_rows(generator: &mut Generator<'_>) {
    let (subject, source) = (Subject::new(generator.dialect, true), Source::generate(generator));
    let Ok(program) = subject.compile(&source) else { return };
    let (variables, rows) =
        (generator.variables(), generator.pick(&[5, 0, 1, 13, 64, 70, 9, 1100]));
    let names: Vec<_> = SCALARS.into_iter().filter(|_| generator.below(5) < 4).collect();
    let buffers: Vec<_> =
        names.iter().map(|name| Buffers::generate(generator, name, rows)).collect();

    let (mut context, mut wanted, mut failure) = (subject.context(&variables), Vec::new(), None);
    for row in 0..rows {
        names
            .iter()
            .zip(&buffers)
            .for_each(|(name, buffers)| context.set(*name, &buffers.values[row]).unwrap());
        match program.run(&mut context) {
            Ok(value) => wanted.push(exactly(value)),
            Err(error) if error.kind() == ErrorKind::Limit => return,
            Err(error) => {
                failure = Some((Some(row), describe(&error)));
                break;
            }
        }
    }
    let calls = || std::mem::take(&mut *subject.calls.lock().unwrap());
    let wanted_calls = calls();

    let singles = subject.context(&variables);
    let mut batch = Batch::new(&singles, rows);
    names
        .iter()
        .zip(&buffers)
        .for_each(|(name, buffers)| batch.bind(*name, buffers.column()).unwrap());
    let got = program.run_batch(&batch);
    if got.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit) {
        return;
    }
    let got = got
        .map(|output| output.iter().map(exactly).collect())
        .map_err(|error| (error.row(), describe(&error)));
    assert_eq!(
        (got, calls()),
        (failure.clone().map_or(Ok(wanted), Err), wanted_calls),
        "{source:?} with {variables}"
    );

    if failure.is_none() {
        let truth = program.coerced(exprite::Coercion::Boolean).unwrap().run_batch(&batch).unwrap();
        let truthy: Vec<_> = (0..rows).filter(|&row| truth.as_booleans().unwrap()[row]).collect();
        assert_eq!(program.filter(&batch).unwrap(), truthy, "{source:?}");
    }
}
