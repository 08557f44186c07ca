"""A result file being written, as tables that grow."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from cagecore._core.atomic import atomic_path
from cagecore._results.disk import Guard, guarded_file
from cagecore._results.format import FORMAT_NAME, FORMAT_VERSION, TABLES, TEXT, Column, datasets

_BUFFER_ROWS = 400_000  # some tens of megabytes


class Sink:
    def __init__(self, file: h5py.File, guard: Guard) -> None:
        self._guard = guard
        self._datasets = {
            name: (_create(file, name, column, TABLES[table].chunk_rows), column)
            for name, (column, table) in datasets().items()
        }
        self._buffers: dict[str, list[Any]] = {name: [] for name in self._datasets}
        self._counts = dict.fromkeys(TABLES, 0)
        self._waiting = 0

    def add(self, table: str, columns: Mapping[str, Any]) -> None:
        """Append rows. For a table with a parent, these are all that the parent's next row owns."""
        for key in TABLES[table].columns:
            self._buffers[f"{table}/{key}"].append(columns[key])
        count = len(columns[key])
        start = self._counts[table]
        self._counts[table] += count
        if TABLES[table].parent:
            self._buffers[f"spans/{table}"].append([(start, start + count)])
        self._waiting += count + len(columns)
        if self._waiting > _BUFFER_ROWS:
            self.flush()

    def add_rows(self, table: str, rows: list[dict[str, Any]]) -> None:
        self.add(table, {key: [row[key] for row in rows] for key in TABLES[table].columns})

    def flush(self) -> None:
        for name, pieces in self._buffers.items():
            if filled := [piece for piece in pieces if len(piece)]:
                dataset, column = self._datasets[name]
                values = _as_array(filled, column)
                with self._guard():
                    dataset.resize(len(dataset) + len(values), axis=0)
                    dataset[-len(values) :] = values
            pieces.clear()
        self._waiting = 0


@contextmanager
def open_sink(path: str | Path, attributes: Mapping[str, Any]) -> Iterator[Sink]:
    """The file appears at `path` only when the block ends without an error."""
    with atomic_path(path) as partial, guarded_file(partial) as (file, guard):
        with guard():
            file.attrs.update({"format": FORMAT_NAME, "format_version": FORMAT_VERSION, **attributes})
            sink = Sink(file, guard)
        yield sink
        sink.flush()


def _create(file: h5py.File, name: str, column: Column, chunk_rows: int) -> h5py.Dataset:
    return file.create_dataset(
        name,
        shape=(0, *column.shape),
        maxshape=(None, *column.shape),
        chunks=(chunk_rows, *column.shape),
        dtype=h5py.string_dtype() if column.dtype == TEXT else column.dtype,
        compression="gzip",  # the one filter that every HDF5 library has; it also checks the data
        compression_opts=1,
        shuffle=column.dtype != TEXT,
    )


def _as_array(pieces: list[Any], column: Column) -> NDArray[Any]:
    if column.dtype != TEXT:
        return np.concatenate([np.asarray(piece, column.dtype) for piece in pieces])
    # HDF5 ends a string at NUL, and the name of a source file need not be valid UTF-8.
    texts = [text.replace("\0", "\\x00").encode(errors="backslashreplace") for p in pieces for text in p]
    return np.array(texts, dtype=object)
