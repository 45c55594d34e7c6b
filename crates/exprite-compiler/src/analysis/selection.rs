//! Which parts of the host's data a source can read, so that the rest need never be built.

use exprite_value::jsone::template::is_variable_name;
use exprite_value::{Key, OwnedKey};
use exprite_vm::{Path, Step};
use std::collections::BTreeSet;

/// One step into data.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum DataStep {
    Field(Box<str>),
    Item(u32),
}

/// What one or more sources can read of their variables, in any branch.
#[derive(Default)]
pub struct Demand {
    /// Anything below one of these may be read.
    paths: BTreeSet<Vec<DataStep>>,
    is_open_ended: bool,
    checks_names: bool,
}

impl Demand {
    /// Notes that what `steps` lead to from the variable `name` may be read.
    pub(crate) fn add_path<'s>(&mut self, name: &str, steps: impl Iterator<Item = Step<&'s str>>) {
        let parts = steps.take(Path::MOST_STEPS).map(|step| match step {
            Step::Member(key) | Step::Key(key) => DataStep::Field(key.into()),
            Step::Item(position) => DataStep::Item(position),
        });
        self.paths.insert([DataStep::Field(name.into())].into_iter().chain(parts).collect());
    }

    /// Notes that any of the variable `name` may be read.
    pub(crate) fn add_variable(&mut self, name: &str) {
        self.add_path(name, std::iter::empty());
    }

    /// Notes that any variable may be read.
    pub fn add_everything(&mut self) {
        self.is_open_ended = true;
    }

    /// Notes that a variable whose name cannot be spelt fails a run, even if it is never read.
    pub(crate) fn add_check_of_names(&mut self) {
        self.checks_names = true;
    }

    /// What to keep of the variables to meet it.
    pub fn selection(&self) -> Selection {
        if self.is_open_ended {
            return Selection::keeping(Others::All);
        }
        let paths: Vec<_> = self.paths.iter().map(Vec::as_slice).collect();
        let mut selection = Selection::of_paths(&paths, 0);
        if self.checks_names {
            selection.others = Others::OddNames;
            selection.sieve = u64::MAX;
        }
        selection
    }
}

/// What to keep of one value.
///
/// A scalar is always kept, and a container keeps its type, as errors mention both. An array keeps
/// its positions: an item that is not selected becomes `null`, or is cut off if none follows.
pub struct Selection {
    /// Has the [bit](sieve_bit) of each field to keep, so that most others fail one test.
    sieve: u64,
    /// Sorted by key.
    fields: Vec<(OwnedKey, Selection)>,
    /// Sorted by position.
    items: Vec<(u32, Selection)>,
    needs_length: bool,
    others: Others,
}

/// Which fields and items are kept beside those that are listed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Others {
    None,
    /// The keys that a JSON-e template refuses as variables.
    OddNames,
    All,
}

static WHOLE: Selection = Selection::keeping(Others::All);
static SHELL: Selection = Selection::keeping(Others::None);

/// For a field of a struct, this is worked out when the host is compiled.
#[inline(always)]
fn sieve_bit(name: &str) -> u64 {
    let byte = |byte: Option<&u8>| usize::from(byte.copied().unwrap_or(0));
    let bytes = name.as_bytes();
    1 << ((byte(bytes.first()) + 5 * byte(bytes.last()) + 11 * bytes.len()) % 64)
}

impl Selection {
    /// The most levels that a selection has above a value that is kept whole.
    pub const MOST_LEVELS: usize = Path::MOST_STEPS + 1;

    /// Everything.
    #[inline]
    pub fn whole() -> &'static Self {
        &WHOLE
    }

    /// None of a container's contents.
    #[inline]
    pub fn shell() -> &'static Self {
        &SHELL
    }

    const fn keeping(others: Others) -> Self {
        let is_whole = matches!(others, Others::All);
        Self {
            sieve: if is_whole { u64::MAX } else { 0 },
            fields: Vec::new(),
            items: Vec::new(),
            needs_length: is_whole,
            others,
        }
    }

    /// The selection below the first `level` parts of the sorted `paths`, which all share those.
    fn of_paths(paths: &[&[DataStep]], level: usize) -> Self {
        if paths.first().is_some_and(|shortest| shortest.len() == level) {
            return Self::keeping(Others::All);
        }
        let mut selection = Self::keeping(Others::None);
        for group in paths.chunk_by(|a, b| a[level] == b[level]) {
            let below = Self::of_paths(group, level + 1);
            match &group[0][level] {
                DataStep::Item(position) => selection.items.push((*position, below)),
                DataStep::Field(name) => {
                    selection.sieve |= sieve_bit(name);
                    // In APL, an array has this field too.
                    selection.needs_length |= &**name == "length";
                    selection.fields.push((OwnedKey::new(name), below));
                }
            }
        }
        selection.fields.sort_unstable_by(|(a, _), (b, _)| a.key().cmp(&b.key()));
        selection
    }

    /// A quick test that every selected field passes, and few others do.
    #[inline(always)]
    pub fn may_have(&self, name: &str) -> bool {
        self.sieve & sieve_bit(name) != 0
    }

    /// What to keep of the field `key`, unless it is left out.
    #[inline]
    pub fn field(&self, key: &Key<'_>) -> Option<&Self> {
        const SCANNED: usize = 8;
        let listed = if self.fields.len() <= SCANNED {
            self.fields.iter().position(|(name, _)| name.key() == *key)
        } else {
            self.fields.binary_search_by(|(name, _)| name.key().cmp(key)).ok()
        };
        listed.map(|at| &self.fields[at].1).or_else(|| match self.others {
            Others::None => None,
            Others::OddNames => (!is_variable_name(key.text())).then_some(&SHELL),
            Others::All => Some(&WHOLE),
        })
    }

    /// What to keep of the item at `position`, unless it is left out.
    #[inline]
    pub fn item(&self, position: usize) -> Option<&Self> {
        if self.others == Others::All {
            return Some(self);
        }
        let at = self.items.binary_search_by_key(&position, |&(listed, _)| listed as usize).ok()?;
        Some(&self.items[at].1)
    }

    /// How many of an array's first items must keep their places.
    #[inline]
    pub fn places(&self) -> usize {
        if self.needs_length {
            return usize::MAX;
        }
        self.items.last().map_or(0, |&(last, _)| (last as usize).saturating_add(1))
    }

    /// How many fields it keeps at most, if it keeps only those that it lists.
    #[inline]
    pub fn most_fields(&self) -> Option<usize> {
        (self.others == Others::None).then_some(self.fields.len())
    }
}
