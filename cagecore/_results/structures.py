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
from cagecore._results.text import Row

PATTERN, PATH, GUEST, HOST = range(4)  # HOST is all of a cage that has no paths
ROLES = ("patterns", "paths", "guest", "host")
COLOURS = ("#e69f00", "#9aa5b1", "#009e73", "#7b8794")  # of carbon; told apart with any colour vision

BUILT = "built"  # the coordinates of the cage's own atoms, beside those of `COORDINATES`
# The column that says why a cage lacks a shape, and the command that would give it one.
_MADE_BY = {"relaxed": ("refine_reason", "refine"), "bound": ("binding_reason", "bind")}


@dataclass(frozen=True, eq=False)
class CageStructure:
    """A cage's atoms, and then perhaps its guest's."""

    molecule: Molecule
    roles: Ints  # (n,) PATTERN, PATH, GUEST or HOST
    paths: tuple[tuple[int, ...], ...]
    values: dict[str, Any]  # its row of the cage table, the model, and which coordinates these are
    guest_smiles: str = ""  # if the guest is included

    @property
    def title(self) -> str:
        return cage_title(self.values)

    def hydrogen_bonds(self) -> list[tuple[int, int]]:
        """Hydrogen and acceptor of each bond between the cage and its guest."""
        return sorted(hydrogen_bonds(self.molecule, self.values["n_atoms"]))


def cage_title(values: Row) -> str:
    title = f"{values['substrate']}_cage_{values['rank']}"
    return f"{title}_{values['host']}" if values["host"] else title


def fits_rigid_guest(values: Row) -> bool:
    """Whether a cage lies round its substrate's stored guest. One that a binding search placed does not."""
    scored = values["binding_energy"] is not None or values["binding_reason"]
    return values["path_atoms"] is not None or not scored


def read_structures(
    source: Source, rows: Ints, table: Iterable[dict[str, Any]], *, with_guest: bool, shape: str
) -> Iterator[CageStructure]:
    """The cages at `rows`, whose values are in `table`. `shape` is "built", "relaxed" or "bound"."""
    owners, model = source.owners(rows), source.attribute("model")

    @lru_cache(maxsize=1)
    def guest_of(owner: int) -> tuple[Molecule | None, str]:
        smiles = source.column("substrates/smiles", owner, owner + 1)[0]
        return guests_between(source, owner, owner + 1)[0], smiles

    for row, owner, values in zip(rows.tolist(), owners.tolist(), table, strict=True):
        atoms, bonds, paths = (source.children(part, row, row + 1)[0] for part in ("atoms", "bonds", "paths"))
        molecule = as_molecule(atoms, bonds)
        roles = np.where(atoms["in_path"], PATH, HOST if values["path_atoms"] is None else PATTERN)
        guest, smiles = guest_of(owner) if with_guest else (None, "")
        if guest:
            molecule, roles = join([molecule, guest]), np.append(roles, np.full(len(guest), GUEST))
        used = "bound" if guest and shape == BUILT and not fits_rigid_guest(values) else shape
        if used != BUILT:
            xyz = source.children(used, row, row + 1)[0]["xyz"]
            if not len(xyz):
                reason, command = _MADE_BY[used]
                cause = values[reason] or f"run `cagecore {command}` first"
                cage = f"cage {values['rank']} of {values['substrate']}"
                raise CagecoreError(f"{source.path}: {cage} has no {used} coordinates: {cause}")
            molecule = replace(molecule, xyz=xyz[: len(molecule)].astype(np.float64))
        described = values | {"model": model, "coordinates": used}
        yield CageStructure(molecule, roles, as_paths(paths), described, smiles)
