//! Reading the values that `lib/encoder.ts` writes, which also limits their depth.
//!
//! | text | value |
//! | --- | --- |
//! | `n`, `t`, `f` | null, true, false |
//! | `d1.5;`, `i7;` | a number, a `BigInt` |
//! | `s2;ab` | a string of so many UTF-16 units |
//! | `[`…`]`, `{`…`}` | items; keys and values in turn |
//! | `o3;`, `c3;s1;f` | a reference to an object; one to a function, and its name |

use crate::host::{self, Reference};
use exprite::Data;
use std::str::FromStr;

pub fn read(message: &str) -> Data<'static> {
    Reader(message).value()
}

/// The strings of a message that has nothing else.
pub fn strings(message: &str) -> Vec<String> {
    let mut reader = Reader(message);
    std::iter::from_fn(|| reader.string().map(str::to_owned)).collect()
}

/// What is left of a message.
struct Reader<'m>(&'m str);

impl<'m> Reader<'m> {
    fn take(&mut self, mark: char) -> bool {
        self.0.strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    fn number<T: FromStr>(&mut self) -> Option<T> {
        let end = self.0.bytes().position(|byte| byte == b';')?;
        let (digits, rest) = self.0.split_at(end);
        self.0 = &rest[1..];
        digits.parse().ok()
    }

    fn string(&mut self) -> Option<&'m str> {
        let units: usize = self.take('s').then(|| self.number())??;
        let mut end = units;
        if !self.0.as_bytes().get(..units)?.is_ascii() {
            let (mut characters, mut count) = (self.0.chars(), 0);
            while count < units {
                count += characters.next()?.len_utf16();
            }
            end = self.0.len() - characters.as_str().len();
        }
        let text;
        (text, self.0) = self.0.split_at(end);
        Some(text)
    }

    fn value(&mut self) -> Data<'static> {
        if let Some(text) = self.string() {
            return text.to_owned().into();
        }
        let Some((mark, rest)) = self.0.split_at_checked(1) else { return Data::NULL };
        self.0 = rest;
        match mark {
            "t" => true.into(),
            "f" => false.into(),
            "d" => self.number::<f64>().into(),
            "i" if rest.starts_with('-') => self.number::<i64>().into(),
            "i" => self.number::<u64>().into(),
            "o" => self.number().map(|number| Data::lazy(Reference(number))).into(),
            "c" => {
                let function = Reference(self.number().unwrap_or_default());
                host::function(self.string().unwrap_or_default(), function)
            }
            "[" => Data::array(std::iter::from_fn(|| {
                (!self.take(']') && !self.0.is_empty()).then(|| self.value())
            })),
            "{" => {
                let entry = || Some((self.string()?.to_owned(), self.value()));
                let object = Data::object(std::iter::from_fn(entry));
                self.take('}');
                object
            }
            _ => Data::NULL,
        }
    }
}
