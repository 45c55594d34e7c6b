"""The Spark example, on a real cluster of two worker processes on this machine."""

import runpy
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pyspark
import pytest
from pyspark.sql import SparkSession

import exprite

EXAMPLE = Path(__file__).parent.parent / "examples" / "spark_filter.py"
RULE = "(price > 90 && buyer.country == 'NO' || 'gift' in tags) && placed >= '2024-03-02'"


@pytest.fixture
def spark(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARK_HOME", str(Path(pyspark.__file__).parent))
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    monkeypatch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    monkeypatch.chdir(tmp_path)
    quick_start = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.driver.extraJavaOptions": quick_start,
        "spark.executor.extraJavaOptions": quick_start,
        # Both workers are up before the first task, and each file is a task of its own.
        "spark.cores.max": "2",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "180s",
        "spark.sql.files.openCostInBytes": "128m",
    }
    session = SparkSession.builder.config(map=settings).getOrCreate()
    yield session
    session.stop()


def orders(ids):
    return pa.table(
        {
            "id": ids,
            "price": [None if n % 50 == 7 else n * 37 % 1000 / 10 for n in ids],
            "placed": pa.array(
                [None if n % 97 == 3 else 1_709_251_200_000 + n * 60_000 for n in ids],
                pa.timestamp("ms", "UTC"),
            ),
            "buyer": [{"country": ["NO", "SE", "DK"][n % 3]} for n in ids],
            "tags": [["sale", "gift"][: 1 + (n % 11 == 0)] for n in ids],
        }
    )


def test_a_cluster_gives_what_one_process_does(spark, tmp_path):
    source = tmp_path / "orders"
    source.mkdir()
    for part in range(4):
        pq.write_table(orders(range(part * 5000, (part + 1) * 5000)), source / f"{part}.parquet")

    main = runpy.run_path(str(EXAMPLE))["main"]
    main([RULE, str(source), str(tmp_path / "matches")])
    with pytest.raises(Exception, match="unknown variable `prise`"):
        main(["prise > 90", str(source), str(tmp_path / "none")])

    alone = exprite.Engine().compile(RULE).filter_arrow(pq.read_table(source), skip_failures=True)
    assert 1000 < len(alone) < 5000
    together = pq.read_table(tmp_path / "matches").sort_by("id")
    assert together.cast(pa.table(alone).schema).equals(pa.table(alone).sort_by("id"))
    processes = spark.sparkContext._jsc.sc().getExecutorMemoryStatus().size()
    assert processes == 3, "the driver and two workers"
