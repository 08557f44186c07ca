"""One host on its way down the funnel: building it round the guest, searching it, and judging it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cagecore._binding.conformers import search_conformers
from cagecore._binding.poses import search_poses
from cagecore._binding.rescoring import Funnel, rescore
from cagecore._binding.species import BindingError, Species
from cagecore._core.arrays import Floats
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._energy.mmff import Minimum
from cagecore._generators.assemblies.building import build
from cagecore._generators.assemblies.effort import Round
from cagecore._generators.assemblies.empty import atom_order, empty_host, search_empty
from cagecore._generators.assemblies.merit import merit, promiscuity
from cagecore._generators.assemblies.proposals import Proposal
from cagecore._generators.assemblies.recipe import Recipe, geometry_fault, smiles_of
from cagecore._geometry.enclosure import enclosure
from cagecore._models.bondi import BONDI
from cagecore._models.contacts import polar_hydrogens

SINGLE_POINT = ((1, 0),)
_RAYS = 200
_KEPT_POSES = 4
_RELEASE_STEPS, _RELEASE_TOLERANCE = 80, 0.1
_FIRST_MOVES = 2  # on the empty host, which shows up most of those that collapse
# Tuned on the guests of benchmarks/synthetic.py.
# Before GFN-FF is afforded, binding is guessed from MMFF94s and the probes, which know dispersion better.
_MMFF_SHARE, _PROBE_SHARE = 0.6, 0.4
_OPENING_SHARE = 0.5  # of MMFF94s's opening energy, which has no solvent to lower it
# In kcal/mol behind the nearest decoy: one within the first may yet overtake it, and an untried one counts as
# the second. The others get a fraction of the moves.
_THREAT, _UNTRIED, _FAR_DIVISOR = 8.0, 4.0, 2


class Guest(NamedTuple):
    """A guest or a decoy, searched alone."""

    species: Species
    shapes: list[Floats]  # minima of MMFF94s, the likeliest first
    energies: Mapping[Funnel, float]  # its lowest by GFN-FF, after each round's rescoring


@dataclass(frozen=True, eq=False)
class Candidate:
    """Energies are estimates in kcal/mol, which each round replaces."""

    recipe: Recipe
    smiles: str
    host: Molecule
    poses: list[Floats]  # of the complex: minima of MMFF94s
    binding: float
    opening: float
    enclosure: float
    selective: bool  # whether it has decoys to turn away
    shapes: list[Floats] = field(default_factory=list)  # of the empty host, found without this guest
    margins: Mapping[str, float] = field(default_factory=dict)  # each decoy's binding less the guest's
    decoy_poses: Mapping[str, list[Floats]] = field(default_factory=dict)
    gain: float = 0.0  # the complex's energy less the free guest's, which a decoy's is compared with

    @property
    def merit(self) -> float:
        scores = self.binding, self.opening, self.enclosure, self.recipe.steps
        total = merit(*scores, self.margins.values(), selective=self.selective)
        if self.selective and not self.margins:
            total += promiscuity(len(polar_hydrogens(self.host)[0]), int((self.host.numbers > 1).sum()))
        return total


def relax(proposal: Proposal, guest: Guest, seed: int, *, selective: bool) -> Candidate | None:
    """The proposal built and relaxed by MMFF94s; None if it is unsound or lets the guest out."""
    recipe, molecule = build(proposal.scaffold, proposal.target, proposal.layout)
    host, n = Species.of(molecule, "host"), len(molecule)
    start = np.concatenate([molecule.xyz, proposal.target.xyz])
    poses = search_poses(host, [molecule.xyz], guest.species, guest.shapes, 0, seed, starts=[start])
    if not poses or geometry_fault(bound := host.at(poses[0].xyz[:n])):
        return None
    opened = _released(host, bound.xyz)
    folded = search_conformers(host.moved(opened.xyz), _FIRST_MOVES, seed)
    empty = min(minimum.energy for minimum in (opened, *folded))
    binding = poses[0].energy - empty - guest.species.softened.energy(guest.shapes[0])
    guess = _MMFF_SHARE * binding + _PROBE_SHARE * proposal.score
    xyz, opening = poses[0].xyz, opened.energy - empty
    return Candidate(
        recipe, smiles_of(bound), bound, [xyz], guess, opening, _enclosure(bound, xyz), selective
    )


def score_once(candidate: Candidate, guest: Guest, context: Context) -> Candidate:
    """The built candidate with its binding from two single points in the solvent."""
    host, xyz, solvent = Species.of(candidate.host, "host"), candidate.poses[0], context.settings.solvent
    opened = _released(host, xyz[: len(host)]).xyz
    bound = rescore(host + guest.species, [xyz], solvent, SINGLE_POINT)[0].energy
    gain, opening = bound - guest.energies[SINGLE_POINT], _OPENING_SHARE * candidate.opening
    binding = gain - rescore(host, [opened], solvent, SINGLE_POINT)[0].energy + opening
    return replace(candidate, binding=binding, opening=opening, gain=gain)


def search_own(
    candidate: Candidate, proposal: Proposal, guest: Guest, work: Round, context: Context
) -> Candidate:
    """The candidate with its empty host and its complex searched, and scored by GFN-FF."""
    settings, n = context.settings, len(candidate.host)
    used = {proposal.layout.usual, proposal.layout.odd}
    empty = empty_host(proposal.scaffold, used, candidate.smiles, work.host_moves, work.rescoring, context)
    order = atom_order(candidate.host, empty.molecule) if empty else None
    if empty is None or order is None:
        empty = search_empty(candidate.host, candidate.shapes, work.host_moves, work.rescoring, context)
        order = np.arange(n)
    starts = [np.concatenate([xyz[order], xyz[n:]]) for xyz in candidate.poses]
    host = Species.of(empty.molecule, "host")
    shapes = [starts[0][:n], *empty.shapes]
    found = search_poses(
        host, shapes, guest.species, guest.shapes, work.pose_moves, _seed(work, context), starts=starts
    )
    poses, bound = _lowest(host + guest.species, found, work.rescoring, context)

    opened = rescore(host, [_released(host, poses[0][:n]).xyz], settings.solvent, work.rescoring)[0].energy
    lowest, gain = min(opened, empty.lowest.energy), bound.energy - guest.energies[work.rescoring]
    return replace(
        candidate,
        host=empty.molecule,
        poses=poses,
        binding=gain - lowest,
        opening=opened - lowest,
        enclosure=_enclosure(empty.molecule, bound.xyz),
        shapes=empty.shapes[:_KEPT_POSES],
        decoy_poses={
            name: [np.concatenate([xyz[order], xyz[n:]]) for xyz in found]
            for name, found in candidate.decoy_poses.items()
        },
        gain=gain,
    )


def search_decoys(
    candidate: Candidate, decoys: Mapping[str, Guest], work: Round, bar: float, context: Context
) -> Candidate:
    """The candidate with its margins over the decoys, until its merit is worse than `bar`.

    The decoys that came nearest before are searched first and hardest, and the rest in their given order.
    """
    host, n = Species.of(candidate.host, "host"), len(candidate.host)
    shapes, before = [candidate.poses[0][:n], *candidate.shapes], candidate.margins
    nearest = min(before.values(), default=0.0)
    candidate = replace(candidate, margins={})
    for name in sorted(decoys, key=lambda name: before.get(name, nearest + _UNTRIED)):
        decoy, starts = decoys[name], candidate.decoy_poses.get(name, [])[:1]
        moves = work.decoy_moves // (1 if before.get(name, nearest) < nearest + _THREAT else _FAR_DIVISOR)
        found = search_poses(
            host, shapes, decoy.species, decoy.shapes, moves, _seed(work, context), starts=starts
        )
        try:
            poses, bound = _lowest(host + decoy.species, found, work.rescoring, context)
            margin = bound.energy - decoy.energies[work.rescoring] - candidate.gain
        except BindingError:  # it does not stay inside, so it binds no better than not at all
            poses, margin = [], -candidate.binding
        candidate = replace(
            candidate,
            margins={**candidate.margins, name: margin},
            decoy_poses={**candidate.decoy_poses, name: poses},
        )
        if candidate.merit > bar:
            break
    return candidate


def _released(host: Species, xyz: Floats) -> Minimum:
    return host.softened.minimise(xyz, _RELEASE_STEPS, _RELEASE_TOLERANCE)


def _seed(work: Round, context: Context) -> int:
    """It differs between rounds, so that a later one does not repeat the starts of an earlier one."""
    return context.settings.seed + work.hosts


def _lowest(
    both: Species, found: Sequence[Minimum], rescoring: Funnel, context: Context
) -> tuple[list[Floats], Minimum]:
    """The poses to keep, GFN-FF's choice first, and that choice as GFN-FF left it."""
    best = rescore(both, [xyz for _, xyz in found], context.settings.solvent, rescoring)[0]
    return sorted((xyz for _, xyz in found), key=lambda xyz: np.abs(xyz - best.xyz).sum())[:_KEPT_POSES], best


def _enclosure(host: Molecule, xyz: Floats) -> float:
    return enclosure(xyz[: len(host)], BONDI[host.numbers], xyz[len(host) :].mean(axis=0), _RAYS)
