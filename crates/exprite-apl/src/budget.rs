//! The limits, as they hold for one whole inflation.

use crate::problem::{Outcome, Problem};
use exprite::{ErrorKind, Limits, Value};

/// What one item of an array, or one entry of an object, takes on its way into a tree.
pub(crate) const ENTRY_BYTES: usize = 128;

/// What has been used of the limits.
pub(crate) struct Budget {
    limits: Limits,
    work: usize,
    memory: usize,
    depth: usize,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Self { limits, work: 0, memory: 0, depth: 0 }
    }

    /// Counts `steps` of work.
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.work = self.work.saturating_add(steps);
        within(self.work, self.limits.work(), "work", "steps")
    }

    /// Counts `bytes` of memory.
    pub fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        self.memory = self.memory.saturating_add(bytes);
        within(self.memory, self.limits.memory(), "memory", "bytes")
    }

    /// Counts making a copy of `value`.
    pub fn charge_copy(&mut self, value: Value<'_>) -> Outcome<()> {
        let size = Size::of(value);
        self.spend(4 * size.entries + size.text / 8)?;
        self.reserve(size.entries * ENTRY_BYTES / 2 + size.text)
    }

    /// Counts a file of the document, which must be within the source limit.
    pub fn charge_file(&mut self, file: Value<'_>) -> Outcome<()> {
        let size = Size::of(file);
        within(size.entries + size.text, self.limits.source(), "source", "bytes")?;
        self.charge_copy(file)
    }

    /// Goes one level deeper, until [`ascend`](Self::ascend).
    pub fn descend(&mut self) -> Outcome<()> {
        within(self.depth + 1, self.limits.depth(), "depth", "levels of nesting")?;
        self.depth += 1;
        Ok(())
    }

    /// How many levels deep the work is now.
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }
}

fn within(used: usize, most: usize, limit: &str, unit: &str) -> Outcome<()> {
    if used <= most {
        return Ok(());
    }
    let message = format!(
        "the {limit} limit of {most} {unit} was exceeded; \
         raise it with `Limits::max_{limit}` or `--max-{limit}`"
    );
    Err(Problem::new(ErrorKind::Limit, message))
}

/// How much there is within a value.
#[derive(Default)]
struct Size {
    entries: usize,
    text: usize,
}

impl Size {
    fn of(value: Value<'_>) -> Self {
        let mut size = Self::default();
        size.add(value);
        size
    }

    fn add(&mut self, value: Value<'_>) {
        if let Some(text) = value.as_str() {
            self.text += text.len();
        } else if let Some(items) = value.items() {
            self.entries += items.len();
            items.for_each(|item| self.add(item));
        } else if let Some(entries) = value.entries() {
            for (key, field) in entries {
                self.entries += 1;
                self.text += key.len();
                self.add(field);
            }
        }
    }
}
