"""The paper's two ways of picking angles from the valid intervals.

Angle 0 is θ*, the one nearest the target. Each way fills `angles` and returns how many it picked.
"""

import math

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.intervals import TURN
from cagecore._geometry.jit import inline, inner

_ROUNDING = 1e-9


@inner
def outward_angles(intervals: Floats, samples: int, spacing: float, wanted: int, angles: Floats) -> int:
    """Start as near θ* as can be, then go to both sides of θ* by whole steps.

    A sample that is forbidden moves on to the next valid angle, and is dropped if that is within a step
    of one already taken. The steps span the valid intervals' total width.
    """
    width = 0.0
    for i in range(len(intervals)):
        width += intervals[i, 1] - intervals[i, 0]
    step = max(width / samples, spacing)
    most = min(samples, int(width / step + _ROUNDING) + 1)
    count = 0
    for k in range(most // 2 + 1):
        above, below = _valid_above(intervals, k * step), _valid_below(intervals, -k * step)
        nearer, farther = (
            (above, below) if _apart(above, 0.0) <= _apart(below, 0.0) + _ROUNDING else (below, above)
        )
        for angle in (nearer, farther if k else nearer):
            if count < min(wanted, most) and _is_spaced(angles[:count], angle, step):
                angles[count] = angle
                count += 1
        if count == wanted:
            break
    return count


@inline
def _apart(a: float, b: float) -> float:
    return abs(a - b - TURN * math.floor((a - b) / TURN + 0.5))


@inline
def _is_spaced(taken: Floats, angle: float, step: float) -> bool:
    least = math.inf
    for other in taken:
        least = min(least, _apart(angle, other))
    return least > step - _ROUNDING


@inline
def _valid_above(intervals: Floats, angle: float) -> float:
    turns = TURN * math.floor(angle / TURN)
    for i in range(len(intervals)):
        if turns + intervals[i, 1] >= angle:
            return max(angle, turns + intervals[i, 0])
    return turns + TURN + intervals[0, 0]


@inline
def _valid_below(intervals: Floats, angle: float) -> float:
    turns = TURN * math.floor(angle / TURN)
    for i in range(len(intervals) - 1, -1, -1):
        if turns + intervals[i, 0] <= angle:
            return min(angle, turns + intervals[i, 1])
    return turns - TURN + intervals[-1, 1]


@inner
def subdivided_angles(intervals: Floats, samples: int, spacing: float, pieces: Ints, angles: Floats) -> int:
    """One sample in each interval, then one more at a time where the pieces are longest.

    `pieces` is scratch space, and `intervals` is overwritten.
    """
    first, last = 0, len(intervals)
    if last > 1 and intervals[0, 0] == 0 and intervals[-1, 1] == TURN:  # one interval, cut in two at 0
        intervals[-1, 1] += intervals[0, 1]
        first = 1
    last = min(last, first + samples)
    for i in range(first, last):
        pieces[i] = 2
    for _ in range(samples - (last - first)):
        widest = first
        for i in range(first, last):
            if _piece(intervals, pieces, i) > _piece(intervals, pieces, widest) + _ROUNDING:
                widest = i
        if _piece(intervals, pieces, widest) < spacing - _ROUNDING:
            break
        pieces[widest] += 1
    count = 0
    for i in range(first, last):
        for j in range(1, pieces[i]):
            angles[count] = intervals[i, 0] + j * _piece(intervals, pieces, i)
            count += 1
    return count


@inline
def _piece(intervals: Floats, pieces: Ints, i: int) -> float:
    return (intervals[i, 1] - intervals[i, 0]) / pieces[i]
