//! `inflate`: the component trees of a file's documents, on one screen or several.

use super::{Origin, Surroundings};
use crate::arguments::Options;
use crate::diagnostic::Diagnostic;
use crate::input::Document;
use crate::output;
use crate::setup::Setup;
use crate::stop::Stop;
use exprite::{Data, Screen};
use exprite_apl::{Problem, Tree};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// A problem of the document at a pointer, with the screens that have it.
type Finding<'f> = (&'f str, Problem, Vec<&'static str>);

/// The screens that `names` ask for, or else the one that the options describe.
fn screens(names: &[String], options: &Options) -> Vec<(&'static str, Screen)> {
    let mut chosen = Vec::new();
    for name in names {
        for (own, screen) in exprite_apl::screens().filter(|(own, _)| name == own || name == "all")
        {
            if chosen.iter().all(|(earlier, _)| *earlier != own) {
                chosen.push((own, screen.theme(&options.apl.theme)));
            }
        }
    }
    if chosen.is_empty() { vec![("", options.apl.screen())] } else { chosen }
}

pub fn inflate(
    path: &Path,
    names: &[String],
    handlers: bool,
    options: &Options,
) -> Result<(), Stop> {
    let setup = Setup::new(options)?;
    let variables = setup.context(&setup.engine()?)?;
    let surroundings = Surroundings::new(&setup, &variables)?;
    let file = &Document::read(path, options.limits.get())?;
    let (envelope, mut errors) = surroundings.open(file)?;
    if envelope.documents.is_empty() {
        let message = "there is no document with a `mainTemplate` to inflate".to_owned();
        return Err(file.show(Diagnostic::input(message), None).into());
    }
    let screens = screens(names, options);
    let mut findings = Vec::<Finding<'_>>::new();
    let mut trees = Vec::new();
    for (name, screen) in &screens {
        for enclosed in &envelope.documents {
            let datasources = surroundings.datasources(enclosed)?;
            let builder = surroundings.builder()?.screen(screen.clone()).handlers(handlers);
            let tree = builder.compile(enclosed.document).and_then(|document| {
                document.inflate(datasources.unwrap_or_else(|| serde_json::json!({}).into()))
            });
            let is_new = |problem: &&Problem| {
                envelope.warnings.iter().all(|said| said.message() != problem.message())
            };
            for problem in tree
                .as_ref()
                .map_or_else(std::slice::from_ref, Tree::warnings)
                .iter()
                .filter(is_new)
            {
                match findings
                    .iter_mut()
                    .find(|(at, known, _)| *at == enclosed.pointer && known == problem)
                {
                    Some((.., screens)) => screens.push(name),
                    None => findings.push((&enclosed.pointer, problem.clone(), vec![name])),
                }
            }
            trees.extend(tree);
        }
    }
    errors += findings
        .iter()
        .filter(|(_, problem, _)| !problem.is_warning() || options.deny_warnings)
        .count();
    if errors == 0 {
        let by_screen = trees.chunks(envelope.documents.len()).map(|trees| match trees {
            [only] => Data::from(only.root()),
            several => Data::array(several.iter().map(Tree::root)),
        });
        let mut named = screens.iter().map(|(name, _)| *name).zip(by_screen);
        let result = match screens.len() {
            1 => named.next().map_or(Data::NULL, |(_, only)| only),
            _ => Data::object(named),
        };
        let mut out = BufWriter::new(io::stdout().lock());
        match &trees[..] {
            [only] => output::write(&mut out, only.root(), options.style)?,
            _ => output::write(&mut out, surroundings.store.keep(result)?, options.style)?,
        }
        out.flush()?;
    }
    setup.print_warnings(&surroundings.declarations);
    for (pointer, problem, found_on) in findings {
        let mut diagnostic = surroundings.diagnose(&problem, Origin { file, pointer });
        if screens.len() > 1 {
            diagnostic = diagnostic.with_note(format!("on {}", found_on.join(", ")));
        }
        diagnostic.print_as(surroundings.severity(&problem));
    }
    if errors > 0 { Err(Stop::Reported) } else { Ok(()) }
}
