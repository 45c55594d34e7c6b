//! Amazon's classes of screen, as its documentation of `alexa-viewport-profiles` describes them.

use exprite::{Data, Screen, ScreenMode, ScreenShape, Viewport};
use std::ops::RangeInclusive;

pub(crate) const PACKAGE: &str = "alexa-viewport-profiles";
/// The packages that import it.
pub(crate) const IMPORTERS: [&str; 2] = ["alexa-styles", "alexa-layouts"];

struct Profile {
    name: &'static str,
    mode: ScreenMode,
    /// The ranges of its width and its height, in dp.
    size: [RangeInclusive<u32>; 2],
    /// The pixels and the dpi of a common device.
    common: [u32; 3],
}

/// Where two overlap, the later wins.
#[rustfmt::skip]
const PROFILES: [Profile; 10] = {
    use ScreenMode::{Hub, Mobile, Tv};
    const fn profile(name: &'static str, mode: ScreenMode, size: [RangeInclusive<u32>; 2], common: [u32; 3]) -> Profile {
        Profile { name, mode, size, common }
    }
    [
        profile("hubRoundSmall",      Hub,    [100..=599, 100..=599],    [480, 480, 160]),
        profile("hubLandscapeSmall",  Hub,    [960..=1279, 100..=599],   [960, 480, 160]),
        profile("hubLandscapeMedium", Hub,    [960..=1279, 600..=959],   [1024, 600, 160]),
        profile("hubLandscapeLarge",  Hub,    [1280..=1920, 600..=1279], [1280, 800, 160]),
        profile("hubLandscapeXLarge", Hub,    [1920..=2560, 960..=1279], [1920, 1080, 160]),
        profile("hubPortraitMedium",  Hub,    [960..=1279, 1920..=2560], [1080, 1920, 160]),
        profile("mobileSmall",        Mobile, [600..=959, 320..=1920],   [600, 1024, 160]),
        profile("mobileMedium",       Mobile, [960..=1279, 320..=1920],  [1024, 600, 160]),
        profile("mobileLarge",        Mobile, [1280..=1920, 320..=1920], [1920, 1200, 240]),
        profile("tvLandscapeXLarge",  Tv,     [960..=960, 540..=540],    [1920, 1080, 320]),
    ]
};

/// Profiles of widgets and overlays, which no whole screen has.
const OTHER_PROFILES: [&str; 7] = [
    "hubWidgetSmall",
    "hubWidgetMedium",
    "hubWidgetLarge",
    "tvLandscapeMedium",
    "tvLandscapeOverlay",
    "tvPortraitMedium",
    "tvPortraitOverlay",
];

/// Each class with the least number of pixels, or of dpi, that is in it.
const SIZES: [(&str, u32); 5] =
    [("XSmall", 0), ("Small", 600), ("Medium", 960), ("Large", 1280), ("XLarge", 1920)];
const DENSITIES: [(&str, u32); 6] =
    [("XLow", 0), ("Low", 121), ("Normal", 161), ("High", 241), ("XHigh", 321), ("XXHigh", 481)];

impl Profile {
    fn shape(&self) -> ScreenShape {
        if self.name.contains("Round") { ScreenShape::Round } else { ScreenShape::Rectangle }
    }

    fn condition(&self) -> String {
        let within = |side: &str, range: &RangeInclusive<u32>| {
            format!("viewport.{side} >= {} && viewport.{side} < {}", range.start(), range.end() + 1)
        };
        let (width, height) = (within("width", &self.size[0]), within("height", &self.size[1]));
        let (mode, shape) = (self.mode, self.shape());
        format!("viewport.mode == '{mode}' && viewport.shape == '{shape}' && {width} && {height}")
    }
}

/// The name of each viewport profile, such as `hubRoundSmall`, with a screen that is common in it.
pub fn screens() -> impl Iterator<Item = (&'static str, Screen)> {
    PROFILES.into_iter().map(|profile| {
        let [width, height, dpi] = profile.common;
        let screen = Screen::new(Viewport::new(width, height, dpi));
        (profile.name, screen.shape(profile.shape()).mode(profile.mode))
    })
}

