//! Lines and columns. A line ends with LF, CR LF or a lone CR.

/// A line and a column of characters, both counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct LineColumn {
    pub line: usize,
    pub column: usize,
    /// Whether a CR came last, so that an LF here ends no further line.
    follows_cr: bool,
}

impl LineColumn {
    pub const START: Self = Self { line: 1, column: 1, follows_cr: false };

    /// The position at the end of the UTF-8 `text`, which begins at this one.
    pub fn after(mut self, text: &[u8]) -> Self {
        let mut line_start = 0;
        for at in memchr::memchr2_iter(b'\n', b'\r', text) {
            let completes_crlf = text[at] == b'\n' && self.follows_cr && at == line_start;
            self.line += usize::from(!completes_crlf);
            self.column = 1;
            self.follows_cr = text[at] == b'\r';
            line_start = at + 1;
        }
        let last_line = &text[line_start..];
        self.column += last_line.iter().filter(|&&byte| begins_character(byte)).count();
        self.follows_cr &= last_line.is_empty();
        self
    }

    /// The position after a line that has text, and the LF or CR that ends it.
    pub fn after_line(self, line_end: u8) -> Self {
        Self { line: self.line + 1, column: 1, follows_cr: line_end == b'\r' }
    }
}

fn begins_character(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}
