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
from cagecore._results.format import FORMAT_NAME, FORMAT_VERSION, TEXT, WORD, Dataset, datasets, tables

_BUFFER_ROWS = 400_000  # some tens of megabytes


class Sink:
    """Buffers rows, and makes an optional dataset only when it first gets a value."""

    def __init__(self, file: h5py.File, guard: Guard) -> None:
        self._file, self._guard = file, guard
        self._tables, self._declared = tables(), datasets()
        self._datasets = {
            name: self._create(name)
            for name, (declared, _) in self._declared.items()
            if declared.fill is None
        }
        self._buffers: dict[str, list[Any]] = {name: [] for name in self._declared}
        self._flushed = dict.fromkeys(self._declared, 0)
        self._counts = dict.fromkeys(self._tables, 0)
        self._waiting = 0

    def add(self, table: str, columns: Mapping[str, Any]) -> None:
        """Append rows. For a table with a parent, these are all that the parent's next row owns."""
        start, count = self._counts[table], len(next(iter(columns.values())))
        if count:
            for key in self._tables[table].columns:
                self._buffers[f"{table}/{key}"].append(columns[key])
        self._counts[table] += count
        if self._tables[table].parent:
            self._buffers[f"spans/{table}"].append([(start, start + count)])
        self._waiting += count + len(columns)
        if self._waiting > _BUFFER_ROWS:
            self.flush()

    def add_rows(self, table: str, rows: list[dict[str, Any]]) -> None:
        self.add(table, {key: [row[key] for row in rows] for key in self._tables[table].columns})

    def flush(self) -> None:
        for name, pieces in self._buffers.items():
            if not pieces:
                continue
            declared, table = self._declared[name]
            start = self._flushed[name]
            self._flushed[name] += sum(map(len, pieces))
            if name in self._datasets or self._tables[table].optional or _has_value(pieces, declared):
                values = _as_array(pieces, declared)
                with self._guard():
                    if name not in self._datasets:
                        self._datasets[name] = self._create(name)
                    self._datasets[name].resize(self._flushed[name], axis=0)
                    self._datasets[name][start:] = values
            pieces.clear()
        self._waiting = 0

    def _create(self, name: str) -> h5py.Dataset:
        declared, table = self._declared[name]
        return self._file.create_dataset(
            name,
            shape=(0, *declared.shape),
            maxshape=(None, *declared.shape),
            chunks=(self._tables[table].chunk_rows, *declared.shape),
            dtype=h5py.string_dtype() if declared.dtype == TEXT else declared.dtype,
            fillvalue=None if declared.dtype in (TEXT, WORD) else declared.fill,  # text starts empty
            compression="gzip",  # the one filter that every HDF5 library has; it also checks the data
            compression_opts=1,
            shuffle=declared.dtype != TEXT,
        )


@contextmanager
def open_sink(path: str | Path, attributes: Mapping[str, Any]) -> Iterator[Sink]:
    """The file appears at `path` only when the block ends without an error."""
    with atomic_path(path) as partial, guarded_file(partial) as (file, guard):
        with guard():
            file.attrs.update({"format": FORMAT_NAME, "format_version": FORMAT_VERSION, **attributes})
            sink = Sink(file, guard)
        yield sink
        sink.flush()


def _has_value(pieces: list[Any], declared: Dataset) -> bool:
    if declared.dtype in (TEXT, WORD):
        return any(map(any, pieces))
    values = _as_array(pieces, declared)
    return not np.array_equal(values, np.full_like(values, declared.fill), equal_nan=True)


def _as_array(pieces: list[Any], declared: Dataset) -> NDArray[Any]:
    if declared.dtype != TEXT:
        return np.concatenate([np.asarray(piece, declared.dtype) for piece in pieces])
    # HDF5 ends a string at NUL, and the name of a source file need not be valid UTF-8.
    texts = [text.replace("\0", "\\x00").encode(errors="backslashreplace") for p in pieces for text in p]
    return np.array(texts, dtype=object)
