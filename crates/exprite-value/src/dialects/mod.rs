//! The dialects, and every point on which the two APL dialects differ.

pub mod apl;
pub mod extras;
pub mod jsone;

/// A language and its rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// JSON-e.
    JsonE,
    /// APL data binding.
    Apl(&'static AplRules),
}

/// Where APL as documented differs from APL as devices run it.
#[derive(Debug, PartialEq, Eq)]
pub struct AplRules {
    /// A backslash escapes within quotes.
    pub escapes: bool,
    /// `dp`, `px`, `vw` and `vh` cannot name variables.
    pub reserved_units: bool,
    /// `! a`, `a .b`, `a [0]`, `(a).b` and `'x'.y` are syntax errors.
    pub tight_access: bool,
    /// `#{...}` defers and `eval(...)` evaluates.
    pub deferral: bool,
    /// What has no numeric value coerces to NaN, not 0, and that includes a string like `'3em'`.
    pub nan_for_non_numbers: bool,
    /// The dimension 23% and the number 0.23 stand for each other.
    pub percent_is_fraction: bool,
    /// The string `'23%'` coerces to 0.23, not 23.
    pub percent_string_is_fraction: bool,
    /// Empty strings beside a binding do not turn its value into a string.
    pub empty_strings_vanish: bool,
    /// `<` and `<=` hold for arrays and maps, as for any other values of no order.
    pub containers_are_less: bool,
}

impl AplRules {
    /// `apl`: the language as documented.
    pub const DOCUMENTED: Self = Self {
        escapes: true,
        reserved_units: false,
        tight_access: false,
        deferral: false,
        nan_for_non_numbers: false,
        percent_is_fraction: true,
        percent_string_is_fraction: false,
        empty_strings_vanish: false,
        containers_are_less: false,
    };

    /// `apl-device`: what apl-core-library 2024.3 does.
    pub const DEVICE: Self = Self {
        escapes: false,
        reserved_units: true,
        tight_access: true,
        deferral: true,
        nan_for_non_numbers: true,
        percent_is_fraction: false,
        percent_string_is_fraction: true,
        empty_strings_vanish: true,
        containers_are_less: true,
    };

    /// What a device does in a document of this `version`. It compares versions as strings.
    pub fn of_device(version: &str) -> &'static Self {
        const EARLY: AplRules = AplRules { deferral: false, ..AplRules::DEVICE };
        if version >= "2023.2" { &Self::DEVICE } else { &EARLY }
    }
}

impl Dialect {
    /// The rules that APL's coercions follow.
    pub(crate) fn apl_rules(self) -> &'static AplRules {
        match self {
            Self::Apl(rules) => rules,
            Self::JsonE => &AplRules::DOCUMENTED,
        }
    }
}
