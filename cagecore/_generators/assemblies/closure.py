"""Kernels that score a frame of hubs round a guest, with the best bridge of each linker on each edge.

Once the hubs stand still, the edges do not depend on each other. So one pass over a table of conformers
scores every recipe that those hubs allow, and drops those that cannot close.
"""

import math
from typing import NamedTuple

from cagecore._core.arrays import Floats, Ints
from cagecore._generators.assemblies.probes import CHARGE, KIND, POLAR, POTENTIAL, WEIGHT, Grid
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._geometry.random import uniform
from cagecore._geometry.vectors import Vector, add, along, cross, dot, norm, put, row, scale, sub, unit

NO_FIT = 1e6
# A bridge that must stretch by 0.6 Å, or bend by 20° at both ends, pays about 1 kcal/mol.
_STRETCH, _BEND, _LONGEST_STRETCH, _WORST_FIT = 3.0, 12.0, 0.9, 4.0
_TWIST_ALLOWED = 2.0  # kcal/mol more, once twists and the conformer's own strain are counted
_CLASH = 4.0  # kcal/mol; a bridge is dropped once its probes add up to more
_HUB_CONTACT, _HUB_CLASH = 3.3, 3.0  # Å, and kcal/mol/Å² inside that
_OFF_AXIS, _OFF_AXIS_PRICE = 1.5, 2.0  # Å that the guest may be off a roof's axis, and kcal/mol/Å² past that
_SHIFT, _TURN, _WARMTH = 0.5, 0.25, 0.6  # the largest move in Å and radians, and the first kT in kcal/mol

Axes = tuple[Vector, Vector, Vector]


class Shapes(NamedTuple):
    """The shapes of the hubs of one search."""

    probes: Floats  # (probes, 6)
    spans: Ints  # (shapes, 2) each one's range of probes
    sites: Floats  # (shapes, sites, 10) as `Hub.sites`, with the one twist that applies
    costs: Floats  # (shapes,)


class Table(NamedTuple):
    """The conformers of some bridges, shortest first, with their mirror images and reversals."""

    lengths: Floats  # (rows,)
    backs: Floats  # (rows, 6) the directions to the two hubs
    sides: Floats  # (rows, 6) the directions across those bonds
    costs: Floats  # (rows,)
    strains: Floats  # (rows,) the part of the cost that is above the bridge's lowest
    rows: Ints  # (rows, 6) bridge, conformer, range of probes, and the signs of x and z
    probes: Floats  # (probes, 6)


class Frames(NamedTuple):
    poses: Floats  # (frames, hubs, 4, 3) each hub's axes and origin
    shapes: Ints  # (frames, hubs)
    edges: Ints  # (frames, edges, 4) hub, site, hub, site


class Records(NamedTuple):
    """The best frame so far for each pair of a main bridge and an odd one, and room to work."""

    scores: Floats  # (bridges, bridges)
    poses: Floats  # (bridges, bridges, hubs, 4, 3)
    frames: Ints  # (bridges, bridges)
    # Of the last frame that was scored, by edge and bridge: the score, the table's row, and its pose.
    edge_scores: Floats
    edge_rows: Ints
    edge_poses: Floats
    trial: Floats  # (2, hubs, 4, 3)


@inline
def _turned(axes: Axes, v: Vector) -> Vector:
    return along(along(scale(axes[0], v[0]), axes[1], v[1]), axes[2], v[2])


@inline
def _axes(pose: Floats) -> Axes:
    return row(pose, 0), row(pose, 1), row(pose, 2)


@inline
def _three(values: Floats, first: int) -> Vector:
    return float(values[first]), float(values[first + 1]), float(values[first + 2])


@inline
def _probe(
    grid: Grid, probes: Floats, first: int, last: int, axes: Axes, origin: Vector, limit: float
) -> float:
    values, total, k = grid.values, 0.0, grid.per_length
    origin = scale(sub(origin, _three(grid.corner, 0)), k)
    axes = scale(axes[0], k), scale(axes[1], k), scale(axes[2], k)
    for i in range(first, last):
        x, y, z = add(origin, _turned(axes, _three(probes[i], 0)))
        if 0 <= x < values.shape[0] and 0 <= y < values.shape[1] and 0 <= z < values.shape[2]:
            cell = values[int(x), int(y), int(z)]
            total += probes[i, WEIGHT] * cell[int(probes[i, KIND])] + probes[i, CHARGE] * cell[POTENTIAL]
            if total > limit:
                return NO_FIT
    return total


