//! Colours from text: names, `#hex`, `rgb()` and `hsl()`.

use super::color_names::NAMES;
use super::numeric_text::{decimal, is_space};
use nom::Parser;
use nom::character::complete::{alpha1, char, hex_digit1};
use nom::combinator::opt;
use nom::sequence::preceded;

/// The colour that `text` spells, as `0xRRGGBBAA`.
///
/// Only a function's first argument can be a colour, so the functions of `rgba(rgba(red, .5), .5)`
/// all open before any closes, and a list of them stands in for recursion.
pub(super) fn parse(text: &str) -> Option<u32> {
    let mut rest = skip_space(text);
    let mut open = Vec::new();
    while let Some((after, function)) = opening(rest) {
        open.push(function);
        rest = skip_space(after);
    }
    let mut first;
    (rest, first) = match (plain(rest), open.is_empty()) {
        (Some((rest, color)), _) => (rest, f64::from(color)),
        (None, false) => number(rest)?,
        (None, true) => return None,
    };
    while let Some(function) = open.pop() {
        let mut arguments = [first, 0.0, 0.0, 1.0];
        let mut count = 1;
        while let Some(after) = skip_space(rest).strip_prefix(',') {
            (rest, *arguments.get_mut(count)?) = number(skip_space(after))?;
            count += 1;
        }
        rest = skip_space(rest).strip_prefix(')')?;
        first = f64::from(match (function, count) {
            (ColorFunction::Rgb, 2) => fade(first as u32, arguments[1]),
            (ColorFunction::Rgb, 3 | 4) => rgba(arguments),
            (ColorFunction::Hsl, 3 | 4) => hsla(arguments),
            _ => return None,
        });
    }
    skip_space(rest).is_empty().then_some(first as u32)
}

#[derive(Clone, Copy)]
enum ColorFunction {
    Rgb,
    Hsl,
}

fn skip_space(text: &str) -> &str {
    text.trim_start_matches(is_space)
}

fn opening(input: &str) -> Option<(&str, ColorFunction)> {
    let (rest, function) = match input.split_at_checked(3)? {
        ("rgb", rest) => (rest, ColorFunction::Rgb),
        ("hsl", rest) => (rest, ColorFunction::Hsl),
        _ => return None,
    };
    Some((rest.trim_start_matches('a').strip_prefix('(')?, function))
}

/// A name or `#hex`.
fn plain(input: &str) -> Option<(&str, u32)> {
    if let Ok((rest, name)) = alpha1::<_, ()>(input) {
        let position = NAMES.binary_search_by_key(&name, |(name, _)| name).ok()?;
        return Some((rest, NAMES[position].1));
    }
    let (rest, digits) = preceded(char('#'), hex_digit1::<_, ()>).parse(input).ok()?;
    let value = u32::from_str_radix(digits, 16).ok()?;
    let doubled =
        |rgba: u32| u32::from_be_bytes([12, 8, 4, 0].map(|at| (rgba >> at & 0xf) as u8 * 17));
    let color = match digits.len() {
        3 => doubled(value << 4 | 0xf),
        4 => doubled(value),
        6 => value << 8 | 0xff,
        8 => value,
        _ => return None,
    };
    Some((rest, color))
}

fn number(input: &str) -> Option<(&str, f64)> {
    let (rest, (number, percent)) = (decimal, opt(char('%'))).parse(input).ok()?;
    Some((rest, if percent.is_some() { number * 0.01 } else { number }))
}

fn fade(color: u32, opacity: f64) -> u32 {
    color & !0xff | (f64::from(color & 0xff) * opacity.min(1.0)) as u32
}

fn rgba([red, green, blue, alpha]: [f64; 4]) -> u32 {
    u32::from_be_bytes([red, green, blue, alpha * 255.0].map(|channel| channel.round() as u8))
}

fn hsla([hue, saturation, lightness, alpha]: [f64; 4]) -> u32 {
    let (turn, saturation, lightness) =
        (hue.min(360.0) / 360.0, saturation.min(1.0), lightness.min(1.0));
    let high = if lightness < 0.5 {
        lightness * (1.0 + saturation)
    } else {
        lightness + saturation - lightness * saturation
    };
    let low = 2.0 * lightness - high;
    let channel = |offset: f64| {
        let turn = match turn + offset {
            turn if turn < 0.0 => turn + 1.0,
            turn if turn > 1.0 => turn - 1.0,
            turn => turn,
        };
        let ramp = |distance: f64| low + (high - low) * 6.0 * distance;
        255.0
            * match turn {
                _ if turn < 1.0 / 6.0 => ramp(turn),
                _ if turn < 0.5 => high,
                _ if turn < 2.0 / 3.0 => ramp(2.0 / 3.0 - turn),
                _ => low,
            }
    };
    rgba([channel(1.0 / 3.0), channel(0.0), channel(-1.0 / 3.0), alpha])
}
