"""What a frame is worth to its guest: a quick score from MMFF94s, in kcal/mol, where lower is better."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from cagecore._binding.conformers import search_conformers
from cagecore._binding.species import BindingError, Species
from cagecore._cages.finish import build_cage
from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import CageDesign, Layout, Pattern
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage
from cagecore._energy.mmff import ForceField, Minimum
from cagecore._generators.frames.own import own_bonus
from cagecore._geometry.points import distances, units
from cagecore._models.physical import PhysicalModel

# MMFF94s gives stacked rings too little attraction, so some dispersion is added: -C6 / (r⁶ + damping⁶).
_ROOT_C6 = np.full(119, 26.0)  # by atomic number, in (kcal/mol Å⁶)^½; rough values
_ROOT_C6[[1, 6, 7, 8, 9]] = 6.3, 18.6, 16.3, 13.0, 11.1
_DAMPING = 3.4  # Å
# Set by trial on the guests of docs/models.md, which has what each is worth.
_DISPERSION = 0.5
_OPENING = 2.0  # more than its due, since a short search finds only a part of it
_PER_CONNECTOR = 0.4  # each adds a bond that can turn, and with it shapes that the search may miss
_OFF_CENTRE, _PER_OFF_CENTRE = 1.5, 3.0  # Å between the centroids that are free, and the cost of each more
_COMPLEX_STEPS, _EMPTY_STEPS, _TOLERANCE = 400, 250, 0.06


@dataclass(frozen=True, eq=False)
class Frame:
    """A design that has been relaxed round the rigid guest."""

    design: CageDesign
    cage: Cage  # the same atoms as one molecule
    held: float  # the score if the empty cage stayed open
    opened: float  # the energy of the empty cage, relaxed from its shape in the complex
    empty: Minimum  # the lowest empty cage met so far
    moves: int = 0  # spent in looking for a lower one

    @property
    def opening(self) -> float:
        return self.opened - self.empty.energy

    @property
    def score(self) -> float:
        """It can only get worse as `moves` grows."""
        return self.held + _OPENING * self.opening


def dispersion(apart: Floats, first: Ints, second: Ints) -> float:
    """Between two groups of atoms with these atomic numbers, (m, n) Å `apart`."""
    return -float(_ROOT_C6[first] @ (1 / (apart**6 + _DAMPING**6)) @ _ROOT_C6[second])


class Scorer:
    """Scores frames for one guest. Its results depend on its arguments alone."""

    def __init__(self, guest: Molecule, model: PhysicalModel) -> None:
        self.guest, self.model, self.guest_field = guest, model, _rigid_field(guest)
        self._guest_energy = self.guest_field.energy(guest.xyz)

    def relax(self, design: CageDesign) -> Frame | None:
        """The frame, with its empty cage not yet searched; None if it is knotted or cannot be typed."""
        cage = build_cage(design, self.model)
        try:
            host = Species.of(cage.molecule)
        except BindingError:
            return None
        energy, xyz = self.minimise(host.field + self.guest_field, cage.molecule.xyz)
        if energy == np.inf or not host.is_sound(xyz):
            return None
        opened = _with_dispersion(host, plain := host.field.minimise(xyz, _EMPTY_STEPS, _TOLERANCE))
        guest = self.guest
        off_centre = np.linalg.norm(xyz.mean(axis=0) - guest.xyz.mean(axis=0)) - _OFF_CENTRE
        held = (
            energy
            - self._guest_energy
            - plain.energy
            + _DISPERSION * dispersion(distances(xyz, guest.xyz), cage.molecule.numbers, guest.numbers)
            + _PER_OFF_CENTRE * max(0.0, float(off_centre))
            + _PER_CONNECTOR * sum(len(path.connectors) for path in design.paths)
            + own_bonus(self.model, guest, design.paths, design.layout.patterns)
        )
        if not np.isfinite(held + opened.energy):
            return None
        cage = replace(cage, molecule=host.at(xyz))
        return Frame(_moved(design, cage), cage, held, opened.energy, opened)

    def minimise(self, field: ForceField, xyz: Floats) -> Minimum:
        """The energy of the complex in `field`, and the cage's coordinates, with the guest held still."""
        whole = np.concatenate([xyz, self.guest.xyz])
        frozen = np.arange(len(whole)) >= len(xyz)
        energy, whole = field.minimise(whole, _COMPLEX_STEPS, _TOLERANCE, frozen=frozen)
        return Minimum(energy, whole[: len(xyz)])


def search_empty(frame: Frame, rounds: Iterable[int], to_beat: float, rng: np.random.Generator) -> Frame:
    """Look for a lower empty cage with so many moves in each round, while the score is under `to_beat`."""
    host = None
    for moves in rounds:
        if frame.score >= to_beat:
            break
        host = host or Species.of(frame.cage.molecule)
        host.molecule = host.at(frame.empty.xyz)
        found = (
            _with_dispersion(host, low) for low in search_conformers(host, moves, int(rng.integers(2**62)))
        )
        lowest = min((frame.empty, *found), key=lambda minimum: minimum.energy)
        frame = replace(frame, empty=lowest, moves=frame.moves + moves)
    return frame


def _with_dispersion(host: Species, minimum: Minimum) -> Minimum:
    numbers = host.molecule.numbers
    apart = np.where(host.field.parameters.separation > 3, distances(minimum.xyz, minimum.xyz), np.inf)
    return Minimum(minimum.energy + _DISPERSION * dispersion(apart, numbers, numbers) / 2, minimum.xyz)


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
