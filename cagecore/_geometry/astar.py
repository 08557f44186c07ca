"""Shortest distances on the voxel grid: A*, and its single-source multi-target form, SSMTA*."""

import math
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.grid import NO_VOXEL, Grid, empty_grid_steps, indices, nearest_free_voxel
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.vectors import Vector, put, row, sub

_CLOSED = -1


class Front(NamedTuple):
    """A search outward from one source. The open voxels are in a binary heap."""

    cost: Floats  # by voxel: infinite until reached, and negative where blocked so that none is lower
    slot: Ints  # by voxel, once reached: its place in the heap, or _CLOSED
    heap: Ints  # the closed voxels are listed at its far end
    keys: Floats  # by place in the heap: cost + estimate
    n_open: Ints  # (1,)
    n_closed: Ints  # (1,)
    targets: Ints  # the voxel of each point asked for
    goals: Floats  # (targets, 3) the indices of those not closed yet


def make_front(grid: Grid, max_points: int) -> Front:
    n = len(grid.free)
    return Front(
        np.empty(n),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(n),
        np.zeros(1, int),
        np.zeros(1, int),
        np.empty(max_points, int),
        np.empty((max_points, 3)),
    )


@inner
def begin_search(grid: Grid, front: Front, source: Vector) -> None:
    """This comes first, and again whenever the grid changes."""
    for voxel in range(len(grid.free)):
        front.cost[voxel] = math.inf if grid.free[voxel] else -1.0
    front.n_open[0] = front.n_closed[0] = 0
    _restart(grid, front, source)


@inner
def _restart(grid: Grid, front: Front, source: Vector) -> None:
    for place in range(-front.n_closed[0], front.n_open[0]):
        front.cost[front.heap[place]] = math.inf
    front.n_closed[0] = 0
    voxel, gap = nearest_free_voxel(grid, source)
    front.n_open[0] = voxel != NO_VOXEL
    if voxel != NO_VOXEL:
        front.cost[voxel] = gap
        _place(front, 0, voxel, gap)


@inner
def astar_distances(grid: Grid, front: Front, source: Vector, points: Floats, distances: Floats) -> None:
    """A fresh search for each point. With one target, SSMTA* is A*."""
    for i in range(len(points)):
        _restart(grid, front, source)
        ssmta_distances(grid, front, points[i : i + 1], distances[i : i + 1])


@inner
def ssmta_distances(grid: Grid, front: Front, points: Floats, distances: Floats) -> None:
    """One search for all the points; a point that cannot be reached is infinitely far.

    A closed voxel's cost is exact whatever the targets were, so each call goes on from the last.
    """
    for i in range(len(points)):
        front.targets[i], distances[i] = nearest_free_voxel(grid, row(points, i))
    n_goals = _gather_goals(grid, front, len(points))
    if n_goals:
        _renew_keys(grid, front, n_goals)
        for i in range(len(points)):
            while front.n_open[0] and _is_pending(front, front.targets[i]):
                _close_nearest(grid, front, n_goals)
    for i in range(len(points)):
        if front.targets[i] != NO_VOXEL:
            distances[i] += front.cost[front.targets[i]]


@inline
def _is_pending(front: Front, voxel: int) -> bool:
    return voxel != NO_VOXEL and (front.cost[voxel] == math.inf or front.slot[voxel] != _CLOSED)


@inline
def _gather_goals(grid: Grid, front: Front, n_targets: int) -> int:
    n_goals = 0
    for i in range(n_targets):
        if _is_pending(front, front.targets[i]):
            put(front.goals, n_goals, indices(grid, front.targets[i]))
            n_goals += 1
    return n_goals


@inline
def _estimate(grid: Grid, front: Front, voxel: int, n_goals: int) -> float:
    """The distance to the nearest goal on an empty grid."""
    at, least = indices(grid, voxel), math.inf
    for goal in range(n_goals):
        least = min(least, empty_grid_steps(sub(row(front.goals, goal), at)))
    return grid.step * least


@inline
def _renew_keys(grid: Grid, front: Front, n_goals: int) -> None:
    for place in range(front.n_open[0] - 1, -1, -1):
        voxel = front.heap[place]
        _sink(front, place, voxel, front.cost[voxel] + _estimate(grid, front, voxel, n_goals))


@inline
def _close_nearest(grid: Grid, front: Front, n_goals: int) -> None:
    voxel = front.heap[0]
    front.n_open[0] -= 1
    _sink(front, 0, front.heap[front.n_open[0]], front.keys[front.n_open[0]])
    front.n_closed[0] += 1
    front.slot[voxel], front.heap[-front.n_closed[0]] = _CLOSED, voxel
    here = front.cost[voxel]
    for move in range(26):
        other, cost = voxel + grid.moves[move], here + grid.move_lengths[move]
        old = front.cost[np.uint64(other)]
        # The margin keeps rounding from reopening a closed voxel.
        if cost < old - 1e-9:
            if old == math.inf:
                place, key = front.n_open[0], cost + _estimate(grid, front, other, n_goals)
                front.n_open[0] += 1
            else:
                place = front.slot[other]
                key = front.keys[place] - old + cost
            front.cost[other] = cost
            _rise(front, place, other, key)


@inline
def _place(front: Front, place: int, voxel: int, key: float) -> None:
    front.heap[place], front.keys[place], front.slot[voxel] = voxel, key, place


@inline
def _rise(front: Front, place: int, voxel: int, key: float) -> None:
    while place:
        parent = (place - 1) >> 1
        if front.keys[parent] <= key:
            break
        _place(front, place, front.heap[parent], front.keys[parent])
        place = parent
    _place(front, place, voxel, key)


@inline
def _sink(front: Front, place: int, voxel: int, key: float) -> None:
    n_open = front.n_open[0]
    while 2 * place + 1 < n_open:
        left, right = 2 * place + 1, min(2 * place + 2, n_open - 1)
        child = right if front.keys[right] < front.keys[left] else left
        if front.keys[child] >= key:
            break
        _place(front, place, front.heap[child], front.keys[child])
        place = child
    _place(front, place, voxel, key)
