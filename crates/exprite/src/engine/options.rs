//! The plain choices that configure an engine.

use crate::Error;
use exprite_value::{self as inner, AplRules, apl};
use std::fmt;
use std::str::FromStr;

/// A language that Exprite speaks. It parses from, and prints as, the name in its description.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// `json-e`: JSON-e 4.8.4.
    #[default]
    JsonE,
    /// `apl`: APL data binding as documented, with a forgiving grammar.
    Apl,
    /// `apl-device`: APL data binding as apl-core-library 2024.3 runs it on a device.
    AplDevice,
}

impl Dialect {
    #[inline]
    pub(crate) fn rules(self) -> inner::Dialect {
        match self {
            Self::JsonE => inner::Dialect::JsonE,
            Self::Apl => inner::Dialect::Apl(&AplRules::DOCUMENTED),
            Self::AplDevice => inner::Dialect::Apl(&AplRules::DEVICE),
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::JsonE => "json-e",
            Self::Apl => "apl",
            Self::AplDevice => "apl-device",
        })
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let named =
            [Self::JsonE, Self::Apl, Self::AplDevice].into_iter().find(|d| d.to_string() == name);
        named
            .ok_or_else(|| Error::input(format!("`{name}` is not `json-e`, `apl` or `apl-device`")))
    }
}

/// Bounds on what one compilation or one evaluation may use. Passing one is an error of the kind
/// [`ErrorKind::Limit`](crate::ErrorKind::Limit).
///
/// ```
/// use exprite::{Dialect, Engine, ErrorKind, Limits};
///
/// let engine = Engine::builder(Dialect::JsonE).limits(Limits::default().max_work(1000)).build()?;
/// let error = engine.compile("len(range(0, 5000))")?.eval(&serde_json::json!({})).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Limit);
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits(pub(crate) inner::Limits);

impl Limits {
    /// Sets the size of an expression or a template, in bytes. The default is 2 MiB.
    #[must_use]
    pub fn max_source(self, bytes: usize) -> Self {
        Self(inner::Limits { source: bytes, ..self.0 })
    }

    /// Sets how deeply expressions, templates and data may nest. The default is 256.
    ///
    /// The default fits a 2 MiB stack even in a debug build. A higher limit needs a stack that is
    /// larger in proportion.
    #[must_use]
    pub fn max_depth(self, levels: usize) -> Self {
        Self(inner::Limits { depth: levels, ..self.0 })
    }

    /// Sets the work of one evaluation, in steps of some nanoseconds. The default is 50 million.
    #[must_use]
    pub fn max_work(self, steps: usize) -> Self {
        Self(inner::Limits { work: steps, ..self.0 })
    }

    /// Sets the memory that one evaluation may allocate in total, its result included. The default
    /// is 256 MiB.
    #[must_use]
    pub fn max_memory(self, bytes: usize) -> Self {
        Self(inner::Limits { memory: bytes, ..self.0 })
    }

    /// The limit on the size of a source.
    pub fn source(self) -> usize {
        self.0.source
    }

    /// The limit on nesting.
    pub fn depth(self) -> usize {
        self.0.depth
    }

    /// The limit on work.
    pub fn work(self) -> usize {
        self.0.work
    }

    /// The limit on memory.
    pub fn memory(self) -> usize {
        self.0.memory
    }
}

/// The screen that APL's `px`, `vw`, `vh` and `viewport` refer to.
///
/// It parses from, and prints as, `1024x600@160`, which is the default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Viewport(pub(crate) apl::Viewport);

impl Viewport {
    /// A screen of this many pixels, at `dpi` dots per inch. A `dpi` of 0 is taken as 1.
    pub fn new(pixel_width: u32, pixel_height: u32, dpi: u32) -> Self {
        Self(apl::Viewport { pixel_width, pixel_height, dpi: dpi.max(1) })
    }
}

impl fmt::Display for Viewport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}@{}", self.0.pixel_width, self.0.pixel_height, self.0.dpi)
    }
}

impl FromStr for Viewport {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let positive = |digits: &str| digits.parse().ok().filter(|&number| number > 0);
        let parse = || {
            let (size, dpi) = text.split_once('@').unwrap_or((text, "160"));
            let (width, height) = size.split_once('x')?;
            Some(Self::new(positive(width)?, positive(height)?, positive(dpi)?))
        };
        parse()
            .ok_or_else(|| Error::input(format!("`{text}` is not a viewport like `1024x600@160`")))
    }
}

/// A type of APL's coercion table, for [`Program::coerced`](crate::Program::coerced).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Coercion {
    /// The value's truth, by the rules of the program's dialect.
    Boolean,
    /// A number.
    Number,
    /// A string.
    String,
    /// A colour.
    Color,
    /// A dimension.
    Dimension,
}

impl FromStr for Coercion {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Ok(match name {
            "boolean" => Self::Boolean,
            "number" => Self::Number,
            "string" => Self::String,
            "color" => Self::Color,
            "dimension" => Self::Dimension,
            _ => {
                let known = "`boolean`, `number`, `string`, `color` or `dimension`";
                return Err(Error::input(format!("`{name}` is not {known}")));
            }
        })
    }
}

impl Coercion {
    pub(crate) fn rule(self) -> apl::Coercion {
        match self {
            Self::Boolean => apl::Coercion::Boolean,
            Self::Number => apl::Coercion::Number,
            Self::String => apl::Coercion::String,
            Self::Color => apl::Coercion::Color,
            Self::Dimension => apl::Coercion::Dimension,
        }
    }
}
