"""How few carbons could span a link in the paper's model."""

import math

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._models.paper import HEAVY_BOND, TETRAHEDRAL
from cagecore._paths.chain import MOST_CONNECTORS
from cagecore._paths.scene import Scene


def _longest_spans() -> Floats:
    """Of a chain of 0, 1, 2… bonds: the zigzag."""
    bonds = np.arange(MOST_CONNECTORS + 2)
    return HEAVY_BOND * np.hypot(bonds * math.sin(TETRAHEDRAL / 2), bonds % 2 * math.cos(TETRAHEDRAL / 2))


_SPANS = _longest_spans()
_ANCHOR_BONDS = np.array([[1, 0], [0, -1]]).reshape(2, 1, 2, 1)


def reach_bounds(scene: Scene) -> Ints:
    """(e, e): no shorter path joins the two endpoints, even in empty space."""
    closing = HEAVY_BOND + scene.model.bond_tolerance
    widest = TETRAHEDRAL + math.radians(scene.model.angle_tolerance)
    # The closing bond and one next to it, stretched as far as the tolerances allow.
    stretched = math.sqrt(HEAVY_BOND**2 + closing**2 - 2 * HEAVY_BOND * closing * math.cos(widest))

    points, e = np.concatenate([scene.carbons, scene.anchors]), len(scene.anchors)
    gaps = points[:, None] - points
    bonds = _SPANS.searchsorted(np.sqrt((gaps * gaps).sum(axis=2)) - stretched)
    # Between the two carbons, between a carbon and the other's anchor, and between the anchors.
    return (bonds.reshape(2, e, 2, e) + _ANCHOR_BONDS).max(axis=(0, 2))
