//! Columns of every layout, made from arbitrary bytes.

use super::super::generate::Generator;
use exprite::{Column, Data, HostError, Rows};
use serde_json::{Value as Json, json};

/// Where a bitmap's first row is.
const BIT_OFFSET: usize = 3;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Numbers,
    Booleans,
    Strings,
    /// Empty objects, for other columns to add fields to.
    Objects,
    /// Values of any type, made on demand.
    Lazy,
}

/// One column's buffers.
#[derive(Debug)]
pub struct Buffers {
    cells: Cells,
    validity: Option<Vec<u8>>,
    rows: usize,
}

#[derive(Debug)]
enum Cells {
    Numbers(Box<dyn Numbers>),
    Booleans(Vec<bool>),
    Bitmap(Vec<u8>),
    Strings(Vec<&'static str>),
    Utf8(Vec<i32>, Vec<u8>),
    LargeUtf8(Vec<i64>, Vec<u8>),
    Objects,
    Lazy(JsonRows),
}

/// Numbers of one width.
trait Numbers: std::fmt::Debug {
    fn column(&self) -> Column<'_>;
    fn cell(&self, row: usize) -> Data<'static>;
}

impl<T: exprite::Numeric + Into<Data<'static>> + std::fmt::Debug> Numbers for Vec<T> {
    fn column(&self) -> Column<'_> {
        Column::numeric(self)
    }

    fn cell(&self, row: usize) -> Data<'static> {
        self[row].into()
    }
}

#[derive(Debug)]
struct JsonRows(Vec<Json>);

impl Rows for JsonRows {
    fn row(&self, row: usize) -> Result<Data<'_>, HostError> {
        Ok((&self.0[row]).into())
    }
}

/// `rows` cells from a few bytes: some values in no order, and one more in a single row, which may
/// be a late one.
fn scatter<'b, T: Clone>(
    generator: &mut Generator<'b>,
    rows: usize,
    make: impl Fn(&mut Generator<'b>) -> T,
) -> Vec<T> {
    let values: Vec<_> = (0..=generator.below(5)).map(|_| make(generator)).collect();
    let mut state = generator.below(256) as u32;
    let mut cells = Vec::from_iter((0..rows).map(|_| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        values[(state >> 16) as usize % values.len()].clone()
    }));
    if let Some(cell) = cells.get_mut(generator.below(256) * rows / 255) {
        *cell = make(generator);
    }
    cells
}

fn float(generator: &mut Generator<'_>) -> f64 {
    const ODD: [f64; 7] =
        [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1e308, 5e-324, 9_007_199_254_740_992.0, -2.5];
    if generator.below(8) == 7 { generator.pick(&ODD) } else { generator.number() }
}

/// An integer, which a narrower type cuts to its low bits.
fn integer(generator: &mut Generator<'_>) -> i64 {
    const WIDE: [i64; 8] =
        [i64::MAX, i64::MIN, i64::MIN + 1, (1 << 53) + 1, 1 << 53, -(1 << 53) - 1, -2, 1 << 31];
    if generator.below(6) == 5 {
        return generator.pick(&WIDE);
    }
    generator.pick(&[1, 0, 2, 3, 7, -1, 100])
}

