"""Sets of hydrogen bonds that a flexible host could make with a guest, all at once.

A pose with many bonds is too narrow a basin for random moves to find. So donors and acceptors are first
paired by their distances alone, and the host is then pulled round the guest.
"""

from typing import NamedTuple

import numpy as np

from cagecore._binding.species import Species
from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.points import units

BOND_LENGTH = 1.95  # Å, from the hydrogen to the acceptor

# Tuned on the receptors of benchmarks/binding.py.
_SLACK, _TOLERANCE = 0.3, 0.35  # Å: the distance between two bonds fits within the first, and fades past it
_BOND_WORTH, _RARITY = 3.0, 0.3  # the second weighs the logarithm of how often the host has that distance
_NOISE = 0.25
_BIN = 0.25  # Å
_MOST_BONDS = 12
_MOST_PAIRINGS = 600
_TRIALS = 300


class Match(NamedTuple):
    worth: float
    pairs: Ints  # (bonds, 2) an atom of the host and one of the guest, each in its own numbering
    xyz: Floats  # the host's likeliest shape for it, then the guest laid on that


class _Sites:
    """Each donor as the point where its acceptor would be, then each acceptor as itself."""

    def __init__(self, species: Species, shapes: Floats) -> None:
        hydrogens, donors, acceptors = species.polar_sites
        tips = shapes[:, hydrogens] + BOND_LENGTH * units(shapes[:, hydrogens] - shapes[:, donors])
        self.atoms = np.concatenate([hydrogens, acceptors])
        self.donates = np.arange(len(self.atoms)) < len(hydrogens)
        self.points = np.concatenate([tips, shapes[:, acceptors]], axis=1)
        self.distances = np.linalg.norm(self.points[:, :, None] - self.points[:, None], axis=-1)


def find_matches(
    host: Species, host_shapes: Floats, guest: Species, guest_xyz: Floats, rng: np.random.Generator
) -> list[Match]:
    """Sets of two or more bonds, the best first. `host_shapes` (k, atoms, 3) show how the host can move."""
    ours, theirs = _Sites(host, host_shapes), _Sites(guest, guest_xyz[None])
    pairings = np.argwhere(ours.donates[:, None] != theirs.donates)
    if len(pairings) < 2:
        return []
    i, a = rng.permutation(pairings)[:_MOST_PAIRINGS].T
    wanted = theirs.distances[0][a[:, None], a]
    grid = np.arange(0, wanted.max() + 2 * _BIN, _BIN)
    misses = (np.maximum(np.abs(d[..., None] - grid) - _SLACK, 0) / _TOLERANCE for d in ours.distances)
    often = sum(np.exp(-0.5 * miss**2) for miss in misses) / len(host_shapes)
    fit = _RARITY * np.log(often + 1e-30)[i[:, None], i, np.rint(wanted / _BIN).astype(int)]
    # A hydrogen makes one bond, and so does an acceptor of the host.
    fit[(i[:, None] == i) | ((a[:, None] == a) & theirs.donates[a])] = -np.inf

    matches = []
    for worth, chosen in _grow_sets(fit, rng):
        sites = i[chosen]
        errors = ours.distances[:, sites[:, None], sites] - wanted[np.ix_(chosen, chosen)]
        best = int((errors**2).sum(axis=(1, 2)).argmin())
        laid = superposed(guest_xyz, theirs.points[0, a[chosen]], ours.points[best, sites])
        pairs = np.column_stack([ours.atoms[sites], theirs.atoms[a[chosen]]])
        matches.append(Match(worth, pairs, np.concatenate([host_shapes[best], laid])))
    return matches


def _grow_sets(fit: Floats, rng: np.random.Generator, most: int = 12) -> list[tuple[float, list[int]]]:
    """Greedy sets of pairings. A new one is worth less, the worse it fits with any that the set has."""
    trials, last = np.arange(_TRIALS), rng.integers(len(fit), size=_TRIALS)
    members, worst = np.zeros((_TRIALS, len(fit)), bool), fit[last]
    members[trials, last] = True
    worth = np.zeros(_TRIALS)
    for _ in range(_MOST_BONDS - 1):
        last = (worst + _NOISE * rng.gumbel(size=worst.shape)).argmax(axis=1)
        gain = _BOND_WORTH + worst[trials, last]
        grows = gain > 0
        members[trials[grows], last[grows]] = True
        worth[grows] += gain[grows]
        worst = np.where(grows[:, None], np.minimum(worst, fit[last]), -np.inf)
    sets = {
        tuple(np.flatnonzero(members[k]).tolist()): float(worth[k]) for k in np.argsort(worth) if worth[k]
    }
    return sorted(((value, list(chosen)) for chosen, value in sets.items()), reverse=True)[:most]


def superposed(xyz: Floats, points: Floats, targets: Floats) -> Floats:
    """`xyz` after the move and turn that take `points` nearest to `targets` (Kabsch)."""
    u, _, v = np.linalg.svd((points - points.mean(axis=0)).T @ (targets - targets.mean(axis=0)))
    u[:, -1] *= np.sign(np.linalg.det(u @ v))
    return (xyz - points.mean(axis=0)) @ u @ v + targets.mean(axis=0)
