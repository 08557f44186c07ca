"""From the best frames to verified cages."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from cagecore._cages.measures import hydrogen_bonds
from cagecore._cages.strain import REAL_ANGLE, REAL_BOND, angle_errors, bond_errors, strain_faults
from cagecore._cages.verify import contact_limits, first_fault
from cagecore._core.arrays import Floats, Ints
from cagecore._core.molecule import join
from cagecore._core.records import Cage, Measures
from cagecore._energy.mmff import ForceField
from cagecore._energy.parameters import Parameters
from cagecore._generators.frames.scoring import Frame, Scorer
from cagecore._geometry.points import angles, distances, lengths
from cagecore._patterns.sites import find_sites

_SPARE = 3  # times `keep`: the frames that are tried before giving up
_MOST_PULLS = 6
_SPRING = 150.0  # kcal/mol/Å², beside about 350 for a C–C bond
_AIM = 0.75  # of the error that a bond or an angle may have
_CONTACT_MARGIN = 0.08  # Å
# A wall is stacked on a ring if an atom of it is this near, in Å, to the point this far over its centre.
_STACK_HEIGHT, _STACK_REACH = 3.5, 1.8


def finish_frames(frames: Sequence[Frame], scorer: Scorer, keep: int) -> tuple[list[Cage], str]:
    """The first `keep` cages that pass verification, and the reason if there are none."""
    cages, faults = [], []
    for frame in frames[: _SPARE * keep + _SPARE]:
        cage = _within_limits(_with_patterns(frame, scorer), scorer)
        if fault := first_fault(cage, scorer.guest, scorer.model, strain_faults):
            faults.append(fault)
            continue
        cages.append(replace(cage, measures=Measures({"frame_score": frame.score})))
        if len(cages) == keep:
            break
    if cages:
        return cages, ""
    if faults:
        return [], f"all {len(faults)} cages found failed verification; in the first, {faults[0]}"
    return [], "no strands were found to join two walls; try a higher --max-length or a lower --clearance"


def _with_patterns(frame: Frame, scorer: Scorer) -> Cage:
    """A connector that makes a hydrogen bond with the guest is a pattern, and ends the paths beside it."""
    cage, guest, design = frame.cage, scorer.guest, frame.design
    n = len(cage.molecule)
    kinds = [kind for path in design.paths for kind in path.connectors]
    sizes = [len(scorer.model.connectors[kind].molecule) - 2 for kind in kinds]
    pieces = np.repeat(np.arange(-1, len(kinds)), [n - sum(sizes), *sizes])  # -1 for the walls
    bonded = {pieces[min(pair)] for pair in hydrogen_bonds(join([cage.molecule, guest]), n)} - {-1}
    in_path = ~np.isin(pieces, [-1, *bonded])
    paths = [tuple(run) for path in cage.paths for kept, run in groupby(path, in_path.item) if kept]
    faces = [s.origin + _STACK_HEIGHT * s.direction for s in find_sites(guest) if s.kind == "ring"]
    walls = [pattern.fragment.molecule for pattern in design.layout.patterns] if faces else []
    return replace(
        cage,
        paths=tuple(paths),
        in_path=in_path,
        path_atoms=max(0, int(in_path.sum()) - 2 * len(paths)),
        n_hydrogen_patterns=len(bonded),
        n_stacks=sum(
            int(distances(w.xyz[w.numbers > 1], np.array(faces)).min() < _STACK_REACH) for w in walls
        ),
    )


def _within_limits(cage: Cage, scorer: Scorer) -> Cage:
    """Relax again with a spring on each bond, angle and contact that the force field left over its limit."""
    field = ForceField.of(cage.molecule)
    terms, limits = field.parameters, contact_limits(cage, scorer.guest, scorer.model)
    field, xyz = field + scorer.guest_field, cage.molecule.xyz
    for _ in range(_MOST_PULLS):
        whole = np.concatenate([xyz, scorer.guest.xyz])
        close = np.argwhere(np.triu(distances(xyz, whole) < limits))
        bonds, corners = _bond_springs(xyz, terms), _angle_springs(xyz, terms)
        pairs = np.concatenate([close, bonds[0], corners[0]])
        if not len(pairs):
            break
        wanted = np.concatenate([limits[close[:, 0], close[:, 1]] + _CONTACT_MARGIN, bonds[1], corners[1]])
        field = field.with_springs(pairs, wanted, _SPRING)
        xyz = scorer.minimise(field, xyz).xyz
    return replace(cage, molecule=replace(cage.molecule, xyz=xyz))


def _bond_springs(xyz: Floats, terms: Parameters) -> tuple[Ints, Floats]:
    """The pairs of atoms, and the distances at which their bonds would pass."""
    atoms, errors = bond_errors(xyz, terms)
    over = np.abs(errors) > REAL_BOND
    return atoms[over], (lengths(xyz, atoms) - errors + np.sign(errors) * _AIM * REAL_BOND)[over]


def _angle_springs(xyz: Floats, terms: Parameters) -> tuple[Ints, Floats]:
    """The outer atoms of the angles, and the distances at which those would pass."""
    atoms, errors = angle_errors(xyz, terms)
    over = np.abs(errors) > REAL_ANGLE
    wanted = np.radians(angles(xyz, atoms) - errors + np.sign(errors) * _AIM * REAL_ANGLE)
    a, b = lengths(xyz, atoms[:, :2]), lengths(xyz, atoms[:, 1:])
    return atoms[over][:, ::2], np.sqrt(a**2 + b**2 - 2 * a * b * np.cos(wanted))[over]
