"""What a frame is worth to its guest: a quick score from MMFF94s, in kcal/mol, where lower is better."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cagecore._binding.species import BindingError, Species
from cagecore._cages.finish import build_cage
from cagecore._cages.measures import hydrogen_bonds
from cagecore._core.arrays import Floats
from cagecore._core.design import CageDesign, Layout, Pattern
from cagecore._core.molecule import Molecule, join
from cagecore._core.records import Cage
from cagecore._energy.dispersion import dispersion
from cagecore._energy.mmff import ForceField, Minimum
from cagecore._generators.frames.folding import fold, with_dispersion
from cagecore._generators.frames.own import own_bonus
from cagecore._generators.frames.stiffness import fold_risk, rotors_of
from cagecore._geometry.enclosure import enclosure
from cagecore._geometry.points import distances, units
from cagecore._models.bondi import BONDI
from cagecore._models.contacts import polar_hydrogens
from cagecore._models.physical import PhysicalModel

# Tuned against the binding score, on the guests of benchmarks/physical.py.
_DISPERSION = 0.5  # between cage and guest
_OPENING = 1.3
_SAFE_RISK = 12.0  # kcal/mol of `fold_risk`, which about the stiffest bicyclic frames have
_HALVING_MOVES, _NEVER_FOUND = (
    16,
    0.2,
)  # of the folding that a search has yet to find, and the share that stays
_OFF_CENTRE, _PER_OFF_CENTRE = 1.5, 3.0  # Å between the centroids that are free, and the cost of each more
_ENOUGH_ENCLOSURE, _OPEN_SIDES = 0.6, 60.0  # or the price of atoms would leave wide windows
_FIRST_MOVES = (4, 6)  # for a new frame, which is given up as soon as it falls behind
_COMPLEX_STEPS, _EMPTY_STEPS, _TOLERANCE = 400, 250, 0.06


@dataclass(frozen=True, eq=False)
class Frame:
    """A design that has been relaxed round the rigid guest. Energies are in kcal/mol."""

    design: CageDesign
    cage: Cage  # the same atoms as one molecule
    held: float  # the score if the empty cage stayed open
    risk: float  # the folding that its parts lead one to expect
    opened: float  # the energy of the empty cage, relaxed from its shape in the complex
    empty: Minimum  # the lowest empty cage met so far
    moves: int = 0  # spent in looking for a lower one

    @property
    def opening(self) -> float:
        return self.opened - self.empty.energy

    @property
    def score(self) -> float:
        """The longer the empty cage has been searched, the less of its expected folding counts."""
        hidden = _NEVER_FOUND + (1 - _NEVER_FOUND) / (1 + self.moves / _HALVING_MOVES)
        return self.held + _OPENING * (self.opening + hidden * self.risk)


class Scorer:
    """Scores frames for one guest. Its results depend on its arguments alone."""

    def __init__(self, guest: Molecule, model: PhysicalModel) -> None:
        self.guest, self.model, self.guest_field = guest, model, _rigid_field(guest)
        self._guest_energy = self.guest_field.energy(guest.xyz)

    def relax(self, design: CageDesign, to_beat: float, rng: np.random.Generator) -> Frame | None:
        """The frame, or None if it is knotted or cannot be typed.

        Its empty cage gets a first few moves, for as long as its score is under `to_beat`.
        """
        cage, guest = build_cage(design, self.model), self.guest
        try:
            host = Species.of(cage.molecule)
        except BindingError:
            return None
        energy, xyz = self.minimise(host.field + self.guest_field, cage.molecule.xyz)
        if energy == np.inf or not host.is_sound(xyz):
            return None
        opened = with_dispersion(host, plain := host.field.minimise(xyz, _EMPTY_STEPS, _TOLERANCE))
        off_centre = np.linalg.norm(xyz.mean(axis=0) - guest.xyz.mean(axis=0)) - _OFF_CENTRE
        enclosed = enclosure(xyz, BONDI[cage.molecule.numbers], guest.xyz.mean(axis=0))
        held = (
            energy
            - self._guest_energy
            - plain.energy
            + _DISPERSION * dispersion(distances(xyz, guest.xyz), cage.molecule.numbers, guest.numbers)
            + _PER_OFF_CENTRE * max(0.0, float(off_centre))
            + _OPEN_SIDES * max(0.0, _ENOUGH_ENCLOSURE - enclosed)
            + own_bonus(self.model, guest, design.paths, design.layout.patterns)
        )
        if not math.isfinite(held + opened.energy):
            return None
        cage = replace(cage, molecule=host.at(xyz))
        frame = Frame(_moved(design, cage), cage, held, self._risk(design, cage), opened.energy, opened)
        for moves in _FIRST_MOVES:
            if frame.score < to_beat:
                frame = search_empty(frame, moves, rng, host)
        return frame

    def minimise(self, field: ForceField, xyz: Floats) -> Minimum:
        """The energy of the complex in `field`, and the cage's coordinates, with the guest held still."""
        whole = np.concatenate([xyz, self.guest.xyz])
        frozen = np.arange(len(whole)) >= len(xyz)
        energy, whole = field.minimise(whole, _COMPLEX_STEPS, _TOLERANCE, frozen=frozen)
        return Minimum(energy, whole[: len(xyz)])

    def _risk(self, design: CageDesign, cage: Cage) -> float:
        n = len(cage.molecule)
        busy = {hydrogen for hydrogen, _ in hydrogen_bonds(join([cage.molecule, self.guest]), n)}
        idle = set(polar_hydrogens(cage.molecule)[0].tolist()) - busy
        rotors = sum(
            rotors_of(self.model.connectors[kind]) for path in design.paths for kind in path.connectors
        )
        return max(0.0, fold_risk(n, rotors, len(idle)) - _SAFE_RISK)


