"""Stored cages as structures to draw or export."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from cagecore._core.arrays import Ints
from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule, join
from cagecore._results.reader import as_molecule, as_paths, guests_between
from cagecore._results.source import Source

PATTERN, PATH, GUEST = range(3)


@dataclass(frozen=True, eq=False)
class Structure:
    """A cage's atoms, and then perhaps its guest's."""

    molecule: Molecule
    roles: Ints  # (n,) PATTERN, PATH or GUEST
    paths: tuple[tuple[int, ...], ...]
    values: dict[str, Any]  # its row of the cage table, the model, and which coordinates these are

    @property
    def title(self) -> str:
        return f"{self.values['substrate']}_cage_{self.values['rank']}"


def read_structures(
    source: Source, rows: Ints, table: Iterable[dict[str, Any]], *, with_guest: bool, relaxed: bool
) -> Iterator[Structure]:
    """The cages at `rows`, whose values are in `table`."""
    owners = np.searchsorted(source.column("spans/cages")[:, 1], rows, side="right")
    common = {"model": source.attribute("model"), "coordinates": "relaxed" if relaxed else "built"}

    @lru_cache(maxsize=1)
    def guest_of(owner: int) -> Molecule | None:
        return guests_between(source, owner, owner + 1)[0]

    for row, owner, values in zip(rows.tolist(), owners.tolist(), table, strict=True):
        atoms, bonds, paths = (source.children(part, row, row + 1)[0] for part in ("atoms", "bonds", "paths"))
        molecule, roles = as_molecule(atoms, bonds), np.where(atoms["in_path"], PATH, PATTERN)
        if with_guest and (guest := guest_of(owner)):
            molecule, roles = join([molecule, guest]), np.append(roles, np.full(len(guest), GUEST))
        if relaxed:
            if not values["refined"]:
                cause = values["refine_reason"] or "run `cagecore refine` first"
                cage = f"cage {values['rank']} of {values['substrate']}"
                raise CagecoreError(f"{source.path}: {cage} has no relaxed coordinates: {cause}")
            xyz = source.children("relaxed", row, row + 1)[0]["xyz"]
            molecule = replace(molecule, xyz=xyz[: len(molecule)].astype(np.float64))
        yield Structure(molecule, roles, as_paths(paths), values | common)
