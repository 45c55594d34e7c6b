//! What a rule of a grammar is, in nom's terms.

use nom::{IResult, Mode, OutputMode, PResult, Parser};

/// The rest of the input and what a rule read.
///
/// nom's `Error` means that the rule is absent, so that another may be tried. Its `Failure` ends the
/// parse, and the parser keeps the cause. Neither carries anything, which keeps stack frames small.
pub(crate) type Parsed<'a, T> = IResult<&'a str, T, ()>;

/// The error of a rule that the input does not begin with.
pub(crate) const ABSENT: nom::Err<()> = nom::Err::Error(());

/// A nom parser that reads a `T`. A rule starts at a token, and leaves the space after its end.
pub(crate) trait Rule<'a, T>: Parser<&'a str, Output = T, Error = ()> {}

impl<'a, T, P: Parser<&'a str, Output = T, Error = ()>> Rule<'a, T> for P {}

/// `function` as a rule that is inlined where it is combined.
///
/// Any function is a nom parser already, but through a call that is not inlined. That call costs
/// more than most tokens do, so the rules that run for every token go through here.
#[inline(always)]
pub(crate) fn rule<'a, T>(function: impl FnMut(&'a str) -> Parsed<'a, T>) -> impl Rule<'a, T> {
    Inlined(function)
}

struct Inlined<F>(F);

impl<'a, T, F: FnMut(&'a str) -> Parsed<'a, T>> Parser<&'a str> for Inlined<F> {
    type Output = T;
    type Error = ();

    // Inlining would only enlarge the stack frames of a debug build.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn parse(&mut self, input: &'a str) -> Parsed<'a, T> {
        self.0(input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn process<M: OutputMode>(&mut self, input: &'a str) -> PResult<M, &'a str, T, ()> {
        match self.0(input) {
            Ok((rest, output)) => Ok((rest, M::Output::bind(|| output))),
            Err(ABSENT) => Err(nom::Err::Error(M::Error::bind(|| ()))),
            Err(_) => Err(nom::Err::Failure(())),
        }
    }
}
