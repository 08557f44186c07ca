"""A quick guess at how well a design will hold, to choose the few that are worth relaxing."""

from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats
from cagecore._core.design import Layout, Path
from cagecore._core.molecule import Molecule
from cagecore._geometry.enclosure import sphere_directions
from cagecore._geometry.points import distances
from cagecore._models.bondi import BONDI
from cagecore._models.model import Model

_RAYS = 400
W = dict(cover=100.0, contact=1.0, connectors=0.5, hb=8.0, strain=1.0)


class Piece(NamedTuple):
    """A path, with what it adds to a cage."""

    path: Path
    hidden: Bools  # the rays from the guest's centroid that it meets
    merit: float  # all but its share of the enclosure
    strain: float
    contact: float


class Prospector:
    def __init__(self, guest: Molecule, model: Model) -> None:
        self._centre, self._guest = guest.xyz.mean(axis=0), guest
        self._bondi = BONDI[6] / model.radii[6]

    def hidden(self, xyz: Floats, radii: Floats) -> Bools:
        arms = xyz - self._centre
        tangents = np.sqrt(np.maximum((arms**2).sum(axis=1) - radii**2, 0))
        return (sphere_directions(_RAYS) @ arms.T > tangents).any(axis=1)

    def piece(self, path: Path, radii: Floats, strain: float) -> Piece:
        radii = radii * self._bondi
        gaps = (distances(path.xyz, self._guest.xyz) - BONDI[self._guest.numbers]).min(axis=1) - radii
        contact = float(np.clip(gaps[radii > 1.3] - 0.3, 0, 4).mean())
        merit = -W["strain"] * strain - W["connectors"] * len(path.connectors) - W["contact"] * contact
        return Piece(path, self.hidden(path.xyz, radii), merit, strain, contact)

    def of_layout(self, layout: Layout) -> Bools:
        molecule = layout.whole.molecule
        return self.hidden(molecule.xyz, BONDI[molecule.numbers])

    def prospect(self, layout: Layout, hidden: Bools, pieces: list[Piece]) -> float:
        cover = np.logical_or.reduce([hidden, *(piece.hidden for piece in pieces)]).mean()
        return W["hb"] * min(layout.n_hydrogen_bonds, 4) + W["cover"] * cover + sum(p.merit for p in pieces)
