//! How much a file may hold. It is counted as the file is read, so an excess is never built.

use super::parse_error::ParseError;
use exprite::Limits;

/// The bytes that the engine takes for an item and for a field, in the two copies that it makes.
const ITEM_IN_ENGINE: usize = 2 * 16;
const FIELD_IN_ENGINE: usize = 2 * 48;
/// The bytes of an item and of a field in an `exprite::Data`.
const ITEM_IN_DATA: usize = 32;
const FIELD_IN_DATA: usize = 56;
/// About what the allocator adds to a block.
pub const BLOCK_OVERHEAD: usize = 16;

/// What a file is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Data,
    /// Each document is also held to the source limit.
    Templates,
}

/// What a file's values have taken so far.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub limits: Limits,
    role: Role,
    /// An estimate for the whole file.
    memory: usize,
    /// The size of the current document. It is never more than the engine will count.
    source: usize,
}

impl Allowance {
    pub fn new(limits: Limits, role: Role) -> Self {
        Self { limits, role, memory: 0, source: 0 }
    }

    /// Whether no text of `length` bytes can be too large.
    pub fn is_ample_for(&self, length: usize) -> bool {
        // Nested arrays take the most for their text.
        const MOST_FOR_A_BYTE: usize = 128;
        length <= self.memory_left() / MOST_FOR_A_BYTE
            && (self.role == Role::Data || length <= self.limits.source())
    }

    /// Values are in memory several times over while they are handed to the engine.
    fn most_memory(&self) -> usize {
        (self.limits.memory() / 2).saturating_mul(5)
    }

    pub fn memory_left(&self) -> usize {
        self.most_memory().saturating_sub(self.memory)
    }

    pub fn add_memory(&mut self, bytes: usize) {
        self.memory = self.memory.saturating_add(bytes);
    }

    pub fn add_source(&mut self, bytes: usize) {
        self.source = self.source.saturating_add(bytes);
    }

    /// Counts an item or a field, which `earlier` others come before in its array or object.
    pub fn add_child(&mut self, is_field: bool, earlier: usize) {
        let (in_data, in_engine) = match is_field {
            true => (FIELD_IN_DATA, FIELD_IN_ENGINE),
            false => (ITEM_IN_DATA, ITEM_IN_ENGINE),
        };
        // A vector starts with room for four, and doubles.
        let growth = match earlier {
            0 => 4 * in_data + BLOCK_OVERHEAD,
            4.. if earlier.is_power_of_two() => earlier * in_data,
            _ => 0,
        };
        self.add_memory(growth + in_engine);
        self.add_source(1);
    }

    pub fn begin_document(&mut self) {
        self.source = 0;
    }

    /// Fails at `offset` of the text, if the values up to there are too much.
    pub fn check(&self, offset: usize) -> Result<(), ParseError> {
        let most = self.limits.source();
        if self.role == Role::Templates && self.source > most {
            let message = format!(
                "the template is over the source limit of {most} bytes; raise it with `--max-source`"
            );
            return Err(ParseError::limit(message, offset));
        }
        if self.memory > self.most_memory() {
            let message = format!(
                "there are too many values for the memory limit of {} bytes; raise it with `--max-memory`",
                self.limits.memory()
            );
            return Err(ParseError::limit(message, offset));
        }
        Ok(())
    }
}
