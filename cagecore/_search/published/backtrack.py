"""The depth-first construction of a tree's paths, which backtracks from each path into the one before."""

from cagecore._core.arrays import Floats
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._geometry.vectors import Vector, norm, row, sub, unit
from cagecore._models.paper import HEAVY_BOND
from cagecore._paths.closure import closing_errors
from cagecore._search.published.obstacles import carbon_at, closing_is_clear, end_of, place_atom, place_group
from cagecore._search.published.positions import choose_positions, is_cut
from cagecore._search.published.state import DEEPEST_PATH, GUIDED_PATH, LEVEL, NO_PATH, PATH, PATHS, State

PAUSED, CAGE, EXHAUSTED = range(3)


@kernel
def advance(state: State, endpoints: Floats, steps: int) -> int:
    """Search until the stack holds a cage or the tree is exhausted, or for so many steps.

    `endpoints` are the carbons of the tree's endpoints. A new tree begins where the cursor has NO_PATH.
    """
    cursor = state.stack.cursor
    if cursor[PATH] == NO_PATH:
        for atom in range(len(endpoints)):
            place_atom(state.obstacles.placed, atom, row(endpoints, atom))
        _begin_next_path(state)
    for _ in range(steps):
        if state.stack.left[cursor[LEVEL]]:
            if _try_next_position(state, cursor[PATH], cursor[LEVEL]):
                return CAGE
        elif cursor[LEVEL] > state.stack.base[cursor[PATH]]:
            cursor[LEVEL] -= 1
        elif cursor[PATH] > 0:
            cursor[PATH] -= 1
            cursor[LEVEL] -= 3  # to below the two groups that closed it
        else:
            return EXHAUSTED
    return PAUSED


@inner
def _begin_next_path(state: State) -> None:
    cursor = state.stack.cursor
    path = cursor[PATH] + 1
    cursor[PATH], cursor[LEVEL] = path, state.stack.base[path]
    cursor[DEEPEST_PATH] = max(cursor[DEEPEST_PATH], path)
    if cursor[GUIDED_PATH] >= path:  # its grid has the earlier paths as they were
        cursor[GUIDED_PATH] = NO_PATH
    _open_level(state, path, cursor[LEVEL], row(state.obstacles.placed.xyz, 2 * path))


@inline
def _open_level(state: State, path: int, level: int, carbon: Vector) -> None:
    place_atom(state.obstacles.placed, carbon_at(state.obstacles, level), carbon)
    choose_positions(state, path, level, _before(state, path, level), carbon)


@inline
def _before(state: State, path: int, level: int) -> Vector:
    if level == state.stack.base[path]:
        return row(state.stack.anchors, 2 * path)
    return row(state.obstacles.placed.xyz, carbon_at(state.obstacles, level - 1))


@inline
def _try_next_position(state: State, path: int, level: int) -> bool:
    """Extend the path by one carbon, and tell whether that completes a cage."""
    stack = state.stack
    stack.left[level] -= 1
    carbon = row(stack.positions[level], stack.left[level])
    distance = norm(sub(end_of(state.obstacles, path), carbon))
    if is_cut(state, path, level, distance):
        return False
    tip = row(state.obstacles.placed.xyz, carbon_at(state.obstacles, level))
    place_group(state.obstacles, level, _before(state, path, level), tip, carbon)
    length = level + 1 - stack.base[path]
    # A carbon within a bond of the end is the last one, whether it closes the path or not.
    if distance > HEAVY_BOND + state.options.tolerances[0]:
        if length < stack.longest[path]:
            stack.cursor[LEVEL] = level + 1
            _open_level(state, path, level + 1, carbon)
    elif _close(state, path, level + 1, tip, carbon):
        stack.cursor[PATHS] += 1
        stack.base[path + 1] = level + 3
        if state.options.min_length_cut:
            stack.longest[path] = length
        if path == len(stack.longest) - 1:
            return True
        _begin_next_path(state)
    return False


@inline
def _close(state: State, path: int, level: int, before: Vector, last: Vector) -> bool:
    end, anchor = end_of(state.obstacles, path), row(state.stack.anchors, 2 * path + 1)
    errors = closing_errors(last, unit(sub(last, before)), end, unit(sub(end, anchor)), state.options.tolerances)
    if max(abs(errors[0]), abs(errors[1]), abs(errors[2])) > 1:
        return False
    place_group(state.obstacles, level, before, last, end)
    place_group(state.obstacles, level + 1, last, end, anchor)
    state.stack.nrmsd[path] = norm(errors)
    return closing_is_clear(state.obstacles, path, level)
