//! The options for APL's screen, resources and documents.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use exprite::{Screen, ScreenMode, ScreenShape, Viewport};
use std::path::{Path, PathBuf};

#[derive(Args, Clone)]
#[command(next_help_heading = "APL")]
pub struct AplOptions {
    /// Resource blocks: an array of them, or a document or package that has `resources`; repeatable
    #[arg(long, value_name = "FILE")]
    pub resources: Vec<PathBuf>,
    /// The screen: pixels and dpi
    #[arg(long, value_name = "WxH@DPI", default_value_t)]
    viewport: Viewport,
    /// The screen's shape
    #[arg(long, default_value_t, value_parser = one_of::<ScreenShape>(&["rectangle", "round"]))]
    shape: ScreenShape,
    /// The kind of device
    #[arg(long, default_value_t, value_parser = one_of::<ScreenMode>(&["auto", "hub", "mobile", "pc", "tv"]))]
    mode: ScreenMode,
    /// The screen's theme; a document's own `theme` wins
    #[arg(long, default_value = "dark")]
    pub theme: String,
    /// For `inflate` and `check`: a skill's datasources
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    /// For `inflate` and `check`: a package that the document imports; repeatable
    #[arg(long = "package", value_name = "NAME=FILE", value_parser = package)]
    pub packages: Vec<(String, PathBuf)>,
}

impl AplOptions {
    pub fn screen(&self) -> Screen {
        Screen::new(self.viewport).shape(self.shape).mode(self.mode).theme(&self.theme)
    }

    /// Whether an option is given that only a whole document can use.
    pub fn is_for_documents(&self) -> bool {
        self.data.is_some() || !self.packages.is_empty()
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let packages = self.packages.iter().map(|(_, path)| path);
        self.resources.iter().chain(&self.data).chain(packages).map(PathBuf::as_path)
    }
}

pub fn screen_name() -> PossibleValuesParser {
    PossibleValuesParser::new(exprite_apl::screens().map(|(name, _)| name).chain(["all"]))
}

fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = exprite::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

fn package(text: &str) -> Result<(String, PathBuf), &'static str> {
    let pair = text.split_once('=').filter(|(name, path)| !name.is_empty() && !path.is_empty());
    pair.map(|(name, path)| (name.to_owned(), path.into())).ok_or("write it as name=file")
}
