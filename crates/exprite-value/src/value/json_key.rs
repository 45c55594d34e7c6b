//! Finding a key in the host's JSON, without a call to `memcmp` for each key that is passed over.

#![allow(unsafe_code)]

use crate::{Json, JsonMap, cold_path, keep_branch, same_short_bytes, same_text};
use std::borrow::Borrow;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// Whether the host has turned on `serde_json`'s `preserve_order`, which makes a map larger.
pub const JSON_KEEPS_ORDER: bool = size_of::<JsonMap>() > size_of::<BTreeMap<String, Json>>();

/// `map.get(key)`, with most comparisons settled inline by the first byte.
#[inline(always)]
pub fn find_key<'j>(map: &'j JsonMap, key: &str) -> Option<&'j Json> {
    // A map that keeps order hashes its keys, and a short scan of it is quicker than that.
    if JSON_KEEPS_ORDER && map.len() <= 16 {
        return map.iter().find(|(name, _)| same_text(name, key)).map(|(_, value)| value);
    }
    map.get(SoughtKey::new(key))
}

/// A `str` that is equal, ordered and hashed just as a `str` is.
#[derive(PartialEq, Eq, Hash)]
#[repr(transparent)]
struct SoughtKey(str);

impl SoughtKey {
    #[inline(always)]
    fn new(text: &str) -> &Self {
        // SAFETY: `SoughtKey` is a transparent wrapper of `str`, and the lifetime is unchanged.
        unsafe { &*(std::ptr::from_ref(text) as *const Self) }
    }
}

impl Borrow<SoughtKey> for String {
    #[inline(always)]
    fn borrow(&self) -> &SoughtKey {
        SoughtKey::new(self)
    }
}

impl Ord for SoughtKey {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        // With no call in it, a whole search stays in the processor's registers.
        let (own, others) = (self.0.as_bytes(), other.0.as_bytes());
        let first = own.first().copied().unwrap_or(0);
        let Some(&others_first) = others.first() else {
            cold_path();
            return if own.is_empty() { Ordering::Equal } else { greater() };
        };
        if first > others_first {
            return Ordering::Greater;
        }
        cold_path();
        if first < others_first || own.is_empty() {
            return Ordering::Less;
        }
        if (4..=16).contains(&own.len()) && same_short_bytes(own, others) {
            return Ordering::Equal;
        }
        let mut at = 1;
        loop {
            match (own.get(at), others.get(at)) {
                (Some(a), Some(b)) if a > b => return greater(),
                (Some(a), Some(b)) if a == b => at += 1,
                (Some(_), None) => return greater(),
                (_, Some(_)) => return Ordering::Less,
                (None, None) => return Ordering::Equal,
            }
        }
    }
}

/// As a computed order, this would slow the loop over a node's keys.
#[inline(always)]
fn greater() -> Ordering {
    keep_branch();
    Ordering::Greater
}

impl PartialOrd for SoughtKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn find_key_is_get() {
        let keys = [
            "",
            "\0",
            "a",
            "aa",
            "ab",
            "b",
            "price",
            "prices",
            "pricey",
            "é",
            "éa",
            "a_rather_long_key_indeed",
        ];
        let all: Vec<_> = keys.iter().flat_map(|a| keys.map(|b| format!("{a}{b}"))).collect();
        let map: JsonMap =
            all.iter().step_by(2).map(|key| (key.clone(), key.as_str().into())).collect();
        for key in &all {
            assert_eq!(find_key(&map, key), map.get(key));
        }
    }
}
