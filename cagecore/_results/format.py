"""The result file, format version 1: every dataset's name, type and shape.

A file is a set of tables. Each is an HDF5 group with one dataset for each column. The rows of a table
that belong to row `i` of its parent are `start:stop`, where `start, stop = file["spans/<table>"][i]`.
Files of this version must open in every later release, so nothing here may be renamed or removed.

What the first release did not write is optional: it is stored only if it holds a value, and a file that
lacks it reads as if every value were missing.
"""

from typing import Any, NamedTuple

from cagecore._core.columns import COLUMNS, COORDINATES, Column

FORMAT_NAME = "cagecore"
FORMAT_VERSION = 1

TEXT = "utf-8"  # a string of any length
WORD = "S24"  # one of a few ASCII words


class Dataset(NamedTuple):
    dtype: str
    shape: tuple[int, ...] = ()  # of one row
    fill: Any = None  # of an optional dataset: what its rows hold in a file that lacks it


class Table(NamedTuple):
    parent: str | None
    columns: dict[str, Dataset]
    chunk_rows: int = 2048
    optional: bool = False  # a file that lacks the table has no rows of it


_TEXT, _WORD, _FLAG = Dataset(TEXT), Dataset(WORD), Dataset("bool")
_INT, _LONG, _FLOAT = Dataset("<i4"), Dataset("<i8"), Dataset("<f8")
_BY_TYPE = {"text": _TEXT, "word": _WORD, "bool": _FLAG, "int32": _INT, "float64": _FLOAT}
_ATOM = {"number": Dataset("u1"), "charge": Dataset("i1")}
_BOND = {"atoms": Dataset("<u2", (2,)), "order": Dataset("u1")}
# Single precision is finer than the four decimals of an SDF up to 1,000 Å from the origin.
_XYZ = Dataset("<f4", (3,))
_LONG_CHUNK = 8192

# Named as the fields of `Counters`.
COUNTERS = {"partial_paths": _LONG, "paths": _LONG, "trees_tried": _LONG, "cages_found": _LONG}

_FIXED_TABLES = {
    "substrates": Table(
        None,
        {
            "name": _TEXT,
            "status": _WORD,
            "reason": _TEXT,
            "n_cages": _INT,
            "n_sets": _FLOAT,
            "source": _TEXT,
            "record": _LONG,
            "smiles": _TEXT,
            "formula": _TEXT,
            "charge": _INT,
            "guest_hash": Dataset("<u8"),
        },
    ),
    "warnings": Table("substrates", {"text": _TEXT}),
    # Double precision, so that a stored guest gives the same cages again.
    "guest_atoms": Table("substrates", {**_ATOM, "xyz": Dataset("<f8", (3,))}),
    "guest_bonds": Table("substrates", _BOND),
    "sets": Table(
        "substrates",
        {
            "set": _INT,
            "n_hydrogen_patterns": _INT,
            "n_stacks": _INT,
            "n_trees": _FLOAT,
            "lower_bound": _INT,
            "stop": _WORD,
            "search_seconds": _FLOAT,
            "reason": _TEXT,
            **COUNTERS,
            "origin": _INT,
        },
    ),
    "atoms": Table("cages", {**_ATOM, "in_path": _FLAG, "xyz": _XYZ}, _LONG_CHUNK),
    "bonds": Table("cages", _BOND, _LONG_CHUNK),
    "paths": Table("cages", {"path": Dataset("<u2"), "atom": Dataset("<u2")}, _LONG_CHUNK),
    "decoys": Table("cages", {"name": _TEXT, "binding_energy": _FLOAT}, optional=True),
    "origins": Table(None, {"settings": _TEXT, "package_version": _TEXT}, 16),
}


def tables() -> dict[str, Table]:
    """Every table by name."""
    cages = {name: _dataset_of(column) for name, column in COLUMNS.items() if column.stored != "never"}
    shapes = {name: Table("cages", {"xyz": _XYZ}, _LONG_CHUNK, name != "relaxed") for name in COORDINATES}
    return {**_FIXED_TABLES, "cages": Table("substrates", cages), **shapes}


def datasets() -> dict[str, tuple[Dataset, str]]:
    """Each dataset by its path, with the table whose rows it follows."""
    found: dict[str, tuple[Dataset, str]] = {}
    for name, table in tables().items():
        fill = 0 if table.optional else None
        for key, dataset in table.columns.items():
            if table.optional:
                dataset = dataset._replace(fill="" if dataset.dtype == TEXT else fill)
            found[f"{name}/{key}"] = (dataset, name)
        if table.parent:
            found[f"spans/{name}"] = (Dataset("<i8", (2,), fill), table.parent)
    return found


def _dataset_of(column: Column) -> Dataset:
    return _BY_TYPE[column.type]._replace(fill=None if column.stored == "always" else column.missing)
