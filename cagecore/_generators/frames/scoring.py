"""A quick guess at how well a design will hold, to choose the few that are worth relaxing.

Its unit is that of the path builder's cost: about 0.3 kcal/mol of strain.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.design import Layout, LinkPath
from cagecore._core.molecule import Molecule
from cagecore._generators.frames.plan import FramePlan
from cagecore._geometry.enclosure import hidden_rays
from cagecore._models.bondi import BONDI
from cagecore._models.model import Model

_RAYS = 400
_ENCLOSURE = 240.0
_HYDROGEN_BONDS = (0.0, 26.0, 50.0, 60.0, 66.0)  # for none, one, two…
_CONNECTOR = -0.7  # each adds a bond that can turn
_HETEROATOM = -1.0  # polar groups in a path compete with the patterns for the guest
_SHORT_GAP = 6.5  # Å: a link of less has too few torsions to close without strain
_SHORTFALL = -7.0  # for each Å under that
_GAP = -0.8  # for each Å, since long paths are floppy


class ScoredPath(NamedTuple):
    """A path, with what it adds to a cage."""

    path: LinkPath
    hidden: Bools  # the rays from the guest's centroid that it meets
    merit: float  # all but its share of the enclosure


def score_plan(plan: FramePlan) -> float:
    """Of a frame that has no paths yet."""
    gaps = np.array(list(plan.gaps.values()))
    return _binding(plan.layout) + (_SHORTFALL * np.maximum(_SHORT_GAP - gaps, 0) + _GAP * gaps).sum()


def _binding(layout: Layout) -> float:
    return _HYDROGEN_BONDS[min(layout.n_hydrogen_bonds, len(_HYDROGEN_BONDS) - 1)]


class FrameScorer:
    """Judges the paths of one frame."""

    def __init__(self, guest: Molecule, layout: Layout, model: Model) -> None:
        self._centre, self._binding = guest.xyz.mean(axis=0), _binding(layout)
        self._numbers = [np.delete(c.molecule.numbers, c.endpoints) for c in model.connectors]
        self._hidden = self._hidden_by(layout.whole.molecule.xyz, layout.whole.molecule.numbers)

    def piece(self, path: LinkPath, cost: float) -> ScoredPath:
        numbers = np.concatenate([self._numbers[connector] for connector in path.connectors])
        merit = _CONNECTOR * len(path.connectors) + _HETEROATOM * np.count_nonzero(numbers > 6) - cost
        return ScoredPath(path, self._hidden_by(path.xyz, numbers), merit)

    def score(self, pieces: Iterable[ScoredPath]) -> float:
        hidden, merit = self._hidden, self._binding
        for piece in pieces:
            hidden, merit = hidden | piece.hidden, merit + piece.merit
        return merit + _ENCLOSURE * np.count_nonzero(hidden) / _RAYS

    def _hidden_by(self, xyz: Floats, numbers: Ints) -> Bools:
        return hidden_rays(xyz, BONDI[numbers], self._centre, _RAYS)
