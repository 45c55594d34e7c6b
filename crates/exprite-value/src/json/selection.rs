//! Which parts of the host's data a source can read, so that the rest need never be built.

use crate::jsone::template::is_variable_name;
use crate::{Key, OwnedKey};
use std::collections::BTreeSet;

/// One step into data.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum DataStep {
    /// Ends a path of whose value only the type is read.
    Nothing,
    /// Into a field.
    Field(Box<str>),
    /// Into the item at a position.
    Item(u32),
    /// Into every item.
    EachItem,
}

/// What one or more sources can read of their variables, in any branch.
#[derive(Clone, Default)]
pub struct Demand {
    /// Anything below one of these may be read.
    paths: BTreeSet<Vec<DataStep>>,
    is_open_ended: bool,
    checks_names: bool,
}

impl Demand {
    /// Notes that what `steps` lead to may be read. The first is the name of a variable.
    pub fn add_path(&mut self, steps: impl IntoIterator<Item = DataStep>) {
        self.paths.insert(steps.into_iter().take(Selection::MOST_LEVELS).collect());
    }

    /// Notes that any of the variable `name` may be read.
    pub fn add_variable(&mut self, name: &str) {
        self.add_path([DataStep::Field(name.into())]);
    }

    /// Adds all of `other`, and says whether any of that is new.
    pub fn add_all(&mut self, other: Self) -> bool {
        let before = (self.paths.len(), self.is_open_ended, self.checks_names);
        self.paths.extend(other.paths);
        self.is_open_ended |= other.is_open_ended;
        self.checks_names |= other.checks_names;
        before != (self.paths.len(), self.is_open_ended, self.checks_names)
    }

    /// Notes that any variable may be read.
    pub fn add_everything(&mut self) {
        self.is_open_ended = true;
    }

    /// Notes that a variable whose name cannot be spelt fails a run, even if it is never read.
    pub fn add_check_of_names(&mut self) {
        self.checks_names = true;
    }

    /// What to keep of the variables to meet it.
    pub fn selection(&self) -> Selection {
        if self.is_open_ended {
            return Selection::keeping(Others::All);
        }
        let mut selection = Selection::of_paths(self.paths.iter().map(Vec::as_slice).collect());
        if self.checks_names {
            selection.others = Others::OddNames;
            (selection.sieve, selection.initials) = (u64::MAX, u64::MAX);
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
    /// Has a bit for the first byte of each field to keep, with which the scanner passes over keys.
    pub(super) initials: u64,
    /// Sorted by key.
    fields: Vec<(OwnedKey, Selection)>,
    /// Sorted by position.
    items: Vec<(u32, Selection)>,
    /// What to keep of every item, in place of `items`.
    each_item: Option<Box<Selection>>,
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
    pub const MOST_LEVELS: usize = 13;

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
            initials: if is_whole { u64::MAX } else { 0 },
            each_item: None,
            fields: Vec::new(),
            items: Vec::new(),
            needs_length: is_whole,
            others,
        }
    }

    /// The selection of a value from which `paths` may be read.
    fn of_paths(mut paths: Vec<&[DataStep]>) -> Self {
        if paths.iter().any(|path| path.is_empty()) {
            return Self::keeping(Others::All);
        }
        let mut selection = Self::keeping(Others::None);
        let below =
            |paths: &[&[DataStep]]| Self::of_paths(paths.iter().map(|path| &path[1..]).collect());
        paths.sort_unstable();
        if paths.last().is_some_and(|path| path[0] == DataStep::EachItem) {
            let first = paths.partition_point(|path| path[0] < DataStep::Item(0));
            selection.each_item = Some(Box::new(below(&paths.split_off(first))));
            selection.needs_length = true;
        }
        for group in paths.chunk_by(|a, b| a[0] == b[0]) {
            match &group[0][0] {
                DataStep::Nothing | DataStep::EachItem => {}
                DataStep::Item(position) => selection.items.push((*position, below(group))),
                DataStep::Field(name) => {
                    selection.sieve |= sieve_bit(name);
                    selection.initials |= 1 << (name.bytes().next().unwrap_or(0) % 64);
                    // In APL, an array has this field too.
                    selection.needs_length |= &**name == "length";
                    selection.fields.push((OwnedKey::new(name), below(group)));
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
        if let Some(each) = &self.each_item {
            return Some(each);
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
