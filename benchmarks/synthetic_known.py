"""Known imine cages, built from their precursors without a guest."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.binding_pairs import read_table
from cagecore._binding.conformers import search_conformers
from cagecore._binding.rescoring import rescore
from cagecore._binding.species import Species
from cagecore._blocks.block import Block
from cagecore._blocks.reactions import reactions
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.settings import Settings
from cagecore._generators.assemblies.effort import EFFORTS
from cagecore._generators.assemblies.empty import build_empty
from cagecore._generators.assemblies.recipe import first_fault
from cagecore._generators.assemblies.scaffolds import make_scaffolds
from cagecore._geometry.points import distances
from cagecore._models.bondi import BONDI

CC3 = ("O=Cc1cc(C=O)cc(C=O)c1", "N[C@@H]1CCCC[C@H]1N")
_TRIES = 6
_AS_LOW = 1.0  # kcal/mol


def build_imine_cage(precursors: tuple[str, ...], topology: str) -> Molecule | None:
    """The first verified cage of that topology, such as "[4+6]"; None if there is none."""
    blocks = [Block.from_smiles(smiles) for smiles in precursors]
    starts = EFFORTS["standard"].starts
    for scaffold in make_scaffolds(blocks, [reactions()["imine"]], starts, Context(Settings())):
        if scaffold.topology.name == topology:
            for recipe, molecule in build_empty(scaffold, _TRIES):
                if not first_fault(recipe, molecule):
                    return molecule
    return None


def emptied_pores(cage: Molecule, moves: int) -> list[float]:
    """The width in Å of the largest sphere about the centroid, for the lowest conformer that a search finds.

    Then for any other that is within `_AS_LOW` of it.
    """
    species = Species.of(cage)
    shapes = [xyz for _, xyz in search_conformers(species, moves, 0)]
    minima = rescore(species, shapes, Settings().solvent, ((8, 0), (3, 30)))
    return [
        2 * float((distances(xyz.mean(axis=0)[None], xyz)[0] - BONDI[cage.numbers]).min())
        for energy, xyz in minima
        if energy < minima[0].energy + _AS_LOW
    ]


def seen_topologies(folder: Path) -> Iterator[tuple[tuple[str, str], set[str]]]:
    """Each distinct pair of precursors that gave a cage, with all that mass spectrometry found."""
    seen: dict[tuple[str, str], set[str]] = {}
    for row in read_table(folder / "imine_outcomes.tsv"):
        if row["ms_topologies"]:
            found = seen.setdefault((row["tri_smiles"], row["di_smiles"]), set())
            found.update(f"[{name}]" for name in row["ms_topologies"].split(","))
    yield from seen.items()
