//! A compiled program: instructions, and the tables that they index.

use crate::quick::Opening;
use crate::{Instr, Operand, Reg, SlotIndex};
use exprite_value::{Fault, Key, Record, Value};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Everything that a run needs of a program. `'p` is the storage that its constants borrow from.
pub struct Bytecode<'p> {
    /// The instructions. Every path through them ends by writing the result.
    pub code: Box<[Instr<'p>]>,
    /// What constant operands index.
    pub constants: Box<[Value<'p>]>,
    /// What variable and path operands index.
    pub reads: Box<[Read<'p>]>,
    /// What operand lists index, each with its place in the source.
    pub lists: Box<[(Operand, Span)]>,
    /// What `Fail` indexes.
    pub faults: Box<[Fault]>,
    /// The place of each instruction.
    pub sites: Box<[Site<'p>]>,
    /// The text that spans refer to, where they have no [`Origin`].
    pub source: &'p str,
    /// How many registers it uses.
    pub registers: u32,
    /// Whether its paths follow APL's rules, where reading what is not there does not fail.
    pub is_lenient: bool,
    /// How the quick tier starts it.
    pub opening: Opening<'p>,
    /// The most work that one pass through it takes, apart from what operations count themselves.
    pub cost: usize,
    /// The longest string that the limits are sure to allow as a result.
    pub quick_text_limit: u32,
}

/// A range of bytes in an expression or a string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Its bytes.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where an operation stands in the source.
#[derive(Clone, Copy, Default)]
pub struct Site<'p> {
    /// The whole operation.
    pub span: Span,
    /// What it accesses or calls.
    pub subject: Span,
    /// The part of a template that it comes from.
    pub origin: Option<&'p Origin<'p>>,
}

/// A place in a template.
#[derive(Clone, Copy)]
pub struct Origin<'p> {
    /// The place that holds it.
    pub parent: Option<&'p Origin<'p>>,
    /// The way here from `parent`; none for the whole template.
    pub step: Option<PathStep<&'p str>>,
    /// The expression or string here, which spans refer to.
    pub text: Option<&'p str>,
    /// Whether the place is the key itself rather than its value.
    pub is_key: bool,
    /// The innermost name in force.
    pub scope: Option<&'p ScopeLink<'p>>,
}

/// One step of the path to a place in a template.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathStep<S> {
    /// Into an object.
    Key(S),
    /// Into an array.
    Item(usize),
    /// Nowhere: this names the operator that the next key belongs to.
    Operator(&'static str),
}

/// The names of a template, innermost first, for the lookups that compiling could not settle.
pub struct ScopeLink<'p> {
    /// The names around this one.
    pub outer: Option<&'p ScopeLink<'p>>,
    /// The name; none if the value is an object whose keys are all names.
    pub name: Option<&'p str>,
    /// The value.
    pub binding: Binding<'p>,
}

/// What a name of a template stands for.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Binding<'p> {
    Constant(Value<'p>),
    Register(Reg),
}

/// A variable, and a path of constant steps from it.
#[derive(Clone, Copy)]
pub struct Read<'p> {
    /// Where it starts.
    pub root: Root<'p>,
    /// The slot of a [`Root::Variable`], if it has one.
    pub root_slot: SlotIndex,
    /// The slot of the whole read, if it has one.
    pub slot: SlotIndex,
    /// The path.
    pub steps: &'p [Step<'p>],
    /// The place of the root.
    pub span: Span,
    /// The part of a template that it comes from.
    pub origin: Option<&'p Origin<'p>>,
}

/// Where a [`Read`] starts.
#[derive(Clone, Copy)]
pub enum Root<'p> {
    /// A variable of the host.
    Variable(&'p str),
    /// A name to look for in the template's scopes first.
    Scoped(&'p str),
    /// A register.
    Register(Reg),
}

/// One step of a [`Read`].
pub struct Step<'p> {
    /// What it reads.
    pub kind: StepKind<'p>,
    /// Where its text ends.
    pub end: u32,
    /// Where its key last stood in a record. Any number is safe here, so threads share it freely.
    hint: AtomicU32,
    /// The word that proves an entry to have its key, or else one that no entry has.
    word: u64,
    /// Its position in an array, or else one that no array has.
    position: usize,
}

/// What a [`Step`] reads.
#[derive(Clone, Copy)]
pub enum StepKind<'p> {
    /// `.key` if `dotted`, or else `['key']`.
    #[allow(missing_docs)]
    Field { key: Key<'p>, dotted: bool },
    /// `[0]`
    Item(u32),
}

impl<'p> Step<'p> {
    const NO_HINT: u32 = u32::MAX;

    /// A step whose text ends at `end`.
    #[inline]
    pub fn new(kind: StepKind<'p>, end: u32) -> Self {
        let (word, position) = match kind {
            StepKind::Field { key, .. } => (key.exact_word(), usize::MAX),
            StepKind::Item(position) => (None, position as usize),
        };
        let word = word.unwrap_or(Key::NO_WORD);
        Self { kind, end, hint: AtomicU32::new(Self::NO_HINT), word, position }
    }

    /// The key that it reads, if it reads one.
    #[inline(always)]
    pub fn key(&self) -> Option<&Key<'p>> {
        if let StepKind::Field { key, .. } = &self.kind { Some(key) } else { None }
    }

    /// The position that it reads, which is out of any bounds if it reads a key.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position
    }

    /// The value of its key in `record`, trying first where that stood before.
    #[inline(always)]
    pub(crate) fn in_record<'a>(&self, record: Record<'a>) -> Option<&'a Value<'a>> {
        match record.entries().get(self.hint.load(Relaxed) as usize) {
            Some(entry) if entry.key.word() == self.word => Some(&entry.value),
            _ => self.search(record),
        }
    }

    #[cold]
    fn search<'a>(&self, record: Record<'a>) -> Option<&'a Value<'a>> {
        let (key, hint, entries) = (self.key()?, self.hint.load(Relaxed), record.entries());
        if let Some(entry) = entries.get(hint as usize).filter(|entry| entry.key == *key) {
            return Some(&entry.value);
        }
        let position = record.position(key)?;
        // Scanning a small record is cheaper than threads taking turns to overwrite the hint.
        if entries.len() > Record::SMALL || hint == Self::NO_HINT {
            self.hint.store(position as u32, Relaxed);
        }
        Some(&entries[position].value)
    }
}
