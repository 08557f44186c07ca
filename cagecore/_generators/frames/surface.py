"""The shell round the guest on which a frame is laid."""

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._core.molecule import Molecule
from cagecore._geometry.enclosure import sphere_directions
from cagecore._geometry.points import distances
from cagecore._models.bondi import BONDI

_DIRECTIONS = 600


class Surface:
    """Where a carbon rests on the guest, seen from the guest's centroid."""

    def __init__(self, guest: Molecule, least_radius: float) -> None:
        self.centre = guest.xyz.mean(axis=0)
        self._directions = sphere_directions(_DIRECTIONS)
        arms, reach = guest.xyz - self.centre, BONDI[guest.numbers] + BONDI[6]
        along = self._directions @ arms.T
        inside = reach**2 - (arms**2).sum(axis=1) + along**2
        # A ray may miss every atom of a hollow guest.
        heights = np.where(inside > 0, along + np.sqrt(np.abs(inside)), 0).max(axis=1).clip(min=reach.min())
        self._points = self.centre + heights[:, None] * self._directions
        self.lift = max(0.0, least_radius - float(heights.mean()))  # of the hubs, over a guest that is small

    def under(self, directions: Floats) -> Floats:
        """The surface's point in each direction."""
        return self._points[(directions @ self._directions.T).argmax(axis=-1)]

    def clear_spot(self, wanted: Floats, crowd: Floats, spacing: float) -> Floats:
        """A point for a hub, as low as it may be or a little above, near `wanted` and clear of `crowd`."""
        heights, lowest = np.array([0.0, 0.8, 1.6])[:, None], self._points + self.lift * self._directions
        points = lowest + heights[..., None] * self._directions
        crowding = (np.maximum(spacing - distances(points, crowd), 0) ** 2).sum(axis=2)
        costs = crowding + heights + 0.15 * ((lowest - wanted) ** 2).sum(axis=1)
        return points.reshape(-1, 3)[costs.argmin()]
