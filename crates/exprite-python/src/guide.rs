//! Picking out of a `dict` the parts that programs name.
//!
//! A lazy mapping would give the same results. Following the constant paths first, with keys that
//! Python has already hashed, is several times quicker.

use crate::lazy::LazyReader;
use crate::trail::Trail;
use exprite::{Data, Dialect};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use std::borrow::Cow;

/// Whatever lies deeper than this on a path counts as wanted.
const MOST_STEPS: usize = 16;
/// The engine suggests no name among more than this many.
const MOST_HINTS: usize = 256;

/// The parts of a value that may be read. With no parts, all of it may.
pub struct Guide {
    parts: Vec<GuidedField>,
    /// How many items a list needs, if every part is a position.
    items_needed: Option<usize>,
}

struct GuidedField {
    name: String,
    key: Py<PyString>,
    position: Option<usize>,
    /// Whether it is a built-in's name, which a context seldom has.
    is_builtin: bool,
    guide: Guide,
}

impl Guide {
    /// The guide to the variables of `programs`, unless one of them computes a variable's name.
    pub fn new<'p>(
        py: Python<'_>,
        engine: &exprite::Engine,
        programs: impl IntoIterator<Item = &'p exprite::Program>,
    ) -> Option<Self> {
        let all_reads: Vec<_> = programs.into_iter().map(exprite::Program::reads).collect();
        if all_reads.iter().any(exprite::Reads::is_open_ended) {
            return None;
        }
        let mut paths: Vec<_> = all_reads.iter().flat_map(exprite::Reads::path_keys).collect();
        paths.sort_unstable();
        let mut guide = Self::below(py, &paths, 0);

        // A variable also hides the built-in function or library of its name.
        let called = all_reads.iter().flat_map(|reads| reads.functions().chain(reads.resources()));
        let mut hidden: Vec<_> = called.filter_map(|path| path.split(['.', '[']).next()).collect();
        if engine.dialect() != Dialect::JsonE {
            hidden.extend(engine.names().filter(|name| name.starts_with(char::is_uppercase)));
        }
        hidden.sort_unstable();
        hidden.dedup();
        hidden.retain(|name| guide.parts.binary_search_by_key(name, |part| &part.name).is_err());
        let whole = |name| GuidedField {
            is_builtin: true,
            ..GuidedField::new(py, name, Self::below(py, &[], 0))
        };
        guide.parts.extend(hidden.into_iter().map(whole));
        Some(guide)
    }

    /// The guide to what lies `depth` steps along `paths`, which are sorted and agree that far.
    fn below(py: Python<'_>, paths: &[&[String]], depth: usize) -> Self {
        let is_whole = depth == MOST_STEPS || paths.iter().any(|path| path.len() == depth);
        let groups = if is_whole { &[] } else { paths }.chunk_by(|a, b| a[depth] == b[depth]);
        let parts: Vec<_> = groups
            .map(|group| GuidedField::new(py, &group[0][depth], Self::below(py, group, depth + 1)))
            .collect();
        let items_needed =
            parts.iter().try_fold(0, |most, part| Some(most.max(part.position?.checked_add(1)?)));
        Self { items_needed: items_needed.filter(|&count| count > 0), parts }
    }
}

impl GuidedField {
    fn new(py: Python<'_>, name: &str, guide: Guide) -> Self {
        // With a sign or a leading zero, two parts could have one position.
        let position = name.parse().ok().filter(|position: &usize| position.to_string() == name);
        let key = PyString::intern(py, name).unbind();
        Self { name: name.to_owned(), key, position, is_builtin: false, guide }
    }
}

/// Follows guides through the data of one call.
pub struct Picker<'r> {
    pub reader: &'r LazyReader,
    /// Whether a missing name is an error, whose message may suggest another.
    pub gives_hints: bool,
}

impl Picker<'_> {
    /// The parts of `dict` that `guide` names.
    pub fn fields<'g>(
        &self,
        dict: &Bound<'_, PyDict>,
        guide: &'g Guide,
        trail: &Trail<'_>,
    ) -> PyResult<Data<'g>> {
        let mut entries = Vec::with_capacity(guide.parts.len());
        let mut lacks_a_name = false;
        for part in &guide.parts {
            match dict.get_item(&part.key)? {
                Some(field) => {
                    let data = self.pick(&field, &part.guide, &trail.key(&part.name))?;
                    entries.push((Cow::Borrowed(&*part.name), data));
                }
                None => lacks_a_name |= !part.is_builtin,
            }
        }
        if lacks_a_name && self.gives_hints {
            entries.splice(..0, hints(dict));
        }
        Ok(Data::object(entries))
    }

    fn pick<'g>(
        &self,
        object: &Bound<'_, PyAny>,
        guide: &'g Guide,
        trail: &Trail<'_>,
    ) -> PyResult<Data<'g>> {
        if let (false, Ok(dict)) = (guide.parts.is_empty(), object.cast_exact::<PyDict>()) {
            return self.fields(dict, guide, trail);
        }
        let (Some(needed), Ok(list)) = (guide.items_needed, object.cast_exact::<PyList>()) else {
            return self.reader.read(object, trail);
        };
        let mut items = vec![Data::NULL; needed.min(list.len())];
        for part in &guide.parts {
            if let Some(at) = part.position.filter(|&at| at < items.len()) {
                items[at] = self.pick(&list.get_item(at)?, &part.guide, &trail.item(at))?;
            }
        }
        Ok(items.into())
    }
}

/// The keys of `dict` without their values, for a message's "did you mean".
fn hints(dict: &Bound<'_, PyDict>) -> Vec<(Cow<'static, str>, Data<'static>)> {
    if dict.len() > MOST_HINTS {
        return Vec::new();
    }
    let names = dict.keys().into_iter().filter_map(|key| key.extract::<String>().ok());
    names.map(|name| (name.into(), Data::NULL)).collect()
}
