//! Filters and computes over columns, without building a record for each row.

use exprite::{Batch, Column, Dialect, Engine, Error};

const ROWS: usize = 100_000;

fn main() -> Result<(), Error> {
    let prices: Vec<_> = (0..ROWS).map(|row| (row % 997) as f64 / 4.0).collect();
    let quantities: Vec<_> = (0..ROWS).map(|row| (row % 7) as i64).collect();
    let regions: Vec<_> = (0..ROWS).map(|row| ["north", "south", "east"][row % 3]).collect();
    // One row in eight has no region.
    let has_region = vec![0b1111_1110; ROWS.div_ceil(8)];

    let engine = Engine::new(Dialect::JsonE);
    let mut context = engine.context();
    context.set("threshold", 1400)?;

    let mut batch = Batch::new(&context, ROWS);
    batch.bind("price", Column::numbers(&prices))?;
    batch.bind("quantity", Column::integers(&quantities))?;
    batch.bind("region", Column::strings(&regions).with_nulls(&has_region, 0)?)?;

    let rows =
        engine.compile("region == 'north' && price * quantity > threshold")?.filter(&batch)?;
    println!("{} rows match, beginning with {:?}", rows.len(), &rows[..3]);

    let totals = engine.compile("price * quantity")?.run_batch(&batch)?;
    println!("revenue: {}", totals.as_numbers().unwrap_or_default().iter().sum::<f64>());

    if let Err(error) = engine.compile("price / (quantity - 5)")?.run_batch(&batch) {
        println!("{error:#}");
    }
    Ok(())
}
