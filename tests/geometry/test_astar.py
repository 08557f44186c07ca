from itertools import product

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from cagecore._geometry.astar import astar_distances, begin_search, make_front, ssmta_distances
from cagecore._geometry.grid import block_spheres, make_grid
from cagecore._geometry.jit import kernel

AT_A_TIME = 6


@kernel
def both_searches(grid, front, source, points, by_astar, by_ssmta):
    begin_search(grid, front, source)
    astar_distances(grid, front, source, points, by_astar)
    begin_search(grid, front, source)
    for i in range(0, len(points), AT_A_TIME):
        ssmta_distances(grid, front, points[i : i + AT_A_TIME], by_ssmta[i : i + AT_A_TIME])


def search(grid, source, points):
    distances = np.empty((2, len(points)))
    both_searches(grid, make_front(grid, AT_A_TIME), tuple(source.tolist()), points, *distances)
    return distances


def centres_of(grid):
    return np.array(grid.origin) + grid.step * np.indices(grid.shape).reshape(3, -1).T


def by_dijkstra(grid, source, points):
    free = np.flatnonzero(grid.free)
    cells = np.array(np.unravel_index(free, grid.shape)).T
    edges = []
    for move in filter(any, product((-1, 0, 1), repeat=3)):
        others = np.ravel_multi_index((cells + move).T, grid.shape)
        lengths = np.full(len(free), grid.step * np.linalg.norm(move))
        edges.append(np.array([free, others, lengths])[:, grid.free[others]])
    a, b, lengths = np.hstack(edges)
    graph = coo_array((lengths, (a.astype(int), b.astype(int))), shape=(len(grid.free),) * 2)
    gaps = cdist([source, *points], centres_of(grid)[free])
    nearest, gap = free[gaps.argmin(axis=1)], gaps.min(axis=1)
    return gap[0] + dijkstra(graph, indices=nearest[0])[nearest[1:]] + gap[1:]


@pytest.mark.parametrize(("seed", "step"), [(0, 0.4), (1, 0.5), (2, 0.5), (3, 0.7)])
def test_astar_and_ssmta_equal_dijkstra(seed, step):
    random = np.random.default_rng(seed)
    atoms, radii = random.uniform(20, 27, (25, 3)), random.uniform(1.1, 1.8, 25)
    grid = make_grid(atoms, 1.8, step)
    empty = grid.free.copy()
    block_spheres(grid, atoms, radii)
    assert (grid.free == empty & (cdist(centres_of(grid), atoms) > radii).all(axis=1)).all()

    points = random.uniform(19.5, 27.5, (120, 3))
    source, *points = points[(cdist(points, atoms) > radii).all(axis=1)]
    points = np.array([*points, points[0], source])
    expected = by_dijkstra(grid, source, points)
    assert (expected > cdist([source], points)[0] + 2).any()
    for distances in search(grid, source, points):
        assert distances == pytest.approx(expected, abs=1e-7)


def test_points_inside_an_atom_or_behind_a_wall_are_infinitely_far():
    wall = np.array([[0.0, y, z] for y in range(-4, 5) for z in range(-4, 5)])
    grid = make_grid(np.array([[-4.0, 0, 0], [4, 0, 0]]), 2.0, 0.5)
    block_spheres(grid, wall, np.full(len(wall), 1.5))
    points = np.array([[3.0, 0, 0], [0, 0, 0], [-2, 0, 0], [-9, 0, 0]])
    for distances in search(grid, np.array([-4.0, 0, 0]), points):
        assert distances.tolist() == [np.inf, np.inf, 2, 5]
    assert np.isinf(search(grid, np.zeros(3), points)).all()
