//! What a string mentions, and what it is for.

use crate::path::split_identifier;
use exprite::Engine;

/// What a string's bindings read, and what is wrong with them in any scope.
#[derive(Default)]
pub(super) struct Mentions {
    pub errors: Vec<exprite::Error>,
    pub names: Vec<String>,
    pub paths: Vec<String>,
    pub resources: Vec<String>,
    /// Each `'@name'`, which becomes the resource if it is the binding's result.
    pub quoted_resources: Vec<String>,
    /// Whether it has an operator with which a binding copes with a missing value.
    pub has_test: bool,
}

impl Mentions {
    pub fn of(text: &str, engine: &Engine) -> Self {
        let errors = engine.check(text);
        let Ok(program) = engine.compile_text(text) else {
            return Self { errors, ..Self::default() };
        };
        let reads = program.reads();
        let is_resource = |piece: &&str| {
            piece
                .strip_prefix('@')
                .and_then(split_identifier)
                .is_some_and(|(_, rest)| rest.is_empty())
        };
        let quoted = text.split(['\'', '"']).skip(1).filter(is_resource);
        let bindings = text.split("${").skip(1).map(|rest| rest.split('}').next().unwrap_or(rest));
        Self {
            errors,
            names: reads.variables().map(str::to_owned).collect(),
            paths: reads.paths().map(str::to_owned).collect(),
            resources: reads.resources().map(str::to_owned).collect(),
            quoted_resources: quoted.map(str::to_owned).collect(),
            has_test: bindings.flat_map(str::chars).any(|c| "?|&!=".contains(c)),
        }
    }
}

/// What a string is for, which says how sure a finding in it can be.
#[derive(Clone, Copy, Default)]
pub(super) struct StringRole {
    /// It is a `when`, which may well ask for a field that is not there.
    pub is_condition: bool,
    /// It may be words for people, in which `@name` need not be a resource.
    pub is_prose: bool,
    /// It is given to a parameter, whose default stands in for a missing value.
    pub is_argument: bool,
}

impl StringRole {
    pub const VALUE: Self = Self { is_condition: false, is_prose: false, is_argument: false };
    pub const PROSE: Self = Self { is_prose: true, ..Self::VALUE };

    pub fn of(property: &str) -> Self {
        Self::VALUE.under(property)
    }

    pub fn of_argument(parameter: &str) -> Self {
        Self { is_argument: true, ..Self::of(parameter) }
    }

    /// The role of the field `key` within a value of this role.
    pub fn under(self, key: &str) -> Self {
        let ends_with = |end: &str| {
            let tail = key.get(key.len().saturating_sub(end.len())..);
            tail.is_some_and(|tail| tail.eq_ignore_ascii_case(end))
        };
        Self {
            is_condition: key == "when",
            is_prose: self.is_prose
                || ["text", "title", "label", "hint"].into_iter().any(ends_with),
            is_argument: false,
        }
    }
}