@inner
def _score_hubs(grid: Grid, shapes: Shapes, poses: Floats, chosen: Ints) -> float:
    total, probes = 0.0, shapes.probes
    for a in range(len(chosen)):
        axes, origin = _axes(poses[a]), row(poses[a], 3)
        first, last = shapes.spans[chosen[a], 0], shapes.spans[chosen[a], 1]
        total += shapes.costs[chosen[a]] + _probe(grid, probes, first, last, axes, origin, NO_FIT)
        off = abs(dot(origin, axes[1])) / 2
        if shapes.sites.shape[1] > 2:
            off = math.hypot(dot(origin, axes[0]), dot(origin, axes[1])) + max(dot(origin, axes[2]), 0.0)
        total += _OFF_AXIS_PRICE * max(off - _OFF_AXIS, 0.0) ** 2
        for b in range(a):
            other = _axes(poses[b])
            for i in range(first, last):
                if probes[i, KIND] > POLAR:
                    break
                away = sub(add(origin, _turned(axes, _three(probes[i], 0))), row(poses[b], 3))
                here = dot(away, other[0]), dot(away, other[1]), dot(away, other[2])
                for j in range(shapes.spans[chosen[b], 0], shapes.spans[chosen[b], 1]):
                    if probes[j, KIND] > POLAR:
                        break
                    gap = sub(here, _three(probes[j], 0))
                    if dot(gap, gap) < _HUB_CONTACT**2:
                        total += _HUB_CLASH * (_HUB_CONTACT - norm(gap)) ** 2
    return total


@inline
def _seen(frame: Axes, pose: Floats, site: Floats, first: int) -> Vector:
    v = _turned(_axes(pose), _three(site, first))
    return dot(v, frame[0]), dot(v, frame[1]), dot(v, frame[2])


@inline
def _twist(side: Vector, cos: float, sin: float, ring: Vector, preference: float) -> float:
    flat = dot((side[0], cos * side[1] - sin * side[2], sin * side[1] + cos * side[2]), ring) ** 2
    return preference * flat - min(preference, 0.0)


@inner
def _score_edge(
    grid: Grid,
    table: Table,
    pose_a: Floats,
    a: Floats,
    pose_b: Floats,
    b: Floats,
    records: Records,
    edge: int,
) -> bool:
    """Fill the edge's row of `records`, and say whether any bridge joins the sites `a` and `b`."""
    scores, found = records.edge_scores[edge], False
    for bridge in range(len(scores)):
        scores[bridge] = NO_FIT
    start = add(row(pose_a, 3), _turned(_axes(pose_a), _three(a, 0)))
    span = sub(add(row(pose_b, 3), _turned(_axes(pose_b), _three(b, 0))), start)
    length, x, middle = norm(span), unit(span), along(start, span, 0.5)
    y = unit(cross(x, (0.36, 0.48, 0.8)))
    frame = x, y, cross(x, y)
    u, v = _seen(frame, pose_a, a, 3), _seen(frame, pose_b, b, 3)
    ring_a, ring_b = _seen(frame, pose_a, a, 6), _seen(frame, pose_b, b, 6)
    low, high = 0, len(table.lengths)
    while low < high:
        half = (low + high) // 2
        low, high = (half + 1, high) if table.lengths[half] < length - _LONGEST_STRETCH else (low, half)
    for i in range(low, len(table.lengths)):
        stretch = table.lengths[i] - length
        if stretch > _LONGEST_STRETCH:
            break
        p, q = _three(table.backs[i], 0), _three(table.backs[i], 3)
        # The turn about the edge that best aligns both ends has this cosine and sine, up to a factor.
        cos = p[1] * u[1] + p[2] * u[2] + q[1] * v[1] + q[2] * v[2]
        sin = p[1] * u[2] - p[2] * u[1] + q[1] * v[2] - q[2] * v[1]
        size = math.sqrt(cos * cos + sin * sin) + 1e-9
        fit = _BEND * (2 - p[0] * u[0] - q[0] * v[0] - size) + _STRETCH * stretch * stretch
        if fit > _WORST_FIT:
            continue
        cos, sin = cos / size, sin / size
        fit += _twist(_three(table.sides[i], 0), cos, sin, ring_a, a[9])
        fit += _twist(_three(table.sides[i], 3), cos, sin, ring_b, b[9])
        if fit + table.strains[i] > _WORST_FIT + _TWIST_ALLOWED:
            continue
        entry = table.rows[i]
        axes = (
            scale(x, float(entry[4])),
            along(scale(y, cos), frame[2], sin),
            scale(along(scale(y, -sin), frame[2], cos), float(entry[5])),
        )
        score = fit + table.costs[i] + _probe(grid, table.probes, entry[2], entry[3], axes, middle, _CLASH)
        if score < min(scores[entry[0]], NO_FIT / 2):
            scores[entry[0]], records.edge_rows[edge, entry[0]], found = score, i, True
            pose = records.edge_poses[edge, entry[0]]
            put(pose, 0, axes[0])
            put(pose, 1, axes[1])
            put(pose, 2, axes[2])
            put(pose, 3, middle)
    return found