/// A resource, and the classes that it may equal, each with the condition for that. The last wins.
type Classifier = (&'static str, Vec<(String, String)>);

fn classifiers() -> Vec<Classifier> {
    let listed = |prefix: &str, classes: &[(&str, &str)]| {
        classes.iter().map(|(name, when)| (format!("{prefix}{name}"), (*when).to_owned())).collect()
    };
    let by_least = |prefix: &str, measure: &str, classes: &[(&str, u32)]| {
        let class = |(name, least): &(_, _)| {
            (format!("{prefix}{name}"), format!("viewport.{measure} >= {least}"))
        };
        classes.iter().map(class).collect()
    };
    let size_classes = SIZES.iter().flat_map(|(width, least_width)| {
        SIZES.map(|(height, least_height)| {
            let when = format!(
                "viewport.pixelWidth >= {least_width} && viewport.pixelHeight >= {least_height}"
            );
            (format!("viewportClass{width}{height}"), when)
        })
    });
    let profiles = PROFILES.iter().map(|profile| (profile.name.to_owned(), profile.condition()));
    let others = OTHER_PROFILES.map(|name| (name.to_owned(), "false".to_owned()));
    let groups = ["auto", "hub", "mobile", "pc", "tv"]
        .map(|mode| (mode.to_owned(), format!("viewport.mode == '{mode}'")));
    let orientations = [
        ("Equal", "true"),
        ("Landscape", "viewport.width > viewport.height"),
        ("Portrait", "viewport.width < viewport.height"),
    ];
    let shapes =
        [("Square", "false"), ("Rectangle", "true"), ("Round", "viewport.shape == 'round'")];
    let categories = [
        ("hubLandscape", "viewport.mode == 'hub' && viewport.width > viewport.height"),
        ("hubPortrait", "viewport.mode == 'hub' && viewport.width < viewport.height"),
        ("hubRound", "viewport.mode == 'hub' && viewport.shape == 'round'"),
        ("hubWidget", "false"),
        ("mobileLandscape", "viewport.mode == 'mobile' && viewport.width >= viewport.height"),
        ("mobilePortrait", "viewport.mode == 'mobile' && viewport.width < viewport.height"),
        ("tvLandscape", "viewport.mode == 'tv' && viewport.width >= viewport.height"),
        ("tvPortrait", "viewport.mode == 'tv' && viewport.width < viewport.height"),
    ];
    vec![
        ("viewportProfile", profiles.chain(others).collect()),
        ("viewportProfileCategory", listed("", &categories)),
        ("viewportProfileGroup", groups.into()),
        ("viewportShape", listed("viewportShape", &shapes)),
        ("viewportOrientation", listed("viewportOrientation", &orientations)),
        ("viewportSizeClass", size_classes.collect()),
        ("viewportWidth", by_least("viewportSize", "pixelWidth", &SIZES)),
        ("viewportHeight", by_least("viewportSize", "pixelHeight", &SIZES)),
        ("viewportDensity", by_least("viewportDensity", "dpi", &DENSITIES)),
    ]
}

/// What stands in for the package. Sizes and densities are numbers that rise, so that `>=` works on
/// them, and every other class is its own name.
pub(crate) fn package() -> Data<'static> {
    let blocks = classifiers().into_iter().map(|(resource, classes)| {
        let is_ranked = matches!(resource, "viewportWidth" | "viewportHeight" | "viewportDensity");
        let choices = classes.iter().rev().map(|(name, when)| format!("{when} ? @{name} : "));
        let choice = format!("${{{}'unknown'}}", String::from_iter(choices));
        let values = classes.into_iter().enumerate().map(|(rank, (name, _))| {
            (name.clone(), if is_ranked { Data::from(rank + 1) } else { name.into() })
        });
        let entries = Data::object(values.chain([(resource.to_owned(), choice.into())]));
        Data::object([(if is_ranked { "numbers" } else { "strings" }, entries)])
    });
    Data::object([("resources", Data::array(blocks))])
}
