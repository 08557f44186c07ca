"""The orders of cages: `rank`, and `hold`, which puts first the cages that keep their guest as they relax."""

from collections.abc import Callable, Iterable
from math import inf, isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagecore._core.arrays import Floats
from cagecore._core.records import Cage, Outcome, SetResult

Lookup = Callable[[str], NDArray[Any]]  # a column of some cages, by its name

# A rule of thumb, fitted to no data and checked only on the physical cages of benchmarks/physical.py. A
# hydrogen bond kept weighs as much as a twelfth of the sphere enclosed, or a third of an Å less movement.
_PER_BOND_KEPT = 1.0
_PER_BOND_LOST = -1.0
_PER_ENCLOSURE = 12.0
_PER_RMSD = -3.0


def ranked(outcome: Outcome) -> list[tuple[SetResult, Cage]]:
    """A substrate's distinct cages by atom count and then NRMSD, each with its set.

    Of those with one SMILES and host name, the lowest NRMSD stays, or else the lowest binding energy. Scores
    in different solvents cannot be compared, so there the later set's stays.
    """
    pairs = [(result, cage) for result in outcome.sets for cage in result.cages]
    pairs.sort(key=lambda pair: (*_rank_key(pair[1]), pair[0].index))
    best: dict[tuple[str, str], tuple[SetResult, Cage]] = {}
    for pair in pairs:
        cage = pair[1]
        key = cage.smiles, cage.measures.value("host")
        rival = best.setdefault(key, pair)[1]
        comparable = rival.measures.value("solvent") == cage.measures.value("solvent")
        if isnan(rival.nrmsd) and _binding(cage) < (_binding(rival) if comparable else inf):
            del best[key]
            best[key] = pair
    return list(best.values())


def in_hold_order(cages: Iterable[Cage]) -> list[Cage]:
    """One substrate's cages as `--sort hold` orders them: refined ones by how they hold, the rest by rank."""
    by_rank = sorted(cages, key=_rank_key)

    def column(name: str) -> NDArray[Any]:
        if name == "refined":
            return np.array(["relaxed" in cage.measures.coordinates for cage in by_rank], bool)
        return np.array([cage.measures.value(name) for cage in by_rank], float)

    keys = [np.isnan(hold_score(column)), *hold_keys(column)]
    return [by_rank[index] for index in np.lexsort(keys[::-1])]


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


def _rank_key(cage: Cage) -> tuple[int, float]:
    return len(cage.molecule), _nan_last(cage.nrmsd)


def _binding(cage: Cage) -> float:
    return _nan_last(cage.measures.value("binding_energy"))


def _nan_last(value: float) -> float:
    return inf if isnan(value) else value
