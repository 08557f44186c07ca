"""Frames that ride on bonds: a torsion is a turn of the frame about its x axis."""

import math
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._geometry.jit import inline
from cagecore._geometry.vectors import Vector, add, along, put, row, scale

# Highest power first.
_COS_SERIES = tuple((-1) ** n / math.factorial(2 * n) for n in range(10, -1, -1))
_SIN_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(10, -1, -1))


class Frame(NamedTuple):
    origin: Vector
    x: Vector  # along the bond
    y: Vector  # where the torsion is 0
    z: Vector


@inline
def frame_at(frames: Floats, i: int) -> Frame:
    """From an array of shape (n, 4, 3)."""
    rows = frames[i]
    return Frame(row(rows, 0), row(rows, 1), row(rows, 2), row(rows, 3))


@inline
def put_frame(frames: Floats, i: int, frame: Frame) -> None:
    rows = frames[i]
    put(rows, 0, frame.origin)
    put(rows, 1, frame.x)
    put(rows, 2, frame.y)
    put(rows, 3, frame.z)


@inline
def _cos_and_sin(angle: float) -> tuple[float, float]:
    """To 1e-15, by series in the half angle. To call the C library, a kernel must save all its registers."""
    half = angle / 2 - math.pi * np.floor(angle / (2 * math.pi) + 0.5)
    cos, sin = 0.0, 0.0
    for term in range(len(_COS_SERIES)):
        cos, sin = cos * (half * half) + _COS_SERIES[term], sin * (half * half) + _SIN_SERIES[term]
    sin *= half
    return cos * cos - sin * sin, 2 * sin * cos


@inline
def turned(frame: Frame, torsion: float) -> Frame:
    cos, sin = _cos_and_sin(torsion)
    y, z = along(scale(frame.y, cos), frame.z, sin), along(scale(frame.z, cos), frame.y, -sin)
    return Frame(frame.origin, frame.x, y, z)


@inline
def direction_in(frame: Frame, local: Vector) -> Vector:
    return along(along(scale(frame.x, local[0]), frame.y, local[1]), frame.z, local[2])


@inline
def point_in(frame: Frame, local: Vector) -> Vector:
    return add(frame.origin, direction_in(frame, local))


@inline
def frame_in(frame: Frame, local: Frame) -> Frame:
    return Frame(
        point_in(frame, local.origin),
        direction_in(frame, local.x),
        direction_in(frame, local.y),
        direction_in(frame, local.z),
    )
