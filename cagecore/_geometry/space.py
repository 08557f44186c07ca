"""The spatial index: which atoms are near a point."""

from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.jit import inline, kernel
from cagecore._geometry.lanes import LANES, empty_blocks, put_lane, touching_slots
from cagecore._geometry.vectors import Vector, dot, row, sub

_CELL = 3.0  # Å; it bears on speed alone
_MOST_CELLS_A_SIDE = 40
_NO_BLOCKS = empty_blocks(0)


class Space(NamedTuple):
    """Cubic cells, each listing every atom that a sphere of radius `reach` inside it could touch."""

    xyz: Floats  # (n, 3)
    radii: Floats  # (n,)
    reach: float
    corner: Vector
    cell: float
    shape: tuple[int, int, int]
    # Cell c owns blocks first[c] to first[c + 1] - 1. One more cell, the last, lists all the atoms.
    first: Ints
    blocks: Floats  # coordinates are relative to `corner`, to suit single precision
    atoms: Ints  # the atom in each slot of `blocks`
    found: Ints  # where `near` leaves its answer


class Exempt(NamedTuple):
    """Atoms that are too few bonds from the atom being placed to collide with it."""

    from_start: Ints  # for each atom of the space, bonds from the anchor where the path starts
    from_end: Ints
    start_limit: int  # an atom is exempt if it is at most this many bonds from that anchor
    end_limit: int


def bounding_box(xyz: Floats, margin: float) -> tuple[Vector, Vector]:
    """The lowest and the highest corner of the box round (n, 3) `xyz`, with a margin on each side."""
    columns = xyz.T.copy()  # NumPy reduces rows several times as fast as columns
    (a, b, c), (x, y, z) = columns.min(axis=1).tolist(), columns.max(axis=1).tolist()
    return (a - margin, b - margin, c - margin), (x + margin, y + margin, z + margin)


def index_atoms(xyz: Floats, radii: Floats, reach: float) -> Space:
    """Queries of a radius over `reach` still work, by looking at every atom."""
    xyz = np.ascontiguousarray(xyz, dtype=np.float64)
    low, high = bounding_box(xyz, reach + float(radii.max()))
    extent = [b - a for a, b in zip(low, high, strict=True)]
    cell = max(_CELL, max(extent) / _MOST_CELLS_A_SIDE)
    nx, ny, nz = (int(side / cell) + 1 for side in extent)
    first, slots = np.zeros((2, nx * ny * nz + 2), dtype=np.int64)
    found, grid = np.empty(len(xyz), dtype=np.int64), (xyz, radii, reach, low, cell, (nx, ny, nz), first)
    blocks = _deal_atoms(Space(*grid, _NO_BLOCKS, found, found), slots, False)
    space = Space(*grid, empty_blocks(blocks), np.empty(blocks * LANES, dtype=np.int64), found)
    _deal_atoms(space, slots, True)
    return space


@kernel
def _deal_atoms(space: Space, next_slot: Ints, store: bool) -> int:
    """A first call counts each cell's atoms, gives it blocks and returns their number. A second stores."""
    nx, ny, nz = space.shape
    for atom in range(len(space.xyz)):
        point = sub(row(space.xyz, atom), space.corner)
        radius = space.reach + space.radii[atom]
        for i in _cells_spanned(point[0], radius, space.cell, nx):
            for j in _cells_spanned(point[1], radius, space.cell, ny):
                for k in _cells_spanned(point[2], radius, space.cell, nz):
                    _deal_atom(space, next_slot, (i * ny + j) * nz + k, atom, store)
        _deal_atom(space, next_slot, nx * ny * nz, atom, store)
    for cell in range(0 if store else nx * ny * nz + 1):
        space.first[cell + 1] = space.first[cell] + (next_slot[cell] + LANES - 1) // LANES
        next_slot[cell] = space.first[cell] * LANES
    return space.first[-1]


@inline
def _cells_spanned(centre: float, radius: float, cell: float, count: int) -> range:
    return range(max(0, int((centre - radius) / cell)), min(count, int((centre + radius) / cell) + 1))


@inline
def _deal_atom(space: Space, next_slot: Ints, cell: int, atom: int, store: bool) -> None:
    if store:
        put_lane(space.blocks, next_slot[cell], sub(row(space.xyz, atom), space.corner), space.radii[atom])
        space.atoms[next_slot[cell]] = atom
    next_slot[cell] += 1


@inline
def near(space: Space, point: Vector, radius: float) -> int:
    """List in `space.found` the atoms that the sphere touches, or misses by a rounding error."""
    nx, ny, nz = space.shape
    x, y, z = sub(point, space.corner)
    cell = nx * ny * nz
    if radius <= space.reach:
        i, j, k = int(x / space.cell), int(y / space.cell), int(z / space.cell)
        if min(x, y, z) < 0 or i >= nx or j >= ny or k >= nz:
            return 0
        cell = (i * ny + j) * nz + k
    first, stop = space.first[cell], space.first[cell + 1] * LANES
    count = touching_slots(space.blocks, first, stop, (x, y, z), radius, space.found)
    for hit in range(count):
        space.found[hit] = space.atoms[space.found[hit]]
    return count


@inline
def is_exempt(exempt: Exempt, atom: int) -> bool:
    return exempt.from_start[atom] <= exempt.start_limit or exempt.from_end[atom] <= exempt.end_limit


@inline
def collides(space: Space, point: Vector, radius: float, exempt: Exempt) -> bool:
    for hit in range(near(space, point, radius)):
        atom = space.found[hit]
        gap = sub(point, row(space.xyz, atom))
        if not is_exempt(exempt, atom) and dot(gap, gap) < (radius + space.radii[atom]) ** 2:
            return True
    return False
