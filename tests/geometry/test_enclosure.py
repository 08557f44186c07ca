import numpy as np
import pytest

from cagecore._geometry.enclosure import enclosure, sphere_directions


def test_one_sphere_blocks_its_solid_angle():
    centre = np.array([5.0, -2, 1])
    share = enclosure(centre + np.array([[0, 2.0, 0]]), np.array([1.0]), centre)
    assert share == pytest.approx((1 - np.cos(np.radians(30))) / 2, abs=0.004)


def test_a_closed_shell_blocks_everything():
    assert enclosure(5 * sphere_directions(200), np.full(200, 1.7), np.zeros(3)) == 1
