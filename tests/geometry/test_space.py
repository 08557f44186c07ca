import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from cagecore._geometry.space import index_atoms, near


@numba.njit
def touched(space, point, radius):
    return near(space, point, radius)


@given(st.integers(0, 10_000), st.integers(1, 150), st.sampled_from([0.0, 5000.0]))
def test_the_index_finds_what_brute_force_finds(seed, count, offset):
    rng = np.random.default_rng(seed)
    xyz, radii = offset + rng.normal(0, 4, (count, 3)), rng.uniform(0.5, 1.5, count)
    space = index_atoms(xyz, radii, 2.0)
    # Some points are outside the grid, and some radii are over its reach.
    for point, radius in zip(offset + rng.normal(0, 7, (30, 3)), rng.uniform(0, 4, 30), strict=True):
        found = space.found[: touched(space, tuple(point), radius)].tolist()
        gaps = cdist([point], xyz)[0] - radii - radius
        assert len(set(found)) == len(found)
        assert set(np.flatnonzero(gaps < 0)) <= set(found) <= set(np.flatnonzero(gaps < 0.002))