@inner
def _copy(source: Floats, target: Floats) -> None:
    for hub in range(len(source)):
        for k in range(4):
            put(target[hub], k, row(source[hub], k))


@inner
def _score(
    grid: Grid,
    shapes: Shapes,
    table: Table,
    frames: Frames,
    index: int,
    poses: Floats,
    odd_price: float,
    main: int,
    records: Records,
) -> float:
    """The score of the best recipe in this frame. Every recipe that it improves is recorded."""
    chosen, edges, by_edge = frames.shapes[index], frames.edges[index], records.edge_scores
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 2]
        site_a, site_b = shapes.sites[chosen[a], edges[e, 1]], shapes.sites[chosen[b], edges[e, 3]]
        if not _score_edge(grid, table, poses[a], site_a, poses[b], site_b, records, e):
            return NO_FIT
    hubs = _score_hubs(grid, shapes, poses, chosen)
    best = NO_FIT if len(edges) else hubs
    for usual in range(by_edge.shape[1]):
        whole = hubs
        for e in range(len(edges)):
            whole += by_edge[e, usual]
        if whole > 1.5 * NO_FIT or (main >= 0 and usual != main):
            continue
        for odd in range(by_edge.shape[1]):
            score = whole
            if odd != usual:
                score = NO_FIT
                for e in range(len(edges) if odd_price < NO_FIT else 0):
                    score = min(score, whole - by_edge[e, usual] + by_edge[e, odd] + odd_price)
            if score < min(records.scores[usual, odd], NO_FIT / 2):
                records.scores[usual, odd], records.frames[usual, odd] = score, index
                _copy(poses, records.poses[usual, odd])
            best = min(best, score)
    return best if best < NO_FIT / 2 else NO_FIT


@inline
def _noise(state: Ints, size: float) -> Vector:
    return scale((uniform(state) - 0.5, uniform(state) - 0.5, uniform(state) - 0.5), 2 * size)


@inline
def _rotated(v: Vector, turn: Vector) -> Vector:
    swing = cross(turn, v)
    return along(v, along(swing, cross(turn, swing), 0.5), 1 / (1 + dot(turn, turn) / 4))


@inner
def _move(poses: Floats, chosen: Ints, state: Ints) -> None:
    """Move all hubs as one body, or one hub, or like hubs alike, which keeps the frame's symmetry."""
    kind, size, picked = uniform(state), uniform(state), int(uniform(state) * len(poses))
    shift, turn = _noise(state, _SHIFT * size), _noise(state, _TURN * size)
    if kind > 0.8:
        shift, turn = (0.0, 0.0, shift[2]), (0.0, 0.0, turn[2])
    for hub in range(len(poses)):
        pose = poses[hub]
        if kind < 0.5:
            put(pose, 3, add(_rotated(row(pose, 3), turn), shift))
            spin = turn
        elif hub == picked or (kind > 0.7 and chosen[hub] == chosen[picked]):
            put(pose, 3, add(row(pose, 3), _turned(_axes(pose), shift)))
            spin = _turned(_axes(pose), turn)
        else:
            continue
        for k in range(3):
            put(pose, k, _rotated(row(pose, k), spin))


@kernel
def anneal(
    grid: Grid,
    shapes: Shapes,
    table: Table,
    frames: Frames,
    steps: int,
    odd_price: float,
    main: int,
    state: Ints,
    records: Records,
    scores: Floats,
) -> None:
    """Improve each frame in place by `steps` Monte Carlo moves, and give its score in `scores`.

    One edge may take an odd bridge, for `odd_price`. If `main` is not -1, the others must take that bridge.
    Frames with no edges are hubs docked on the guest.
    """
    current, trial = records.trial[0], records.trial[1]
    for index in range(len(scores)):
        _copy(frames.poses[index], current)
        now = scores[index] = 2 * NO_FIT
        for step in range(steps + 1):
            _copy(current, trial)
            if step:
                _move(trial, frames.shapes[index], state)
            score = _score(grid, shapes, table, frames, index, trial, odd_price, main, records)
            if score < now - _WARMTH * (1 - step / (steps + 1)) * math.log(uniform(state) + 1e-12):
                now = score
                _copy(trial, current)
            if score < scores[index]:
                scores[index] = score
                _copy(trial, frames.poses[index])
