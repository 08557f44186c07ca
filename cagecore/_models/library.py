"""The physical model's fragments, sorted by what their endpoints make them."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import Fragment
from cagecore._core.errors import CagecoreError
from cagecore._geometry.points import distances
from cagecore._models.contacts import polar_atoms, polar_hydrogens
from cagecore._models.cores import connector_cores, pattern_cores, wall_cores
from cagecore._models.fragments import make_fragment

# How often all the rings are drawn, all the patterns, and all the user's connectors, beside the links of
# `library.yaml`. Rules of thumb, checked on the guests of benchmarks/physical.py.
_RINGS, _PATTERNS, _OWN = 20.0, 25.0, 25.0
_WIDEST_CLEFT = 5.0  # Å between a pattern's N–H hydrogens, beyond which they do not face one guest


class FragmentLibrary(NamedTuple):
    connectors: tuple[Fragment, ...]  # two endpoints each; patterns are among them
    chances: Floats  # how often each connector is drawn
    walls: tuple[Fragment, ...]  # three or more endpoints each
    own: Mapping[str, Ints]  # the marked atoms of each of the user's fragments, by its name

    def with_own(self, own: "FragmentLibrary") -> "FragmentLibrary":
        chances = np.concatenate([self.chances, own.chances])
        return FragmentLibrary(self.connectors + own.connectors, chances, self.walls + own.walls, own.own)


@cache
def built_in_library() -> FragmentLibrary:
    links = yaml.safe_load(Path(__file__).with_name("library.yaml").read_bytes())
    singles, rings, capped, walls = (
        [make_fragment(smiles, smiles, convergent=True)[0] for smiles in dict.fromkeys(group)]
        for group in (links, connector_cores(), pattern_cores(), wall_cores())
    )
    patterns = [pattern for pattern in capped if _cleft(pattern) < _WIDEST_CLEFT]
    chances = np.concatenate([list(links.values()), _shared(_RINGS, rings), _shared(_PATTERNS, patterns)])
    return FragmentLibrary((*singles, *rings, *patterns), chances, tuple(walls), {})


@cache
def own_library(smiles: Sequence[str]) -> FragmentLibrary:
    """The user's fragments. Raises for the first that cannot be used."""
    fragments, marks = [], {}
    for name in dict.fromkeys(smiles):
        try:
            fragment, marked = make_fragment(name, name)
            _check(fragment, marked)
        except CagecoreError as error:
            raise CagecoreError(f"fragments: {name!r}: {error}") from None
        fragments.append(fragment)
        marks[name] = np.array(marked, dtype=int)
    connectors = [fragment for fragment in fragments if len(fragment.endpoints) == 2]
    walls = [fragment for fragment in fragments if len(fragment.endpoints) > 2]
    return FragmentLibrary(tuple(connectors), _shared(_OWN, connectors), tuple(walls), marks)


def _shared(total: float, fragments: Sequence[Fragment]) -> Floats:
    return np.full(len(fragments), total / max(len(fragments), 1))


def _cleft(pattern: Fragment) -> float:
    points = pattern.molecule.xyz[np.setdiff1d(polar_hydrogens(pattern.molecule)[0], pattern.endpoints)]
    return float(distances(points, points).max())


def _check(fragment: Fragment, marked: list[int]) -> None:
    molecule = fragment.molecule
    if len(fragment.endpoints) < 2:
        raise CagecoreError(
            "a pattern needs two or more endpoints (*)"
            if marked
            else "a connector needs two endpoints (*), and a wall three or more"
        )
    around = molecule.neighbours()
    binding = {*polar_hydrogens(molecule)[0].tolist(), *np.flatnonzero(polar_atoms(molecule)).tolist()}
    is_ring = len(marked) >= 5 and all(len(set(around[atom]) & set(marked)) >= 2 for atom in marked)
    if not (is_ring or binding.issuperset(marked)):
        raise CagecoreError("mark with :1 only N, O and their hydrogens, or the atoms of a ring")
