//! The kernels that give booleans.

use super::Kernel;
use crate::batch::execute::shortcut::SHORT_LIST;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::doubles::Doubles;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::texts::{Parts, Texts};
use exprite_value::{Comparison, Condition, Lanes, Value, jsone, same_text};

impl<'a> Kernel<'_, 'a> {
    /// Whether the truth of `a` is the one `wanted`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn truth(&mut self, wanted: bool, a: &Cells<'a>) {
        if let Some(truthy) = a.truthy_among(self.rows, self.buffers.len) {
            self.decide(truthy.negated_unless(wanted));
        }
    }

    /// `op` for two numbers, and an equality for any plain values.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn compare(&mut self, op: Condition, a: &Cells<'a>, b: &Cells<'a>) {
        let same = match (a, b) {
            (Cells::Numbers(a), Cells::Numbers(b)) => {
                return self.decide(compare_doubles(op, a, b, self.buffers.len));
            }
            _ if !op.is_equality() => return,
            (Cells::Others(_), _) | (_, Cells::Others(_)) => return,
            (Cells::Booleans(a), Cells::Booleans(b)) => a.differences(b).negated_unless(false),
            (Cells::Texts(a), Cells::Texts(Texts::Same(b)))
            | (Cells::Texts(Texts::Same(b)), Cells::Texts(a)) => {
                let Some(same) = self.among(a, [b.str].into_iter()) else { return };
                same
            }
            (Cells::Texts(a), Cells::Texts(b)) => {
                let Some(same) = self.texts_where(same_text, a, b) else { return };
                same
            }
            _ => Mask::full_if(matches!((a, b), (Cells::Nulls, Cells::Nulls))),
        };
        self.decide(same.negated_unless(op.on_sameness(true)));
    }

    /// Whether `a` is in a constant `set`.
    pub(super) fn membership(&mut self, a: &Cells<'a>, set: &Cells<'a>) {
        let Some(set) = set.as_same() else { return };
        let numbers = set.as_array().filter(|numbers| numbers.len() <= SHORT_LIST);
        let keys = set.as_object().filter(|keys| keys.len() <= SHORT_LIST);
        let found = match (a, numbers, keys) {
            (Cells::Numbers(a), Some(numbers), _) => {
                numbers.iter().try_fold(Mask::Empty, |found, item| {
                    let item = item.as_double()?;
                    Some(found.or(&a.mask(self.buffers.len, move |number| number == item)))
                })
            }
            (Cells::Texts(a), _, Some(keys)) if keys.len() <= 3 || matches!(a, Texts::Parts(_)) => {
                self.among(a, keys.iter().map(|(key, _)| key))
            }
            _ => {
                let mut is_paid = true;
                let found = self.rows.filter(|row| {
                    let found = jsone::set::contains(self.runtime, set, a.get(row));
                    is_paid &= found.is_ok();
                    found.unwrap_or_default()
                });
                is_paid.then_some(found)
            }
        };
        if let Some(found) = found {
            self.decide(found);
        }
    }

    /// Whether `test` holds for the two strings.
    #[inline(always)]
    pub(super) fn test_texts(
        &mut self,
        test: impl Fn(&str, &str) -> bool,
        a: &Texts<'a>,
        b: &Texts<'a>,
    ) {
        if let Some(flags) = self.texts_where(test, a, b) {
            self.decide(flags);
        }
    }

    /// The rows in which `test` holds for the two strings; none if the budget runs out.
    #[inline(never)]
    fn texts_where(
        &mut self,
        test: impl Fn(&str, &str) -> bool,
        a: &Texts<'a>,
        b: &Texts<'a>,
    ) -> Option<Mask> {
        let mut is_paid = true;
        let flags = a.filter(self.rows, |row, a| {
            let b = b.get(row).str;
            is_paid = is_paid && self.runtime.spend((a.str.len() + b.len()) / 2).is_ok();
            is_paid && test(a.str, b)
        });
        is_paid.then_some(flags)
    }

    /// The rows in which `a` is one of the strings `wanted`; none if the budget runs out.
    #[inline(never)]
    fn among<'w>(&mut self, a: &Texts<'a>, wanted: impl Iterator<Item = &'w str>) -> Option<Mask> {
        let heads = match a {
            Texts::Parts(parts) if !self.is_sparse() => {
                let len = self.buffers.len;
                let (heads, ()) = self.buffers.words.filled(len, |heads| read_heads(parts, heads));
                Some((heads, &parts.extents[..len]))
            }
            _ => None,
        };
        let mut found = Mask::Empty;
        for wanted in wanted {
            let mut alike = self.rows.clone();
            // Real data would mispredict a branch on each string, so lengths and heads are compared without one.
            if let Some((heads, extents)) = &heads {
                let counted = !u64::MAX.checked_shl(8 * wanted.len().min(8) as u32).unwrap_or(0);
                let wanted_head = head(wanted.as_bytes());
                alike = alike.and(&Mask::of_pairs(
                    &heads[..extents.len()],
                    extents,
                    move |head, extent| {
                        (extent.len as usize == wanted.len()) & (head & counted == wanted_head)
                    },
                ));
            }
            if heads.is_none() || wanted.len() > 8 {
                self.runtime.scan(wanted.len().saturating_mul(alike.count())).ok()?;
                alike = a.filter(&alike, |_, text| same_text(text.str, wanted));
            }
            found = found.or(&alike);
        }
        Some(found)
    }
}

