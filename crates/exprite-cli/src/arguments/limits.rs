//! The options that set the limits.

use clap::Args;
use exprite::Limits;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct LimitOptions {
    /// The size of an expression or a template
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().source())]
    max_source: usize,
    /// The nesting of expressions, templates and data
    #[arg(long, value_name = "LEVELS", default_value_t = Limits::default().depth() as u16)]
    max_depth: u16,
    /// The work of one evaluation
    #[arg(long, value_name = "STEPS", default_value_t = Limits::default().work())]
    max_work: usize,
    /// The memory of one evaluation; a file or a record may be a quarter of this
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().memory())]
    max_memory: usize,
}

impl LimitOptions {
    pub fn get(self) -> Limits {
        Limits::default()
            .max_source(self.max_source)
            .max_depth(self.max_depth.into())
            .max_work(self.max_work)
            .max_memory(self.max_memory)
    }
}
