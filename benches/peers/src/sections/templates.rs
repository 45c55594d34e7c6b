//! Rendering templates to a `serde_json::Value`. Cloning the result is the floor, as it allocates the same.

use crate::contest::{Contest, EXPRITE, Pace, agree, leak};
use crate::findings::{Case, Findings, Ratio};
use crate::options::Options;
use crate::yaml;
use exprite::{Dialect, Engine};
use exprite_benches::{ROWS, template};
use serde::Deserialize;
use serde_json::Value as Json;
use std::error::Error;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::{fs, io};

const CLONE: &str = "clone";
const AGAINST_CLONING: Ratio = Ratio::Time(("json", EXPRITE), ("json", CLONE));

/// A line of a file of cases.
#[derive(Deserialize)]
struct Line {
    /// Applies to the lines after it.
    setup: Option<Setup>,
    #[serde(default)]
    name: String,
    /// The template in YAML or JSON, relative to the file of cases.
    file: Option<PathBuf>,
    #[serde(default)]
    context: serde_json::Map<String, Json>,
    result: Option<Json>,
}

#[derive(Default, Deserialize)]
struct Setup {
    now: Option<String>,
    /// Each is `name(a, b)=expression`.
    #[serde(default)]
    functions: Vec<String>,
}

pub fn measure(options: &Options) -> io::Result<Findings> {
    let mut findings = Findings::default();
    let ratios = [
        AGAINST_CLONING,
        #[cfg(feature = "json-e")]
        Ratio::Speed(("json", EXPRITE), ("json", "json-e")),
    ];
    findings.summarize("template", vec![pipeline()], &ratios, false);
    findings.report += "\n";
    let file = options.cases.clone().map(|path| match path.is_dir() {
        true => path.join("jsone-real.jsonl"),
        false => path,
    });
    match file {
        None => findings.report += "Real templates are skipped without `--cases`.\n",
        Some(file) if !file.exists() => {
            eprintln!("skipping the real templates, as there is no {}", file.display());
        }
        Some(file) => {
            let cases = real_cases(&file)
                .map_err(|error| io::Error::other(format!("{}: {error}", file.display())))?;
            findings.summarize("real-templates", cases, &[AGAINST_CLONING], options.each);
        }
    }
    Ok(findings)
}

/// The `template` workload. The json-e crate checks its answers, if it is compiled in.
fn pipeline() -> Case {
    let source = template::template();
    let rows = leak(template::rows(ROWS)).as_slice();
    let plain = Engine::builder(Dialect::JsonE).optimize(false).build().unwrap();
    let results: Vec<_> = rows.iter().map(|row| plain.render(&source, row).unwrap()).collect();
    let mut contest = Contest::new("template", rows, results.clone());
    let program = Engine::new(Dialect::JsonE).compile_template(&source).unwrap();
    contest.enter("json", EXPRITE, move |row, answers| {
        answers.give(program.eval(&rows[row]).unwrap(), |json| json);
    });
    contest
        .enter("json", CLONE, move |row, answers| answers.give(results[row].clone(), |json| json));
    #[cfg(feature = "json-e")]
    crate::engines::json_e::enter_template(&mut contest, source);
    Case { label: "the CI pipeline".to_owned(), measurements: contest.run(Pace::THOROUGH) }
}

fn real_cases(file: &Path) -> Result<Vec<Case>, Box<dyn Error>> {
    let mut setup = Setup::default();
    let mut cases = Vec::new();
    for line in serde_json::Deserializer::from_str(&fs::read_to_string(file)?).into_iter() {
        let Line { setup: new_setup, name, file: template, mut context, result } = line?;
        setup = new_setup.unwrap_or(setup);
        let (Some(template), Some(expected)) = (template, result) else { continue };
        if let Some(now) = &setup.now {
            context.entry("now").or_insert_with(|| now.as_str().into());
        }
        let template = file.with_file_name("").join(template);
        let case = real_case(&name, &setup, &template, context.into(), &expected);
        cases.push(case.map_err(|error| format!("{name}: {error}"))?);
    }
    Ok(cases)
}

fn real_case(
    name: &str,
    setup: &Setup,
    template: &Path,
    context: Json,
    expected: &Json,
) -> Result<Case, Box<dyn Error>> {
    let template = yaml::read(template)?;
    let program = setup.engine()?.compile_template(&template)?;
    let result = program.eval(&context)?;
    if !agree(&result, expected) {
        return Err("the result is not the expected one".into());
    }
    let mut contest = Contest::new(&format!("real-templates/{name}"), &[], Vec::new());
    contest.enter_pass("json", EXPRITE, 1, move || _ = black_box(program.eval(&context)));
    contest.enter_pass("json", CLONE, 1, move || _ = black_box(result.clone()));
    Ok(Case { label: name.to_owned(), measurements: contest.run(Pace::BRISK) })
}

impl Setup {
    fn engine(&self) -> Result<Engine, Box<dyn Error>> {
        let mut builder = Engine::builder(Dialect::JsonE);
        for function in &self.functions {
            let malformed = || format!("`{function}` is not `name(a, b)=expression`");
            let (signature, body) = function.split_once(")=").ok_or_else(malformed)?;
            let (name, parameters) = signature.split_once('(').ok_or_else(malformed)?;
            builder = builder.formula(name, parameters.split_terminator(',').map(str::trim), body);
        }
        Ok(builder.build()?)
    }
}
