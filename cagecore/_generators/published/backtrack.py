"""The depth-first construction of a tree's paths, which backtracks from each path into the one before."""

from cagecore._core.arrays import Floats
from cagecore._generators.published.obstacles import (
    carbon_at,
    closing_is_clear,
    end_of,
    last_bond,
    place_atom,
    place_group,
)
from cagecore._generators.published.positions import is_cut, keep_best, measure_on_grid, sample_positions
from cagecore._generators.published.state import (
    DEEPEST_PATH,
    GUIDED_PATH,
    LEVEL,
    NO_PATH,
    PATH,
    PATHS,
    ObstacleStack,
    Options,
    SearchState,
    Stack,
)
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._geometry.vectors import Vector, norm, row, sub, unit
from cagecore._models.paper import HEAVY_BOND
from cagecore._paths.closure import closing_errors

PAUSED, CAGE, EXHAUSTED = range(3)
_UNSAMPLED = -1


@kernel
def advance(state: SearchState, endpoints: Floats, steps: int) -> int:
    """Search until the stack holds a cage or the tree is exhausted, or for so many steps.

    `endpoints` are the carbons of the tree's endpoints. A new tree begins where the cursor has NO_PATH.
    """
    options, obstacles, guide, stack, scratch = state
    cursor = stack.cursor
    if cursor[PATH] == NO_PATH:
        for atom in range(len(endpoints)):
            place_atom(obstacles.placed, atom, row(endpoints, atom))
        _begin_next_path(obstacles, stack)
    for _ in range(steps):
        if stack.left[cursor[LEVEL]] == _UNSAMPLED:
            count, on_grid = sample_positions(options, obstacles, stack, scratch)
            if count and on_grid:
                measure_on_grid(guide, obstacles, stack, scratch.candidates[:count], scratch.distances)
            keep_best(stack, scratch.candidates[:count], scratch.distances)
        elif stack.left[cursor[LEVEL]]:
            if _try_next_position(options, obstacles, stack):
                if cursor[PATH] == len(stack.longest) - 1:
                    return CAGE
                _begin_next_path(obstacles, stack)
        elif cursor[LEVEL] > stack.base[cursor[PATH]]:
            cursor[LEVEL] -= 1
        elif cursor[PATH] > 0:
            cursor[PATH] -= 1
            cursor[LEVEL] -= 3  # to below the two groups that closed it
        else:
            return EXHAUSTED
    return PAUSED


@inner
def _begin_next_path(obstacles: ObstacleStack, stack: Stack) -> None:
    cursor = stack.cursor
    path = cursor[PATH] + 1
    cursor[PATH], cursor[DEEPEST_PATH] = path, max(cursor[DEEPEST_PATH], path)
    if cursor[GUIDED_PATH] >= path:  # its grid has the earlier paths as they were
        cursor[GUIDED_PATH] = NO_PATH
    _climb(obstacles, stack, stack.base[path], row(obstacles.placed.xyz, 2 * path))


@inline
def _climb(obstacles: ObstacleStack, stack: Stack, level: int, carbon: Vector) -> None:
    place_atom(obstacles.placed, carbon_at(obstacles, level), carbon)
    stack.cursor[LEVEL], stack.left[level] = level, _UNSAMPLED


@inner
def _try_next_position(options: Options, obstacles: ObstacleStack, stack: Stack) -> bool:
    """Extend the path by one carbon, and tell whether that closes it."""
    path, level = stack.cursor[PATH], stack.cursor[LEVEL]
    stack.left[level] -= 1
    carbon = row(stack.positions[level], stack.left[level])
    end, anchor = end_of(obstacles, path), row(stack.anchors, 2 * path + 1)
    distance, length = norm(sub(end, carbon)), level + 1 - stack.base[path]
    if is_cut(options, stack, distance):
        return False
    before, tip = last_bond(obstacles, stack)
    place_group(obstacles, level, before, tip, carbon)
    # A carbon within a bond of the end is the last one, whether it closes the path or not.
    if distance > HEAVY_BOND + options.tolerances[0]:
        if length < stack.longest[path]:
            _climb(obstacles, stack, level + 1, carbon)
        return False
    errors = closing_errors(carbon, unit(sub(carbon, tip)), end, unit(sub(end, anchor)), options.tolerances)
    if max(abs(errors[0]), abs(errors[1]), abs(errors[2])) > 1:
        return False
    place_group(obstacles, level + 1, tip, carbon, end)
    place_group(obstacles, level + 2, carbon, end, anchor)
    if not closing_is_clear(obstacles, path, level + 1):
        return False
    stack.cursor[PATHS] += 1
    stack.base[path + 1], stack.nrmsd[path] = level + 3, norm(errors)
    if options.min_length_cut:
        stack.longest[path] = length
    return True
