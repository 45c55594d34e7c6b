//! The built-ins of all dialects, by number.

use crate::extras::EXTRAS;
use crate::functions::number_function::NumberFunction;
use crate::{Builtin, FastPath, apl, jsone, same_text};
use std::fmt;

const LIBRARIES: [&[Builtin]; 8] =
    [jsone::BUILTINS, apl::ARRAY, apl::LOG, apl::MAP, apl::MATH, apl::STRING, apl::TIME, EXTRAS];

/// Every built-in. It has an entry for each `u8`, so that looking one up needs no check.
static CATALOG: [&Builtin; 256] = {
    let mut catalog = [&LIBRARIES[0][0]; 256];
    let mut count = 0;
    let mut library = 0;
    while library < LIBRARIES.len() {
        let mut at = 0;
        while at < LIBRARIES[library].len() {
            catalog[count] = &LIBRARIES[library][at];
            count += 1;
            at += 1;
        }
        library += 1;
    }
    catalog
};

/// The fast path of each built-in for doubles. One that has none gives NaN, which no fast path may.
static ON_NUMBERS: [&dyn NumberFunction; 256] = {
    let mut functions: [&dyn NumberFunction; 256] = [&|_, _| f64::NAN; 256];
    let mut at = 0;
    while at < CATALOG.len() {
        if let Some((_, FastPath::Numbers(function))) = CATALOG[at].fast_path {
            functions[at] = function;
        }
        at += 1;
    }
    functions
};

/// The number by which an instruction calls a built-in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BuiltinNumber(u8);

impl BuiltinNumber {
    /// The number of `builtin`.
    pub fn of(builtin: &Builtin) -> Option<Self> {
        CATALOG
            .iter()
            .position(|known| same_text(known.name, builtin.name))
            .map(|at| Self(at as u8))
    }

    /// The built-in that has this number.
    #[inline(always)]
    pub fn builtin(self) -> &'static Builtin {
        CATALOG[usize::from(self.0)]
    }

    #[inline(always)]
    pub(crate) fn number_function(self) -> &'static dyn NumberFunction {
        ON_NUMBERS[usize::from(self.0)]
    }
}

impl fmt::Debug for BuiltinNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.builtin().name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_builtin_is_found_by_its_number() {
        for builtin in LIBRARIES.into_iter().flatten() {
            assert_eq!(BuiltinNumber::of(builtin).unwrap().builtin().name, builtin.name);
        }
    }
}
