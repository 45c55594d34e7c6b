//! The columns of the `batch` mode, laid out as Arrow has them.

use crate::Random;
use exprite::{Column, Data};

/// Strings end to end, behind offsets.
#[derive(Debug, PartialEq)]
pub struct Strings {
    offsets: Vec<i32>,
    text: String,
}

impl Strings {
    /// A string for each of `rows`, which `write` adds to the end of the text.
    #[inline]
    pub fn build<T>(rows: impl Iterator<Item = T>, mut write: impl FnMut(T, &mut String)) -> Self {
        let count = rows.size_hint().0;
        let mut text = String::with_capacity(count * 16);
        let mut offsets = Vec::with_capacity(count + 1);
        offsets.push(0);
        offsets.extend(rows.map(|row| {
            write(row, &mut text);
            text.len() as i32
        }));
        Self { offsets, text }
    }

    /// The string of `row`.
    #[inline]
    pub fn get(&self, row: usize) -> &str {
        &self.text[self.offsets[row] as usize..self.offsets[row + 1] as usize]
    }

    /// Each row's string.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.offsets.windows(2).map(|ends| &self.text[ends[0] as usize..ends[1] as usize])
    }
}

/// A bit for each row, which is clear where the row is null.
pub struct Validity(Vec<u8>);

impl Validity {
    /// Whether `row` has a value.
    #[inline]
    pub fn has(&self, row: usize) -> bool {
        self.0[row / 8] >> (row % 8) & 1 != 0
    }
}

/// Seeded orders. No column follows a pattern that a processor could predict.
pub struct Table {
    /// How many rows it has.
    pub rows: usize,
    pub(super) price: Vec<f64>,
    pub(super) cost: Vec<f64>,
    pub(super) tax: Vec<f64>,
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
    pub(super) discount: Vec<f64>,
    pub(super) has_discount: Validity,
    pub(super) id: Vec<i64>,
    pub(super) qty: Vec<i64>,
    pub(super) age: Vec<i64>,
    pub(super) member: Vec<bool>,
    pub(super) country: Strings,
    pub(super) tier: Strings,
    pub(super) sku: Strings,
    pub(super) email: Strings,
    /// The one column that is not all ASCII.
    pub(super) name: Strings,
    pub(super) coupon: Strings,
    pub(super) has_coupon: Validity,
}

#[derive(Clone, Copy)]
enum Cells<'t> {
    Floats(&'t [f64]),
    Integers(&'t [i64]),
    Booleans(&'t [bool]),
    Strings(&'t Strings),
}

/// One column of a [`Table`].
#[derive(Clone, Copy)]
pub struct Field<'t> {
    cells: Cells<'t>,
    validity: Option<&'t Validity>,
}

impl Table {
    /// A table of `rows` rows, the same on every call.
    pub fn new(rows: usize) -> Self {
        fn each<T>(rows: usize, random: &mut Random, make: fn(&mut Random) -> T) -> Vec<T> {
            (0..rows).map(|_| make(random)).collect()
        }
        fn strings<T: AsRef<str>>(cells: Vec<T>) -> Strings {
            Strings::build(cells.iter(), |cell, text| text.push_str(cell.as_ref()))
        }
        let validity =
            |random: &mut Random| Validity(each(rows.div_ceil(8), random, |r| r.below(256) as u8));
        let coordinate = |random: &mut Random| random.below(20_000) as f64 / 100.0 - 100.0;
        let random = &mut Random::default();
        Self {
            rows,
            price: each(rows, random, Random::price),
            cost: each(rows, random, Random::price),
            tax: each(rows, random, |r| r.pick(&[0.0, 0.07, 0.19, 0.25])),
            x: each(rows, random, coordinate),
            y: each(rows, random, coordinate),
            discount: each(rows, random, |r| r.below(40) as f64 / 100.0),
            has_discount: validity(random),
            id: each(rows, random, |r| r.below(10_000_000) as i64),
            qty: each(rows, random, |r| 1 + r.below(6) as i64),
            age: each(rows, random, |r| r.below(90) as i64),
            member: each(rows, random, |r| r.one_in(2)),
            country: strings(each(rows, random, |r| {
                r.pick(&["NO", "SE", "DK", "DE", "FR", "US", "JP"])
            })),
            tier: strings(each(rows, random, |r| r.pick(&["gold", "silver", "basic"]))),
            sku: strings(each(rows, random, |r| {
                format!("{}-{}", r.pick(&["EU", "US", "AS"]), r.below(200_000))
            })),
            email: strings(each(rows, random, |r| {
                let user = r.pick(&["info", "accounts", "jo", "sales.north", "webmaster"]);
                let host = r.pick(&["example.org", "example.com", "mail.example.net"]);
                format!("{user}{}@{host}", r.below(100))
            })),
            name: strings(each(rows, random, |r| {
                r.pick(&["Ada", "Grace", "Barbara", "Radia", "Søren", "Zoë", "Margaret", "Lin"])
            })),
            coupon: strings(each(rows, random, |r| r.pick(&["SPRING", "WELCOME10", "VIP"]))),
            has_coupon: validity(random),
        }
    }

    /// The column called `name`, if there is one.
    pub fn field(&self, name: &str) -> Option<Field<'_>> {
        let cells = match name {
            "price" => Cells::Floats(&self.price),
            "cost" => Cells::Floats(&self.cost),
            "tax" => Cells::Floats(&self.tax),
            "x" => Cells::Floats(&self.x),
            "y" => Cells::Floats(&self.y),
            "discount" => Cells::Floats(&self.discount),
            "id" => Cells::Integers(&self.id),
            "qty" => Cells::Integers(&self.qty),
            "age" => Cells::Integers(&self.age),
            "member" => Cells::Booleans(&self.member),
            "country" => Cells::Strings(&self.country),
            "tier" => Cells::Strings(&self.tier),
            "sku" => Cells::Strings(&self.sku),
            "email" => Cells::Strings(&self.email),
            "name" => Cells::Strings(&self.name),
            "coupon" => Cells::Strings(&self.coupon),
            _ => return None,
        };
        let validity = match name {
            "discount" => Some(&self.has_discount),
            "coupon" => Some(&self.has_coupon),
            _ => None,
        };
        Some(Field { cells, validity })
    }
}

impl<'t> Field<'t> {
    /// All its rows, for a batch.
    pub fn column(self) -> Column<'t> {
        let column = match self.cells {
            Cells::Floats(floats) => Column::numbers(floats),
            Cells::Integers(integers) => Column::integers(integers),
            Cells::Booleans(flags) => Column::booleans(flags),
            Cells::Strings(strings) => Column::utf8(&strings.offsets, strings.text.as_bytes())
                .expect("the offsets were made with the text"),
        };
        self.validity.map_or(column, |validity| {
            column.with_nulls(&validity.0, 0).expect("there is a bit for each row")
        })
    }

    /// The value of `row`, for a context.
    #[inline]
    pub fn get(self, row: usize) -> Data<'t> {
        match self.cells {
            _ if self.validity.is_some_and(|validity| !validity.has(row)) => Data::NULL,
            Cells::Floats(floats) => floats[row].into(),
            Cells::Integers(integers) => integers[row].into(),
            Cells::Booleans(flags) => flags[row].into(),
            Cells::Strings(strings) => strings.get(row).into(),
        }
    }
}
