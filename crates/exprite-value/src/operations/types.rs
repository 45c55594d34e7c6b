//! The types that an operation can give, as far as those of its operands tell.

use crate::{Arithmetic, Builtin, Dialect, FastPath, Operation, Primitive, Value, apl};

/// Some of the types of values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Types(u8);

impl Types {
    /// Numbers.
    pub const NUMBER: Self = Self(1);
    /// Booleans.
    pub const BOOLEAN: Self = Self(2);
    /// Strings.
    pub const STRING: Self = Self(4);
    /// All the rest.
    pub const OTHER: Self = Self(8);
    /// Every type.
    pub const ANY: Self = Self(15);

    /// The type of `value`.
    pub fn of(value: Value<'_>) -> Self {
        match value {
            _ if value.as_number().is_some() => Self::NUMBER,
            _ if value.as_bool().is_some() => Self::BOOLEAN,
            _ if value.as_str().is_some() => Self::STRING,
            _ => Self::OTHER,
        }
    }

    /// The types of both.
    #[must_use]
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether it has a type in common with `other`.
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Operation {
    /// The types that it can give for operands of these types.
    pub fn result_types(self, operands: &[Types], dialect: Dialect) -> Types {
        use Primitive as P;
        let are_all = |types| operands.iter().all(|&operand| operand == types);
        let first = operands.first().copied().unwrap_or(Types::ANY);
        match self {
            Self::Arithmetic(_) | Self::Primitive(P::Negate | P::Plus)
                if are_all(Types::NUMBER) =>
            {
                Types::NUMBER
            }
            Self::Arithmetic(Arithmetic::Add) if are_all(Types::STRING) => Types::STRING,
            Self::Arithmetic(Arithmetic::Add) if dialect == Dialect::JsonE => {
                Types::NUMBER.with(Types::STRING)
            }
            Self::Arithmetic(Arithmetic::Add) => {
                Types::NUMBER.with(Types::STRING).with(Types::OTHER)
            }
            Self::Arithmetic(_) | Self::Primitive(P::Negate | P::Plus) => {
                Types::NUMBER.with(Types::OTHER)
            }
            Self::Compare(_)
            | Self::Primitive(
                P::Not | P::Truth | P::IsPresent | P::IsSame | P::In | P::InSet | P::Has,
            )
            | Self::Primitive(P::Coerce(apl::Coercion::Boolean)) => Types::BOOLEAN,
            Self::Primitive(P::Coerce(apl::Coercion::Number)) => Types::NUMBER,
            Self::Primitive(
                P::Interpolate
                | P::Concatenate
                | P::Json
                | P::FromNow
                | P::Coerce(apl::Coercion::String),
            ) => Types::STRING,
            Self::Primitive(P::Slice | P::Index) if first == Types::STRING => {
                Types::STRING.with(Types::OTHER)
            }
            Self::Primitive(P::Array | P::Object | P::Record | P::Map) => Types::OTHER,
            Self::Primitive(_) => Types::ANY,
            // APL's functions give `null` for some wrong arguments.
            Self::Builtin(function) => function.builtin().result_types().with(Types::OTHER),
        }
    }
}

impl Builtin {
    fn result_types(&self) -> Types {
        match (self.name, self.fast_path.map(|(_, fast_path)| fast_path)) {
            ("toNumber", _) => Types::ANY,
            ("matches" | "inCidr" | "Math.isFinite" | "Math.isInf" | "Math.isNaN", _)
            | (_, Some(FastPath::TextTest(_))) => Types::BOOLEAN,
            (_, Some(FastPath::Numbers(_) | FastPath::Nested(_) | FastPath::Length { .. })) => {
                Types::NUMBER
            }
            (
                "number" | "indexOf" | "sum" | "timestamp" | "compareVersions" | "datePart"
                | "hash",
                _,
            )
            | ("String.indexOf" | "String.lastIndexOf" | "Array.indexOf" | "Log.levelValue", _) => {
                Types::NUMBER
            }
            (
                "lowercase" | "uppercase" | "strip" | "lstrip" | "rstrip" | "join" | "str"
                | "typeof",
                _,
            )
            | (
                "replace" | "decodeBase64" | "decodeUrl" | "fixed" | "Time.format"
                | "Log.levelName",
                _,
            ) => Types::STRING,
            ("range" | "split" | "keys" | "values" | "unique" | "capture", _) => Types::OTHER,
            (name, _) => match name.split_once('.') {
                Some(("Math" | "Time", _)) => Types::NUMBER,
                Some(("String", _)) => Types::STRING,
                _ => Types::ANY,
            },
        }
    }
}
