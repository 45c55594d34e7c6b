//! The work that patterns count as. The regex engine cannot be stopped midway, so a search is charged
//! beforehand for the worst that it could meet. Where that is much, it is [metered](super::metered).

use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::{Hir, HirKind};
use std::convert::Infallible;

pub(super) fn of_parsing(source: &str) -> usize {
    // A class as short as `\w` is copied from a table of hundreds of ranges.
    1000 + 100 * source.len() + 2000 * source.matches('\\').count()
}

pub(super) fn of_building(automaton_bytes: usize) -> usize {
    automaton_bytes
}

/// The work of searching `text` with a pattern of this [`width`], keeping track of `groups`.
pub(super) fn of_searching(text: &str, width: usize, groups: usize) -> usize {
    (text.len() + 8).saturating_mul(width).saturating_mul(1 + groups / 16)
}

/// How many parts the pattern has with its repetitions written out. A search may be at all at once.
pub(super) fn width(pattern: &Hir) -> usize {
    let inner = pattern.kind().subs().iter().map(width).fold(0, usize::saturating_add);
    match pattern.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        kind => inner.saturating_add(1).saturating_mul(copies(kind)),
    }
}

/// How many times an automaton has what is within a part of this `kind`.
pub(super) fn copies(kind: &HirKind) -> usize {
    let HirKind::Repetition(repetition) = kind else { return 1 };
    repetition.max.unwrap_or(repetition.min).max(1) as usize
}

/// The work of making the classes of a pattern ignore case, which goes through their every character.
pub(super) fn of_folding_case(pattern: &Ast) -> usize {
    let Ok(work) = ast::visit(pattern, Folding::default());
    work
}

const ALL_CHARACTERS: usize = char::MAX as usize;
/// About how many characters `\w` has, which is more than `\d` and `\s`.
const WORD_CHARACTERS: usize = 150_000;

#[derive(Default)]
struct Folding {
    /// Whether any flag so far has been `i`.
    may_ignore_case: bool,
    work: usize,
}

impl Folding {
    fn add(&mut self, characters: usize) {
        self.work = self.work.saturating_add(characters * usize::from(self.may_ignore_case));
    }
}

impl ast::Visitor for Folding {
    type Output = usize;
    type Err = Infallible;

    fn finish(self) -> Result<usize, Infallible> {
        Ok(self.work)
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        let flags = match node {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            _ => None,
        };
        self.may_ignore_case |=
            flags.is_some_and(|flags| flags.flag_state(ast::Flag::CaseInsensitive) == Some(true));
        if matches!(node, Ast::ClassUnicode(_)) {
            self.add(ALL_CHARACTERS);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        self.add(match item {
            ClassSetItem::Empty(_) | ClassSetItem::Literal(_) | ClassSetItem::Union(_) => 0,
            ClassSetItem::Range(range) => range.end.c as usize - range.start.c as usize,
            ClassSetItem::Ascii(class) if !class.negated => 0,
            ClassSetItem::Perl(class) if !class.negated => WORD_CHARACTERS,
            _ => ALL_CHARACTERS,
        });
        Ok(())
    }

    fn visit_class_set_binary_op_pre(
        &mut self,
        _: &ast::ClassSetBinaryOp,
    ) -> Result<(), Infallible> {
        self.add(ALL_CHARACTERS);
        Ok(())
    }
}
