"""One step of a path: the best positions for the carbon that follows the cursor's."""

import math

from cagecore._core.arrays import Floats
from cagecore._generators.published.angles import outward_angles, subdivided_angles
from cagecore._generators.published.obstacles import (
    NEXT_CARBON,
    carbon_at,
    end_in_sight,
    end_of,
    last_bond,
    valid_intervals,
)
from cagecore._generators.published.state import (
    GUIDED_PATH,
    LEVEL,
    PARTIAL_PATHS,
    PATH,
    GridGuide,
    ObstacleStack,
    Options,
    Scratch,
    Stack,
)
from cagecore._geometry.astar import astar_distances, begin_search, ssmta_distances
from cagecore._geometry.frames import Frame, point_in, turned
from cagecore._geometry.grid import block_sphere
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.vectors import Vector, cross, norm, put, row, sub, unit
from cagecore._models.paper import COLLISION, HEAVY_BOND, TETRAHEDRAL

# How far one bond takes a stretched chain. The loose closing bond and its angle add less than one more.
STRIDE = HEAVY_BOND * math.sin(TETRAHEDRAL / 2)


@inner
def sample_positions(
    options: Options, obstacles: ObstacleStack, stack: Stack, scratch: Scratch
) -> tuple[int, bool]:
    """Fill in the candidates and their straight distances; count them, and say if the grid ranks them."""
    path, level = stack.cursor[PATH], stack.cursor[LEVEL]
    (before, tip), end = last_bond(obstacles, stack), end_of(obstacles, path)
    frame = _frame_towards(before, tip, end)
    intervals = scratch.arcs[: valid_intervals(obstacles, path, level, frame, scratch.arcs)]
    if not len(intervals):
        return 0, False
    on_grid = options.grid_in_sight or (
        options.grid_out_of_sight and not end_in_sight(obstacles, path, level, tip)
    )
    if options.outward[int(on_grid)]:
        count = outward_angles(intervals, options.samples, options.spacing, options.branching, scratch.angles)
    else:
        count = subdivided_angles(intervals, options.samples, options.spacing, scratch.pieces, scratch.angles)
    stack.cursor[PARTIAL_PATHS] += count
    kept = 0
    for i in range(count):
        point = point_in(turned(frame, scratch.angles[i]), (NEXT_CARBON.height, NEXT_CARBON.radius, 0.0))
        put(scratch.candidates, kept, point)
        scratch.distances[kept] = norm(sub(end, point))
        kept += not is_cut(options, stack, scratch.distances[kept])
    return kept, on_grid


@inline
def is_cut(options: Options, stack: Stack, distance: float) -> bool:
    """Whether a next carbon this far from the end must make the path too long."""
    path = stack.cursor[PATH]
    bonds_left = stack.longest[path] - (stack.cursor[LEVEL] - stack.base[path])
    return bonds_left < 1 or (options.projected_cut and distance > STRIDE * (bonds_left + 1))


@inline
def _frame_towards(before: Vector, tip: Vector, end: Vector) -> Frame:
    """The frame on the last bond in which angle 0 comes nearest to `end`."""
    x = unit(sub(tip, before))
    z = cross(x, sub(end, tip))
    if norm(z) < 1e-6:  # the end is on the axis, and every angle is as near
        z = cross(x, (1.0, 0.0, 0.0) if abs(x[0]) < 0.5 else (0.0, 1.0, 0.0))
    z = unit(z)
    return Frame(tip, x, cross(z, x), z)


@inner
def measure_on_grid(
    guide: GridGuide, obstacles: ObstacleStack, stack: Stack, points: Floats, distances: Floats
) -> None:
    """The grid holds the earlier paths but not this one, so it serves all the steps of a path."""
    path = stack.cursor[PATH]
    if stack.cursor[GUIDED_PATH] != path:
        stack.cursor[GUIDED_PATH] = path
        for voxel in range(len(guide.bare)):
            guide.grid.free[voxel] = guide.bare[voxel]
        for atom in range(carbon_at(obstacles, 0), carbon_at(obstacles, stack.base[path])):
            block_sphere(guide.grid, row(obstacles.placed.xyz, atom), COLLISION)
        begin_search(guide.grid, guide.front, end_of(obstacles, path))
    if guide.multi_target:
        ssmta_distances(guide.grid, guide.front, points, distances)
    else:
        astar_distances(guide.grid, guide.front, end_of(obstacles, path), points, distances)


@inner
def keep_best(stack: Stack, candidates: Floats, distances: Floats) -> None:
    """Keep the nearest candidates that can reach the end at all, up to the branching factor."""
    level = stack.cursor[LEVEL]
    positions, reachable = stack.positions[level], 0
    for i in range(len(candidates)):
        reachable += distances[i] < math.inf
    stack.left[level] = min(reachable, len(positions))
    for place in range(stack.left[level] - 1, -1, -1):
        best = 0
        for i in range(len(candidates)):
            # Mirror-image angles are equally near, and rounding must not be what orders them.
            if distances[i] < distances[best] - 1e-9:
                best = i
        put(positions, place, row(candidates, best))
        distances[best] = math.inf
