//! The screen, and dimensions measured against it.

use super::numeric_text::{decimal, is_space};
use crate::{Dimension, Entry, Outcome, Runtime, Value};
use std::sync::Arc;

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
    fn in_dp(self, pixels: u32) -> f64 {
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

    /// The `viewport` object.
    pub(crate) fn to_value<'a>(self, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        let width = Value::number(self.in_dp(self.pixel_width));
        let height = Value::number(self.in_dp(self.pixel_height));
        let Appearance { shape, mode, theme } = &runtime.settings.appearance;
        let fields = [
            ("autoHeight", Value::bool(false)),
            ("autoWidth", Value::bool(false)),
            ("dpi", Value::number(self.dpi.into())),
            ("height", height),
            ("maxHeight", height),
            ("maxWidth", width),
            ("minHeight", height),
            ("minWidth", width),
            ("mode", Value::string(mode)),
            ("pixelHeight", Value::number(self.pixel_height.into())),
            ("pixelWidth", Value::number(self.pixel_width.into())),
            ("shape", Value::string(shape)),
            ("theme", Value::string(theme)),
            ("width", width),
        ];
        let mut entries = runtime.entries(fields.len())?;
        entries.extend(fields.map(|(key, value)| Entry::new(key, value)));
        runtime.record(entries)
    }
}
