//! Copies the rows of a Parquet file that match a JSON-e expression, in constant memory.
//!
//!     cargo run --release --example filter_parquet -- "price > 90" orders.parquet matches.parquet
//!
//! Without arguments, it filters a file of its own making.

use arrow_array::{ArrayRef, Float64Array, RecordBatch, RecordBatchReader, StringArray};
use exprite::{Dialect, Engine};
use exprite_arrow::Evaluator;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use std::error::Error;
use std::fs::{self, File};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

/// Memory holds one batch that was read, and one row group that waits to be written.
const BATCH_ROWS: usize = 8192;
const ROW_GROUP_BYTES: usize = 16 << 20;

fn filter_file(expression: &str, input: &Path, output: &Path) -> Result<(), Box<dyn Error>> {
    let engine = Engine::new(Dialect::JsonE);
    let rule = Evaluator::new(engine.compile(expression)?, engine.context()).skip_failures(true);

    let named = |path: &Path, error| format!("{}: {error}", path.display());
    let input = File::open(input).map_err(|error| named(input, error))?;
    let reader =
        ParquetRecordBatchReaderBuilder::try_new(input)?.with_batch_size(BATCH_ROWS).build()?;
    let output = File::create_new(output).map_err(|error| named(output, error))?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut writer = ArrowWriter::try_new(output, reader.schema(), Some(properties))?;

    let mut read = 0;
    let mut kept = 0;
    let mut failed = 0;
    for records in reader {
        let records = records?;
        let (matches, failures) = rule.filter_with_failures(&records)?;
        if let (0, Some(first)) = (failed, failures.errors().first()) {
            eprintln!(
                "row {} is the first to fail: {}",
                read + failures.rows()[0],
                first.message()
            );
        }
        writer.write(&matches)?;
        if writer.memory_size() > ROW_GROUP_BYTES {
            writer.flush()?;
        }
        read += records.num_rows();
        kept += matches.num_rows();
        failed += failures.rows().len();
    }
    writer.close()?;
    println!("kept {kept} of {read} rows; {failed} failed");
    Ok(())
}

fn filter_sample() -> Result<(), Box<dyn Error>> {
    let rows = 0..50_000_u32;
    let prices = rows.clone().map(|row| (row % 1000 != 999).then_some(f64::from(row % 100)));
    let countries = rows.map(|row| ["NO", "SE", "DK"][row as usize % 3]);
    let orders = RecordBatch::try_from_iter([
        ("price", Arc::new(Float64Array::from_iter(prices)) as ArrayRef),
        ("country", Arc::new(StringArray::from_iter_values(countries))),
    ])?;

    let folder = std::env::temp_dir().join(format!("filter-parquet-{}", std::process::id()));
    fs::create_dir(&folder)?;
    let input = folder.join("orders.parquet");
    let mut writer = ArrowWriter::try_new(File::create(&input)?, orders.schema(), None)?;
    writer.write(&orders)?;
    writer.close()?;
    filter_file("price > 90 && country == 'NO'", &input, &folder.join("matches.parquet"))?;
    Ok(fs::remove_dir_all(folder)?)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match &arguments[..] {
        [] => filter_sample(),
        [expression, input, output] => filter_file(expression, input.as_ref(), output.as_ref()),
        _ => Err("usage: filter_parquet EXPRESSION INPUT OUTPUT".into()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error:#}");
            ExitCode::FAILURE
        }
    }
}
