"""Arrow data on its way in and out, through the PyCapsule interface."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any, Protocol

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
        return self._in_schema(requested_schema).stream_capsule()

    def _in_schema(self, requested_schema: object) -> Chunks:
        converted = None if requested_schema is None else self._chunks.in_schema(requested_schema)
        return self._chunks if converted is None else converted


class ArrowTable(_ArrowResult):
    """A table, for `pyarrow.table(...)`, `polars.DataFrame(...)` or a DuckDB query."""


class ArrowColumn(_ArrowResult):
    """A result for each row, for `pyarrow.chunked_array(...)`, `polars.Series(...)` or pandas."""

    def to_table(self, name: str = "result") -> ArrowTable:
        """Return a table with this as its one column, as DuckDB needs."""
        return ArrowTable(self._chunks.as_table(name))

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        chunks = self._in_schema(requested_schema)
        return chunks.schema_capsule(), chunks.array_capsule()

    # pandas assigns values only from something that it can iterate, and takes them as an array.
    def __iter__(self) -> Iterator[Any]:
        yield from self._in_pyarrow().to_pylist()

    def __array__(self, dtype: object = None, copy: bool | None = None) -> Any:
        values = self._in_pyarrow().__array__(dtype)
        return values.copy() if copy else values

    def _in_pyarrow(self) -> Any:
        return import_module("pyarrow").chunked_array(self)
