//! The value of a string.

/// What stands between the quotes of a string that has been checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawString<'t> {
    pub(crate) text: &'t str,
    pub(crate) has_escapes: bool,
}

impl<'t> RawString<'t> {
    /// The string itself, if it has no escapes.
    #[inline]
    pub fn as_plain(self) -> Option<&'t str> {
        (!self.has_escapes).then_some(self.text)
    }

    /// The bytes that it takes in the text. The string itself has no more.
    #[inline]
    pub fn written_len(self) -> usize {
        self.text.len()
    }

    /// Hands the string to `append`, in pieces. A lone surrogate becomes U+FFFD.
    #[inline]
    pub fn unescape(self, mut append: impl FnMut(&str)) {
        let mut rest = self.text;
        while let Some(plain) = rest.bytes().position(|byte| byte == b'\\') {
            append(&rest[..plain]);
            let (character, length) = first_escape(&rest.as_bytes()[plain..]);
            append(character.encode_utf8(&mut [0; 4]));
            rest = &rest[plain + length..];
        }
        append(rest);
    }
}

/// The character of the escape that `text` begins with, and the length of that escape.
fn first_escape(text: &[u8]) -> (char, usize) {
    const UNIT_LENGTH: usize = r"\u0000".len();
    let Some(first) = code_unit(text) else {
        return (unescape_letter(text[1]).unwrap_or(char::REPLACEMENT_CHARACTER), 2);
    };
    let second = std::iter::once_with(|| code_unit(&text[UNIT_LENGTH..])).flatten();
    let decoded = char::decode_utf16([first].into_iter().chain(second)).next();
    let character = decoded.and_then(Result::ok).unwrap_or(char::REPLACEMENT_CHARACTER);
    (character, character.len_utf16() * UNIT_LENGTH)
}

/// The UTF-16 unit of the `\u` escape that `text` begins with, if it does.
fn code_unit(text: &[u8]) -> Option<u16> {
    let digits = text.strip_prefix(br"\u")?.first_chunk::<4>()?;
    digits
        .iter()
        .try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
}

/// The character that a backslash and `letter` stand for.
#[inline(always)]
pub(crate) fn unescape_letter(letter: u8) -> Option<char> {
    Some(match letter {
        b'"' | b'\\' | b'/' => letter.into(),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => return None,
    })
}
