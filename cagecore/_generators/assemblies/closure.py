"""Kernels that score a frame of hubs round a guest, with the best bridge of each linker on each edge.

Once the hubs stand still, the edges do not depend on each other. So one pass over a table of conformers
scores every recipe that those hubs allow, and drops those that cannot close.
"""

import math
from typing import NamedTuple

from cagecore._core.arrays import Floats, Ints
from cagecore._energy.simd import WIDTH, Lanes, broadcast, if_less, load, look_up, sqrt, store, total
from cagecore._generators.assemblies.probes import CHARGE, KIND, POLAR, POTENTIAL, WEIGHT, Grid
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._geometry.random import uniform
from cagecore._geometry.vectors import Vector, add, along, cross, dot, norm, put, row, scale, sub, unit

NO_FIT = 1e6
# A bridge that must stretch by 0.6 Å, or bend by 20° at both ends, has a misfit of about 1 kcal/mol.
_STRETCH, _BEND, _LONGEST_STRETCH, _WORST_FIT = 3.0, 12.0, 0.9, 4.0
_TWIST_ALLOWED = 1.5  # kcal/mol more, once twists and the conformer's own strain are counted
_MISFIT_SHARE = 0.5  # that is paid, since a built cage spreads it over all its bonds
_CLASH = 4.0  # kcal/mol; a bridge is dropped once its probes add up to more
_HUB_CONTACT, _HUB_CLASH = 3.3, 3.0  # Å, and kcal/mol/Å² inside that
_OFF_AXIS, _OFF_AXIS_PRICE = 1.5, 2.0  # Å that the guest may be off a roof's axis, and kcal/mol/Å² past that
# kcal/mol by which a frame's hubs may trail the best so far, and by which a move may worsen them. Past that
# its bridges, which take far longer, are not tried.
_HOPELESS, _SETBACK = 10.0, 4.0
_SHIFT, _TURN, _WARMTH = 0.5, 0.25, 0.6  # the largest move in Å and radians, and the first kT in kcal/mol

Axes = tuple[Vector, Vector, Vector]
Seen = tuple[Vector, Vector, Vector, Vector]  # from an edge: the ways back to its hubs, then across them


class Shapes(NamedTuple):
    """The shapes of the hubs of one search."""

    probes: Floats  # (blocks, 6, WIDTH)
    spans: Ints  # (shapes, 2) each one's range of blocks
    sites: Floats  # (shapes, sites, 10) as `Hub.sites`, with the one twist that applies
    costs: Floats  # (shapes,)


class Table(NamedTuple):
    """The conformers of some bridges, shortest first, with their mirror images and reversals."""

    lengths: Floats  # (rows,)
    # (blocks, 14, WIDTH) float32, for WIDTH rows at a time: the length, the directions to the two hubs, the
    # directions across those bonds, and the part of the cost that is above the bridge's lowest.
    ends: Floats
    costs: Floats  # (rows,)
    rows: Ints  # (rows, 6) bridge, conformer, range of blocks of probes, and the signs of x and z
    probes: Floats  # (blocks, 6, WIDTH)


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
    fits: Floats  # (3, WIDTH) float32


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
def _lanes(block: Floats, first: int) -> tuple[Lanes, Lanes, Lanes]:
    return load(block, first), load(block, first + 1), load(block, first + 2)


@inline
def _probe(
    grid: Grid, probes: Floats, first: int, last: int, axes: Axes, origin: Vector, limit: float
) -> float:
    """The score of blocks `first` to `last` of `probes`, or NO_FIT once it passes `limit`."""
    k, sums = grid.per_length, broadcast(0.0)
    origin = scale(sub(origin, _three(grid.corner, 0)), k)
    a, b, c = scale(axes[0], k), scale(axes[1], k), scale(axes[2], k)
    for block in range(first, last):
        u, v, w = _lanes(probes[block], 0)
        x = origin[0] + a[0] * u + b[0] * v + c[0] * w
        y = origin[1] + a[1] * u + b[1] * v + c[1] * w
        z = origin[2] + a[2] * u + b[2] * v + c[2] * w
        sums += load(probes[block], WEIGHT) * look_up(grid.values, x, y, z, load(probes[block], KIND))
        sums += load(probes[block], CHARGE) * look_up(grid.values, x, y, z, POTENTIAL)
        if total(sums) > limit:
            return NO_FIT
    return total(sums)


@inline
def _clash(probes: Floats, first: int, last: int, point: Vector) -> float:
    """What a heavy atom at `point` pays for those among these blocks of `probes`."""
    sums = broadcast(0.0)
    for block in range(first, last):
        if probes[block, KIND, 0] > POLAR:
            break
        x, y, z = _lanes(probes[block], 0)
        x, y, z = x - point[0], y - point[1], z - point[2]
        inside = _HUB_CONTACT - sqrt(x * x + y * y + z * z)
        inside = if_less(load(probes[block], KIND), POLAR + 0.5, inside, 0.0)
        sums += if_less(0.0, inside, inside * inside, 0.0)
    return _HUB_CLASH * total(sums)


