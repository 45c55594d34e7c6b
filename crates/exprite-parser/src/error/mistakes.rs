//! Recognises the operators of other languages, so that an error can name its cause.
//!
//! The parser asks only once it has failed, so `and` and `not` remain good names for variables.

use crate::ast::BinaryOp;
use crate::error::Problem;
use crate::parser::token::{self, is_word_byte};

/// A foreign operator, and how this language writes it, if it can.
pub(crate) type ForeignSpelling = (&'static str, Option<&'static str>);

/// The spellings that both languages correct alike. Each comes before any that it begins with.
const COMMON: &[ForeignSpelling] = &[
    ("and", Some("&&")),
    ("or", Some("||")),
    ("&", Some("&&")),
    ("|", Some("||")),
    ("<>", Some("!=")),
    ("~=", Some("!=")),
    ("=<", Some("<=")),
    ("is not", Some("!=")),
    ("is", Some("==")),
    ("eq", Some("==")),
    ("ne", Some("!=")),
    ("lt", Some("<")),
    ("le", Some("<=")),
    ("gt", Some(">")),
    ("ge", Some(">=")),
    ("=~", None),
    ("!~", None),
    ("<<", None),
    (">>", None),
    ("//", None),
    ("xor", None),
    ("like", None),
    ("matches", None),
    ("between", None),
];

/// A problem, and the two tails of the source that it lies between.
pub(crate) struct Mistake<'a> {
    pub problem: Problem,
    pub from: &'a str,
    pub to: &'a str,
}

/// A wrong `=` or an operator of the other grammar, either of which is a mistake wherever it stands.
pub(crate) fn wrong_operator(
    input: &str,
    has_operator: fn(BinaryOp) -> bool,
) -> Option<Mistake<'_>> {
    if input.starts_with('=') || input.starts_with("!==") {
        let to = input[1..].trim_start_matches('=');
        return Some(Mistake { problem: Problem::MisspeltEquality, from: input, to });
    }
    let (to, _) = token::infix_operator(input).ok().filter(|&(_, op)| !has_operator(op))?;
    let spelling = ["**", "??", "%", "in"].into_iter().find(|op| input.starts_with(op))?;
    Some(Mistake { problem: Problem::ForeignOperator(spelling), from: input, to })
}

/// The mistake that explains why no operator begins `input`.
pub(crate) fn after_operand<'a>(
    source: &'a str,
    input: &'a str,
    own: &[ForeignSpelling],
) -> Option<Mistake<'a>> {
    // `??` is a wrong operator as a whole, and not the mistake `?`.
    if token::infix_operator(input).is_ok() {
        return None;
    }
    listed(input, own).or_else(|| leading_not(source, input))
}

/// The mistake that explains why no operand begins `input`: one like `<>`, whose first character has
/// been read as an operator.
pub(crate) fn before_operand<'a>(
    source: &'a str,
    input: &str,
    own: &[ForeignSpelling],
) -> Option<Mistake<'a>> {
    let one_back = source.get((source.len() - input.len()).checked_sub(1)?..)?;
    let follows_operator = one_back.starts_with(['<', '>', '/', '?', '!']);
    listed(one_back, own).filter(|found| follows_operator && found.to.len() < input.len())
}

/// The mistake in `own` or [`COMMON`] that `input` begins with.
fn listed<'a>(input: &'a str, own: &[ForeignSpelling]) -> Option<Mistake<'a>> {
    own.iter().chain(COMMON).find_map(|&(found, right)| {
        let problem = match right {
            Some(right) => Problem::MisspeltOperator { found, right },
            None => Problem::ForeignOperator(found),
        };
        let mut words = found.split(' ');
        let to = words.try_fold(input, |rest, word| strip(rest.trim_start_matches(' '), word))?;
        Some(Mistake { problem, from: input, to })
    })
}

/// The `not` of `not done`, which has been read as a variable by the time `done` is refused.
fn leading_not<'a>(source: &'a str, input: &str) -> Option<Mistake<'a>> {
    let read = source[..source.len() - input.len()].trim_end();
    let (earlier, from) = source.split_at_checked(read.len().checked_sub("not".len())?)?;
    let to = strip(from, "not")?;
    let is_variable =
        !earlier.bytes().next_back().is_some_and(|b| is_word_byte(b) || b".@".contains(&b));
    let next = token::next_byte(input);
    let operand_follows =
        is_word_byte(next) || b"'\"@!{".contains(&next) && !input.starts_with("!=");
    let problem = Problem::MisspeltOperator { found: "not", right: "!" };
    (is_variable && operand_follows).then_some(Mistake { problem, from, to })
}

/// What follows `spelling`, in either case, unless that cuts a longer word.
fn strip<'a>(input: &'a str, spelling: &str) -> Option<&'a str> {
    let (start, rest) = input.split_at_checked(spelling.len())?;
    let cuts_word = spelling.ends_with(char::is_alphabetic) && is_word_byte(token::next_byte(rest));
    (start.eq_ignore_ascii_case(spelling) && !cuts_word).then_some(rest)
}
