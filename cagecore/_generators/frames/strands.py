"""Build the strands that could join two endpoints, and rank them by what they offer the guest."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.design import Counters, Layout, Link, LinkPath
from cagecore._energy.dispersion import dispersion
from cagecore._energy.mmff import ForceField
from cagecore._generators.frames.own import own_bonus
from cagecore._generators.frames.scoring import Scorer
from cagecore._generators.frames.stiffness import fold_risk, rotors_of
from cagecore._geometry.points import distances
from cagecore._geometry.random import random_state
from cagecore._models.bondi import BONDI
from cagecore._models.contacts import polar_atoms, polar_hydrogens
from cagecore._models.physical import PhysicalModel
from cagecore._paths.builder import PathBuilder
from cagecore._paths.connectors import connector_tables
from cagecore._paths.scene import make_scene
from cagecore._paths.sequences import draw_sequences

_COULOMB = 332.07  # kcal Å/mol
_HYDROGEN_BOND = 1.9  # Å: charges that are closer count as if this far apart
# The rest are rules of thumb, checked on the guests of benchmarks/physical.py.
# The force field clears slight overlaps, so strands are built with small atoms; hydrogens can then bond.
_RADII = np.where(np.arange(len(BONDI)) == 1, 0.6, 0.7 * BONDI)
_COMFORT = 1.25
_CLEARANCE_SLACK = 0.3  # Å
_DETOURS = (0.0, 7.0, 15.0, 25.0)  # Å of extra length, tried in turn until some strand closes
_LEAST_EXTRA, _MOST_EXTRA, _BEND = 1.0, 9.0, 1.2  # a strand's length in Å beyond its gap, or that times this
_CONNECTORS, _SPAN_A_CONNECTOR = 6, 3.0  # the most in a strand, and the Å of detour that allow one more
_MOST_FOUND = 100
# A strand's score, in kcal/mol: its dispersion with the guest, and so much of each of these.
_ELECTROSTATICS = 0.8
_BUILDER_COST = 0.25  # its miss at the closure, strained torsions and close contacts
_FOLD_RISK = 1.0
_BUSY = 2.8  # Å: an N–H this near to an acceptor of the guest will bond to it when the frame relaxes


class _Tables(NamedTuple):
    model: PhysicalModel  # with the radii for building
    numbers: list[Ints]  # of each connector's atoms, in the order of `LinkPath.xyz`
    charges: list[Floats]
    donors: list[Bools]  # which are hydrogens on N or O


@lru_cache(maxsize=8)
def _tables(model: PhysicalModel) -> _Tables:
    numbers, charges, donors = [], [], []
    for fragment in model.connectors:
        partial = ForceField.of(fragment.molecule).charges.copy()
        np.add.at(partial, fragment.anchors, partial[fragment.endpoints])
        numbers.append(np.delete(fragment.molecule.numbers, fragment.endpoints))
        charges.append(np.delete(partial, fragment.endpoints))
        is_donor = np.isin(np.arange(len(partial)), polar_hydrogens(fragment.molecule)[0])
        donors.append(np.delete(is_donor, fragment.endpoints))
    soft = replace(model, radii=_RADII, comfort=_COMFORT, clearance=model.clearance - _CLEARANCE_SLACK)
    return _Tables(soft, numbers, charges, donors)


class StrandBuilder:
    """Builds strands between the walls of `layout`, and adds its work to `counters`."""

    def __init__(self, scorer: Scorer, layout: Layout, max_length: int, counters: Counters) -> None:
        self._scorer, self._tables = scorer, _tables(scorer.model)
        self._max_length, self._counters = max_length, counters
        self.scene = make_scene(scorer.guest, layout, self._tables.model)
        self._builder = PathBuilder(self.scene)

    def best(
        self, link: Link, others: list[LinkPath], waiting: list[Link], attempts: int, rng: np.random.Generator
    ) -> list[LinkPath]:
        """Strands for `link`, best first, that clear the `others` and leave room for the links `waiting`."""
        scene, model = self.scene, self._tables.model
        reserved = scene.carbons_of([end for later in (link, *waiting) for end in later])
        among = scene.with_atoms([reserved, *map(scene.atoms_of, others)])
        start, end = link if rng.random() < 0.5 else link[::-1]
        joints = scene.joints.item(start), scene.joints.item(end)
        gap = float(np.linalg.norm(scene.carbons[start] - scene.carbons[end]))
        random = random_state(int(rng.integers(2**62)))
        for detour in _DETOURS:
            spans = gap + _LEAST_EXTRA + detour, _BEND * gap + _MOST_EXTRA + detour
            shape = attempts, min(self._max_length, _CONNECTORS + int(detour / _SPAN_A_CONNECTOR))
            sequences = draw_sequences(
                connector_tables(model), model.library.chances, joints, spans, shape, random
            )
            built = self._builder.build((start, end), sequences, len(sequences), _MOST_FOUND, random, among)
            self._counters.partial_paths += built.partial_paths
            self._counters.paths += len(built.paths)
            if built.paths:
                break
        scores = [
            self._score(path, cost) + own_bonus(model, self._scorer.guest, [*others, path])
            for path, cost in zip(built.paths, built.costs, strict=True)
        ]
        return [built.paths[index] for index in np.argsort(scores, kind="stable")]

    def _score(self, path: LinkPath, cost: float) -> float:
        guest, tables = self._scorer.guest, self._tables
        numbers = np.concatenate([tables.numbers[kind] for kind in path.connectors])
        charges = np.concatenate([tables.charges[kind] for kind in path.connectors])
        donors = np.concatenate([tables.donors[kind] for kind in path.connectors])
        apart = distances(path.xyz, guest.xyz)
        idle = (apart[donors][:, polar_atoms(guest)] > _BUSY).all(axis=1).sum()
        rotors = sum(rotors_of(tables.model.connectors[kind]) for kind in path.connectors)
        coulomb = (
            _COULOMB * charges @ (1 / np.maximum(apart, _HYDROGEN_BOND)) @ self._scorer.guest_field.charges
        )
        return (
            dispersion(apart, numbers, guest.numbers)
            + _ELECTROSTATICS * float(coulomb)
            + _BUILDER_COST * cost
            + _FOLD_RISK * fold_risk(len(numbers), rotors, int(idle))
        )
