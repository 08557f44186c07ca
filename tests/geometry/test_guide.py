import numpy as np
import pytest

from cagecore._geometry.guide import make_guide, make_terrain


def detour_at(guide, point):
    return guide.detour[tuple(np.round((np.array(point) - guide.corner) / guide.step).astype(int))]


def test_the_guide_adds_the_way_round_a_wall_and_nothing_in_the_open():
    wall = np.array([(x, y, z) for x in (-1, 0, 1) for y in range(-4, 5) for z in range(-4, 5)], dtype=float)
    corners = np.array([[-6.0, 7, 7], [6, -7, -7]])
    terrain = make_terrain(np.vstack([wall, corners]), np.full(len(wall) + 2, 0.9))
    guide = make_guide(terrain, np.array([4.0, 0, 0]))
    assert detour_at(guide, (5, 4, -3)) == pytest.approx(0, abs=1e-4)
    assert detour_at(guide, (-4, 0, 0)) == pytest.approx(2 * np.hypot(3, 5) + 2 - 8, abs=1)
