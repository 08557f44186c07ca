"""Distances and angles of arrays of points, in plain NumPy."""

import numpy as np

from cagecore._core.arrays import Floats, Ints


def units(vectors: Floats) -> Floats:
    """(..., 3) vectors scaled to length 1. A zero vector stays zero."""
    return vectors / np.maximum(np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True)), 1e-12)


def cross(a: Floats, b: Floats) -> Floats:
    """As `np.cross`, at a fraction of its cost on small arrays."""
    second, third = [1, 2, 0], [2, 0, 1]
    return a[..., second] * b[..., third] - a[..., third] * b[..., second]


def distances(a: Floats, b: Floats) -> Floats:
    """From each of `a`, of any leading shape, to each row of `b`."""
    origin = b[0] if len(b) else 0.0  # keeps the squares small for a guest far from the origin
    a, b = a - origin, b - origin
    squares = a @ (-2 * b.T)
    squares += (a * a).sum(axis=-1)[..., None]
    squares += (b * b).sum(axis=-1)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)


def lengths(xyz: Floats, pairs: Ints) -> Floats:
    """The distance between the points of (n, 3) `xyz` that each row of (p, 2) `pairs` numbers."""
    gaps = xyz.take(pairs[:, 0], axis=0) - xyz.take(pairs[:, 1], axis=0)
    return np.sqrt(np.einsum("ij,ij->i", gaps, gaps))


def angles(xyz: Floats, triples: Ints) -> Floats:
    """In degrees, at the middle atom of each triple."""
    first, middle, last = xyz.take(triples.T, axis=0)
    a, b = first - middle, last - middle
    scales = np.sqrt(np.einsum("ij,ij->i", a, a) * np.einsum("ij,ij->i", b, b))
    return np.degrees(np.arccos(np.clip(np.einsum("ij,ij->i", a, b) / np.maximum(scales, 1e-24), -1, 1)))
