//! Which parts of a column a program may read.

use crate::error::Error;
use arrow_array::{ArrayRef, StructArray};
use arrow_schema::Field;
use exprite::Reads;
use std::collections::HashSet;

/// What a program wants of a column or of a part of one.
#[derive(Clone, Default)]
pub(crate) struct Wanted<'a> {
    /// What remains of the program's paths that lead here.
    paths: Vec<&'a [String]>,
    /// Whether a path ends further up, and so may read all of this.
    is_within_whole: bool,
}

/// A column of a batch or a part of one, which a program may read.
#[derive(Clone)]
pub(crate) struct Part<'a> {
    pub field: &'a Field,
    pub array: &'a ArrayRef,
    pub wanted: Wanted<'a>,
    /// The name of the column, and those of the fields that lead here.
    pub keys: Vec<&'a str>,
}

impl Part<'_> {
    pub fn name(&self) -> String {
        self.keys.join(".")
    }
}

impl<'a> Wanted<'a> {
    /// What `reads` wants of a whole batch.
    pub fn of(reads: &'a Reads) -> Self {
        Self { paths: reads.path_keys().collect(), is_within_whole: reads.is_open_ended() }
    }

    /// All of a column that the program does not name.
    pub fn unnamed() -> Self {
        Self { paths: Vec::new(), is_within_whole: true }
    }

    pub fn is_nothing(&self) -> bool {
        !self.is_named() && !self.is_within_whole
    }

    /// Whether a path leads to it.
    pub fn is_named(&self) -> bool {
        !self.paths.is_empty()
    }

    /// The keys with which its paths go on.
    pub fn next_keys(&self) -> impl Iterator<Item = &'a str> {
        self.paths.iter().filter_map(|path| Some(path.first()?.as_str()))
    }

    pub fn field(&self, name: &str) -> Self {
        self.below(|key| key == name)
    }

    /// What is wanted of any item of a list. APL's `length` needs none of them.
    pub fn items(&self) -> Self {
        self.below(|key| key != "length")
    }

    /// What is wanted of any value of a map.
    pub fn values(&self) -> Self {
        self.below(|_| true)
    }

    fn below(&self, follows: impl Fn(&str) -> bool) -> Self {
        let remainder = |path: &&'a [String]| {
            path.split_first().filter(|(key, _)| follows(key)).map(|(_, rest)| rest)
        };
        Self {
            paths: self.paths.iter().filter_map(remainder).collect(),
            is_within_whole: self.is_within_whole || self.paths.iter().any(|path| path.is_empty()),
        }
    }

    /// The wanted fields of `structs`, which the keys of `parent` lead to.
    pub fn among<'s>(
        &self,
        structs: &'s StructArray,
        parent: &[&'s str],
    ) -> Result<Vec<Part<'s>>, Error>
    where
        'a: 's,
    {
        let mut parts = Vec::new();
        let mut names = HashSet::new();
        for (field, array) in structs.fields().iter().zip(structs.columns()) {
            let wanted = self.field(field.name());
            if wanted.is_nothing() {
                continue;
            }
            let keys = [parent, &[field.name()]].concat();
            if !names.insert(field.name()) && (wanted.is_named() || !parent.is_empty()) {
                return Err(Error::AmbiguousColumn(keys.join(".")));
            }
            parts.push(Part { field, array, wanted, keys });
        }
        Ok(parts)
    }
}
