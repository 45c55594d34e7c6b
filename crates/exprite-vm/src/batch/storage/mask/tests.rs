use super::{CHUNK_ROWS, Mask};
use crate::batch::input::column::Bits;

/// Rows on both sides of the edges between words, and at both ends of a chunk.
const EDGES: [usize; 7] = [0, 1, 63, 64, 127, 128, CHUNK_ROWS - 1];

fn rows_of(mask: &Mask) -> Vec<usize> {
    let mut rows = Vec::new();
    mask.for_each(|row| rows.push(row));
    rows
}

fn mask_of(rows: &[usize]) -> Mask {
    Mask::Full.filter(|row| rows.contains(&row))
}

#[test]
fn a_mask_lists_counts_and_finds_its_rows() {
    let mask = mask_of(&EDGES);
    assert_eq!(rows_of(&mask), EDGES);
    assert_eq!(mask.count(), EDGES.len());
    assert_eq!((0..CHUNK_ROWS).filter(|&row| mask.has(row)).collect::<Vec<_>>(), EDGES);
    assert!(Mask::Empty.is_empty());
    assert!(!mask_of(&[CHUNK_ROWS - 1]).is_empty());
}

#[test]
fn the_first_rows_may_end_anywhere() {
    for len in 0..=CHUNK_ROWS {
        assert_eq!(rows_of(&Mask::first(len)), Vec::from_iter(0..len));
    }
}

#[test]
fn masks_combine_as_sets() {
    let some = mask_of(&[1, 64, 700]);
    let rest = some.clone().negated_unless(false);
    let masks = [Mask::Empty, Mask::Full, some, rest, mask_of(&[2, 64, 900]), mask_of(&[64])];
    for (a, b) in masks.iter().flat_map(|a| masks.iter().map(move |b| (a, b))) {
        let check = |mask: Mask, wanted: fn(bool, bool) -> bool| {
            let wanted: Vec<_> =
                (0..CHUNK_ROWS).filter(|&row| wanted(a.has(row), b.has(row))).collect();
            assert_eq!(rows_of(&mask), wanted);
            assert_eq!(mask.is_empty(), wanted.is_empty());
            assert_eq!(mask.count(), wanted.len());
            assert_eq!(mask.first_row(), wanted.first().copied());
        };
        check(a.and(b), |a, b| a && b);
        check(a.or(b), |a, b| a || b);
        check(a.without(b), |a, b| a && !b);
        check(a.differences(b), |a, b| a != b);
        assert_eq!(a.meets(b), !a.and(b).is_empty());
    }
}

#[test]
fn a_bitmap_is_read_from_any_bit_and_is_clear_past_its_end() {
    let bytes: Vec<u8> = (0..200_u8).map(|at| at.wrapping_mul(37) ^ 0x5a).collect();
    let is_set = |bit: usize| bytes.get(bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 == 1);
    for offset in 0..=17 {
        for start in [0, 5, CHUNK_ROWS, 2 * CHUNK_ROWS] {
            let wanted: Vec<_> =
                (0..CHUNK_ROWS).filter(|row| is_set(offset + start + row)).collect();
            let mask = Mask::of_bits(Bits { bytes: &bytes, offset }, start);
            assert_eq!(rows_of(&mask), wanted, "from bit {offset} and row {start}");
        }
    }
}

#[test]
fn a_test_of_items_covers_a_partial_word_and_no_more() {
    let rising: Vec<_> = (0..70).collect();
    let falling: Vec<_> = (0..70).rev().collect();
    assert_eq!(rows_of(&Mask::of(&rising, |item| item % 23 == 0)), [0, 23, 46, 69]);
    assert_eq!(rows_of(&Mask::of_pairs(&rising, &falling, |a, b| a > b)), Vec::from_iter(35..70));
}

#[test]
fn a_filter_asks_about_each_of_its_own_rows_once_and_in_order() {
    let mut asked = Vec::new();
    let even = mask_of(&EDGES).filter(|row| {
        asked.push(row);
        row % 2 == 0
    });
    assert_eq!(asked, EDGES);
    assert_eq!(rows_of(&even), [0, 64, 128]);
}
