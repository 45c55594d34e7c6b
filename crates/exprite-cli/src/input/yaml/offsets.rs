//! The YAML parser counts characters, where everything else counts bytes.

/// Converts counts of characters to byte offsets, quickly if each lies near the one before.
pub struct Offsets<'t> {
    text: &'t str,
    chars: usize,
    bytes: usize,
}

impl<'t> Offsets<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, chars: 0, bytes: 0 }
    }

    pub fn of(&mut self, chars: usize) -> usize {
        let (before, after) = self.text.split_at(self.bytes);
        for character in after.chars().take(chars.saturating_sub(self.chars)) {
            self.chars += 1;
            self.bytes += character.len_utf8();
        }
        for character in before.chars().rev().take(self.chars.saturating_sub(chars)) {
            self.chars -= 1;
            self.bytes -= character.len_utf8();
        }
        self.bytes
    }
}
