"""Basin hopping by several walkers, whose worse half drops out in each round."""

from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from cagecore._binding.species import Species
from cagecore._core.arrays import Bools, Floats
from cagecore._energy.mmff import ForceField, Minimum

Move = Callable[[Floats], Floats]

# All tuned on the nine receptors of benchmarks/binding.py, and on cages of the synthetic model.
KEPT = 16  # minima that a search returns
_TEMPERATURE = 1.0  # kcal/mol
_CHECKS = ((12, 25.0), (13, 10.0))  # after these further steps, a trial so many kcal/mol uphill is dropped
_LAST_STEPS = 200
_TOLERANCE = 0.08
_UNTANGLING_STEPS = 20
_SAME_SHAPE = 0.06  # Å, root mean square, between two lists of radii


class Burst(NamedTuple):
    """Dynamics that starts at a temperature between these two, in kelvin, and cools to half of it."""

    coolest: float
    hottest: float
    steps: int


class Search:
    """The minima of `species` in `field` that one seeded search has met."""

    def __init__(
        self,
        species: Species,
        field: ForceField,
        rng: np.random.Generator,
        allowed: Callable[[Floats], bool] = lambda xyz: True,
    ) -> None:
        self.species, self.field, self.rng, self._allowed = species, field, rng, allowed
        self._found: list[tuple[float, Minimum]] = []  # each with its rating

    def rating(self, minimum: Minimum) -> float:
        """In kcal/mol, where lower is better."""
        return minimum.energy

    def ranked(self) -> list[Minimum]:
        """All that it has found, best first."""
        return [minimum for _, minimum in sorted(self._found, key=itemgetter(0))]

    def relax(self, xyz: Floats, rival: float = np.inf) -> Minimum | None:
        """The minimum below `xyz`; None if it is unsound, not allowed, or heading far above `rival`."""
        for steps, margin in _CHECKS if rival < np.inf else ():
            energy, xyz = self.field.minimise(xyz, steps, _TOLERANCE)
            if not energy < rival + margin:
                return None
        minimum = self.field.minimise(xyz, _LAST_STEPS, _TOLERANCE)
        if not (
            minimum.energy < np.inf and self.species.is_sound(minimum.xyz) and self._allowed(minimum.xyz)
        ):
            return None
        self._found.append((self.rating(minimum), minimum))
        return minimum

    def relax_given(self, xyz: Floats) -> Minimum | None:
        """As `relax`, for coordinates whose atoms may be so close that their charges would fuse them."""
        return self.relax(xyz) or self.relax(self.species.swollen.minimise(xyz, _UNTANGLING_STEPS).xyz)

    def hop(
        self, starts: Sequence[Minimum], moves: Sequence[tuple[float, Move]], count: int, walkers: int
    ) -> None:
        """Make `count` of `moves` in all, each drawn by its weight, from the best `walkers` of `starts`."""
        weights = np.cumsum([weight for weight, _ in moves])
        walkers = min(walkers, len(starts))
        rounds = (walkers - 1).bit_length() + 1 if walkers else 0
        leaders = [(self.rating(minimum), minimum) for minimum in starts]
        for done in range(rounds):
            leaders = sorted(leaders, key=itemgetter(0))[: -(-walkers >> done)]
            heres = list(leaders)
            for turn in range((count + done) // rounds):
                k = turn % len(heres)
                _, move = moves[int(np.searchsorted(weights, self.rng.uniform(0, weights[-1])))]
                rating, here = heres[k]
                if self.relax(move(here.xyz), here.energy):
                    tried = self._found[-1]
                    if tried[0] < rating + self.rng.exponential(_TEMPERATURE):
                        heres[k], leaders[k] = tried, min(leaders[k], tried, key=itemgetter(0))

    def shake(self, xyz: Floats, burst: Burst, field: ForceField | None = None) -> Floats:
        hot, seed = self.rng.uniform(burst.coolest, burst.hottest), int(self.rng.integers(2**62))
        return (field or self.field).dynamics(xyz, hot, burst.steps, seed, cool_to=hot / 2)

    def turn(self, xyz: Floats) -> Floats:
        """Turn a rotor, or sometimes two, by between a sixth and five sixths of a circle."""
        rotors = self.species.rotors
        for _ in range(1 + (self.rng.random() < 0.3) if rotors else 0):
            xyz = rotors[self.rng.integers(len(rotors))].turned(xyz, self.rng.uniform(1, 5) * np.pi / 3)
        return xyz


def distinct(minima: Iterable[Minimum], groups: Sequence[Bools], most: int = KEPT) -> list[Minimum]:
    """The first `most` minima that differ in shape, whatever the numbering of like atoms.

    A shape is the sorted distances of each of `groups` (masks of atoms) from the centre of the last.
    """
    kept: list[Minimum] = []
    shapes: list[Floats] = []
    for minimum in minima:
        radii = np.linalg.norm(minimum.xyz - minimum.xyz[groups[-1]].mean(axis=0), axis=1)
        shape = np.concatenate([np.sort(radii[group]) for group in groups])
        if not shapes or ((np.array(shapes) - shape) ** 2).mean(axis=1).min() > _SAME_SHAPE**2:
            kept.append(minimum)
            shapes.append(shape)
            if len(kept) == most:
                break
    return kept
