"""An open result file, read as tables of arrays."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np
from numpy.typing import NDArray

from cagecore._core.arrays import Ints
from cagecore._core.errors import CagecoreError
from cagecore._results.format import FORMAT_NAME, FORMAT_VERSION, TEXT, WORD, datasets, tables

Arrays = dict[str, NDArray[Any]]
_CACHE_BYTES = 2**20  # for each dataset
_GAP = 64  # reading across a gap of this many rows costs less than another call to HDF5


class Source:
    """Every fault of the file comes out as a `CagecoreError` that names it."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._file = _open(self.path)
        self._tables, self._declared = tables(), datasets()
        self._datasets: dict[str, h5py.Dataset] = {}
        self._lacking: dict[str, bool] = {}
        try:
            self._check_format()
        except CagecoreError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def refuse_as_output(self, path: str | Path) -> None:
        """Guard against a slip of the hand that would put an export or a report in place of the results."""
        if Path(path).exists() and self.path.exists() and self.path.samefile(path):
            raise CagecoreError(f"{path}: this is the result file itself; choose another output")

    def attribute(self, name: str) -> Any:
        with self.reading():
            return self._file.attrs[name]

    def lacks(self, name: str) -> bool:
        """Whether `name` is an optional dataset that the file does without."""
        if name not in self._lacking:
            group, key = name.split("/")
            table = key if group == "spans" else group
            # Half of an optional table is damage.
            paths = (table, f"spans/{table}") if self._tables[table].optional else (name,)
            with self.reading():
                optional = self._declared[name][0].fill is not None
                self._lacking[name] = optional and not any(path in self._file for path in paths)
        return self._lacking[name]

    def count(self, table: str) -> int:
        name = f"{table}/{next(iter(self._tables[table].columns))}"
        with self.reading():
            return 0 if self.lacks(name) else len(self._dataset(name))

    def column(self, name: str, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        """Rows of the dataset `name`, with text as Python strings."""
        declared, table = self._declared[name]
        dtype = declared.dtype
        with self.reading():
            if self.lacks(name):
                return self._blank(name, (self.count(table) if stop is None else stop) - start)
            dataset = self._dataset(name)
            if stop is not None and not 0 <= start <= stop <= len(dataset):
                raise ValueError(f"{name} has no rows {start}:{stop}")
            values = dataset[start:stop]
            if dtype in (TEXT, WORD):
                return np.array([text.decode() for text in values.tolist()], dtype=object)
            return values

    def take(self, name: str, rows: Ints) -> NDArray[Any]:
        """The given rows of a dataset, in the order given."""
        if not len(rows) or self.lacks(name):
            return self._blank(name, len(rows))
        wanted, order = np.unique(rows, return_inverse=True)
        pieces = [self.column(name, run[0], run[-1] + 1)[run - run[0]] for run in runs(wanted, _GAP)]
        return np.concatenate(pieces)[order]

    def rows(self, table: str, start: int = 0, stop: int | None = None) -> list[dict[str, Any]]:
        """Rows of a table, as Python values."""
        return as_rows(self._columns(table, start, stop))

    def children(self, table: str, start: int, stop: int) -> list[Arrays]:
        """For each of the parent's rows `start:stop`, its part of `table`."""
        spans = self.column(f"spans/{table}", start, stop)
        if not len(spans):
            return []
        columns = self._columns(table, spans[0, 0], spans[-1, 1])
        return [{k: v[a:b] for k, v in columns.items()} for a, b in (spans - spans[0, 0]).tolist()]

    def owners(self, cages: Ints) -> Ints:
        """The row of the substrate of each of these rows of the cage table."""
        return np.searchsorted(self.column("spans/cages")[:, 1], cages, side="right")

    def _columns(self, table: str, start: int, stop: int | None) -> Arrays:
        return {key: self.column(f"{table}/{key}", start, stop) for key in self._tables[table].columns}

    def _blank(self, name: str, n_rows: int) -> NDArray[Any]:
        declared = self._declared[name][0]
        dtype = object if declared.dtype in (TEXT, WORD) else declared.dtype
        return np.full((n_rows, *declared.shape), 0 if declared.fill is None else declared.fill, dtype)

    def _dataset(self, name: str) -> h5py.Dataset:
        if name not in self._datasets:
            self._datasets[name] = self._file[name]
        return self._datasets[name]

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Blame the file for what goes wrong in the block."""
        if not self._file:
            raise CagecoreError(f"{self.path}: the file has been closed")
        try:
            yield
        except (OSError, KeyError, ValueError, RuntimeError) as error:
            raise CagecoreError(f"{self.path}: the file is damaged ({error})") from error

    def _check_format(self) -> None:
        with self.reading():
            name, version = self._file.attrs.get("format"), self._file.attrs.get("format_version")
        if str(name) != FORMAT_NAME:
            raise CagecoreError(f"{self.path}: this is an HDF5 file, but not a cagecore result file")
        if str(version) != str(FORMAT_VERSION):
            raise CagecoreError(
                f"{self.path}: format version {version} is unknown to this cagecore, which reads version "
                f"{FORMAT_VERSION}; a newer cagecore may read it"
            )


def as_rows(columns: Arrays) -> list[dict[str, Any]]:
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in values]


def runs(rows: Ints, gap: int = 1) -> list[Ints]:
    """Split ascending rows wherever they step by more than `gap`."""
    return np.split(rows, np.flatnonzero(np.diff(rows) > gap) + 1)


def _open(path: Path) -> h5py.File:
    if path.is_dir():
        raise CagecoreError(f"{path}: this is a folder; name a result file, such as {path / 'cages.h5'}")
    try:
        try:
            return h5py.File(path, rdcc_nbytes=_CACHE_BYTES)
        except OSError:
            # Many cluster file systems have no locks, and none is needed: no file is changed in place.
            # This is not the first try, since it would keep plain h5py from opening the file as well.
            return h5py.File(path, rdcc_nbytes=_CACHE_BYTES, locking=False)
    except OSError as error:
        if error.errno:
            cause = os.strerror(error.errno)
        elif h5py.is_hdf5(path):
            cause = "the file is truncated or damaged; copy or make it again"
        else:
            cause = "this is not a cagecore result file, since it is not HDF5"
        raise CagecoreError(f"{path}: {cause}") from error
