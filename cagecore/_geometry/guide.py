"""Distance fields that lead a path round obstacles. One is made for each goal, then looked up."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._geometry.grid import CORNER_MOVE, EDGE_MOVE, empty_grid_steps
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._geometry.space import bounding_box
from cagecore._geometry.vectors import Vector, norm, row, sub

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_STEP = 1.0  # Å, or more where the grid would pass `_MOST_VOXELS`
_MOST_VOXELS = 60_000
_MARGIN = 3.0  # Å round the obstacles
# A blocked voxel is dear, not barred, so the field has a slope everywhere.
_BLOCKED_COST = 6.0


class Terrain(NamedTuple):
    corner: Vector
    step: float
    cost: Floats  # (nx, ny, nz) of crossing each voxel


class Guide(NamedTuple):
    goal: Vector
    corner: Vector
    step: float
    detour: Floats  # (nx, ny, nz) how much the obstacles add to the way to the goal


def make_terrain(xyz: Floats, radii: Floats) -> Terrain:
    """The grid round spheres at (n, 3) `xyz` with (n,) `radii`, in Å."""
    low, high = bounding_box(xyz, _MARGIN)
    extent = [b - a for a, b in zip(low, high, strict=True)]
    step = max(_STEP, (math.prod(extent) / _MOST_VOXELS) ** (1 / 3))
    terrain = Terrain(low, step, np.empty([int(side / step) + 2 for side in extent], np.float32))
    terrain.cost.fill(1.0)
    _block_atoms(terrain, xyz, radii)
    return terrain


def make_guide(terrain: Terrain, goal: Iterable[float]) -> Guide:
    """The field that leads to the point `goal`."""
    x, y, z = map(float, goal)
    guide = Guide((x, y, z), terrain.corner, terrain.step, np.empty_like(terrain.cost))
    guide.detour.fill(1e6)
    _fill_detours(guide, terrain.cost)
    return guide


@inline
def _voxel(point: Vector, corner: Vector, step: float, grid: Floats) -> tuple[int, int, int]:
    """The nearest voxel that is not on the grid's rim."""
    x, y, z = sub(point, corner)
    nx, ny, nz = grid.shape
    return (
        min(max(int(x / step + 0.5), 1), nx - 2),
        min(max(int(y / step + 0.5), 1), ny - 2),
        min(max(int(z / step + 0.5), 1), nz - 2),
    )


@inline
def guided_distance(guide: Guide, point: Vector, trust: float) -> float:
    """The straight distance to the goal, plus `trust` times the detour."""
    detour = guide.detour[_voxel(point, guide.corner, guide.step, guide.detour)]
    return norm(sub(point, guide.goal)) + trust * detour


@kernel
def _block_atoms(terrain: Terrain, xyz: Floats, radii: Floats) -> None:
    corner, step, cost = terrain
    for atom in range(len(xyz)):
        point, radius = row(xyz, atom), radii[atom]
        x, y, z = sub(point, corner)
        low = _voxel(sub(point, (radius, radius, radius)), corner, step, cost)
        high = _voxel(sub(point, (-radius, -radius, -radius)), corner, step, cost)
        for i in range(low[0], high[0] + 1):
            for j in range(low[1], high[1] + 1):
                for k in range(low[2], high[2] + 1):
                    if (i * step - x) ** 2 + (j * step - y) ** 2 + (k * step - z) ** 2 < radius**2:
                        cost[i, j, k] = _BLOCKED_COST


@inner
def _sweep(way: Floats, cost: Floats, sign: int) -> None:
    """Shorten each voxel's way through the 13 of its 26 neighbours that the sweep has passed."""
    nx, ny, nz = way.shape
    for a in range(1, nx - 1):
        i = a if sign > 0 else nx - 1 - a
        for b in range(1, ny - 1):
            j = b if sign > 0 else ny - 1 - b
            line, costs = way[i, j], cost[i, j]
            beside, below = way[i, j - sign], way[i - sign, j]
            left, right = way[i - sign, j - 1], way[i - sign, j + 1]
            for k in range(1, nz - 1):
                face = min(beside[k], below[k])
                edge = min(beside[k - 1], beside[k + 1], below[k - 1], below[k + 1], left[k], right[k])
                tip = min(left[k - 1], left[k + 1], right[k - 1], right[k + 1])
                slanted = min(edge + EDGE_MOVE * costs[k], tip + CORNER_MOVE * costs[k])
                line[k] = min(line[k], face + costs[k], slanted)
            for k in range(1, nz - 1):
                here = k if sign > 0 else nz - 1 - k
                line[here] = min(line[here], line[here - sign] + costs[here])


@kernel
def _fill_detours(guide: Guide, cost: Floats) -> None:
    way = guide.detour
    goal = _voxel(guide.goal, guide.corner, guide.step, way)
    way[goal] = 0
    for sweep in range(4):
        _sweep(way, cost, 1 - 2 * (sweep % 2))
    # Taking off the same grid's way through empty space cancels the grid's bias.
    for i in range(way.shape[0]):
        for j in range(way.shape[1]):
            for k in range(way.shape[2]):
                direct = empty_grid_steps((i - goal[0], j - goal[1], k - goal[2]))
                way[i, j, k] = (way[i, j, k] - direct) * guide.step