def search_empty(frame: Frame, moves: int, rng: np.random.Generator, host: Species | None = None) -> Frame:
    """The frame after so many more moves of its empty cage. `host` spares typing the cage again."""
    empty = fold(host or Species.of(frame.cage.molecule), frame.empty, moves, rng)
    return replace(frame, empty=empty, moves=frame.moves + moves)


def _rigid_field(guest: Molecule) -> ForceField:
    """A guest that cannot be typed, such as a radical, is taken as bare atoms that feel only the cage."""
    try:
        return Species.of(guest).field
    except BindingError:
        bare = ForceField.of(replace(guest, charges=0 * guest.charges, bonds=guest.bonds[:0])).parameters
        return ForceField(replace(bare, separation=0 * bare.separation))


def _moved(design: CageDesign, cage: Cage) -> CageDesign:
    """The design at the coordinates of `cage`, which `build_cage` made of it."""
    whole, xyz = design.layout.whole, cage.molecule.xyz
    used = [end for path in design.paths for end in (path.start, path.end)]
    stays = np.delete(np.arange(len(whole.molecule)), whole.endpoints[used])
    walls, *strands, _ = np.split(xyz, np.cumsum([len(stays), *(len(path.xyz) for path in design.paths)]))
    points, hydrogens, anchors = whole.molecule.xyz.copy(), whole.endpoints[used], whole.anchors[used]
    bonds = np.linalg.norm(points[hydrogens] - points[anchors], axis=1, keepdims=True)
    points[stays] = walls
    firsts = xyz[[backbone[end] for backbone in cage.paths for end in (0, -1)]]
    points[hydrogens] = points[anchors] + bonds * units(firsts - points[anchors])
    fragments = [pattern.fragment for pattern in design.layout.patterns]
    parts = np.split(points, np.cumsum([len(fragment.molecule) for fragment in fragments]))
    patterns = (
        Pattern(replace(fragment, molecule=replace(fragment.molecule, xyz=part)))
        for fragment, part in zip(fragments, parts, strict=False)
    )
    paths = (replace(path, xyz=strand) for path, strand in zip(design.paths, strands, strict=True))
    return CageDesign(Layout(tuple(patterns)), tuple(paths))
