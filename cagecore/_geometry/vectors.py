"""Three-vectors as tuples, which stay in registers."""

import math

from cagecore._core.arrays import Floats
from cagecore._geometry.jit import inline

Vector = tuple[float, float, float]


@inline
def row(points: Floats, i: int) -> Vector:
    return points[i, 0], points[i, 1], points[i, 2]


@inline
def put(points: Floats, i: int, a: Vector) -> None:
    points[i, 0] = a[0]
    points[i, 1] = a[1]
    points[i, 2] = a[2]


@inline
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inline
def sub(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def scale(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inline
def along(a: Vector, b: Vector, factor: float) -> Vector:
    """a + factor · b"""
    return a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor


@inline
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@inline
def unit(a: Vector) -> Vector:
    return scale(a, 1.0 / max(norm(a), 1e-12))


@inline
def angle_between(a: Vector, b: Vector) -> float:
    """In radians, for unit vectors."""
    return math.acos(min(1.0, max(-1.0, dot(a, b))))
