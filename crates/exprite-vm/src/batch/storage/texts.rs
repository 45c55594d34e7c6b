//! The strings of a chunk.

use crate::batch::input::column::{KeyAt, Numbers, Packed, Spelling, Strings};
use crate::batch::storage::buffers::{Buffer, Buffers, Extent};
use crate::batch::storage::list::ValueList;
use crate::batch::storage::mask::Mask;
use exprite_value::{Runtime, Text, Value, with_widest_vectors};
use std::rc::Rc;

/// A string for each row.
#[derive(Clone)]
pub(in crate::batch) enum Texts<'a> {
    Same(Text<'a>),
    Parts(Parts<'a>),
    Listed(ValueList<'a>),
}

/// Strings that are parts of one text. Slicing them all, or changing the case of all, is then a
/// loop that vectorises.
#[derive(Clone)]
pub(in crate::batch) struct Parts<'a> {
    pub whole: Text<'a>,
    pub extents: Rc<Buffer<Extent>>,
}

impl<'a> Parts<'a> {
    #[inline(always)]
    pub fn get(&self, row: usize) -> Text<'a> {
        Text { str: &self.whole.str[self.extents[row].range()], ..self.whole }
    }

    /// Whether the first `len` rows lie end to end.
    pub fn are_contiguous(&self, len: usize) -> bool {
        let pairs = self.extents.iter().zip(&self.extents[1..len]);
        with_widest_vectors(
            #[inline(always)]
            || pairs.fold(0, |gaps, (own, next)| gaps | (own.start + own.len) ^ next.start) == 0,
        )
    }

    /// A chunk of a column, unless its text is too long for 32-bit extents.
    fn of_packed<O>(packed: Packed<'a, O>, start: usize, buffers: &mut Buffers) -> Option<Self>
    where
        O: Copy + Into<i64>,
    {
        let offsets = &packed.offsets[start..=start + buffers.len];
        let [base, first, last] =
            [packed.offsets[0], offsets[0], offsets[buffers.len]].map(O::into);
        u32::try_from(last - first).ok()?;
        let (extents, ()) = buffers.extents.filled(buffers.len, |extents| {
            with_widest_vectors(
                #[inline(always)]
                move || {
                    for (extent, (&from, &to)) in
                        extents.iter_mut().zip(offsets.iter().zip(&offsets[1..]))
                    {
                        let (from, to) = (from.into(), to.into());
                        *extent = Extent { start: (from - first) as u32, len: (to - from) as u32 };
                    }
                },
            )
        });
        let str = &packed.text[(first - base) as usize..(last - base) as usize];
        Some(Self { whole: Text { str, is_ascii: packed.is_ascii }, extents })
    }
}

impl<'a> Parts<'a> {
    /// The strings for the keys of `rows`, unless the chunk has no room for them.
    pub fn spelled(
        (keys, spelling): (Numbers<'_>, &dyn Spelling),
        start: usize,
        rows: &Mask,
        buffers: &mut Buffers,
        runtime: &mut Runtime<'a>,
    ) -> Option<Self> {
        let mut text = String::new();
        let (extents, ()) = buffers.extents.filled(buffers.len, |extents| {
            extents.fill(Extent::default());
            rows.for_each(|row| {
                let from = text.len();
                spelling.spell(keys.visit(KeyAt(start + row)), &mut text);
                extents[row] = Extent { start: from as u32, len: (text.len() - from) as u32 };
            });
        });
        Some(Self { whole: runtime.copy_string(&text).ok()?.as_text()?, extents })
    }
}

impl<'a> Texts<'a> {
    /// The chunk of a column that begins at the row `start`.
    pub fn of_column(strings: Strings<'a>, start: usize, buffers: &mut Buffers) -> Self {
        let parts = match strings {
            Strings::Packed(packed) => Parts::of_packed(packed, start, buffers),
            Strings::LargePacked(packed) => Parts::of_packed(packed, start, buffers),
            Strings::Slices(slices) => {
                let slices = &slices[start..][..buffers.len];
                return Self::Listed(slices.iter().copied().map(Value::string).collect());
            }
        };
        let listed = || (start..start + buffers.len).map(|row| strings.get(row)).collect();
        parts.map_or_else(|| Self::Listed(listed()), Self::Parts)
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Text<'a> {
        match self {
            Self::Same(text) => *text,
            Self::Parts(parts) => parts.get(row),
            Self::Listed(list) => list.reader().get(row).as_text().unwrap_or(Text::EMPTY),
        }
    }

    /// Those of `rows` for which `test` holds. Each layout has a loop of its own.
    #[inline(always)]
    pub fn filter(&self, rows: &Mask, mut test: impl FnMut(usize, Text<'a>) -> bool) -> Mask {
        match self {
            Self::Same(text) => rows.filter(|row| test(row, *text)),
            Self::Parts(parts) => rows.filter(|row| test(row, parts.get(row))),
            Self::Listed(list) => {
                let list = list.reader();
                rows.filter(|row| test(row, list.get(row).as_text().unwrap_or(Text::EMPTY)))
            }
        }
    }
}
