"""One step of a path: the best positions for its next carbon."""

import math

from cagecore._geometry.astar import astar_distances, set_source, ssmta_distances
from cagecore._geometry.frames import Frame, point_in, turned
from cagecore._geometry.grid import block_sphere
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.vectors import Vector, cross, norm, put, row, sub, unit
from cagecore._models.paper import COLLISION, HEAVY_BOND, TETRAHEDRAL
from cagecore._search.published.angles import outward_angles, subdivided_angles
from cagecore._search.published.obstacles import (
    NEXT_CARBON,
    carbon_at,
    end_in_sight,
    end_of,
    valid_intervals,
)
from cagecore._search.published.state import GUIDED_PATH, PARTIAL_PATHS, State

# How far one bond takes a stretched chain. The loose closing bond and its angle add less than one more.
STRIDE = HEAVY_BOND * math.sin(TETRAHEDRAL / 2)


@inner
def choose_positions(state: State, path: int, level: int, before: Vector, tip: Vector) -> None:
    """Fill `level` of the stack with positions for the carbon that follows `tip`."""
    options, scratch = state.options, state.scratch
    end = end_of(state.obstacles, path)
    state.stack.left[level] = 0
    frame = _frame_towards(before, tip, end)
    intervals = scratch.arcs[: valid_intervals(state.obstacles, path, level, frame, scratch.arcs)]
    if not len(intervals):
        return
    on_grid = options.grid_in_sight or (
        options.grid_out_of_sight and not end_in_sight(state.obstacles, path, level, tip)
    )
    if options.outward[int(on_grid)]:
        count = outward_angles(intervals, options.samples, options.spacing, options.branching, scratch.angles)
    else:
        count = subdivided_angles(intervals, options.samples, options.spacing, scratch.pieces, scratch.angles)
    state.stack.cursor[PARTIAL_PATHS] += count
    kept = 0
    for i in range(count):
        point = point_in(turned(frame, scratch.angles[i]), (NEXT_CARBON.height, NEXT_CARBON.radius, 0.0))
        put(scratch.candidates, kept, point)
        scratch.distances[kept] = norm(sub(end, point))
        kept += not is_cut(state, path, level, scratch.distances[kept])
    if on_grid and kept:
        _measure_on_grid(state, path, kept)
    _keep_best(state, level, kept)


@inline
def is_cut(state: State, path: int, level: int, distance: float) -> bool:
    """Whether a carbon that follows `level`, this far from the end, must make the path too long."""
    bonds_left = state.stack.longest[path] - (level - state.stack.base[path])
    return bonds_left < 1 or (state.options.projected_cut and distance > STRIDE * (bonds_left + 1))


@inline
def _frame_towards(before: Vector, tip: Vector, end: Vector) -> Frame:
    """The frame on the last bond in which angle 0 comes nearest to `end`."""
    x = unit(sub(tip, before))
    z = cross(x, sub(end, tip))
    if norm(z) < 1e-6:  # the end is on the axis, and every angle is as near
        z = cross(x, (1.0, 0.0, 0.0) if abs(x[0]) < 0.5 else (0.0, 1.0, 0.0))
    z = unit(z)
    return Frame(tip, x, cross(z, x), z)


@inline
def _measure_on_grid(state: State, path: int, count: int) -> None:
    grid, bare, front = state.guide
    end = end_of(state.obstacles, path)
    if state.stack.cursor[GUIDED_PATH] != path:
        state.stack.cursor[GUIDED_PATH] = path
        for voxel in range(len(bare)):
            grid.free[voxel] = bare[voxel]
        for atom in range(carbon_at(state.obstacles, 0), carbon_at(state.obstacles, state.stack.base[path])):
            block_sphere(grid, row(state.obstacles.placed.xyz, atom), COLLISION)
        set_source(grid, front, end)
    points, distances = state.scratch.candidates[:count], state.scratch.distances
    if state.options.multi_target:
        ssmta_distances(grid, front, points, distances)
    else:
        astar_distances(grid, front, end, points, distances)


@inline
def _keep_best(state: State, level: int, count: int) -> None:
    """Keep the nearest candidates that can reach the end at all, up to the branching factor."""
    distances = state.scratch.distances
    reachable = 0
    for i in range(count):
        reachable += distances[i] < math.inf
    state.stack.left[level] = min(reachable, state.options.branching)
    for place in range(state.stack.left[level] - 1, -1, -1):
        best = 0
        for i in range(count):
            # Mirror-image angles are equally near, and rounding must not be what orders them.
            if distances[i] < distances[best] - 1e-9:
                best = i
        put(state.stack.positions[level], place, row(state.scratch.candidates, best))
        distances[best] = math.inf
