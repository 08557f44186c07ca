"""Which cages, columns and decoys a report shows."""

from collections import Counter
from math import isnan
from typing import Any

import numpy as np

from cagecore._core.arrays import Ints
from cagecore._core.columns import BIND, COLUMNS, RECIPE, STRUCTURE
from cagecore._results.query import select
from cagecore._results.source import Source

# Each order that the page offers, the first by default: the column that it needs, and how it sorts.
_ORDERS = {
    "binding": ("binding_energy", "binding,hold"),
    "selectivity": ("selectivity", "selectivity,binding,hold"),
    "hold": ("rmsd", "hold"),
}
_FIRST_COLUMNS = ("substrate", "rank", "host")
_NOT_IN_TABLE = ("smiles", "precursors", "refined", "binding_settings")  # the card has what matters of these
_OF_PATHS = ("n_patterns", "n_hydrogen_patterns", "n_stacks", "macrocycles", "set", "stop")


def orders(source: Source) -> dict[str, str]:
    """The orders that mean something for this file, by name, each as `select` takes it."""
    filled = {
        name: sort
        for name, (column, sort) in _ORDERS.items()
        if not np.isnan(source.column(f"cages/{column}")).all()
    }
    return filled | {"rank": "rank"}


def standings(source: Source, sort: str) -> Ints:
    """The place of each row of the cage table in the whole campaign."""
    return np.argsort(select(source, None, None, (), sort, overall=True))


def choose_cages(source: Source, standing: Ints, top: int | None, limit: int) -> Ints:
    """At most `limit` rows, the most wanted first: every substrate's best cage, then every second best..."""
    owners = source.owners(np.arange(len(standing)))
    rows = np.lexsort([standing, owners])
    place = np.arange(len(rows)) - np.searchsorted(owners, owners)
    wanted = np.lexsort([standing[rows], place])
    return rows[wanted[place[wanted] < (top or len(rows))]][:limit]


def table_columns(table: list[dict[str, Any]]) -> list[str]:
    """The columns that hold a value for any of these cages, with binding, the recipe and hold in front."""
    has_paths = any(values["path_atoms"] is not None for values in table)
    hidden = (*_FIRST_COLUMNS, *_NOT_IN_TABLE, *(() if has_paths else _OF_PATHS))
    place = {BIND: 0, RECIPE: 1, STRUCTURE: 2}

    def position(name: str) -> tuple[bool, int, bool]:
        group = STRUCTURE if name == "hold" else COLUMNS[name].group
        return name.endswith(("_reason", "_warning")), place.get(group, len(place)), name != "hold"

    rest = sorted((name for name in COLUMNS if name not in hidden), key=position)
    return [name for name in (*_FIRST_COLUMNS, *rest) if any(row[name] not in (None, "") for row in table)]


def closest_decoys(decoys: list[dict[str, float]], limit: int) -> list[str]:
    """At most `limit` of these cages' decoys: those that most often bind best, in the file's order."""
    names = list(dict.fromkeys(name for energies in decoys for name in energies))
    wins = Counter(
        min(inside, key=inside.__getitem__)
        for energies in decoys
        if (inside := {name: energy for name, energy in energies.items() if not isnan(energy)})
    )
    kept = set(sorted(names, key=lambda name: -wins[name])[:limit])
    return [name for name in names if name in kept]
