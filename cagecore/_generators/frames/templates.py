"""The shapes of closed frames, as graphs drawn on the unit sphere."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._geometry.points import units

STATIONS = 13  # points along a strand, its two hubs included
_HUB_SPACING = 12.0  # Å: hubs that are closer leave the links between them too few torsions to close


class Template(NamedTuple):
    hubs: Floats  # (h, 3); the first is at the north pole
    strands: list[tuple[int, int]]  # the hubs at the ends of each
    tracks: Floats  # (s, STATIONS, 3)
    least_radius: float = 0.0  # Å: on a smaller sphere its hubs would crowd each other


@cache
def template_for(macrocycles: int) -> Template:
    """Strands between two hubs for up to two rings; then a tetrahedron and prisms, whose hubs join three."""
    share = np.linspace(0, 1, STATIONS)[:, None]
    if macrocycles <= 2:
        count = max(2, macrocycles + 1)
        pole = np.array([0.0, 0.0, 1.0])
        tracks = [np.cos(np.pi * share) * pole + np.sin(np.pi * share) * side for side in _ring(count, 0.0)]
        return Template(np.array([pole, -pole]), [(0, 1)] * count, np.array(tracks))
    if macrocycles == 3:
        hubs = np.vstack([[0.0, 0.0, 1.0], _ring(3, -1 / 3)])
        strands = list(combinations(range(4), 2))
    else:
        sides = macrocycles - 1
        hubs = np.vstack([_ring(sides, 0.6), _ring(sides, -0.6)])
        up, across = hubs[0], np.array([0.0, 1.0, 0.0])
        hubs = hubs @ np.array([np.cross(across, up), across, up]).T
        strands = [(i + base, (i + 1) % sides + base) for base in (0, sides) for i in range(sides)]
        strands += [(i, i + sides) for i in range(sides)]
    chords = np.array([(1 - share) * hubs[a] + share * hubs[b] for a, b in strands])
    shortest = float(np.linalg.norm(chords[:, 0] - chords[:, -1], axis=1).min())
    return Template(hubs, strands, units(chords), _HUB_SPACING / shortest)


def _ring(count: int, height: float) -> Floats:
    turns, radius = 2 * np.pi * np.arange(count) / count, np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(turns), radius * np.sin(turns), np.full(count, height)])
