"""A crystal's unit cell and symmetry operations, checked."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import gemmi
import numpy as np

from cagecore._core.errors import CagecoreError
from cagecore._substrates.crystals.sites import AtomSite, Crystal

_MOST_CELL_ATOMS = 100_000
_MOST_OPERATIONS = 192  # of any space group
_LEAST_VOLUME = 0.1  # as a share of a·b·c; no reduced cell is nearly so flat


def parse_operations(triplets: Sequence[str]) -> list[gemmi.Op]:
    """From text such as `-x, 1/2+y, -z`."""
    operations = []
    for triplet in triplets:
        try:
            operations.append(gemmi.Op(triplet))
        except (ValueError, RuntimeError) as error:
            raise CagecoreError(f"unreadable symmetry operation {triplet[:40]!r}: {error}") from None
    if any(abs(operation.det_rot()) != gemmi.Op.DEN**3 for operation in operations):
        raise CagecoreError("unreadable symmetry: an operation is no rotation or reflection")
    return operations


def named_operations(hall: str, name: str, cell: Sequence[float]) -> list[gemmi.Op]:
    """Of a Hall symbol or else a Hermann–Mauguin symbol or a number; none if both are unknown.

    `cell` is the three lengths and angles, which tell rhombohedral axes from hexagonal ones.
    """
    with suppress(ValueError, RuntimeError):
        if hall:
            return list(gemmi.symops_from_hall(hall))
    # Typesetting and notes: P2(1)/c, P2~1~/c, P\=1, P 21/c (No. 14).
    plain = re.sub(r"[()~_]", "", re.sub(r"(?i)[(,]\s*(no|#).*", "", name.replace("\\=", "-"))).strip()
    with suppress(ValueError, RuntimeError):
        if plain.isdigit() and 0 < int(plain) <= 230:
            plain = gemmi.find_spacegroup_by_number(int(plain)).hm
        if plain[:1].isalpha() and (group := gemmi.find_spacegroup_by_name(plain, cell[3], cell[5])):
            return list(group.operations())
    return []


def make_crystal(cell: Sequence[float], operations: list[gemmi.Op], sites: list[AtomSite]) -> Crystal:
    """`cell` is the three lengths in Å and the three angles in degrees."""
    if not all(2 < value < 1000 for value in cell) or max(cell[3:]) > 178:
        raise CagecoreError("the unit cell is missing or impossible")
    unit_cell = gemmi.UnitCell(*cell)
    if not unit_cell.volume > _LEAST_VOLUME * math.prod(cell[:3]):
        raise CagecoreError("the unit cell is missing or impossible")
    if not operations:
        raise CagecoreError("no symmetry operations, and no known space group")
    distinct = list({op.wrap().triplet(): op for op in [gemmi.Op(), *operations]}.values())
    distinct[0] = gemmi.Op()
    if len(distinct) > _MOST_OPERATIONS:
        raise CagecoreError(f"unreadable symmetry: no space group has over {_MOST_OPERATIONS} operations")
    if len(distinct) * len(sites) > _MOST_CELL_ATOMS:
        raise CagecoreError(f"too large: the cell has over {_MOST_CELL_ATOMS} atoms")
    return Crystal(np.array(unit_cell.orth.mat), np.array([op.float_seitz() for op in distinct]), sites)
