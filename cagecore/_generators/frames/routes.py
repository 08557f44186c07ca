"""Route a frame's strands: lay a template round the guest and thread patterns on it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from cagecore._core.arrays import Floats
from cagecore._core.design import Layout
from cagecore._generators.frames.surface import Surface
from cagecore._generators.frames.templates import STATIONS, Template
from cagecore._geometry.points import distances, units

_ORIENTATIONS = 24
_STACK_AS_POLE = 0.35  # the share of routes that start from a stack as their first hub
_STACK_AS_HUB = 0.65  # not always, since it crowds out the hydrogen bonds beside its ring
_STACK_WORTH = 0.3  # beside a hydrogen bond
_LENGTH_COST = 0.02  # of each Å of strand, in hydrogen bonds
_RISE = np.linspace(-1, 1, STATIONS)[:, None] ** 2  # share of the hubs' lift: a strand dips to its pattern
# Distances in Å.
_STRAY = 4.0  # how far a strand goes out of its way for a pattern
_FROM_CORNER = 4.0  # a nearer pattern would leave the hub no room to give way
_SPACING = 8.0  # between neighbours on a strand, for a path that has enough torsions to close


class Waypoint(NamedTuple):
    """A pattern or a hub on a strand."""

    station: int
    position: Floats
    node: int  # a pattern's number in the set; a new hub's is negative


class Route(NamedTuple):
    tracks: Floats  # (strands, STATIONS, 3) on the guest's surface, but for the hubs' lift
    strands: list[list[Waypoint]]  # the stops of each in order, with a hub at each end


class Router:
    def __init__(self, layout: Layout, positions: Floats, surface: Surface, template: Template) -> None:
        self._positions, self._surface, self._template = positions, surface, template
        self._worth = np.array([p.n_hydrogen_bonds + _STACK_WORTH * p.n_stacks for p in layout.patterns])
        self._branching = [i for i, size in enumerate(layout.part_sizes) if size >= 3]

    def route(self, rng: np.random.Generator) -> Route:
        tracks = self._lay_tracks(rng)
        strands = self._hubs(tracks, rng)
        self._thread(tracks, strands, rng)
        # New hubs give way to the patterns.
        spots = {stop.node: stop.position for stops in strands for stop in stops}
        for hub in [node for node in spots if node < 0]:
            crowd = np.array([spot for node, spot in spots.items() if node != hub])
            spots[hub] = self._surface.clear_spot(spots[hub], crowd, _SPACING)
        for stops in strands:
            stops[:] = (stop._replace(position=spots[stop.node]) for stop in stops)
            stops.sort(key=lambda stop: stop.station)
        return Route(tracks, strands)

    def _pole(self, rng: np.random.Generator) -> Floats:
        arms = self._positions - self._surface.centre
        if self._branching and rng.random() < _STACK_AS_POLE:
            return arms[rng.choice(self._branching)]
        # Two patterns leave the hubs most room when both are on the equator.
        worthiest = np.flatnonzero(self._worth >= np.sort(self._worth)[-2])
        return units(np.cross(*arms[rng.choice(worthiest, 2, replace=False)])) + rng.normal(0, 0.15, 3)

    def _lay_tracks(self, rng: np.random.Generator) -> Floats:
        """Of some random orientations of the template, the one whose strands pass nearest to patterns."""
        spins = Rotation.from_rotvec(rng.uniform(0, 2 * np.pi, (_ORIENTATIONS, 1)) * [0, 0, 1])
        wobbles = Rotation.from_rotvec(rng.normal(0, 0.2, (_ORIENTATIONS, 3)))
        rotations = Rotation.align_vectors(self._pole(rng), [0, 0, 1])[0] * wobbles * spins
        directions = self._template.tracks @ rotations.as_matrix().mT[:, None]
        tracks = self._surface.under(directions) + self._surface.lift * _RISE * directions
        apart = distances(tracks, self._positions)  # orientation, strand, station, pattern
        clear = apart[:, :, [0, -1]].min(axis=(1, 2)) > _FROM_CORNER
        nearest = apart.min(axis=2)
        served = self._worth * clear[:, None] * np.exp(-((nearest / _STRAY) ** 2))
        served *= nearest == nearest.min(axis=1, keepdims=True)
        lengths = np.linalg.norm(np.diff(tracks[:, :, ::3], axis=2), axis=3).sum(axis=(1, 2))
        return tracks[(served.max(axis=2).sum(axis=1) - _LENGTH_COST * lengths).argmax()]

    def _hubs(self, tracks: Floats, rng: np.random.Generator) -> list[list[Waypoint]]:
        """The two ends of each strand. A stack that is near a corner may serve as its hub."""
        corners = dict(
            zip(np.ravel(self._template.strands).tolist(), tracks[:, [0, -1]].reshape(-1, 3), strict=True)
        )
        hubs, free = {}, [i for i in self._branching if rng.random() < _STACK_AS_HUB]
        for hub, corner in corners.items():
            hubs[hub] = (corner, -1 - hub)
            if near := [i for i in free if np.linalg.norm(self._positions[i] - corner) < _STRAY]:
                hubs[hub] = (self._positions[near[0]], near[0])
                free.remove(near[0])
        return [[Waypoint(0, *hubs[a]), Waypoint(STATIONS - 1, *hubs[b])] for a, b in self._template.strands]

    def _thread(self, tracks: Floats, strands: list[list[Waypoint]], rng: np.random.Generator) -> None:
        """Add a random number of patterns to the strands, the worthiest and nearest first."""
        apart = distances(tracks[:, 1:-1], self._positions)
        strays = apart.min(axis=1) + rng.uniform(-0.5, 0.5, (len(tracks), len(self._worth)))
        taken = {stop.node for stops in strands for stop in stops}
        most = len(taken) + rng.integers(2, len(tracks) + 2)
        for index in np.argsort(strays - _STRAY * self._worth, axis=None).tolist():
            strand, pattern = divmod(index, len(self._worth))
            position = self._positions[pattern]
            spaced = all(
                np.linalg.norm(position - stop.position) > (_FROM_CORNER if stop.node < 0 else _SPACING - 1)
                for stop in strands[strand]
            )
            if spaced and pattern not in taken and len(taken) < most and strays[strand, pattern] < _STRAY:
                taken.add(pattern)
                strands[strand].append(
                    Waypoint(int(apart[strand, :, pattern].argmin()) + 1, position, pattern)
                )
