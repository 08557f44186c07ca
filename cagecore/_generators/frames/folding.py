"""A short search for the shapes into which an empty cage folds."""

import numpy as np

from cagecore._binding.species import Species
from cagecore._energy.dispersion import dispersion
from cagecore._energy.mmff import Minimum
from cagecore._geometry.points import distances

# Tuned on frames for the guests of benchmarks/physical.py.
_DISPERSION = 0.8  # within the cage
_TURNS = 0.7  # the share of moves that turn a group; the others are bursts of dynamics
_BURST_KELVIN, _COOLED_KELVIN, _BURST_STEPS = (1400.0, 2600.0), 800.0, 600
_BURST_CHARGES = 1.5  # stronger charges make hydrogen bonds that outlast the heat
# After each of these further steps downhill, a trial that is so many kcal/mol above the best is dropped.
_CHECKS = ((40, 35.0), (60, 12.0), (160, 6.0))
_TOLERANCE = 0.08


def with_dispersion(host: Species, minimum: Minimum) -> Minimum:
    """A minimum of MMFF94s, with the dispersion between the host's own atoms added to its energy."""
    numbers = host.molecule.numbers
    apart = np.where(host.field.parameters.separation > 3, distances(minimum.xyz, minimum.xyz), np.inf)
    return Minimum(minimum.energy + _DISPERSION * dispersion(apart, numbers, numbers) / 2, minimum.xyz)


def fold(host: Species, best: Minimum, moves: int, rng: np.random.Generator) -> Minimum:
    """The lowest shape after so many moves from `best`. Both energies are those of `with_dispersion`."""
    field, plain = host.field, host.field.energy(best.xyz)
    sticky = field.with_charges(_BURST_CHARGES * field.charges)
    for _ in range(moves):
        if host.rotors and rng.random() < _TURNS:
            rotor = host.rotors[rng.integers(len(host.rotors))]
            xyz = rotor.turned(best.xyz, np.pi * rng.uniform(0.6, 1.4))
        else:
            kelvin, seed = rng.uniform(*_BURST_KELVIN), int(rng.integers(2**62))
            xyz = sticky.dynamics(best.xyz, kelvin, _BURST_STEPS, seed, cool_to=_COOLED_KELVIN)
        for steps, margin in _CHECKS:
            energy, xyz = field.minimise(xyz, steps, _TOLERANCE)
            if not energy < plain + margin:
                break
        else:
            found = with_dispersion(host, Minimum(energy, xyz))
            if found.energy < best.energy and host.is_sound(xyz):
                best, plain = found, energy
    return best
