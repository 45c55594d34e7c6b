//! `--each`: one result for each line of a stream, in constant memory.

use crate::arguments::{Format, Options};
use crate::diagnostic::{Diagnostic, Outcome, Stop};
use crate::input::{self, Document, Stream, json};
use crate::output;
use exprite::{Context, Program};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::{self, BufRead, BufWriter, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

const OUTPUT_BUFFER: usize = 64 << 10;

/// How long a job runs before it shows its progress.
const PATIENCE: Duration = Duration::from_millis(500);

pub fn run(
    program: &Program,
    context: &mut Context,
    path: &Path,
    options: &Options,
    template: Option<&Document>,
) -> Outcome<()> {
    let Stream { name, size, mut reader } = Stream::open(path)?;
    let unreadable = |error| input::unreadable(&name, &error);
    let (limits, mut progress) = (options.limits.get(), Progress::new(size));
    let mut out = BufWriter::with_capacity(OUTPUT_BUFFER, Beside(progress.bar.clone()));
    let (mut line, mut failed) = (Vec::new(), false);
    for number in 1.. {
        // Before waiting for more input, let out what is ready.
        if !reader.buffer().contains(&b'\n') {
            out.flush().or_else(|error| end(error.into(), failed))?;
            progress.show();
        }
        line.clear();
        let longest = input::largest_input(limits);
        let read = reader
            .by_ref()
            .take(longest as u64 + 1)
            .read_until(b'\n', &mut line)
            .map_err(unreadable)?;
        if read == 0 {
            break;
        }
        progress.bytes += read as u64;
        let result = if read > longest {
            if !line.ends_with(b"\n") {
                reader.skip_until(b'\n').map_err(unreadable)?;
            }
            Err(input::too_large("the line", limits).into())
        } else {
            one_line(&line, &name, program, context, options, template, &mut out)
        };
        match result {
            Ok(()) => {}
            Err(Stop::Failed(diagnostic)) => {
                failed = true;
                out.flush().or_else(|error| end(error.into(), failed))?;
                progress.bar.suspend(|| diagnostic.on_line(&name, number).print());
            }
            Err(stop) => return end(stop, failed),
        }
    }
    out.flush().or_else(|error| end(error.into(), failed))?;
    if failed { Err(Stop::Reported) } else { Ok(()) }
}

/// A closed pipe ends the job quietly, but does not undo a line that has failed.
fn end(stop: Stop, failed: bool) -> Outcome<()> {
    Err(if failed && matches!(stop, Stop::PipeClosed) { Stop::Reported } else { stop })
}

fn one_line(
    line: &[u8],
    file: &str,
    program: &Program,
    context: &mut Context,
    options: &Options,
    template: Option<&Document>,
    out: &mut impl Write,
) -> Outcome<()> {
    // Files that were joined end to end have a byte-order mark where each began.
    let text = input::as_utf8(line, file)?.trim_start_matches('\u{feff}');
    if text.trim_ascii().is_empty() {
        return Ok(());
    }
    let variables =
        json::parse(text, options.limits.get()).map_err(|flaw| flaw.in_text(file, text))?;
    let value =
        program.run_on(context, variables).map_err(|error| Diagnostic::of(&error, template))?;
    if options.style.format == Format::Yaml {
        out.write_all(b"---\n")?;
    }
    Ok(output::write(out, value, options.style)?)
}

/// A bar on standard error, which draws nothing unless that is a terminal.
struct Progress {
    bar: ProgressBar,
    hidden_since: Option<Instant>,
    bytes: u64,
}

impl Progress {
    fn new(size: Option<u64>) -> Self {
        let template = match size {
            Some(_) => "{wide_bar} {percent}%, {eta} left",
            None => "{spinner} {bytes} read, {bytes_per_sec}",
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar =
            ProgressBar::with_draw_target(size, ProgressDrawTarget::hidden()).with_style(style);
        Self { bar, hidden_since: Some(Instant::now()), bytes: 0 }
    }

    fn show(&mut self) {
        if self.hidden_since.take_if(|start| start.elapsed() > PATIENCE).is_some() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position(self.bytes);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Standard output, which may share a terminal with the bar.
struct Beside(ProgressBar);

impl Write for Beside {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        use std::io::IsTerminal;
        let mut out = io::stdout().lock();
        if out.is_terminal() { self.0.suspend(|| out.write(bytes)) } else { out.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
