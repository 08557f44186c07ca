import math

import numpy as np
import pytest

from cagecore._generators.published.angles import outward_angles, subdivided_angles
from cagecore._geometry.jit import kernel


@kernel
def pick(intervals, samples, spacing, wanted, pieces, angles):
    if wanted:
        return outward_angles(intervals, samples, spacing, wanted, angles)
    return subdivided_angles(intervals, samples, spacing, pieces, angles)


def degrees_picked(intervals, samples, spacing, wanted=0):
    angles, pieces = np.empty(samples), np.empty(samples + 1, int)
    count = pick(np.radians(intervals), samples, math.radians(spacing), wanted, pieces, angles)
    return np.degrees(angles[:count]).tolist()


@pytest.mark.parametrize(
    ("intervals", "samples", "spacing", "wanted", "expected"),
    [
        ([(0, 360)], 12, 15, 3, [0, 30, -30]),
        ([(0, 360)], 72, 15, 4, [0, 15, -15, 30]),
        ([(0, 360)], 4, 15, 24, [0, 90, -90, 180]),
        ([(0, 10), (50, 170), (310, 360)], 9, 15, 3, [0, -20, 50]),
        ([(25, 145), (260, 320)], 9, 15, 3, [25, -40, 60]),
        ([(170, 175)], 12, 15, 3, [170]),
        ([(0, 360)], 1, 0, 3, [0]),
    ],
)
def test_outward(intervals, samples, spacing, wanted, expected):
    assert degrees_picked(intervals, samples, spacing, wanted) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("intervals", "samples", "spacing", "expected"),
    [
        ([(10, 30), (100, 220)], 4, 15, [20, 130, 160, 190]),
        ([(100, 160)], 12, 25, [120, 140]),
        ([(0, 40), (340, 360)], 2, 15, [360, 380]),
        ([(10, 20), (30, 40), (50, 60)], 2, 0, [15, 35]),
    ],
)
def test_subdivision(intervals, samples, spacing, expected):
    assert degrees_picked(intervals, samples, spacing) == pytest.approx(expected)
