//! `--each`: running a program on each record of a stream, in constant memory.

mod evaluate;
mod failures;
mod lines;
mod progress;
mod records;
mod scanner;
mod select;
mod window;

use crate::arguments::Options;
use crate::compiled::LoadedProgram;
use crate::diagnostic::Diagnostic;
use crate::input::OpenFile;
use crate::output;
use crate::stop::Stop;
use evaluate::RecordEvaluator;
use exprite::{Context, ErrorKind, Value};
use failures::Failures;
use progress::Meter;
use records::{Records, StreamRecord};
use select::RecordPrinter;
use std::cell::RefCell;
use std::io::{BufWriter, Write};
use std::path::Path;
use window::Window;

const OUTPUT_BUFFER: usize = 64 << 10;

/// Prints each program's result for each record. A record that fails is reported, and passed over.
pub fn run(
    programs: &[LoadedProgram<'_>],
    context: &mut Context,
    path: &Path,
    options: &Options,
) -> Result<(), Stop> {
    if options.select && programs.len() > 1 {
        return Err(
            Diagnostic::input("`--select` needs a template of one document".to_owned()).into()
        );
    }
    let mut failures = Failures::default();
    let outcome = print_all(programs, context, path, options, &mut failures);
    failures.print_counts();
    match outcome {
        // A closed pipe ends the job quietly, but does not undo a record's failure.
        Ok(()) | Err(Stop::PipeClosed) if !failures.is_empty() => Err(Stop::Reported),
        other => other,
    }
}

fn print_all(
    programs: &[LoadedProgram<'_>],
    context: &mut Context,
    path: &Path,
    options: &Options,
    failures: &mut Failures,
) -> Result<(), Stop> {
    let file = OpenFile::open(path)?;
    let name = file.name.clone();
    let progress = Meter::new(file.size);
    let out = RefCell::new(BufWriter::with_capacity(OUTPUT_BUFFER, progress.stdout()));
    // A read may wait for a slow pipe, so the results that are ready go out before it.
    let before_read = |bytes_read| {
        progress.show(bytes_read);
        out.borrow_mut().flush()?;
        if is_either_output_closed() { Err(Stop::PipeClosed) } else { Ok(()) }
    };
    let limits = options.limits.get();
    let mut records =
        Records::new(Window::new(file, limits, &before_read), limits, options.record.is_none());
    let evaluator = RecordEvaluator::new(&name, options);
    let mut record_printer = options.select.then(|| RecordPrinter::new(options)).transpose()?;

    while let Some(StreamRecord { text, place, is_line }) = records.next()? {
        let out = &mut *out.borrow_mut();
        let printed = text.map_err(Stop::from).and_then(|text| {
            programs.iter().try_for_each(|compiled| {
                let mut print = |out: &mut _, result: Value<'_>| match &mut record_printer {
                    Some(printer) if result == true => printer.print(out, text, is_line),
                    Some(_) => Ok(()),
                    None => {
                        output::begin_document(out, options.style)?;
                        Ok(output::write(out, result, options.style)?)
                    }
                };
                if !options.explain {
                    let print = |result: Value<'_>| print(out, result);
                    return evaluator.evaluate(compiled, context, text, place.start, print);
                }
                let explained = evaluator.explain(compiled, context, text, place.start)?;
                out.flush()?;
                let explanation = progress.suspend(|| {
                    _ = writeln!(std::io::stderr(), "{}:", place.describe(&name));
                    compiled.show(explained)
                });
                print(out, explanation.result().map_err(|error| compiled.diagnose(&error))?)
            })
        });
        match printed {
            Err(Stop::Failed(diagnostic)) => {
                let is_retried = diagnostic.kind() == ErrorKind::Input && records.split_latest();
                if !is_retried && failures.count(&diagnostic) {
                    out.flush()?;
                    progress.suspend(|| diagnostic.within(&place.describe(&name)).print());
                }
            }
            other => other?,
        }
    }
    Ok(out.borrow_mut().flush()?)
}

/// Whether a pipe has lost its reader. Writing would tell, but a stream may have nothing to write for long.
fn is_either_output_closed() -> bool {
    #[cfg(unix)]
    {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let (out, errors) = (std::io::stdout(), std::io::stderr());
        let mut outputs =
            [PollFd::new(&out, PollFlags::empty()), PollFd::new(&errors, PollFlags::empty())];
        _ = poll(&mut outputs, Some(&Timespec::default()));
        outputs.iter().any(|output| output.revents().intersects(PollFlags::ERR | PollFlags::HUP))
    }
    #[cfg(not(unix))]
    false
}
