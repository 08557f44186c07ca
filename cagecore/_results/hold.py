"""The `hold` order, which puts first the cages that keep their guest when they relax."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from cagecore._core.arrays import Floats

Lookup = Callable[[str], NDArray[Any]]

_PER_BOND_KEPT = 1.0
_PER_BOND_LOST = -1.0
_PER_ENCLOSURE = 12.0
_PER_RMSD = -3.0


def hold_score(column: Lookup) -> Floats:
    """Higher is better. NaN for a cage that is not refined."""
    kept = column("hbonds_kept")
    return (
        _PER_BOND_KEPT * kept
        + _PER_BOND_LOST * (column("hbonds_built") - kept)
        + _PER_ENCLOSURE * column("enclosure")
        + _PER_RMSD * column("rmsd")
    )


def hold_keys(column: Lookup) -> list[NDArray[Any]]:
    """Ascending sort keys, the weightiest first: refined, then attracting the guest, then the score."""
    return [~column("refined"), ~(column("interaction_energy") < 0), -hold_score(column)]
