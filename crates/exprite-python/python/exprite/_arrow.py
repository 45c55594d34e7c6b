"""Arrow data on its way in and out, through the PyCapsule interface."""

from typing import Protocol

from ._native import Chunks


class ExportsStream(Protocol):
    """A table or a stream of record batches, of any Arrow library."""

    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...


class ExportsArray(Protocol):
    """A record batch, of any Arrow library."""

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]: ...


class ExportsSchema(Protocol):
    """A data type, of any Arrow library."""

    def __arrow_c_schema__(self) -> object: ...


class _ArrowResult:
    """Results that any number of consumers can take, without a copy."""

    def __init__(self, chunks: Chunks) -> None:
        self._chunks = chunks

    @property
    def failed_rows(self) -> list[int]:
        """The rows of the input that failed and were skipped, in order."""
        return self._chunks.failed_rows()

    @property
    def errors(self) -> list[BaseException]:
        """The exceptions of the first 1,000 of the `failed_rows`."""
        return self._chunks.errors()

    def __len__(self) -> int:
        return len(self._chunks)

    def __repr__(self) -> str:
        return f"<exprite.{type(self).__name__} of {len(self)} rows: {self._chunks.type_name()}>"

    def __arrow_c_schema__(self) -> object:
        return self._chunks.schema_capsule()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._chunks.stream_capsule()


class ArrowTable(_ArrowResult):
    """A table, for `pyarrow.table(...)`, `polars.DataFrame(...)` or a DuckDB query."""


class ArrowColumn(_ArrowResult):
    """A result for each row, for `pyarrow.chunked_array(...)` or `polars.Series(...)`."""

    def to_table(self, name: str = "result") -> ArrowTable:
        """Return a table with this as its one column, as DuckDB needs."""
        return ArrowTable(self._chunks.as_table(name))

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return self._chunks.schema_capsule(), self._chunks.array_capsule()
