"""The pieces of a binding score, each a pure function of its molecules, and kept in the campaign's cache."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from cagecore._binding.conformers import search_conformers
from cagecore._binding.effort import EFFORTS, FREE_LEGS, POSE_LEGS, Legs
from cagecore._binding.poses import search_poses
from cagecore._binding.rescoring import Funnel, rescore
from cagecore._binding.species import BindingError, Species
from cagecore._core.arrays import Floats
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._energy.mmff import Minimum

LET_OUT = "the guest does not stay inside the host"

_Leg = Callable[[int, int, list[Floats], float], list[Minimum]]  # of moves, seed, starts and dielectric


@dataclass(frozen=True, eq=False)
class Partner:
    """A host or a guest."""

    molecule: Molecule
    role: str  # "host" or "guest"
    starts: Sequence[Floats] = ()  # conformers to search from, beside the molecule's own coordinates

    @cached_property
    def species(self) -> Species:
        return Species.of(self.molecule, self.role)

    @cached_property
    def key(self) -> str:
        m = self.molecule
        return f"{self.role} {_digest(m.numbers, m.charges, m.bonds, m.xyz, *self.starts)}"


class Found(NamedTuple):
    """What one search found."""

    shapes: list[Floats]  # minima of MMFF94s, the likeliest first
    lowest: Minimum  # by the score in the solvent


def find_free(partner: Partner, index: int, context: Context) -> Found:
    """Search number `index` for the lowest conformer. Raises `BindingError`."""
    effort = EFFORTS[context.settings.effort]
    moves = effort.host_moves if partner.role == "host" else effort.guest_moves

    def search(moves: int, seed: int, known: list[Floats], dielectric: float) -> list[Minimum]:
        return search_conformers(
            partner.species, moves, seed, starts=[*partner.starts, *known], dielectric=dielectric
        )

    key = f"conformers {partner.key} {effort} {context.settings.seed} {index}"
    shapes = context.cache.get(key, lambda: _run_legs(search, FREE_LEGS, moves, index, context))
    if not shapes:
        raise BindingError(f"the {partner.role} cannot relax without breaking a bond or inverting a centre")
    return Found(shapes, _lowest(lambda: partner.species, shapes, effort.free_funnel, key, context))


def find_bound(
    host: Partner,
    guest: Partner,
    free: tuple[Found, Found],
    designed: Floats | None,
    index: int,
    context: Context,
) -> Found:
    """Search number `index` for the lowest complex, from what `find_free` gave for each partner."""
    effort, starts = EFFORTS[context.settings.effort], [] if designed is None else [designed]

    def search(moves: int, seed: int, known: list[Floats], dielectric: float) -> list[Minimum]:
        # The host's own coordinates are often a bound shape.
        shapes = [host.molecule.xyz, *free[0].shapes]
        return search_poses(
            host.species,
            shapes,
            guest.species,
            free[1].shapes,
            moves,
            seed,
            starts=starts + known,
            dielectric=dielectric,
        )

    key = f"poses {host.key} {guest.key} {_digest(*starts)} {effort} {context.settings.seed} {index}"
    shapes = context.cache.get(key, lambda: _run_legs(search, POSE_LEGS, effort.pose_moves, index, context))
    if not shapes:
        raise BindingError(LET_OUT)
    return Found(
        shapes, _lowest(lambda: host.species + guest.species, shapes, effort.pose_funnel, key, context)
    )


def release(partner: Partner, xyz: Floats, context: Context) -> Minimum:
    """The partner relaxed alone, in the solvent, from the shape that it has in a complex."""
    funnel = [(1, EFFORTS[context.settings.effort].pose_funnel[-1][1])]
    return _lowest(
        lambda: partner.species, [xyz], funnel, f"release {partner.key} {_digest(xyz)} {funnel}", context
    )


def _run_legs(search: _Leg, legs: Legs, moves: int, index: int, context: Context) -> list[Floats]:
    """The minima of all the legs, by turns. No solvent enters, so every solvent shares them."""
    seeds = np.random.SeedSequence([context.settings.seed, index]).generate_state(len(legs)).tolist()
    found: list[list[Floats]] = []
    for (dielectric, share), seed in zip(legs, seeds, strict=True):
        known = [shapes[0] for shapes in found if shapes]
        found.append([xyz for _, xyz in search(round(share * moves), seed, known, dielectric)])
    return [xyz for row in zip_longest(*found) for xyz in row if xyz is not None]


def _lowest(
    species: Callable[[], Species], shapes: list[Floats], funnel: Funnel, key: str, context: Context
) -> Minimum:
    solvent = context.settings.solvent
    return context.cache.get(f"{key} {solvent}", lambda: rescore(species(), shapes, solvent, funnel)[0])


def _digest(*arrays: np.ndarray) -> str:
    return hashlib.sha256(b"".join(np.asarray(array, np.float64).tobytes() for array in arrays)).hexdigest()
