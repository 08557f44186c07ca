import numba
import numpy as np
import pytest

from cagecore._geometry.frames import frame_at, turned
from cagecore._geometry.rows import add_rows, copy, fill, inner_product, multiply, zero_rows


@numba.njit
def worked(rows, count):
    add_rows(rows[2], rows[:2], (2.0, -3.0), count)
    multiply(rows[3], rows[0], rows[1], count)
    copy(rows[4], rows[0], count)
    fill(rows[5], 7.0, count)
    return inner_product(rows[0], rows[1], count)


@pytest.mark.parametrize("count", [0, 1, 7, 8, 9, 21])
def test_sums_over_rows_take_the_first_numbers_and_no_others(count):
    rows = zero_rows(6, 21)
    rows[:] = np.random.default_rng(count).normal(size=rows.shape)
    a, b, before = rows[:3].copy()
    rows[:2, count:] = np.nan
    counted = np.arange(len(a)) < count

    assert worked(rows, count) == pytest.approx(a[counted] @ b[counted])
    assert rows[2] == pytest.approx(before + counted * (2 * a - 3 * b))
    assert rows[3:, counted] == pytest.approx(np.array([a * b, a, 0 * a + 7])[:, counted])
    assert rows.ctypes.data % 64 == 0


def test_a_frame_turns_by_its_torsion_however_large():
    y_after = numba.njit(lambda frames, torsion: turned(frame_at(frames, 0), torsion).y)
    for torsion in [*np.linspace(-40, 40, 201), np.pi, -np.pi]:
        expected = [0, np.cos(torsion), np.sin(torsion)]
        assert y_after(np.eye(4, 3, -1)[None], torsion) == pytest.approx(expected, abs=1e-14)
