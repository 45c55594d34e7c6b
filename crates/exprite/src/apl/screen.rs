//! What APL's `viewport` says about a screen.

use crate::{Error, Viewport};
use exprite_value::apl::Appearance;
use std::fmt;
use std::str::FromStr;

/// A device's screen: a [`Viewport`] with a shape, a mode and a theme. The default is a dark,
/// rectangular hub.
///
/// ```
/// use exprite::{Dialect, Engine, Screen, ScreenShape, Viewport};
///
/// let spot = Screen::new(Viewport::new(480, 480, 160)).shape(ScreenShape::Round).theme("light");
/// let engine = Engine::builder(Dialect::AplDevice).screen(spot).build()?;
/// let text = engine.compile_text("a ${viewport.theme}, ${viewport.shape} ${viewport.mode}")?;
/// assert_eq!(text.eval(&serde_json::json!({}))?, "a light, round hub");
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Screen {
    pub(crate) viewport: Viewport,
    pub(crate) appearance: Appearance,
}

impl Screen {
    /// A screen of this size.
    pub fn new(viewport: Viewport) -> Self {
        Self { viewport, appearance: Appearance::default() }
    }

    /// Sets `viewport.shape`.
    #[must_use]
    pub fn shape(mut self, shape: ScreenShape) -> Self {
        self.appearance.shape = shape.name();
        self
    }

    /// Sets `viewport.mode`.
    #[must_use]
    pub fn mode(mut self, mode: ScreenMode) -> Self {
        self.appearance.mode = mode.name();
        self
    }

    /// Sets `viewport.theme`. Devices have `dark` and `light`, and a document may name any other.
    #[must_use]
    pub fn theme(mut self, theme: &str) -> Self {
        self.appearance.theme = theme.into();
        self
    }
}

/// Defines an enum whose variants parse from, and print as, their names in APL.
macro_rules! named {
    ($(#[$about:meta])* $type:ident { $($(#[$note:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = concat!("`", $name, "`")] $(#[$note])* $variant,)*
        }

        impl $type {
            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                match name {
                    $($name => Ok(Self::$variant),)*
                    _ => Err(Error::input(format!("`{name}` is not one of {}", [$($name),*].join(", ")))),
                }
            }
        }
    };
}

named! {
    /// The outline of a [`Screen`]. It parses from, and prints as, its name in APL.
    ScreenShape {
        #[default]
        Rectangle = "rectangle",
        Round = "round",
    }
}

named! {
    /// The kind of device that a [`Screen`] is part of. It parses from, and prints as, its name in APL.
    ScreenMode {
        Auto = "auto",
        #[default]
        Hub = "hub",
        Mobile = "mobile",
        Pc = "pc",
        Tv = "tv",
    }
}
