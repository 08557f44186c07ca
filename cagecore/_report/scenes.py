"""What the page unpacks when a cage is chosen: its shapes, its formulas and its recipe."""

from typing import Any

import numpy as np
from rdkit import Chem

from cagecore._core.arrays import Floats
from cagecore._geometry.enclosure import sphere_directions
from cagecore._report.drawings import Formulas
from cagecore._results.formats.precursors import precursor_name
from cagecore._results.recipes import count_precursors
from cagecore._results.source import Source
from cagecore._results.structures import BUILT, GUEST, CageStructure, fits_rigid_guest, read_structures

_DIRECTIONS = sphere_directions(120)
_HIDING, _GUEST_WEIGHT = 1.4, 3.0  # in Å, and against a cage's atom; set by eye


def cage_scene(source: Source, row: int, values: dict[str, Any], formula: Formulas) -> dict[str, Any]:
    """The scene of the cage at `row` of the cage table, which has these `values`."""
    rows = np.array([row])

    def read(shape: str, with_guest: bool) -> CageStructure:
        return next(read_structures(source, rows, [values], with_guest=with_guest, shape=shape))

    def stored(shape: str) -> bool:
        return bool(np.diff(source.column(f"spans/{shape}", row, row + 1)).any())

    shapes = {name: read(name, name != "empty") for name in ("bound", "empty") if stored(name)}
    if fits_rigid_guest(values) or not shapes:
        shapes[BUILT] = read(BUILT, fits_rigid_guest(values))
    if stored("relaxed"):
        shapes["relaxed"] = read("relaxed", True)
    whole = max(shapes.values(), key=lambda shape: len(shape.molecule))
    centre, axes = clearest_view(whole)
    elements = Chem.GetPeriodicTable()
    return {
        "elements": [elements.GetElementSymbol(number) for number in whole.molecule.numbers.tolist()],
        "roles": whole.roles.tolist(),
        "bonds": whole.molecule.bonds.tolist(),
        "shapes": {
            name: {
                "xyz": ((shape.molecule.xyz - centre) @ axes).round(2).tolist(),
                "hbonds": shape.hydrogen_bonds(),
            }
            for name, shape in shapes.items()
        },
        "smiles": values["smiles"],
        "cage": formula(values["smiles"]),
        "guest": formula(source.take("substrates/smiles", source.owners(rows))[0]),
        "precursors": [
            {"smiles": smiles, "count": count, "name": precursor_name(smiles), "formula": formula(smiles)}
            for smiles, count in count_precursors(values["precursors"]).items()
        ],
    }


def clearest_view(structure: CageStructure) -> tuple[Floats, Floats]:
    """The centre, and the rotation after which the fewest atoms hide each other, above all the guest's."""
    heavy = structure.molecule.numbers != 1
    centre = structure.molecule.xyz.mean(axis=0)
    xyz = structure.molecule.xyz[heavy] - centre
    weights = np.where(structure.roles[heavy] == GUEST, _GUEST_WEIGHT, 1.0)
    i, j = np.triu_indices(len(xyz), 1)
    gaps, directions = xyz[i] - xyz[j], _DIRECTIONS[_DIRECTIONS[:, 2] > 0]
    # (directions, pairs) the squared distance between two atoms as they are seen
    seen = (gaps * gaps).sum(axis=1) - np.square(directions @ gaps.T)
    views, pairs = np.divmod(np.flatnonzero(seen < _HIDING**2), len(gaps))
    hidden = (_HIDING - np.sqrt(np.abs(seen[views, pairs]))) * weights[i[pairs]] * weights[j[pairs]]
    depth = directions[np.bincount(views, hidden, len(directions)).argmin()]
    plane = np.linalg.svd(depth[None])[2][1:].T
    across = plane @ np.linalg.eigh((xyz @ plane).T @ (xyz @ plane))[1][:, -1]
    return centre, np.column_stack([across, np.cross(depth, across), depth])
