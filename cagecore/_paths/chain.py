"""A path under construction: a sequence of connectors, and the torsions that give it a shape."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.frames import Frame, frame_at, frame_in, point_in, put_frame, turned
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.lanes import LANES, empty_blocks
from cagecore._geometry.rows import zero_rows
from cagecore._geometry.space import Exempt
from cagecore._geometry.vectors import Vector, along, cross, put, row
from cagecore._models.paper import HEAVY_BOND
from cagecore._paths.closure import methylene_hydrogens
from cagecore._paths.connectors import Connectors, Rules

MOST_CONNECTORS = 62


class LinkEnds(NamedTuple):
    """Two endpoints, as kernels see them."""

    frames: Floats  # (2, 4, 3) of the start and the end, pointing out of their patterns
    joints: tuple[int, int]
    end_anchor: Vector
    from_start: Ints  # bonds from the start's anchor to each obstacle
    from_end: Ints
    rules: Rules


class Chain(NamedTuple):
    """Scratch space for one chain at a time. Bond k leads into connector k."""

    sequence: Ints
    first: Ints  # connector k has atoms first[k] to first[k + 1] - 1
    torsions: Floats  # of each bond
    preferred: Floats  # (bonds, 3) period, phase and stiffness
    frames: Floats  # (bonds, 4, 3)
    screws: Floats  # (6, bonds) each bond's axis, then its origin × axis
    xyz: Floats
    radii: Floats
    places: Ints  # (atoms, 3) connector, bonds from the start's anchor, bonds from the end's
    blocks: Floats  # the atoms again, for the distance loop
    slots: Ints


class Size(NamedTuple):
    connectors: int
    rigid: int  # connectors that follow from a torsion: all but those that bend to close the path
    torsions: int  # the free ones
    bonds: int  # from anchor to anchor


def empty_chain(connectors: Connectors) -> Chain:
    bonds = MOST_CONNECTORS + 1
    atoms = MOST_CONNECTORS * max(b - a for a, b in pairwise(connectors.first.tolist()))
    rows = zero_rows(7, bonds)
    return Chain(
        sequence=np.zeros(bonds, dtype=np.int64),
        first=np.zeros(bonds, dtype=np.int64),
        torsions=rows[6],
        preferred=np.zeros((bonds, 3)),
        frames=np.zeros((bonds, 4, 3)),
        screws=rows[:6],
        xyz=np.zeros((atoms, 3)),
        radii=np.zeros(atoms),
        places=np.zeros((atoms, 3), dtype=np.int64),
        blocks=empty_blocks(atoms // LANES + 1),
        slots=np.zeros(atoms + LANES, dtype=np.int64),
    )


@inner
def lay_out(chain: Chain, link: LinkEnds, connectors: Connectors, sequence: Ints) -> Size:
    """Fill in all that depends on the sequence alone. It ends at its first -1."""
    count, bonds = 0, 1
    while count < len(sequence) and sequence[count] >= 0:
        bonds += connectors.through[sequence[count]]
        count += 1
    atom, walked, joint = 0, 0, link.joints[0]
    for k in range(count):
        kind = chain.sequence[k] = sequence[k]
        put(chain.preferred, k, row(connectors.torsions[joint], connectors.joints[kind, 0]))
        for source in range(connectors.first[kind], connectors.first[kind + 1]):
            chain.radii[atom] = connectors.radii[source]
            chain.places[atom, 0] = k
            chain.places[atom, 1] = walked + 1 + connectors.depth[source, 0]
            chain.places[atom, 2] = bonds - walked - connectors.through[kind] + connectors.depth[source, 1]
            atom += 1
        chain.first[k + 1] = atom
        walked, joint = walked + connectors.through[kind], connectors.joints[kind, 1]
    chain.sequence[count] = -1
    put(chain.preferred, count, row(connectors.torsions[joint], link.joints[1]))
    if link.rules.bent_closure:
        return Size(count, count - 2, count - 2, bonds)
    return Size(count, count, count + 1, bonds)


@inline
def exempt_at(link: LinkEnds, from_start: int, from_end: int) -> Exempt:
    """For a chain atom that is so many bonds from each anchor."""
    limit = link.rules.exempt_bonds
    return Exempt(link.from_start, link.from_end, limit - from_start, limit - from_end)


@inline
def carbon_on(frame: Frame) -> Vector:
    """The CH2 carbon that a frame's bond leads to."""
    return along(frame.origin, frame.x, HEAVY_BOND / 2)


@inline
def departure(chain: Chain, bond: int, torsion: float) -> float:
    """From the nearest preferred torsion of the bond."""
    period, phase, _ = row(chain.preferred, bond)
    return torsion - phase - period * np.floor((torsion - phase) / period + 0.5)


@inline
def place_atoms(chain: Chain, link: LinkEnds, connectors: Connectors, size: Size) -> None:
    """Compute the frames and coordinates from the torsions."""
    frame = frame_at(link.frames, 0)
    for k in range(size.rigid + 1):
        frame = turned(frame, chain.torsions[k])
        put_frame(chain.frames, k, frame)
        screw = frame.x + cross(frame.origin, frame.x)
        for part in range(6):
            chain.screws[part, k] = screw[part]
        if k < size.rigid:
            kind = chain.sequence[k]
            shift = connectors.first[kind] - chain.first[k]
            for atom in range(chain.first[k], chain.first[k + 1]):
                put(chain.xyz, atom, point_in(frame, row(connectors.local, atom + shift)))
            frame = frame_in(frame, frame_at(connectors.exits, kind))
    if link.rules.bent_closure:
        last, end = carbon_on(frame), carbon_on(frame_at(link.frames, 1))
        _place_methylene(chain.xyz, chain.first[size.rigid], frame.origin, last, end)
        _place_methylene(chain.xyz, chain.first[size.rigid + 1], last, end, link.end_anchor)


@inline
def _place_methylene(xyz: Floats, atom: int, before: Vector, carbon: Vector, after: Vector) -> None:
    one, other = methylene_hydrogens(before, carbon, after)
    put(xyz, atom, carbon)
    put(xyz, atom + 1, one)
    put(xyz, atom + 2, other)
