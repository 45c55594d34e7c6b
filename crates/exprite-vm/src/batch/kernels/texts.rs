//! The kernels that measure, cut and build strings.

use super::Kernel;
use crate::batch::storage::buffers::Extent;
use crate::batch::storage::cells::Cells;
use crate::batch::storage::doubles::Doubles;
use crate::batch::storage::list::ValueList;
use crate::batch::storage::mask::Mask;
use crate::batch::storage::texts::{Parts, Texts};
use exprite_value::{OtherPartWriter, Text, Value, fill_column, slice_range, with_widest_vectors};

/// A pass over all the text of a chunk is worth making if that has at most this many bytes for each
/// row that is wanted.
const MOST_BYTES_A_ROW: usize = 256;

/// One piece of each row's string, in the form that is quickest to read a row at a time.
#[repr(u8)]
enum StringPiece<'p, 'a> {
    Same(Text<'a>),
    Parts(Text<'a>, &'p [Extent]),
    Listed(ValueList<'a>),
}

impl<'p, 'a> StringPiece<'p, 'a> {
    fn of(cells: &'p Cells<'a>, rows: &Mask, len: usize) -> Self {
        match cells {
            Cells::Texts(Texts::Same(text)) => Self::Same(*text),
            Cells::Texts(Texts::Parts(parts)) => Self::Parts(parts.whole, &parts.extents),
            _ => Self::Listed(cells.to_list(rows, len)),
        }
    }
}

impl<'a> Kernel<'_, 'a> {
    /// How many code points each string has.
    pub(super) fn length(&mut self, a: &Texts<'a>) {
        let mut counted = self.rows.clone();
        let ascii_parts = self.ascii_parts(a);
        let lengths = Doubles::filled(self.buffers, |out| match ascii_parts {
            Some(parts) => fill_column(out, parts.extents.iter().map(|extent| extent.len.into())),
            None => {
                counted = a.filter(self.rows, |row, text| {
                    self.runtime.char_count(text).map(|count| out[row] = count as f64).is_ok()
                });
                false
            }
        });
        self.made.add(counted, Cells::Numbers(lengths));
    }

    /// The same slice of each string. Without `to`, it reaches the end.
    pub(super) fn slice(&mut self, a: &Texts<'a>, from: &Cells<'a>, to: Option<&Cells<'a>>) {
        let bound = |cells: &Cells<'a>| cells.as_same()?.fast_position();
        let Some((from, to)) = bound(from).zip(to.map_or(Some(i64::MAX), bound)) else { return };
        let Some(parts) = self.ascii_parts(a) else {
            return self.made.add_each(self.rows, self.buffers, |row| {
                self.runtime.char_slice(a.get(row), from, to).ok()
            });
        };
        let (extents, ()) = self.buffers.extents.filled(self.buffers.len, |extents| {
            let wholes = &parts.extents[..];
            with_widest_vectors(
                #[inline(always)]
                move || {
                    for (extent, whole) in extents.iter_mut().zip(wholes) {
                        let range = slice_range(from, to, whole.len as usize);
                        let start = whole.start.wrapping_add(range.start as u32);
                        *extent = Extent { start, len: (range.end - range.start) as u32 };
                    }
                },
            )
        });
        self.made.add(self.rows.clone(), Cells::Texts(Texts::Parts(Parts { extents, ..parts })));
    }

    /// Each ASCII string in upper or lower case.
    pub(super) fn change_case(&mut self, a: &Texts<'a>, upper: bool) {
        let parts = match a {
            Texts::Parts(parts) if self.is_worth_a_pass(parts) => parts.clone(),
            _ => {
                let Some(parts) = self.packed(&Cells::Texts(a.clone())) else { return };
                parts
            }
        };
        let is_ascii = parts.whole.is_ascii || parts.whole.str.is_ascii();
        let rows = if is_ascii {
            self.rows.clone()
        } else {
            self.rows.filter(|row| parts.get(row).str.is_ascii())
        };
        let changed = self.runtime.change_ascii_case(parts.whole.str, is_ascii, upper);
        let Some(whole) = changed.ok().and_then(Value::as_text) else { return };
        self.made.add(rows, Cells::Texts(Texts::Parts(Parts { whole, ..parts })));
    }

    /// The `strings` end to end.
    pub(super) fn join(&mut self, strings: &[&Cells<'a>]) {
        self.write(strings, |_, _| false);
    }

    /// The `pieces` as one string, where `write_other` writes those that are not strings.
    pub(super) fn write(&mut self, pieces: &[&Cells<'a>], write_other: impl OtherPartWriter) {
        /// Each piece may need a list of its own.
        const MOST_PIECES: usize = 64;
        if let [cells @ Cells::Texts(_)] = pieces {
            return self.made.add(self.rows.clone(), (*cells).clone());
        }
        if pieces.len() <= MOST_PIECES
            && !pieces.iter().any(|cells| matches!(cells, Cells::Others(_)))
            && let Some(parts) = self.written(pieces, write_other)
        {
            self.made.add(self.rows.clone(), Cells::Texts(Texts::Parts(parts)));
        }
    }

    /// The `strings` end to end in a new text.
    pub(in crate::batch) fn packed(&mut self, strings: &Cells<'a>) -> Option<Parts<'a>> {
        self.written(&[strings], |_, _| false)
    }

    #[inline(never)]
    fn written(
        &mut self,
        pieces: &[&Cells<'a>],
        write_other: impl OtherPartWriter,
    ) -> Option<Parts<'a>> {
        const EXPECTED_PIECE_BYTES: usize = 8;
        let pieces: Vec<_> = pieces
            .iter()
            .map(|cells| StringPiece::of(cells, self.rows, self.buffers.len))
            .collect();
        let (extents, whole) = self.buffers.extents.filled(self.buffers.len, |extents| {
            let mut out = self.runtime.start_string();
            out.reserve(self.rows.count() * pieces.len() * EXPECTED_PIECE_BYTES);
            self.rows.for_each(
                #[inline(always)]
                |row| {
                    let start = out.len();
                    for piece in &pieces {
                        match *piece {
                            StringPiece::Same(text) => out.push_text(text),
                            StringPiece::Parts(whole, extents) => {
                                out.push_part(whole.str, whole.is_ascii, extents[row].range())
                            }
                            StringPiece::Listed(ref list) => {
                                _ = out.push_value(list.reader().get(row), write_other)
                            }
                        }
                    }
                    // The rows of a chunk share far less memory than 32 bits can count.
                    extents[row] = Extent { start: start as u32, len: (out.len() - start) as u32 };
                },
            );
            self.runtime.finish_string(out)
        });
        Some(Parts { whole: whole.ok()?.as_text()?, extents })
    }

    /// The strings as parts of an ASCII text, if they are such.
    fn ascii_parts(&mut self, a: &Texts<'a>) -> Option<Parts<'a>> {
        let Texts::Parts(parts) = a else { return None };
        let mut parts = parts.clone();
        parts.whole.is_ascii = parts.whole.is_ascii
            || self.is_worth_a_pass(&parts)
                && self.runtime.scan(parts.whole.str.len()).is_ok()
                && parts.whole.str.is_ascii();
        parts.whole.is_ascii.then_some(parts)
    }

    fn is_worth_a_pass(&self, parts: &Parts<'_>) -> bool {
        parts.whole.str.len() <= MOST_BYTES_A_ROW * self.rows.count()
    }
}
