"""A host without its guest. Nothing here depends on a guest, so a campaign does it once for each host."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from cagecore._binding.conformers import search_conformers
from cagecore._binding.rescoring import Funnel, rescore
from cagecore._binding.species import Species
from cagecore._core.arrays import Floats, Ints
from cagecore._core.chem import to_rdkit
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._energy.mmff import Minimum
from cagecore._generators.assemblies.building import build
from cagecore._generators.assemblies.layouts import Target, Work, find_layouts
from cagecore._generators.assemblies.probes import empty_grid
from cagecore._generators.assemblies.recipe import Recipe, geometry_fault, smiles_of
from cagecore._generators.assemblies.scaffolds import Bridges, Scaffold

NO_GUEST = Target(empty_grid(), np.zeros((0, 3)), 7.0)
_WORK = Work(150, 2, 60)
_TRIES = 3
_MOST_MATCHES = 5000


class EmptyHost(NamedTuple):
    molecule: Molecule
    shapes: list[Floats]  # minima of MMFF94s, lowest first
    lowest: Minimum  # by GFN-FF in the solvent


def build_empty(scaffold: Scaffold, tries: int, work: Work = _WORK) -> Iterator[tuple[Recipe, Molecule]]:
    """Sound, relaxed cages with all of the scaffold's bridges, from the layouts that close best unfilled."""
    for seed in range(tries):
        for layout in find_layouts(scaffold, NO_GUEST, work, (seed,), 1):
            if len({layout.usual, layout.odd}) == len(scaffold.bridges.members):
                recipe, molecule = build(scaffold, NO_GUEST, layout)
                for _, xyz in search_conformers(Species.of(molecule, "host"), 0, seed):
                    if not geometry_fault(relaxed := replace(molecule, xyz=xyz)):
                        yield recipe, relaxed


def empty_host(
    scaffold: Scaffold, used: set[int], smiles: str, moves: int, rescoring: Funnel, context: Context
) -> EmptyHost | None:
    """The search of the cage `smiles`, which has the `used` bridges; None if it closes only round a guest."""
    settings = context.settings
    alone = replace(scaffold, bridges=Bridges(tuple(scaffold.bridges.members[k] for k in sorted(used))))

    def search() -> EmptyHost | None:
        built = [molecule for _, molecule in build_empty(alone, _TRIES) if smiles_of(molecule) == smiles]
        if not built:
            return None
        starts = [m.xyz[order] for m in built[1:] if (order := atom_order(m, built[0])) is not None]
        return search_empty(built[0], starts, moves, rescoring, context)

    hubs = [hub.block.smiles for hub in scaffold.hubs]
    linkers = [bridge.linker and bridge.linker.smiles for bridge in alone.bridges.members]
    work = settings.effort, settings.seed, settings.solvent, moves, rescoring
    return context.cache.get(f"empty {smiles} {scaffold.reaction.name} {hubs} {linkers} {work}", search)


def search_empty(
    molecule: Molecule, starts: list[Floats], moves: int, rescoring: Funnel, context: Context
) -> EmptyHost:
    """Raises `BindingError` if no shape can be scored."""
    species = Species.of(molecule, "host")
    shapes = [xyz for _, xyz in search_conformers(species, moves, context.settings.seed, starts=starts)]
    return EmptyHost(molecule, shapes, rescore(species, shapes, context.settings.solvent, rescoring)[0])


def atom_order(molecule: Molecule, like: Molecule) -> Ints | None:
    """The atoms of `molecule` in the order of `like`, with each centre's hand kept; None if there is none."""
    mols = [to_rdkit(m) for m in (molecule, like)]
    for mol in mols:
        Chem.SanitizeMol(mol)
    heavy = [Chem.RemoveAllHs(mol) for mol in mols]  # these come first in a built cage
    matches = np.array(heavy[0].GetSubstructMatches(heavy[1], uniquify=False, maxMatches=_MOST_MATCHES))
    if not matches.size:
        return None
    n, around = matches.shape[1], like.neighbours()
    bonded = [[atom for atom in around[centre] if atom < n] for centre in range(n)]
    centres = [(c, *bonded[c][:3]) for c in range(n) if len(around[c]) == 4 and len(bonded[c]) > 2]
    corners = np.array(centres, int).reshape(-1, 4)
    same = (_hands(molecule.xyz[matches[:, corners]]) == _hands(like.xyz[corners])).all(axis=1)
    if not same.any():
        return None
    match, own = matches[same.argmax()].tolist(), molecule.neighbours()
    return np.array(match + [atom for centre in match for atom in sorted(own[centre]) if atom >= n])


def _hands(corners: Floats) -> Floats:
    return np.linalg.det(corners[..., 1:, :] - corners[..., :1, :]) > 0
