//! A progress bar on standard error, which draws nothing unless that is a terminal.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

/// How long a job runs before it shows its progress.
const PATIENCE: Duration = Duration::from_millis(500);

pub struct Meter {
    bar: ProgressBar,
    is_shown: Cell<bool>,
}

impl Meter {
    pub fn new(total_bytes: Option<u64>) -> Self {
        let template = match total_bytes {
            Some(_) => "{wide_bar} {percent}%, {eta} left",
            None => "{spinner} {bytes} read, {bytes_per_sec}",
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(total_bytes, ProgressDrawTarget::hidden())
            .with_style(style);
        Self { bar, is_shown: Cell::new(false) }
    }

    pub fn show(&self, bytes_read: u64) {
        if !self.is_shown.get() && self.bar.elapsed() > PATIENCE {
            self.is_shown.set(true);
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position(bytes_read);
    }

    /// Hides the bar while `print` writes to the terminal.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }

    /// Standard output, which keeps clear of the bar if they share a terminal.
    pub fn stdout(&self) -> impl Write {
        SharedStdout { progress: self, is_terminal: io::stdout().is_terminal() }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

struct SharedStdout<'p> {
    progress: &'p Meter,
    is_terminal: bool,
}

impl Write for SharedStdout<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = || io::stdout().write(bytes);
        if self.is_terminal { self.progress.suspend(write) } else { write() }
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
