"""How much of the view from the guest a cage blocks."""

from functools import cache

import numpy as np

from cagecore._core.arrays import Bools, Floats


@cache
def sphere_directions(count: int) -> Floats:
    """Unit vectors spread evenly, on a Fibonacci spiral."""
    steps = np.arange(count) + 0.5
    height = 1 - 2 * steps / count
    longitude = np.pi * (1 + np.sqrt(5)) * steps
    ring = np.sqrt(1 - height**2)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), height])


def hidden_rays(points: Floats, radii: Floats, centre: Floats, rays: int) -> Bools:
    """Whether each ray from `centre` meets a sphere."""
    arms = points - centre
    tangents = np.sqrt(np.maximum((arms**2).sum(axis=1) - radii**2, 0))
    return (sphere_directions(rays) @ arms.T > tangents).any(axis=1)


def enclosure(points: Floats, radii: Floats, centre: Floats, rays: int = 1000) -> float:
    """The share of directions from `centre` that meet a sphere at (n, 3) `points` with (n,) `radii`."""
    return float(hidden_rays(points, radii, centre, rays).mean())
