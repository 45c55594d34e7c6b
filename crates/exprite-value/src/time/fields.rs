//! Reading the fields of a timestamp or an offset. Combinators take several times as long over
//! these few bytes, and templates read several timestamps in each run.

/// A timestamp or an offset, and how far it has been read.
#[derive(Clone, Copy)]
pub(crate) struct TimeText<'t> {
    text: &'t str,
    /// Always at the start of a character.
    at: usize,
}

impl<'t> TimeText<'t> {
    #[inline(always)]
    pub fn new(text: &'t str) -> Self {
        Self { text, at: 0 }
    }

    #[inline(always)]
    fn rest(&self) -> &'t [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or_default()
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.at == self.text.len()
    }

    /// What `read` gives. If that is nothing, it has taken nothing.
    #[inline(always)]
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    /// Takes the next character if it is one of these ASCII `marks`.
    #[inline(always)]
    pub fn one_of(&mut self, marks: &[u8]) -> Option<u8> {
        let &next = self.text.as_bytes().get(self.at)?;
        marks.iter().find(|&&mark| mark == next).copied().inspect(|_| self.at += 1)
    }

    /// Takes a `+` or a `-`, and gives 1 or -1.
    #[inline(always)]
    pub fn sign(&mut self) -> Option<i64> {
        self.one_of(b"+-").map(|sign| if sign == b'-' { -1 } else { 1 })
    }

    /// Takes one or more ASCII characters of a `kind`.
    #[inline(always)]
    pub fn run_of(&mut self, kind: impl Fn(&u8) -> bool) -> Option<&'t [u8]> {
        let rest = self.rest();
        let count = rest.iter().take_while(|byte| kind(byte)).count();
        self.at += count;
        (count > 0).then(|| &rest[..count])
    }

    #[inline(always)]
    pub fn skip_spaces(&mut self, is_space: impl Fn(char) -> bool) {
        self.run_of(|&byte| byte == b' ');
        if self.rest().first().is_some_and(|byte| !byte.is_ascii_graphic()) {
            self.at = self.text.len() - self.text[self.at..].trim_start_matches(is_space).len();
        }
    }

    /// Takes exactly `count` digits, of a value no more than `max`.
    #[inline(always)]
    pub fn digits(&mut self, count: usize, max: i64) -> Option<i64> {
        let mut number = 0;
        for byte in self.text.as_bytes().get(self.at..self.at + count)? {
            number = 10 * number + i64::from(char::from(*byte).to_digit(10)?);
        }
        self.at += count;
        (number <= max).then_some(number)
    }

    /// Takes one digit or two, of a value no more than `max`.
    #[inline(always)]
    pub fn short_number(&mut self, max: i64) -> Option<i64> {
        let count = 1 + usize::from(self.rest().get(1).is_some_and(u8::is_ascii_digit));
        self.digits(count, max)
    }

    /// Takes `mark` and two digits, of a value no more than `max`.
    #[inline(always)]
    pub fn field(&mut self, mark: u8, max: i64) -> Option<i64> {
        self.one_of(&[mark])?;
        self.digits(2, max)
    }

    /// Takes the fraction of a second with its point, if there is one. Digits past the third are dropped.
    #[inline(always)]
    pub fn milliseconds(&mut self) -> i64 {
        let digits = self
            .attempt(|reader| reader.one_of(b".").and_then(|_| reader.run_of(u8::is_ascii_digit)));
        let parts = digits.unwrap_or_default().iter().zip([100, 10, 1]);
        parts.map(|(digit, unit)| i64::from(digit - b'0') * unit).sum()
    }
}
