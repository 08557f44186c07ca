"""The result file, format version 1: every dataset's name, type and shape.

A file is a set of tables. Each is an HDF5 group with one dataset for each column. The rows of a table
that belong to row `i` of its parent are `start:stop`, where `start, stop = file["spans/<table>"][i]`.
Files of this version must open in every later release, so nothing here may be renamed or removed.
"""

from typing import NamedTuple

FORMAT_NAME = "cagecore"
FORMAT_VERSION = 1

TEXT = "utf-8"  # a string of any length
WORD = "S24"  # one of a few ASCII words


class Column(NamedTuple):
    dtype: str
    shape: tuple[int, ...] = ()  # of one row
    optional: bool = False  # -1 or NaN stands for no value


class Table(NamedTuple):
    parent: str | None
    columns: dict[str, Column]
    chunk_rows: int = 2048


_TEXT, _WORD, _FLAG = Column(TEXT), Column(WORD), Column("bool")
_INT, _LONG, _FLOAT = Column("<i4"), Column("<i8"), Column("<f8")
_OPTIONAL_INT, _MEASURE = Column("<i4", optional=True), Column("<f8", optional=True)
_ATOM = {"number": Column("u1"), "charge": Column("i1")}
_BOND = {"atoms": Column("<u2", (2,)), "order": Column("u1")}
# Single precision is finer than the four decimals of an SDF up to 1,000 Å from the origin.
_XYZ = Column("<f4", (3,))
_LONG_CHUNK = 8192

# Named as the fields of `Refinement` and of `Counters`.
MEASURES = {
    "hbonds_built": _OPTIONAL_INT,
    "hbonds_kept": _OPTIONAL_INT,
    "rmsd": _MEASURE,
    "empty_rmsd": _MEASURE,
    "strain": _MEASURE,
    "interaction_energy": _MEASURE,
    "xtb_interaction_energy": _MEASURE,
    "enclosure": _MEASURE,
    "cavity_volume": _MEASURE,
    "packing_coefficient": _MEASURE,
    "rotatable_bonds": _OPTIONAL_INT,
}
COUNTERS = {"partial_paths": _LONG, "paths": _LONG, "trees_tried": _LONG, "cages_found": _LONG}

TABLES = {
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
            "guest_hash": Column("<u8"),
        },
    ),
    "warnings": Table("substrates", {"text": _TEXT}),
    # Double precision, so that a stored guest gives the same cages again.
    "guest_atoms": Table("substrates", {**_ATOM, "xyz": Column("<f8", (3,))}),
    "guest_bonds": Table("substrates", _BOND),
    "sets": Table(
        "substrates",
        {
            "set": _INT,
            "n_hydrogen_patterns": _INT,
            "n_stacks": _INT,
            "n_trees": _FLOAT,
            "lower_bound": _OPTIONAL_INT,
            "stop": _WORD,
            "search_seconds": _FLOAT,
            "reason": _TEXT,
            **COUNTERS,
            "origin": _INT,
        },
    ),
    "cages": Table(
        "substrates",
        {
            "substrate": _TEXT,
            "set": _INT,
            "rank": _INT,
            "n_patterns": _INT,
            "n_atoms": _INT,
            "path_atoms": _INT,
            "nrmsd": _FLOAT,
            "smiles": _TEXT,
            "n_hydrogen_patterns": _INT,
            "n_stacks": _INT,
            "macrocycles": _INT,
            "lower_bound": _OPTIONAL_INT,
            "stop": _WORD,
            "refined": _FLAG,
            "refine_reason": _TEXT,
            **MEASURES,
        },
    ),
    "atoms": Table("cages", {**_ATOM, "in_path": _FLAG, "xyz": _XYZ}, _LONG_CHUNK),
    "bonds": Table("cages", _BOND, _LONG_CHUNK),
    "paths": Table("cages", {"path": Column("<u2"), "atom": Column("<u2")}, _LONG_CHUNK),
    "relaxed": Table("cages", {"xyz": _XYZ}, _LONG_CHUNK),
    "origins": Table(None, {"settings": _TEXT, "package_version": _TEXT}, 16),
}
CAGE_COLUMNS = TABLES["cages"].columns


def datasets() -> dict[str, tuple[Column, str]]:
    """Each dataset by its path, with the table whose rows it follows."""
    found: dict[str, tuple[Column, str]] = {}
    for name, table in TABLES.items():
        found |= {f"{name}/{key}": (column, name) for key, column in table.columns.items()}
        if table.parent:
            found[f"spans/{name}"] = (Column("<i8", (2,)), table.parent)
    return found
