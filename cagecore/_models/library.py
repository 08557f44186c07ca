"""The physical model's fragments, sorted by what their endpoints and marked atoms make them."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from cagecore._core.design import Fragment
from cagecore._core.errors import CagecoreError
from cagecore._models.binders import Binder, make_binder
from cagecore._models.contacts import polar_atoms, polar_hydrogens
from cagecore._models.fragments import make_fragment

_WIDEST_DONOR = 1.4  # Å from the middle of a pattern's hydrogens, beyond which they cannot share an acceptor


class FragmentLibrary(NamedTuple):
    connectors: tuple[Fragment, ...]
    branch_points: tuple[Fragment, ...]
    patterns: tuple[Binder, ...]


@cache
def built_in_library() -> FragmentLibrary:
    return make_library(yaml.safe_load(Path(__file__).with_name("library.yaml").read_bytes()))


def make_library(smiles_by_name: Mapping[str, str]) -> FragmentLibrary:
    by_endpoints: dict[int, list[Fragment]] = {2: [], 3: []}
    patterns = []
    for name, smiles in smiles_by_name.items():
        try:
            fragment, marked = make_fragment(name, smiles)
            if marked:
                patterns.append(_binder(fragment, marked))
            elif len(fragment.endpoints) in by_endpoints:
                by_endpoints[len(fragment.endpoints)].append(fragment)
            else:
                raise CagecoreError("a connector needs two endpoints (*), and a branch point three")
        except CagecoreError as error:
            raise CagecoreError(f"fragments: {name!r}: {error}") from None
    return FragmentLibrary(tuple(by_endpoints[2]), tuple(by_endpoints[3]), tuple(patterns))


def _binder(fragment: Fragment, marked: list[int]) -> Binder:
    """The marked atoms tell what the pattern does."""
    molecule = fragment.molecule
    if len(fragment.endpoints) < 2:
        raise CagecoreError("a pattern needs two or more endpoints (*)")
    around = molecule.neighbours()
    if set(marked) <= set(polar_hydrogens(molecule)[0].tolist()):
        points = molecule.xyz[marked]
        if np.linalg.norm(points - points.mean(axis=0), axis=1).max() > _WIDEST_DONOR:
            raise CagecoreError("its marked hydrogens are too far apart to share an acceptor")
        return make_binder(fragment, ("sp2", "sp3"), marked)
    if len(marked) == 1 and polar_atoms(molecule)[marked[0]]:
        return make_binder(fragment, ("hydrogen",), marked)
    if len(marked) >= 5 and all(len(set(around[atom]) & set(marked)) >= 2 for atom in marked):
        return make_binder(fragment, ("ring",), marked)
    raise CagecoreError("mark with :1 either hydrogens on N or O, or one N or O, or the atoms of a ring")
