import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from cagecore._geometry.frames import Frame
from cagecore._geometry.intervals import circle_of, empty_arcs, forbid_space, free_intervals
from cagecore._geometry.space import Exempt, index_atoms

RADIUS = 0.5625
TURNS = np.radians([0, 120, 240])
# The next carbon and two hydrogens of a carbon at the origin.
ATOMS = np.column_stack([np.full(3, 1 / 3), 0.943 * np.cos(TURNS), 0.943 * np.sin(TURNS)])
ATOMS *= np.array([[1.5], [1.125], [1.125]])


@numba.njit
def intervals_of(arcs, frame, atoms, space, exempt):
    count = 0
    for x, y, z in atoms:
        count = forbid_space(arcs, count, frame, circle_of((x, y, z), RADIUS), space, exempt)
    return free_intervals(arcs, count)


def intervals(origin, axes, xyz, radii, bonds):
    arcs, frame = empty_arcs(), Frame(*map(tuple, (origin, *axes)))
    return arcs[: intervals_of(arcs, frame, ATOMS, index_atoms(xyz, radii, 2.1), Exempt(bonds, bonds, 1, 1))]


@given(st.integers(0, 10_000), st.integers(1, 14))
def test_intervals_agree_with_dense_sampling(seed, count):
    rng = np.random.default_rng(seed)
    origin, axes = rng.normal(0, 10, 3), Rotation.random(None, rng).as_matrix()
    xyz, radii = origin + rng.normal(0, 2.2, (count, 3)), rng.uniform(0.5, 1.2, count)
    bonds = rng.integers(1, 9, count)
    free = intervals(origin, axes, xyz, radii, bonds)

    torsions = np.linspace(0.001, 2 * np.pi - 0.001, 1500)
    turned = np.einsum("tij,aj->tai", Rotation.from_rotvec(torsions[:, None] * [1, 0, 0]).as_matrix(), ATOMS)
    gaps = cdist((origin + turned @ axes).reshape(-1, 3), xyz[bonds > 1]) - radii[bonds > 1] - RADIUS
    clear = gaps.reshape(len(torsions), -1).min(axis=1, initial=1) >= 0
    inside = ((free[:, :1] <= torsions) & (torsions <= free[:, 1:])).any(axis=0)
    assert (inside == clear).all()
    assert (np.diff(free.ravel()) >= 0).all()


def test_an_obstacle_on_the_axis_forbids_all_or_nothing():
    def free_of(height):
        return intervals(np.zeros(3), np.eye(3), np.array([[height, 0, 0.0]]), np.ones(1), np.array([9]))

    assert len(free_of(0.5)) == 0
    assert free_of(2.0).tolist() == [[0, 2 * np.pi]]
