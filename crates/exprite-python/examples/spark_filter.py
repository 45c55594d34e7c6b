"""Copies the rows of a Parquet data set that match a JSON-e rule, on a Spark cluster.

    spark-submit spark_filter.py "price > 90 && buyer.country == 'NO'" orders/ matches/

The driver and each worker need exprite, and the pyarrow and pandas that `mapInArrow` asks for.
"""

import argparse
from collections.abc import Iterable, Iterator

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

import exprite


def matching(frame: DataFrame, rule: exprite.Program) -> DataFrame:
    """Return the rows of `frame` that match. The rule is pickled, and each worker compiles it."""

    def keep(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield from pa.RecordBatchReader.from_stream(
                rule.filter_arrow(batch, skip_failures=True)
            )

    return frame.mapInArrow(keep, frame.schema)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Filter a Parquet data set by a JSON-e rule.")
    parser.add_argument("rule")
    parser.add_argument("input")
    parser.add_argument("output")
    options = parser.parse_args(arguments)

    rule = exprite.Engine("json-e").compile(options.rule)
    spark = SparkSession.builder.getOrCreate()
    matching(spark.read.parquet(options.input), rule).write.parquet(options.output)


if __name__ == "__main__":
    main()
