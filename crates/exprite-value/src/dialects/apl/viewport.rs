//! The screen, and dimensions measured against it.

use super::numeric_text::{decimal, is_space};
use std::sync::Arc;

/// An APL dimension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dimension {
    /// In display-independent pixels.
    Absolute(f64),
    /// In percent.
    Relative(f64),
    /// `auto`
    Auto,
}

/// The size and density of a screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// The width in pixels.
    pub pixel_width: u32,
    /// The height in pixels.
    pub pixel_height: u32,
    /// Pixels to the inch.
    pub dpi: u32,
}

/// What `viewport` says about a screen besides its size.
#[derive(Clone, Debug, PartialEq)]
pub struct Appearance {
    /// `viewport.shape`
    pub shape: &'static str,
    /// `viewport.mode`
    pub mode: &'static str,
    /// `viewport.theme`
    pub theme: Arc<str>,
}

impl Default for Appearance {
    fn default() -> Self {
        Self { shape: "rectangle", mode: "hub", theme: "dark".into() }
    }
}

/// A unit of absolute dimensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Display-independent pixels.
    Dp,
    /// Pixels.
    Px,
    /// Hundredths of the screen's width.
    Vw,
    /// Hundredths of the screen's height.
    Vh,
}

/// The density at which a pixel is one dp.
const BASE_DPI: f32 = 160.0;

impl Default for Viewport {
    fn default() -> Self {
        Self { pixel_width: 1024, pixel_height: 600, dpi: 160 }
    }
}

impl Viewport {
    /// The variable that describes it.
    pub(crate) const NAME: &str = "viewport";

    // Devices hold their metrics in single precision, which shows at densities such as 213.
    pub(super) fn in_dp(self, pixels: u32) -> f64 {
        f64::from(pixels as f32 * BASE_DPI / self.dpi as f32)
    }

    /// The dimension `size` `unit`s long.
    pub fn dimension(self, size: f64, unit: Unit) -> Dimension {
        Dimension::Absolute(match unit {
            Unit::Dp => size,
            Unit::Px => self.in_dp(1) * size,
            Unit::Vw => self.in_dp(self.pixel_width) * size / 100.0,
            Unit::Vh => self.in_dp(self.pixel_height) * size / 100.0,
        })
    }

    /// The dimension that `text` spells: `auto`, or a number and perhaps a unit or `%`.
    pub(super) fn parse(self, text: &str) -> Option<Dimension> {
        let text = text.trim_matches(is_space);
        if text == "auto" {
            return Some(Dimension::Auto);
        }
        let (unit, magnitude) = decimal(text.strip_prefix('-').unwrap_or(text)).ok()?;
        let size = if text.starts_with('-') { -magnitude } else { magnitude };
        let unit = match unit.trim_start_matches(is_space) {
            "%" => return Some(Dimension::Relative(size)),
            "" | "dp" => Unit::Dp,
            "px" => Unit::Px,
            "vw" => Unit::Vw,
            "vh" => Unit::Vh,
            _ => return None,
        };
        Some(self.dimension(size, unit))
    }
}
