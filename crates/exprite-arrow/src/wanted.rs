//! Which parts of a column a program may read.

use crate::error::Error;
use arrow_array::ArrayRef;
use arrow_schema::Fields;
use exprite::Reads;
use std::collections::HashSet;

/// What remains of a program's paths below some column. An empty path wants all of the column.
pub(crate) struct Wanted<'p>(Vec<&'p [String]>);

/// A column of a batch, or a field of a struct, that a program may read.
pub(crate) struct WantedField<'a, 'p> {
    pub name: &'a str,
    pub array: &'a ArrayRef,
    pub wanted: Wanted<'p>,
}

impl<'p> Wanted<'p> {
    /// What `reads` names in a whole batch.
    pub fn of(reads: &'p Reads) -> Self {
        Self(reads.path_keys().collect())
    }

    pub fn everything() -> Self {
        Self(vec![&[]])
    }

    pub fn is_nothing(&self) -> bool {
        self.0.is_empty()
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
        let remainder = |&path: &&'p [String]| match path.split_first() {
            Some((key, rest)) => follows(key).then_some(rest),
            None => Some(path),
        };
        Self(self.0.iter().filter_map(remainder).collect())
    }

    /// Those of `arrays` that are wanted. `parent` holds the keys that lead to them.
    pub fn among<'a>(
        &self,
        fields: &'a Fields,
        arrays: &'a [ArrayRef],
        parent: &[&str],
    ) -> Result<Vec<WantedField<'a, 'p>>, Error> {
        let all = fields.iter().zip(arrays).map(|(field, array)| {
            let name = field.name();
            WantedField { name, array, wanted: self.field(name) }
        });
        let found: Vec<_> = all.filter(|field| !field.wanted.is_nothing()).collect();
        let mut names = HashSet::new();
        match found.iter().find(|field| !names.insert(field.name)) {
            Some(repeat) => {
                Err(Error::AmbiguousColumn([parent, &[repeat.name]].concat().join(".")))
            }
            None => Ok(found),
        }
    }
}