impl Cells<'_> {
    /// Which of `rows` are truthy, unless that depends on the dialect. Other rows may be among them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::batch) fn truthy_among(&self, rows: &Mask, len: usize) -> Option<Mask> {
        let is_truthy = |value: Value<'_>| value.fast_truth() == Some(true);
        Some(match self {
            Self::Nulls => Mask::Empty,
            Self::Booleans(flags) => flags.clone(),
            Self::Numbers(doubles) => doubles.mask(len, |number| is_truthy(Value::number(number))),
            Self::Texts(texts) => texts.filter(rows, |_, text| is_truthy(text.into())),
            Self::Others(_) => return None,
        })
    }
}

#[inline(never)]
fn compare_doubles(op: Condition, a: &Doubles<'_>, b: &Doubles<'_>, len: usize) -> Mask {
    #[inline(always)]
    fn mask(
        a: &Doubles<'_>,
        b: &Doubles<'_>,
        len: usize,
        holds: impl Fn(f64, f64) -> bool,
    ) -> Mask {
        match (a.lanes(), b.lanes()) {
            (Lanes::Each(a), Lanes::Each(b)) => Mask::of_pairs(&a[..len], &b[..len], holds),
            (_, Lanes::Same(b)) => a.mask(len, move |a| holds(a, b)),
            (Lanes::Same(a), _) => b.mask(len, move |b| holds(a, b)),
        }
    }
    let (comparison, is_negated) = op.parts();
    macro_rules! a_loop_for_each {
        ($($op:ident),*) => {
            match comparison {
                $(Comparison::$op => mask(a, b, len, |a, b| Comparison::$op.on_numbers(a, b)),)*
            }
        };
    }
    let holds = a_loop_for_each!(Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual);
    holds.negated_unless(!is_negated)
}

/// Sets `heads` to the eight bytes at the start of each part, which may reach past its end.
fn read_heads(parts: &Parts<'_>, heads: &mut [u64]) {
    let bytes = parts.whole.str.as_bytes();
    for (out, extent) in heads.iter_mut().zip(&parts.extents[..]) {
        let start = extent.start as usize;
        *out = match bytes.get(start..start + 8) {
            Some(eight) => head(eight),
            None => head(bytes.get(start..).unwrap_or_default()),
        };
    }
}

/// The first eight of `bytes`, padded with zeros.
#[inline(always)]
fn head(bytes: &[u8]) -> u64 {
    #[cold]
    fn padded(bytes: &[u8]) -> [u8; 8] {
        std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
    }
    u64::from_le_bytes(bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes)))
}
