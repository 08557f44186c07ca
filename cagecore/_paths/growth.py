"""Grow a chain towards its target, one collision-free torsion at a time."""

import math
from typing import NamedTuple

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.frames import Frame, frame_at, frame_in, point_in, put_frame, turned
from cagecore._geometry.guide import Guide, guided_distance
from cagecore._geometry.integers import as_variable
from cagecore._geometry.intervals import circle_of, forbid_space, free_intervals
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.random import uniform
from cagecore._geometry.space import Space
from cagecore._geometry.vectors import along, dot, norm, row
from cagecore._paths.chain import Chain, LinkEnds, Size, carbon_on, departure, exempt_at
from cagecore._paths.connectors import Connectors

# Past the middle of a bond, the centre of the circle on which the next carbon but one must lie.
AHEAD = 1.25
# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_CANDIDATES = 5  # torsions compared at each step
_UNGUIDED = 0.35  # the share of attempts that ignore the guide; ZZZUEE01 needs some
_NOISE = 3.0  # Å added at random to a candidate's way to go
_LEAST_EAGERNESS, _EAGERNESS_RANGE = 0.5, 3  # an attempt's pull towards its goal is drawn from these
_MOST_TAUTNESS = 0.9
# A torsion is drawn this share of the way to its preferred value for each unit of stiffness, and at most.
_SNAP, _MOST_SNAP = 0.4, 0.9
_ON_AXIS = 0.1  # Å: an atom this near to a bond's axis does not move with its torsion
# Adjusting the torsions clears a slight overlap, so growth allows one.
_SOFTNESS = 0.15  # Å


class _Bias(NamedTuple):
    pull: float  # towards the goal
    trust: float  # in the guide's detours


class Growth(NamedTuple):
    guide: Guide
    arcs: Floats
    random: Ints


@inline
def _free_torsions(
    chain: Chain, link: LinkEnds, connectors: Connectors, space: Space, k: int, arcs: Floats
) -> int:
    """The intervals in which connector k, and the carbon after it, hit nothing."""
    frame, kind, count = frame_at(chain.frames, k), chain.sequence[k], as_variable(0)
    for atom in range(chain.first[k], chain.first[k + 1] + 1):
        if atom < chain.first[k + 1]:
            local = row(connectors.local, connectors.first[kind] + atom - chain.first[k])
        else:
            local = carbon_on(frame_at(connectors.exits, kind))
        if abs(local[1]) + abs(local[2]) > _ON_AXIS and atom < chain.first[k + 1] + (
            chain.sequence[k + 1] >= 0
        ):
            exempt = exempt_at(link, chain.places[atom, 1], chain.places[atom, 2])
            circle = circle_of(local, chain.radii[atom] - _SOFTNESS)
            count = forbid_space(arcs, count, frame, circle, space, exempt)
    return free_intervals(arcs, count)


@inline
def _torsion_at(intervals: Floats, count: int, share: float) -> float:
    """The torsion that is a given share of the way through the intervals."""
    left = 0.0
    for i in range(count):
        left += share * (intervals[i, 1] - intervals[i, 0])
    for i in range(count - 1):
        if left < intervals[i, 1] - intervals[i, 0]:
            return intervals[i, 0] + left
        left -= intervals[i, 1] - intervals[i, 0]
    return intervals[count - 1, 0] + left


@inline
def _choose_torsion(chain: Chain, k: int, way_out: Frame, growth: Growth, count: int, bias: _Bias) -> float:
    """Of evenly spread candidates, the one that leaves the least way to go, give or take some noise."""
    frame, ahead = frame_at(chain.frames, k), along(way_out.origin, way_out.x, AHEAD)
    offset, best, best_score = uniform(growth.random), 0.0, math.inf
    for candidate in range(_CANDIDATES):
        torsion = _torsion_at(growth.arcs, count, (candidate + offset) / _CANDIDATES)
        if chain.preferred[k, 2] > 0:
            torsion -= departure(chain, k, torsion) * min(_MOST_SNAP, _SNAP * chain.preferred[k, 2])
        point = point_in(turned(frame, torsion), ahead)
        score = bias.pull * guided_distance(growth.guide, point, bias.trust) + _NOISE * uniform(growth.random)
        if score < best_score:
            best, best_score = torsion, score
    return best


@inner
def grow(
    chain: Chain, link: LinkEnds, connectors: Connectors, space: Space, size: Size, growth: Growth
) -> int:
    """Set the torsions, and return how many connectors were placed: `size.rigid` unless it got stuck."""
    span = 0.0
    for k in range(size.rigid):
        span += norm(row(connectors.exits[chain.sequence[k]], 0))
    eagerness = _LEAST_EAGERNESS + _EAGERNESS_RANGE * uniform(growth.random)
    # The paper's paths fit through gaps too narrow for the guide's grid, so some attempts ignore it.
    trust = 0.0 if link.rules.bent_closure and uniform(growth.random) < _UNGUIDED else 1.0
    frame = frame_at(link.frames, 0)
    for k in range(size.rigid):
        put_frame(chain.frames, k, frame)
        count = _free_torsions(chain, link, connectors, space, k, growth.arcs)
        if count == 0:
            return k
        # The tauter the rest of the chain must be, the harder it is pulled.
        tautness = min(
            _MOST_TAUTNESS, guided_distance(growth.guide, along(frame.origin, frame.x, AHEAD), trust) / span
        )
        way_out = frame_at(connectors.exits, chain.sequence[k])
        pull = eagerness * tautness / (1 - tautness**2)
        chain.torsions[k] = _choose_torsion(chain, k, way_out, growth, count, _Bias(pull, trust))
        frame = frame_in(turned(frame, chain.torsions[k]), way_out)
        span -= norm(way_out.origin)
    # The closing bond takes the torsion at which it meets the end.
    target = frame_at(link.frames, 1).y
    chain.torsions[size.rigid] = math.atan2(dot(target, frame.z), dot(target, frame.y))
    return size.rigid
