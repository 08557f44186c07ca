"""Plan a frame: lay a template round the guest, thread patterns on its strands and put hubs at its corners."""

from itertools import accumulate, pairwise, permutations
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from cagecore._core.arrays import Floats
from cagecore._core.design import Layout
from cagecore._core.molecule import Molecule, join
from cagecore._geometry.points import distances, units
from cagecore._models.model import Model
from cagecore._search.closed.poses import Pose, Surface, hub_pose, open_endpoints, room_beside, turns_of
from cagecore._search.closed.templates import STATIONS, template_for
from cagecore._trees.chunks import Link

P = dict(orient=24, stray=4.0, spacing=7.0, near=4.0, hubgap=7.5, hubroom=0.25, lead=3, longpen=0.02)


class Plan(NamedTuple):
    layout: Layout  # some of the set's patterns, and the hubs
    links: list[Link]


class _Stop(NamedTuple):
    """A pattern or a hub on a strand."""

    station: int
    position: Floats
    node: int  # a pattern's number in the set; a new hub's is negative


class Planner:
    def __init__(self, guest: Molecule, layout: Layout, model: Model) -> None:
        self._guest, self._model = guest, model
        self._template, self._surface = template_for(model.macrocycles), Surface(guest)
        self._turns = [turns_of(pattern, guest, model) for pattern in layout.patterns]
        self._positions = np.array(
            [np.mean([pose.carbons for pose in turns], (0, 1)) for turns in self._turns]
        )
        self._worth = np.array(
            [pattern.n_hydrogen_bonds + 0.3 * pattern.n_stacks for pattern in layout.patterns]
        )
        self._branching = [i for i, size in enumerate(layout.part_sizes) if size >= 3]

    def plan(self, rng: np.random.Generator) -> Plan | None:
        """A random frame with two or more of the patterns, or None if this draw gave none."""
        tracks = self._lay_tracks(rng)
        strands = self._thread(tracks, rng)
        aims = _aims(tracks, strands)
        # Patterns start as the set has them, so each that turns leaves the later ones a pose that fits.
        poses = {node: (self._turns[node][0], ()) for node in aims if node >= 0}
        if len(poses) < 2:
            return None
        for node in [*rng.permutation(list(poses)).tolist(), *(node for node in aims if node < 0)]:
            others = (pose.pattern.fragment.molecule for other, (pose, _) in poses.items() if other != node)
            around = join([self._guest, *others])
            position = next(stop.position for stops in strands for stop in stops if stop.node == node)
            towards = np.array(list(aims[node].values()))
            if node >= 0:
                placed = self._turn_pattern(node, towards, around, rng)
            else:
                placed = self._place_hub(position, towards, around, rng)
            if placed is None:
                return None
            poses[node] = placed
        layout = Layout(tuple(pose.pattern for pose, _ in poses.values()))
        endpoints = {
            (node, way): first + endpoint
            for first, (node, (_, used)) in zip(
                accumulate(layout.part_sizes, initial=0), poses.items(), strict=False
            )
            for way, endpoint in zip(aims[node], used, strict=True)
        }
        links = [
            (endpoints[a.node, (strand, 1)], endpoints[b.node, (strand, -1)])
            for strand, stops in enumerate(strands)
            for a, b in pairwise(stops)
        ]
        return Plan(layout, links if self._model.macrocycles else links[:-1])

    def _lay_tracks(self, rng: np.random.Generator) -> Floats:
        """Of some random orientations of the template, the one whose strands pass nearest to most patterns."""
        count = P["orient"]
        spins = Rotation.from_rotvec(rng.uniform(0, 2 * np.pi, (count, 1)) * [0, 0, 1])
        if self._branching and rng.random() < 0.35:
            pole = self._positions[rng.choice(self._branching)] - self._surface.centre
        else:
            # Two patterns leave the hubs most room when both are on the equator.
            bonding = np.flatnonzero(self._worth >= np.sort(self._worth)[-2])
            one, other = self._positions[rng.choice(bonding, 2, replace=False)] - self._surface.centre
            pole = units(np.cross(one, other)) + rng.normal(0, 0.15, 3)
        rotations = (
            Rotation.align_vectors(pole, [0, 0, 1])[0]
            * Rotation.from_rotvec(rng.normal(0, 0.2, (count, 3)))
            * spins
        )
        tracks = self._surface.under(self._template.tracks @ rotations.as_matrix().mT[:, None])
        apart = distances(tracks, self._positions)  # orientation, strand, station, pattern
        clear = apart[:, :, [0, -1]].min(axis=(1, 2)) > P["near"]
        nearest = apart.min(axis=2)
        served = self._worth * clear[:, None] * np.exp(-((nearest / P["stray"]) ** 2))
        served *= nearest == nearest.min(axis=1, keepdims=True)
        lengths = np.linalg.norm(np.diff(tracks[:, :, ::3], axis=2), axis=3).sum(axis=(1, 2))
        return tracks[(served.max(axis=2).sum(axis=1) - P["longpen"] * lengths).argmax()]

    def _thread(self, tracks: Floats, rng: np.random.Generator) -> list[list[_Stop]]:
        """The stops of each strand in order, with a hub at each end."""
        free, hubs = set(range(len(self._positions))), {}
        for track, ends in zip(tracks, self._template.strands, strict=True):
            for hub, corner in zip(ends, track[[0, -1]], strict=True):
                # A stack that is near a corner can be its hub.
                near = [
                    i
                    for i in self._branching
                    if i in free and _apart(self._positions[i], corner) < P["stray"]
                ]
                if hub not in hubs:
                    hubs[hub] = (self._positions[near[0]], near[0]) if near else (corner, -1 - hub)
                    free.discard(hubs[hub][1])
        strands = [[_Stop(0, *hubs[a]), _Stop(STATIONS - 1, *hubs[b])] for a, b in self._template.strands]
        apart = distances(tracks[:, 1:-1], self._positions) + rng.uniform(
            0, 1, (len(tracks), 1, len(self._worth))
        )
        wanted = rng.integers(2, len(tracks) + 2)
        offers = [(apart[s, :, i].min(), s, i) for s in range(len(tracks)) for i in free]
        for stray, strand, pattern in sorted(offers, key=lambda offer: offer[0] - 3 * self._worth[offer[2]]):
            position = self._positions[pattern]
            spaced = all(
                _apart(position, stop.position) > P["near" if stop.node < 0 else "spacing"]
                for stop in strands[strand]
            )
            if pattern in free and stray < P["stray"] + 0.5 and spaced and wanted:
                wanted -= 1
                free.remove(pattern)
                strands[strand].append(_Stop(int(apart[strand, :, pattern].argmin()) + 1, position, pattern))
        # New hubs give way to the patterns.
        spots = {stop.node: stop.position for stops in strands for stop in stops}
        for node in (node for node in list(spots) if node < 0):
            crowd = np.array([spot for other, spot in spots.items() if other != node])
            spots[node] = self._surface.clear_spot(spots[node], crowd, P["hubgap"])
        return [
            [
                stop._replace(position=spots[stop.node])
                for stop in sorted(stops, key=lambda stop: stop.station)
            ]
            for stops in strands
        ]

    def _turn_pattern(
        self, pattern: int, towards: Floats, around: Molecule, rng: np.random.Generator
    ) -> tuple[Pose, tuple[int, ...]] | None:
        """The turn that fits, and its endpoints, that point best along the strands."""
        turns, wanted = self._turns[pattern], units(towards - self._positions[pattern])
        choices = list(permutations(range(len(turns[0].outward)), len(towards)))
        outward = np.array([pose.outward for pose in turns])
        scores = (outward[:, choices] * wanted).sum(axis=(2, 3)) + rng.uniform(
            0, 0.3, (len(turns), len(choices))
        )
        for index in np.argsort(-scores, axis=None)[: 4 * len(turns)].tolist():
            pose, used = turns[index // len(choices)], choices[index % len(choices)]
            if open_endpoints(pose, around, self._model)[list(used)].min() > 0:
                if room_beside(pose, around, self._model) > -0.1:
                    return pose, used
        return None

    def _place_hub(
        self, corner: Floats, towards: Floats, around: Molecule, rng: np.random.Generator
    ) -> tuple[Pose, tuple[int, ...]] | None:
        """As near to the guest as it fits."""
        fragment = self._model.branch_points[rng.integers(len(self._model.branch_points))]
        up = units(corner - self._surface.centre)
        position = corner + rng.normal(0, 0.3, 3)
        for _ in range(5):
            options = [
                (hub_pose(fragment, position, towards[list(order)]), order) for order in _ORDERS[len(towards)]
            ]
            pose, order = max(
                options,
                key=lambda o: (o[0].outward[: len(towards)] * units(towards[list(o[1])] - position)).sum(),
            )
            room = min(
                room_beside(pose, around, self._model), open_endpoints(pose, around, self._model).min()
            )
            if room > P["hubroom"]:
                return pose, order
            position = position + (P["hubroom"] + 0.1 - room) * up
        return None


_ORDERS = {2: [(0, 1)], 3: [(0, 1, 2), (0, 2, 1)]}  # a pyramidal hub has two hands


def _apart(a: Floats, b: Floats) -> float:
    return float(np.linalg.norm(a - b))


def _aims(tracks: Floats, strands: list[list[_Stop]]) -> dict[int, dict[tuple[int, int], Floats]]:
    """For each node, where its paths head for, by strand and way along it."""
    aims: dict[int, dict[tuple[int, int], Floats]] = {}
    for strand, stops in enumerate(strands):
        for a, b in pairwise(stops):
            for stop, other, way in ((a, b, 1), (b, a, -1)):
                far = abs(other.station - stop.station) > 2 * P["lead"]
                aim = tracks[strand, stop.station + way * P["lead"]] if far else other.position
                aims.setdefault(stop.node, {})[strand, way] = aim
    return aims
