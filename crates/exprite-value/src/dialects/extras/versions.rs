//! `compareVersions`.

use super::prepared::{Parsed, argument};
use crate::functions::Call;
use crate::{Outcome, Value};
use semver::{BuildMetadata, Prerelease};

/// What SemVer's precedence looks at, in the order in which it does.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version([u64; 3], Prerelease);

impl Parsed for Version {
    const WANTED: &str = "a version like `1.2.3`, `v1.2` or `1.0.0-rc.1`";
    const COST: usize = 8;

    fn parse(text: &str) -> Option<Self> {
        let (text, _) =
            split_off(text.strip_prefix(['v', 'V']).unwrap_or(text), '+', BuildMetadata::new)?;
        let (numbers, prerelease) = split_off(text, '-', Prerelease::new)?;
        let mut parts = [0; 3];
        for (position, number) in numbers.split('.').enumerate() {
            *parts.get_mut(position)? = number.parse().ok()?;
        }
        Some(Self(parts, prerelease))
    }
}

/// What comes before `mark`, and what `parse` makes of the rest, which may be left out but not empty.
fn split_off<T>(
    text: &str,
    mark: char,
    parse: fn(&str) -> Result<T, semver::Error>,
) -> Option<(&str, T)> {
    let (before, after) = text.split_once(mark).unwrap_or((text, ""));
    (before.len() + 1 != text.len()).then_some((before, parse(after).ok()?))
}

pub(super) fn compare<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (a, b) = (argument::<Version>(call, 0)?, argument::<Version>(call, 1)?);
    Ok(Value::from(a.cmp(&b) as i64))
}
