"""The authors' layouts: mol2 files of patterns in pseudo-elements.

`P` is an endpoint, `U` a hydrogen pattern's centre, `S` a ring carbon; `C` and `H` are fixed atoms.
"""

from itertools import islice
from pathlib import Path

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._core.design import Fragment, Layout, Pattern
from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule
from cagecore._models.paper import BOND_TO_HYDROGEN, BOND_TOLERANCE, HEAVY_BOND
from cagecore._patterns.graphs import Neighbours, components
from cagecore._substrates.formats.mol2 import parse_mol2, split_mol2
from cagecore._substrates.text import read_lines

_DEGREES = {"P": (1,), "H": (1,), "C": (1, 2, 3, 4), "S": (2, 3, 4), "U": (1, 2, 3, 4)}


def read_layout(path: str | Path) -> Layout:
    """Each connected piece of the file is one pattern. Only the endpoints move, along their bonds."""
    try:
        kinds, xyz, around = _parse(Path(path))
        _check_atoms(kinds, xyz, around)
        parts = components(range(len(kinds)), around)
        if len(parts) < 2:
            raise CagecoreError("it has fewer than two separate patterns, so there is nothing to join")
        return Layout(tuple(_pattern(part, kinds, xyz, around) for part in parts), imported=True)
    except CagecoreError as error:
        raise CagecoreError(f"{path}: not a usable layout of patterns: {error}") from None


def _parse(path: Path) -> tuple[list[str], Floats, Neighbours]:
    records = list(islice(split_mol2(read_lines(path)), 2))
    if len(records) != 1:
        raise CagecoreError("it holds several mol2 records" if records else "it is not a mol2 file")
    record = parse_mol2(records[0].text)
    around: Neighbours = [[] for _ in record.types]
    for a, b in sorted({(min(a, b), max(a, b)) for a, b, _ in record.bonds}):
        around[a].append(b)
        around[b].append(a)
    return record.types, np.array(record.xyz), around


def _check_atoms(kinds: list[str], xyz: Floats, around: Neighbours) -> None:
    for atom, kind in enumerate(kinds):
        if kind not in _DEGREES:
            raise CagecoreError(f"atom {atom + 1} has type {kind!r}, not one of {', '.join(_DEGREES)}")
    for atom, (kind, others) in enumerate(zip(kinds, around, strict=True)):
        oxygen = kind == "U" and all(kinds[other] != "H" for other in others)
        if len(others) not in _DEGREES[kind] or (oxygen and len(others) > 2):
            raise CagecoreError(f"atom {atom + 1} ({kind}) has {len(others)} bonds")
        if kind == "P" and kinds[others[0]] in "PH":
            raise CagecoreError(f"endpoint {atom + 1} is not bonded to a pattern")
        if kind == "P" and abs((length := _length(xyz, atom, others[0])) - HEAVY_BOND) > BOND_TOLERANCE:
            raise CagecoreError(f"the bond to endpoint {atom + 1} is {length:.2f} Å long")


def _length(xyz: Floats, a: int, b: int) -> float:
    return float(np.linalg.norm(xyz[a] - xyz[b]))


def _double_bonds(rings: list[int], around: Neighbours) -> set[frozenset[int]]:
    """Pair ring carbons off, the most constrained first. An odd ring leaves one carbon without."""
    free = {atom for atom in rings if len(around[atom]) < 4}
    doubles = set()

    def choices(atom: int) -> tuple[int, int]:
        return len(free.intersection(around[atom])), atom

    while free:
        atom = min(free, key=choices)
        free.remove(atom)
        if partners := free.intersection(around[atom]):
            partner = min(partners, key=choices)
            free.remove(partner)
            doubles.add(frozenset((atom, partner)))
    return doubles


def _element(atom: int, kinds: list[str], around: Neighbours) -> int:
    if kinds[atom] == "U":
        return 7 if any(kinds[other] == "H" for other in around[atom]) else 8
    return 1 if kinds[atom] in "PH" else 6


def _pattern(part: list[int], kinds: list[str], xyz: Floats, around: Neighbours) -> Pattern:
    index = {atom: i for i, atom in enumerate(part)}
    marked = [atom for atom in part if kinds[atom] == "P"]
    if not marked:
        raise CagecoreError(f"the pattern that holds atom {part[0] + 1} has no endpoint (P)")
    endpoints = np.array([index[atom] for atom in marked])
    anchors = np.array([index[around[atom][0]] for atom in marked])
    lengths = np.array([_length(xyz, atom, around[atom][0]) for atom in marked])
    points = xyz[part]
    bond_vectors = points[endpoints] - points[anchors]
    points[endpoints] = points[anchors] + bond_vectors * (BOND_TO_HYDROGEN / lengths)[:, None]

    rings = [atom for atom in part if kinds[atom] == "S"]
    doubles = _double_bonds(rings, around)
    bonds = [
        (index[a], index[b], 1 + (frozenset((a, b)) in doubles)) for a in part for b in around[a] if a < b
    ]
    molecule = Molecule(
        numbers=np.array([_element(atom, kinds, around) for atom in part]),
        charges=np.array([int(kinds[atom] == "U" and len(around[atom]) == 4) for atom in part]),
        xyz=points,
        bonds=np.array(bonds),
    )
    # The path's first carbon brings the other half of the bond, and so lands where the file has `P`.
    fragment = Fragment("imported", molecule, endpoints, anchors, lengths - HEAVY_BOND / 2)
    return Pattern(fragment, sum(kinds[atom] == "U" for atom in part), len(components(rings, around)))
