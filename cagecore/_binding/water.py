"""The score in water, where GFN-FF's overrates polar guests and misses the hydrophobic effect.

It weighs MMFF94s's terms and the surface that the partners bury. docs/binding.md says how well it ranks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cagecore._binding.species import Species
from cagecore._core.arrays import Bools, Floats
from cagecore._core.molecule import Molecule
from cagecore._energy.mmff import Minimum
from cagecore._geometry.enclosure import sphere_directions
from cagecore._models.bondi import BONDI

_PROBE = 1.4  # Å, the radius of a water molecule
_POINTS = 100  # on each atom's sphere
_RELAXING_STEPS = 100
_CHARGES = 0.5  # of their own, while a complex relaxes: as in the last leg of its search


class Terms(NamedTuple):
    """Of one shape of a molecule or a complex. A lone molecule has strain alone."""

    strain: float  # kcal/mol: each molecule's own energy, without its charges
    van_der_waals: float = 0.0  # kcal/mol between the partners
    coulomb: float = 0.0  # likewise, in a vacuum
    apolar_surface: float = 0.0  # Å² that the partners hide from water
    polar_surface: float = 0.0


# Fitted to the measured series of benchmarks/binding_water.py, but for van der Waals, which sets the scale.
WEIGHTS = Terms(strain=1.0, van_der_waals=1.0, coulomb=0.0125, apolar_surface=-0.1, polar_surface=0.0)


def score_in_water(species: Species, shapes: Sequence[Floats]) -> list[Minimum]:
    """The `shapes` with their scores, lowest first."""
    scored = [Minimum(float(np.dot(WEIGHTS, terms)), xyz) for terms, xyz in terms_of(species, shapes)]
    return sorted(scored, key=lambda minimum: minimum.energy)


def terms_of(species: Species, shapes: Sequence[Floats]) -> list[tuple[Terms, Floats]]:
    """Each shape is first relaxed by plain MMFF94s, if that is sound: a lone molecule without its charges."""
    field = (
        species.field.with_charges(_CHARGES * species.field.charges) if species.parts else species.uncharged
    )
    relaxed = [field.minimise(xyz, _RELAXING_STEPS).xyz for xyz in shapes]
    sound = [new if species.is_sound(new) else old for new, old in zip(relaxed, shapes, strict=True)]
    if species.parts:
        polar = _polar_atoms(species.molecule)
        return [(_complex_terms(species, polar, xyz), xyz) for xyz in sound]
    return [(Terms(field.energy(xyz)), xyz) for xyz in sound]


def _complex_terms(both: Species, polar: Bools, xyz: Floats) -> Terms:
    (host, guest), radii = both.parts, BONDI[both.molecule.numbers]
    n = len(host)
    strain = host.uncharged.energy(xyz[:n]) + guest.uncharged.energy(xyz[n:])
    van_der_waals = both.uncharged.energy(xyz) - strain
    interaction = both.field.energy(xyz) - host.field.energy(xyz[:n]) - guest.field.energy(xyz[n:])
    apart = np.concatenate([exposed_surface(xyz[:n], radii[:n]), exposed_surface(xyz[n:], radii[n:])])
    buried = apart - exposed_surface(xyz, radii)
    return Terms(
        strain, van_der_waals, interaction - van_der_waals, buried[~polar].sum(), buried[polar].sum()
    )


def exposed_surface(xyz: Floats, radii: Floats) -> Floats:
    """Each atom's solvent-accessible surface in Å², by Shrake and Rupley's points. `xyz` is (atoms, 3)."""
    reach, arms = radii + _PROBE, xyz - xyz[:, None]
    squares = (arms**2).sum(axis=2)
    # Each atom is its own neighbour, which hides nothing and leaves none without a row.
    i, j = np.nonzero(squares < (reach[:, None] + reach) ** 2)
    horizons = (squares[i, j] + reach[i] ** 2 - reach[j] ** 2) / (2 * reach[i])
    hidden = arms[i, j] @ sphere_directions(_POINTS).T > horizons[:, None]
    shares = np.logical_or.reduceat(hidden, np.searchsorted(i, np.arange(len(xyz)))).mean(axis=1)
    return 4 * np.pi * reach**2 * (1 - shares)


def _polar_atoms(molecule: Molecule) -> Bools:
    """Nitrogen, oxygen and charged atoms, with their hydrogens."""
    polar = np.isin(molecule.numbers, (7, 8)) | (molecule.charges != 0)
    a, b = np.concatenate([molecule.bonds[:, :2], molecule.bonds[:, 1::-1]]).T
    polar[a[polar[b] & (molecule.numbers[a] == 1)]] = True
    return polar
