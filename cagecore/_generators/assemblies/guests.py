"""The guest and its decoys, searched alone, and the guest as a target for the search by geometry."""

import hashlib
from collections.abc import Sequence

import numpy as np
from rdkit import Chem, rdBase

from cagecore._binding.conformers import search_conformers
from cagecore._binding.rescoring import rescore
from cagecore._binding.species import BindingError, Species
from cagecore._core.arrays import Floats
from cagecore._core.chem import to_rdkit
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._generators.assemblies.candidates import SINGLE_POINT, Guest
from cagecore._generators.assemblies.effort import Effort
from cagecore._generators.assemblies.layouts import Target
from cagecore._generators.assemblies.probes import guest_grid

_MOVES, _SHAPES = 60, 8
_WINDOW = 4.0  # kcal/mol of MMFF94s; a conformer any higher is no target
_HUB_DISTANCE = 3.5  # Å beyond the guest's farthest atom


def search_guests(molecules: Sequence[Molecule], effort: Effort, context: Context) -> list[Guest | str]:
    """Each molecule as a guest, or the reason why it cannot be scored."""
    settings = context.settings
    funnels = [SINGLE_POINT, *(work.rescoring for work in (*effort.rounds, effort.last_round) if work)]

    def search(molecule: Molecule) -> tuple[list[Floats], list[float]] | str:
        try:
            species = Species.of(molecule, "guest")
            shapes = [xyz for _, xyz in search_conformers(species, _MOVES, settings.seed)][:_SHAPES]
            wide = [((_SHAPES, 0), *funnel[1:]) for funnel in funnels]
            return shapes, [rescore(species, shapes, settings.solvent, funnel)[0].energy for funnel in wide]
        except BindingError as error:
            return str(error)

    def recall(m: Molecule) -> tuple[list[Floats], list[float]] | str:
        digest = hashlib.sha256(b"".join(a.tobytes() for a in (m.numbers, m.charges, m.bonds, m.xyz)))
        key = f"guest {digest.hexdigest()} {funnels} {settings.solvent} {settings.seed}"
        return context.cache.get(key, lambda: search(m))

    return [
        found
        if isinstance(found, str)
        else Guest(Species.of(molecule, "guest"), found[0], dict(zip(funnels, found[1], strict=True)))
        for molecule, found in zip(molecules, context.pool.map(recall, molecules), strict=True)
    ]


def make_targets(guest: Guest, count: int, context: Context) -> list[Target]:
    """The guest's lowest conformer, and up to `count` - 1 low ones that differ most from it in shape."""
    mol, field = to_rdkit(guest.species.molecule), guest.species.softened
    with rdBase.BlockLogs():
        Chem.SanitizeMol(mol, Chem.SANITIZE_ALL ^ Chem.SANITIZE_PROPERTIES, catchErrors=True)

    def choose(shapes: list[Floats]) -> list[Floats]:
        low = [
            xyz - xyz.mean(axis=0) for xyz in shapes if field.energy(xyz) < field.energy(shapes[0]) + _WINDOW
        ]
        radii = np.sort(np.linalg.norm(low, axis=2), axis=1)
        apart, chosen = np.linalg.norm(radii[:, None] - radii, axis=2), [0]
        while len(chosen) < min(count, len(low)):
            chosen.append(int(apart[chosen].min(axis=0).argmax()))
        return [low[k] for k in chosen]

    return [
        Target(guest_grid(mol, xyz, field.charges), xyz, np.linalg.norm(xyz, axis=1).max() + _HUB_DISTANCE)
        for xyz in context.pool.map(choose, [guest.shapes])[0]
    ]
