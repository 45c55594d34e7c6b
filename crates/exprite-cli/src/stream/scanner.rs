//! Finding where a JSON value ends, without parsing it.
//!
//! The scanner counts brackets outside strings, and leaves errors to the parser. It only gives up
//! at a line end that no value could span, so that a truncated record does not swallow the rest.

/// Scans one value, which may arrive in pieces.
pub struct Scanner {
    state: ScanState,
    depth: usize,
    deepest_allowed: usize,
    is_broken: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ScanState {
    BeforeValue,
    InString,
    /// In a string, just after a backslash.
    InEscape,
    /// In a number or a word.
    InWord,
    AfterValue,
    /// A line has ended after a value, so punctuation must come next.
    OnLineAfterValue,
}

impl Scanner {
    pub fn new(deepest_allowed: usize) -> Self {
        Self { state: ScanState::BeforeValue, depth: 0, deepest_allowed, is_broken: false }
    }

    /// Whether the scan stopped because the value cannot go on, rather than at its end.
    pub fn is_broken(&self) -> bool {
        self.is_broken
    }

    /// Scans the next piece, and gives the offset in it at which the value ends or breaks.
    pub fn scan(&mut self, piece: &[u8]) -> Option<usize> {
        let mut at = 0;
        loop {
            at += self.inert_length(&piece[at..])?;
            let byte = *piece.get(at)?;
            let ends_word = || byte.is_ascii_whitespace() || matches!(byte, b',' | b']');
            if self.depth == 0 && self.state == ScanState::InWord && ends_word() {
                return Some(at);
            }
            let Some(state) = self.step(byte) else {
                self.is_broken = true;
                return Some(at);
            };
            self.state = state;
            at += 1;
            if self.depth == 0 && state == ScanState::AfterValue {
                return Some(at);
            }
        }
    }

    /// How many bytes of `rest` leave the state as it is, or none if they all do.
    fn inert_length(&self, rest: &[u8]) -> Option<usize> {
        match self.state {
            ScanState::InString => {
                rest.iter().position(|&byte| byte == b'"' || byte == b'\\' || byte < b' ')
            }
            ScanState::BeforeValue | ScanState::OnLineAfterValue => {
                rest.iter().position(|&byte| byte != b' ')
            }
            _ => Some(0),
        }
    }

    /// The state after `byte`, or none if the value cannot go on.
    fn step(&mut self, byte: u8) -> Option<ScanState> {
        use ScanState::*;
        Some(match (self.state, byte) {
            (InString | InEscape, b'\n' | b'\r') => return None,
            (InString, b'"') => AfterValue,
            (InString, b'\\') => InEscape,
            (InString | InEscape, _) => InString,
            (_, b'\n' | b'\r') if self.depth > self.deepest_allowed => return None,
            (InWord | AfterValue, b'\n' | b'\r') => OnLineAfterValue,
            (state, b' ' | b'\t' | b'\n' | b'\r') => state,
            (_, b',' | b':') if self.depth > 0 => BeforeValue,
            (_, b']' | b'}') => {
                self.depth = self.depth.saturating_sub(1);
                AfterValue
            }
            (OnLineAfterValue, _) => return None,
            (_, b'[' | b'{') => {
                self.depth += 1;
                BeforeValue
            }
            (_, b'"') => InString,
            _ => InWord,
        })
    }
}
