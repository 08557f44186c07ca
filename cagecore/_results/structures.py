"""Stored cages as structures to draw or export."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from cagecore._cages.measures import hydrogen_bonds
from cagecore._core.arrays import Ints
from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule, join
from cagecore._results.reader import as_molecule, as_paths, guests_between
from cagecore._results.source import Source

PATTERN, PATH, GUEST = range(3)
ROLES = ("patterns", "paths", "guest")
COLOURS = ("#e69f00", "#9aa5b1", "#009e73")  # of carbon; told apart with any colour vision


@dataclass(frozen=True, eq=False)
class Structure:
    """A cage's atoms, and then perhaps its guest's."""

    molecule: Molecule
    roles: Ints  # (n,) PATTERN, PATH or GUEST
    paths: tuple[tuple[int, ...], ...]
    values: dict[str, Any]  # its row of the cage table, the model, and which coordinates these are
    guest_smiles: str = ""  # if the guest is included

    @property
    def title(self) -> str:
        return f"{self.values['substrate']}_cage_{self.values['rank']}"

    def hydrogen_bonds(self) -> list[tuple[int, int]]:
        """Hydrogen and acceptor of each bond between the cage and its guest."""
        return sorted(hydrogen_bonds(self.molecule, self.values["n_atoms"]))


def read_structures(
    source: Source, rows: Ints, table: Iterable[dict[str, Any]], *, with_guest: bool, relaxed: bool
) -> Iterator[Structure]:
    """The cages at `rows`, whose values are in `table`."""
    owners = source.owners(rows)
    common = {"model": source.attribute("model"), "coordinates": "relaxed" if relaxed else "built"}

    @lru_cache(maxsize=1)
    def guest_of(owner: int) -> tuple[Molecule | None, str]:
        smiles = source.column("substrates/smiles", owner, owner + 1)[0]
        return guests_between(source, owner, owner + 1)[0], smiles

    for row, owner, values in zip(rows.tolist(), owners.tolist(), table, strict=True):
        atoms, bonds, paths = (source.children(part, row, row + 1)[0] for part in ("atoms", "bonds", "paths"))
        molecule, roles = as_molecule(atoms, bonds), np.where(atoms["in_path"], PATH, PATTERN)
        guest, smiles = guest_of(owner) if with_guest else (None, "")
        if guest:
            molecule, roles = join([molecule, guest]), np.append(roles, np.full(len(guest), GUEST))
        if relaxed:
            if not values["refined"]:
                cause = values["refine_reason"] or "run `cagecore refine` first"
                cage = f"cage {values['rank']} of {values['substrate']}"
                raise CagecoreError(f"{source.path}: {cage} has no relaxed coordinates: {cause}")
            xyz = source.children("relaxed", row, row + 1)[0]["xyz"]
            molecule = replace(molecule, xyz=xyz[: len(molecule)].astype(np.float64))
        yield Structure(molecule, roles, as_paths(paths), values | common, smiles)
