"""The paper's voxel grid: free voxels are the nodes of a graph, each joined to its 26 neighbours."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._geometry.vectors import Vector, dot, row, sub

NO_VOXEL = -1
EDGE_MOVE, CORNER_MOVE = math.sqrt(2), math.sqrt(3)  # in steps
_MOVES = np.array([move for move in product((-1, 0, 1), repeat=3) if any(move)])


class Grid(NamedTuple):
    """Voxel (i, j, k) is centred on origin + step · (i, j, k), and numbered (i · ny + j) · nz + k."""

    origin: Vector
    step: float
    shape: tuple[int, int, int]
    free: Bools  # the outermost layer is never free, so a move needs no bounds check
    moves: Ints  # (26,) what to add to a voxel's number
    move_lengths: Floats


def make_grid(xyz: Floats, margin: float, step: float) -> Grid:
    """A free grid over the bounding box of `xyz` and a margin round it."""
    low = np.floor((xyz.min(axis=0) - margin) / step) - 1
    high = np.ceil((xyz.max(axis=0) + margin) / step) + 1
    nx, ny, nz = (high - low + 1).astype(int).tolist()
    free = np.zeros((nx, ny, nz), bool)
    free[1:-1, 1:-1, 1:-1] = True
    x, y, z = (low * step).tolist()
    lengths = step * np.linalg.norm(_MOVES, axis=1)
    return Grid((x, y, z), float(step), (nx, ny, nz), free.ravel(), _MOVES @ (ny * nz, nz, 1), lengths)


@kernel
def block_spheres(grid: Grid, centres: Floats, radii: Floats) -> None:
    for i in range(len(centres)):
        block_sphere(grid, row(centres, i), radii[i])


@inner
def block_sphere(grid: Grid, centre: Vector, radius: float) -> None:
    x, y, z = in_steps(grid, centre)
    nx, ny, nz = grid.shape
    reach = radius / grid.step
    for i in range(max(math.ceil(x - reach), 0), min(math.floor(x + reach) + 1, nx)):
        for j in range(max(math.ceil(y - reach), 0), min(math.floor(y + reach) + 1, ny)):
            left = reach * reach - (i - x) ** 2 - (j - y) ** 2
            if left >= 0:
                half = math.sqrt(left)
                for k in range(max(math.ceil(z - half), 0), min(math.floor(z + half) + 1, nz)):
                    grid.free[(i * ny + j) * nz + k] = False


@inline
def in_steps(grid: Grid, point: Vector) -> Vector:
    x, y, z = sub(point, grid.origin)
    return x / grid.step, y / grid.step, z / grid.step


@inline
def indices(grid: Grid, voxel: int) -> Vector:
    # Division is several times faster on unsigned 32-bit numbers.
    column, k = divmod(np.uint32(voxel), np.uint32(grid.shape[2]))
    i, j = divmod(np.uint32(column), np.uint32(grid.shape[1]))
    return float(i), float(j), float(k)


@inline
def empty_grid_steps(offset: Vector) -> float:
    """The shortest way between two voxels that are `offset` apart, where none is blocked."""
    x, y, z = abs(offset[0]), abs(offset[1]), abs(offset[2])
    longest, shortest = max(x, y, z), min(x, y, z)
    middle = x + y + z - longest - shortest
    return longest + (EDGE_MOVE - 1) * middle + (CORNER_MOVE - EDGE_MOVE) * shortest


@inner
def nearest_free_voxel(grid: Grid, point: Vector) -> tuple[int, float]:
    """Where `point` joins the graph, and how far away that is: NO_VOXEL if the 27 round it are blocked."""
    at = in_steps(grid, point)
    nx, ny, nz = grid.shape
    i, j, k = _inside(at[0], nx), _inside(at[1], ny), _inside(at[2], nz)
    home = (i * ny + j) * nz + k
    if grid.free[home]:
        return home, grid.step * _gap(grid, home, at)
    nearest, least = NO_VOXEL, math.inf
    for move in grid.moves:
        if grid.free[home + move] and _gap(grid, home + move, at) < least:
            nearest, least = home + move, _gap(grid, home + move, at)
    return nearest, grid.step * least


@inline
def _inside(position: float, size: int) -> int:
    return min(max(math.floor(position + 0.5), 1), size - 2)


@inline
def _gap(grid: Grid, voxel: int, at: Vector) -> float:
    offset = sub(indices(grid, voxel), at)
    return math.sqrt(dot(offset, offset))