fn string(generator: &mut Generator<'_>) -> &'static str {
    const ODD: [&str; 8] =
        ["Straße", "ΟΔΟΣ", "İ", "\u{a0}a\t", "GOLD", "a\0", "-1.5e3", "nine char nine char"];
    if generator.below(4) == 3 { generator.pick(&ODD) } else { generator.string() }
}

fn numbers(generator: &mut Generator<'_>, rows: usize) -> Box<dyn Numbers> {
    macro_rules! cells {
        ($make:ident as $type:ty) => {
            Box::new(scatter(generator, rows, |generator| $make(generator) as $type))
        };
    }
    match generator.below(16) {
        0..4 => Box::new(scatter(generator, rows, float)),
        4..7 => Box::new(scatter(generator, rows, integer)),
        7 | 8 => cells!(integer as u64),
        9 => cells!(float as f32),
        10 => cells!(integer as i32),
        11 => cells!(integer as u32),
        12 => cells!(integer as i16),
        13 => cells!(integer as u16),
        14 => cells!(integer as i8),
        _ => cells!(integer as u8),
    }
}

fn strings(generator: &mut Generator<'_>, rows: usize) -> Cells {
    let layout = generator.below(3);
    let strings = scatter(generator, rows, string);
    // A slice of a larger array has bytes around it, which need not be text.
    let margin = generator.pick::<&[u8]>(&[b"", b"gold", b"\xc3"]);
    let bytes = [margin, strings.concat().as_bytes(), margin].concat();
    let offsets = [""].iter().chain(&strings).scan(margin.len(), |end, text| {
        *end += text.len();
        Some(*end)
    });
    match layout {
        0 => Cells::Utf8(offsets.map(|offset| offset as i32).collect(), bytes),
        1 => Cells::LargeUtf8(offsets.map(|offset| offset as i64).collect(), bytes),
        _ => Cells::Strings(strings),
    }
}

fn any_json(generator: &mut Generator<'_>) -> Json {
    match generator.below(6) {
        0 | 1 => (0..3 - generator.below(4)).map(|_| generator.number()).collect(),
        2 => json!(generator.number()),
        3 => json!(string(generator)),
        4 => json!({"x": integer(generator)}),
        _ => json!(generator.pick(&[None, Some(true), Some(false)])),
    }
}

fn bitmap(flags: Vec<bool>) -> Vec<u8> {
    let flags: Vec<_> = [true; BIT_OFFSET].into_iter().chain(flags).collect();
    let byte = |flags: &[bool]| flags.iter().rfold(0, |bits, &flag| bits << 1 | u8::from(flag));
    flags.chunks(8).map(byte).collect()
}

fn bit(bitmap: &[u8], row: usize) -> bool {
    bitmap[(row + BIT_OFFSET) / 8] >> ((row + BIT_OFFSET) % 8) & 1 == 1
}

impl Buffers {
    pub fn generate(generator: &mut Generator<'_>, content: Content, rows: usize) -> Self {
        let flags = |generator: &mut Generator<'_>| scatter(generator, rows, |g| g.below(3) < 2);
        let cells = match content {
            Content::Numbers => Cells::Numbers(numbers(generator, rows)),
            Content::Booleans if generator.below(2) == 0 => Cells::Booleans(flags(generator)),
            Content::Booleans => Cells::Bitmap(bitmap(flags(generator))),
            Content::Strings => strings(generator, rows),
            Content::Objects => Cells::Objects,
            Content::Lazy => Cells::Lazy(JsonRows(scatter(generator, rows, any_json))),
        };
        let validity = (generator.below(4) == 3).then(|| bitmap(flags(generator)));
        Self { cells, validity, rows }
    }

    pub fn column(&self) -> Column<'_> {
        let column = match &self.cells {
            Cells::Numbers(numbers) => numbers.column(),
            Cells::Booleans(flags) => Column::booleans(flags),
            Cells::Bitmap(bits) => Column::bitmap(bits, BIT_OFFSET, self.rows).unwrap(),
            Cells::Strings(strings) => Column::strings(strings),
            Cells::Utf8(offsets, bytes) => Column::utf8(offsets, bytes).unwrap(),
            Cells::LargeUtf8(offsets, bytes) => Column::large_utf8(offsets, bytes).unwrap(),
            Cells::Objects => Column::objects(self.rows),
            Cells::Lazy(rows) => Column::lazy(self.rows, rows),
        };
        self.validity.as_ref().map_or(column, |bits| column.with_nulls(bits, BIT_OFFSET).unwrap())
    }

    pub fn is_null(&self, row: usize) -> bool {
        self.validity.as_ref().is_some_and(|bits| !bit(bits, row))
    }

    /// The value that `row` stands for.
    pub fn cell(&self, row: usize) -> Data<'_> {
        let text = |bytes| std::str::from_utf8(bytes).unwrap().into();
        match &self.cells {
            _ if self.is_null(row) => Data::NULL,
            Cells::Numbers(numbers) => numbers.cell(row),
            Cells::Booleans(flags) => flags[row].into(),
            Cells::Bitmap(bits) => bit(bits, row).into(),
            Cells::Strings(strings) => strings[row].into(),
            Cells::Utf8(at, bytes) => text(&bytes[at[row] as usize..at[row + 1] as usize]),
            Cells::LargeUtf8(at, bytes) => text(&bytes[at[row] as usize..at[row + 1] as usize]),
            Cells::Objects => json!({}).into(),
            Cells::Lazy(rows) => (&rows.0[row]).into(),
        }
    }
}