@inner
def _score_hubs(grid: Grid, shapes: Shapes, poses: Floats, chosen: Ints) -> float:
    score, probes = 0.0, shapes.probes
    for a in range(len(chosen)):
        axes, origin = _axes(poses[a]), row(poses[a], 3)
        first, last = shapes.spans[chosen[a], 0], shapes.spans[chosen[a], 1]
        score += shapes.costs[chosen[a]] + _probe(grid, probes, first, last, axes, origin, NO_FIT)
        off = abs(dot(origin, axes[1])) / 2
        if shapes.sites.shape[1] > 2:
            off = math.hypot(dot(origin, axes[0]), dot(origin, axes[1])) + max(dot(origin, axes[2]), 0.0)
        score += _OFF_AXIS_PRICE * max(off - _OFF_AXIS, 0.0) ** 2
        for b in range(a):
            other = _axes(poses[b])
            for i in range(first * WIDTH, last * WIDTH):
                probe = probes[i // WIDTH, :, i % WIDTH]
                if probe[KIND] > POLAR:
                    break
                away = sub(add(origin, _turned(axes, _three(probe, 0))), row(poses[b], 3))
                here = dot(away, other[0]), dot(away, other[1]), dot(away, other[2])
                score += _clash(probes, shapes.spans[chosen[b], 0], shapes.spans[chosen[b], 1], here)
    return score


@inline
def _seen(frame: Axes, pose: Floats, site: Floats, first: int) -> Vector:
    v = _turned(_axes(pose), _three(site, first))
    return dot(v, frame[0]), dot(v, frame[1]), dot(v, frame[2])


@inline
def _twist(
    side: tuple[Lanes, Lanes, Lanes], cos: Lanes, sin: Lanes, ring: Vector, preference: float
) -> Lanes:
    x, y, z = side
    flat = x * ring[0] + (cos * y - sin * z) * ring[1] + (sin * y + cos * z) * ring[2]
    return preference * flat * flat - min(preference, 0.0)


@inline
def _fit_block(ends: Floats, length: float, seen: Seen, twists: tuple[float, float], fits: Floats) -> bool:
    """Whether any of a block's rows fits. `fits` gets each one's cost, and the cos and sin of its turn."""
    (u, v, ring_a, ring_b), p, q, stretch = seen, _lanes(ends, 1), _lanes(ends, 4), load(ends, 0) - length
    # The turn about the edge that best aligns both ends has this cosine and sine, up to a factor.
    cos = p[1] * u[1] + p[2] * u[2] + q[1] * v[1] + q[2] * v[2]
    sin = p[1] * u[2] - p[2] * u[1] + q[1] * v[2] - q[2] * v[1]
    size = sqrt(cos * cos + sin * sin) + 1e-9
    bent = _BEND * (2.0 - p[0] * u[0] - q[0] * v[0] - size) + _STRETCH * stretch * stretch
    cos, sin = cos / size, sin / size
    fit = bent + _twist(_lanes(ends, 7), cos, sin, ring_a, twists[0])
    fit += _twist(_lanes(ends, 10), cos, sin, ring_b, twists[1])
    fit = if_less(fit + load(ends, 13), _WORST_FIT + _TWIST_ALLOWED, _MISFIT_SHARE * fit, NO_FIT)
    fit = if_less(bent, _WORST_FIT, fit, NO_FIT)
    store(fits, 0, fit)
    store(fits, 1, cos)
    store(fits, 2, sin)
    return total(fit) < (WIDTH - 0.5) * NO_FIT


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
    seen = (
        _seen(frame, pose_a, a, 3),
        _seen(frame, pose_b, b, 3),
        _seen(frame, pose_a, a, 6),
        _seen(frame, pose_b, b, 6),
    )
    low, high = 0, len(table.lengths)
    while low < high:
        half = (low + high) // 2
        low, high = (half + 1, high) if table.lengths[half] < length - _LONGEST_STRETCH else (low, half)
    for block in range(low // WIDTH, len(table.ends)):
        if table.lengths[block * WIDTH] > length + _LONGEST_STRETCH:
            break
        if not _fit_block(table.ends[block], length, seen, (a[9], b[9]), records.fits):
            continue
        for lane in range(WIDTH):
            (fit, cos, sin), i = _three(records.fits[:, lane], 0), block * WIDTH + lane
            if fit >= NO_FIT:
                continue
            entry = table.rows[i]
            axes = (
                scale(x, float(entry[4])),
                along(scale(y, cos), frame[2], sin),
                scale(along(scale(y, -sin), frame[2], cos), float(entry[5])),
            )
            score = (
                fit + table.costs[i] + _probe(grid, table.probes, entry[2], entry[3], axes, middle, _CLASH)
            )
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
    hubs: float,
    odd_price: float,
    main: int,
    records: Records,
) -> float:
    """The best recipe's score in this frame, whose hubs score `hubs`. Each recipe that gains is recorded."""
    chosen, edges, by_edge = frames.shapes[index], frames.edges[index], records.edge_scores
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 2]
        site_a, site_b = shapes.sites[chosen[a], edges[e, 1]], shapes.sites[chosen[b], edges[e, 3]]
        if not _score_edge(grid, table, poses[a], site_a, poses[b], site_b, records, e):
            return NO_FIT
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
    current, trial, best_hubs = records.trial[0], records.trial[1], NO_FIT
    for index in range(len(scores)):
        _copy(frames.poses[index], current)
        now = scores[index] = 2 * NO_FIT
        limit = NO_FIT if steps else best_hubs + _HOPELESS
        for step in range(steps + 1):
            _copy(current, trial)
            if step:
                _move(trial, frames.shapes[index], state)
            hubs = _score_hubs(grid, shapes, trial, frames.shapes[index])
            if hubs > limit:
                continue
            score = _score(grid, shapes, table, frames, index, trial, hubs, odd_price, main, records)
            if score < now - _WARMTH * (1 - step / (steps + 1)) * math.log(uniform(state) + 1e-12):
                now = score
                _copy(trial, current)
                if score < NO_FIT:
                    limit, best_hubs = hubs + _SETBACK, min(best_hubs, hubs)
            if score < scores[index]:
                scores[index] = score
                _copy(trial, frames.poses[index])
