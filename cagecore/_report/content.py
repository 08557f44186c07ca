"""Which cages a report shows, and their structures as the page's script reads them."""

from typing import Any

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Ints
from cagecore._results.query import select
from cagecore._results.results import Cages
from cagecore._results.source import Source
from cagecore._results.structures import CageStructure, read_structures


def choose_cages(source: Source, sort: str, top: int | None, limit: int) -> Ints:
    """At most `limit` rows, shared among the substrates: every best cage, then every second best..."""
    rows = select(source, None, top, (), sort, overall=False)
    if len(rows) <= limit:
        return rows
    owners = source.owners(rows)
    place = np.arange(len(rows)) - np.searchsorted(owners, owners)
    standing = np.argsort(select(source, None, None, (), sort, overall=True))[rows]
    return rows[np.sort(np.lexsort([standing, place])[:limit])]


def cage_scenes(source: Source, rows: Ints) -> list[dict[str, Any]]:
    """For each cage: its values, its atoms and bonds with the guest's, and one pose or two."""
    table = list(Cages(source, rows))
    refined = np.array([values["refined"] for values in table], bool)
    relaxed = read_structures(
        source,
        rows[refined],
        (values for values in table if values["refined"]),
        with_guest=True,
        shape="relaxed",
    )
    elements = Chem.GetPeriodicTable()
    return [
        {
            "values": built.values,
            "elements": [elements.GetElementSymbol(number) for number in built.molecule.numbers.tolist()],
            "roles": built.roles.tolist(),
            "bonds": built.molecule.bonds.tolist(),
            "built": _pose(built),
            "relaxed": _pose(next(relaxed)) if built.values["refined"] else None,
        }
        for built in read_structures(source, rows, table, with_guest=True, shape="built")
    ]


def _pose(structure: CageStructure) -> dict[str, Any]:
    return {"xyz": structure.molecule.xyz.round(2).tolist(), "hbonds": structure.hydrogen_bonds()}
