"""Questions put to both the fixed atoms and the atoms placed so far."""

import math

from cagecore._core.arrays import Floats
from cagecore._generators.published.state import LEVEL, PATH, RADIUS, ObstacleStack, Stack
from cagecore._geometry.frames import Frame
from cagecore._geometry.intervals import Circle, forbid_space, free_intervals
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.lanes import LANES, put_lane
from cagecore._geometry.space import Exempt, Space, collides, is_exempt, near
from cagecore._geometry.vectors import Vector, along, dot, norm, put, row, sub
from cagecore._models.paper import BOND_TO_HYDROGEN, HEAVY_BOND, TETRAHEDRAL
from cagecore._paths.closure import BEND, methylene_hydrogens

# A position on the very edge of an interval must still be clear after rounding.
_PADDED = RADIUS + 1e-6
NEXT_CARBON = Circle(HEAVY_BOND * math.cos(BEND), HEAVY_BOND * math.sin(BEND), 0.0, _PADDED)

# The hydrogens that `methylene_hydrogens` gives, and the paper's shift Δ from the carbon's angle to theirs.
_SIN, _COS = math.sin(TETRAHEDRAL / 2), math.cos(TETRAHEDRAL / 2)
_AHEAD, _ACROSS, _ASIDE = (BOND_TO_HYDROGEN * share for share in (_COS * _COS, -_COS * _SIN, _SIN))
_HYDROGEN = Circle(_AHEAD, math.hypot(_ACROSS, _ASIDE), math.atan2(_ASIDE, _ACROSS), _PADDED)
_CIRCLES = (NEXT_CARBON, _HYDROGEN, _HYDROGEN._replace(phase=-_HYDROGEN.phase))

_START_ONLY, _BOTH_ENDS = 0, 1


@inline
def carbon_at(obstacles: ObstacleStack, level: int) -> int:
    """The number of a level's carbon among the placed atoms."""
    return 2 * len(obstacles.roles) + 3 * level


@inline
def end_of(obstacles: ObstacleStack, path: int) -> Vector:
    return row(obstacles.placed.xyz, 2 * path + 1)


@inline
def last_bond(obstacles: ObstacleStack, stack: Stack) -> tuple[Vector, Vector]:
    """The atom before the cursor's carbon, and that carbon."""
    path, level = stack.cursor[PATH], stack.cursor[LEVEL]
    tip = row(obstacles.placed.xyz, carbon_at(obstacles, level))
    if level == stack.base[path]:
        return row(stack.anchors, 2 * path), tip
    return row(obstacles.placed.xyz, carbon_at(obstacles, level - 1)), tip


@inner
def place_atom(placed: Space, atom: int, point: Vector) -> None:
    """Put an atom on the stack as its new top."""
    put(placed.xyz, atom, point)
    put_lane(placed.blocks, atom, sub(point, placed.corner), RADIUS)
    placed.first[1] = atom // LANES + 1


@inner
def place_group(obstacles: ObstacleStack, level: int, before: Vector, carbon: Vector, after: Vector) -> None:
    one, other = methylene_hydrogens(before, carbon, after)
    for i, point in enumerate((carbon, one, other)):
        place_atom(obstacles.placed, carbon_at(obstacles, level) + i, point)


@inline
def _spaces(
    obstacles: ObstacleStack, path: int, level: int, exempt_role: int
) -> tuple[tuple[Space, Exempt], tuple[Space, Exempt]]:
    """The atoms that count for what is put on `level`."""
    fixed = Exempt(obstacles.replaced, obstacles.replaced, -1, -1)
    placed = Exempt(obstacles.roles[path], obstacles.ages, exempt_role, -carbon_at(obstacles, level))
    return (obstacles.fixed, fixed), (obstacles.placed, placed)


@inner
def valid_intervals(obstacles: ObstacleStack, path: int, level: int, frame: Frame, arcs: Floats) -> int:
    """The angles that leave room for the next carbon and for both hydrogens of the carbon on `level`."""
    count = 0
    for space, exempt in _spaces(obstacles, path, level, _START_ONLY):
        for circle in _CIRCLES:
            count = forbid_space(arcs, count, frame, circle, space, exempt)
    return free_intervals(arcs, count)


@inner
def closing_is_clear(obstacles: ObstacleStack, path: int, level: int) -> bool:
    """Whether there is room for the hydrogens of the last carbon, on `level`, and of the end."""
    for space, exempt in _spaces(obstacles, path, level, _BOTH_ENDS):
        for offset in (1, 2, 4, 5):
            if collides(
                space, row(obstacles.placed.xyz, carbon_at(obstacles, level) + offset), _PADDED, exempt
            ):
                return False
    return True


@inner
def end_in_sight(obstacles: ObstacleStack, path: int, level: int, tip: Vector) -> bool:
    """Whether a path atom could slide straight from `tip` to the path's end."""
    line = sub(end_of(obstacles, path), tip)
    for space, exempt in _spaces(obstacles, path, level, _BOTH_ENDS):
        for hit in range(near(space, along(tip, line, 0.5), norm(line) / 2 + RADIUS)):
            atom = space.found[hit]
            arm = sub(row(space.xyz, atom), tip)
            gap = along(arm, line, -min(1.0, max(0.0, dot(arm, line) / dot(line, line))))
            if dot(gap, gap) < (space.radii[atom] + RADIUS) ** 2 and not is_exempt(exempt, atom):
                return False
    return True
