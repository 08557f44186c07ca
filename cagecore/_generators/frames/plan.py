"""Plan a frame: pose the patterns and hubs of a route, and say which endpoints to link."""

from itertools import accumulate, pairwise, permutations
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._core.design import Layout, Link
from cagecore._core.molecule import Molecule, join
from cagecore._generators.frames.poses import PatternPose, hub_pose, open_endpoints, room_beside, turns_of
from cagecore._generators.frames.routes import Route, Router
from cagecore._generators.frames.surface import Surface
from cagecore._generators.frames.templates import template_for
from cagecore._geometry.points import units
from cagecore._models.model import Model

_LEAD = 3  # stations ahead at which a path aims when its next stop is far
_HUB_ROOM = 0.25  # Å beyond comfort, which is about where a hub rests
_HUB_LIFTS = 5
# A pyramidal hub can join three strands in two ways.
_HANDS: dict[int, list[tuple[int, ...]]] = {2: [(0, 1)], 3: [(0, 1, 2), (0, 2, 1)]}

Way = tuple[int, int]  # a strand, and 1 or -1 for along it or back


class FramePlan(NamedTuple):
    layout: Layout  # some of the set's patterns, and the hubs
    gaps: dict[Link, float]  # the links, with the distance between their first atoms


class _Placed(NamedTuple):
    pose: PatternPose
    used: tuple[int, ...]  # its endpoint for each of its ways


class Planner:
    def __init__(self, guest: Molecule, layout: Layout, model: Model, macrocycles: int) -> None:
        template, self._macrocycles = template_for(macrocycles), macrocycles
        self._guest, self._model, self.surface = guest, model, Surface(guest, template.least_radius)
        self._turns = [turns_of(pattern, guest, model) for pattern in layout.patterns]
        positions = np.array([np.mean([pose.carbons for pose in turns], (0, 1)) for turns in self._turns])
        self._router = Router(layout, positions, self.surface, template)

    def plan(self, rng: np.random.Generator) -> FramePlan | None:
        """A random frame with two or more of the patterns, or None if this draw gave none."""
        route = self._router.route(rng)
        aims = _aims(route)
        positions = {stop.node: stop.position for stops in route.strands for stop in stops}
        # Patterns start as the set has them, so each that turns leaves the later ones a pose that fits.
        nodes = {node: _Placed(self._turns[node][0], ()) for node in aims if node >= 0}
        if len(nodes) < 2:
            return None
        for node in [*rng.permutation(list(nodes)).tolist(), *(node for node in aims if node < 0)]:
            others = (
                placed.pose.pattern.fragment.molecule for other, placed in nodes.items() if other != node
            )
            around = join([self._guest, *others])
            wanted = units(np.array(list(aims[node].values())) - positions[node])
            if node >= 0:
                placed = self._turn_pattern(self._turns[node], wanted, around, rng)
            else:
                placed = self._place_hub(positions[node], wanted, around, rng)
            if placed is None:
                return None
            nodes[node] = placed
        return self._link_up(route, aims, nodes)

    def _link_up(
        self, route: Route, aims: dict[int, dict[Way, Floats]], nodes: dict[int, _Placed]
    ) -> FramePlan:
        layout = Layout(tuple(placed.pose.pattern for placed in nodes.values()))
        carbons = np.concatenate([placed.pose.carbons for placed in nodes.values()])
        endpoints = {
            (node, way): first + endpoint
            for node, first in zip(nodes, accumulate(layout.part_sizes, initial=0), strict=False)
            for way, endpoint in zip(aims[node], nodes[node].used, strict=True)
        }
        links = [
            (endpoints[a.node, (strand, 1)], endpoints[b.node, (strand, -1)])
            for strand, stops in enumerate(route.strands)
            for a, b in pairwise(stops)
        ]
        if not self._macrocycles:
            links.pop()
        return FramePlan(layout, {(a, b): float(np.linalg.norm(carbons[a] - carbons[b])) for a, b in links})

    def _turn_pattern(
        self, turns: list[PatternPose], wanted: Floats, around: Molecule, rng: np.random.Generator
    ) -> _Placed | None:
        """A turn that fits, and its endpoints, that point roughly along the strands."""
        choices = list(permutations(range(len(turns[0].outward)), len(wanted)))
        scores = (np.array([pose.outward for pose in turns])[:, choices] * wanted).sum(axis=(2, 3))
        scores += rng.uniform(0, 0.8, scores.shape)
        for index in np.argsort(-scores, axis=None)[: 4 * len(turns)].tolist():
            pose, used = turns[index // len(choices)], choices[index % len(choices)]
            is_open = open_endpoints(pose, around, self._model)[list(used)].min() > 0
            if is_open and room_beside(pose, around, self._model) > -0.1:
                return _Placed(pose, used)
        return None

    def _place_hub(
        self, position: Floats, wanted: Floats, around: Molecule, rng: np.random.Generator
    ) -> _Placed | None:
        """A random branch point, as near to the guest as it fits."""
        fragment = self._model.branch_points[rng.integers(len(self._model.branch_points))]
        up = units(position - self.surface.centre)
        wanted = units(wanted + rng.normal(0, 0.4) * np.cross(up, wanted))  # a twist, for helical strands

        def fit(hand: tuple[int, ...]) -> float:
            return (hub_pose(fragment, position, wanted[list(hand)]).outward[list(hand)] * wanted).sum()

        hand = max(_HANDS[len(wanted)], key=fit)
        for _ in range(_HUB_LIFTS):
            pose = hub_pose(fragment, position, wanted[list(hand)])
            room = min(
                room_beside(pose, around, self._model), open_endpoints(pose, around, self._model).min()
            )
            if room > _HUB_ROOM:
                return _Placed(pose, hand)
            position = position + (_HUB_ROOM + 0.1 - room) * up
        return None


def _aims(route: Route) -> dict[int, dict[Way, Floats]]:
    """For each node, where its paths head for."""
    aims: dict[int, dict[Way, Floats]] = {}
    for strand, stops in enumerate(route.strands):
        for a, b in pairwise(stops):
            for stop, other, step in ((a, b, 1), (b, a, -1)):
                far = abs(other.station - stop.station) > 2 * _LEAD
                aim = route.tracks[strand, stop.station + step * _LEAD] if far else other.position
                aims.setdefault(stop.node, {})[strand, step] = aim
    return aims
