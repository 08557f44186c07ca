"""The model of real molecules: van der Waals clearances, neutral patterns and rigid connectors."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import yaml

from cagecore._core.design import Fragment
from cagecore._core.errors import CagecoreError
from cagecore._models.binding import Binder, Binding, make_binder
from cagecore._models.bondi import BONDI
from cagecore._models.contacts import polar_atoms, polar_hydrogens
from cagecore._models.fragments import make_fragment
from cagecore._models.model import Model

T = TypeVar("T")

LIBRARY = Path(__file__).with_name("physical.yaml")
HYDROGEN_BOND = 1.9
_LEAST = 0.75  # of the Bondi radii: PoseBusters' limit
_COMFORTABLE = 0.85
_WIDEST_DONOR = 1.4  # Å from the middle of a pattern's hydrogens, beyond which they cannot share an acceptor


class Library(NamedTuple):
    connectors: tuple[Fragment, ...]
    branch_points: tuple[Fragment, ...]
    patterns: tuple[Binder, ...]


def physical_model(clearance: float, macrocycles: int, path: Path = LIBRARY) -> Model:
    library = read_library(path)
    return Model(
        name="physical",
        radii=_LEAST * BONDI,
        comfort=_COMFORTABLE / _LEAST,
        exempt_bonds=3,
        clearance=clearance,
        bond_tolerance=0.05,
        angle_tolerance=5.0,
        hydrogen_bond=HYDROGEN_BOND,
        stack=3.5,
        binding=Binding(
            library.patterns, stack_offsets=(1.3,), tilts=(0.0, 20.0), least_endpoints=2, selective=True
        ),
        connectors=library.connectors,
        bent_closure=False,
        macrocycles=macrocycles,
        resting=4.0,
        branch_points=library.branch_points,
    )


@cache
def read_library(path: Path) -> Library:
    try:
        sections = yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise CagecoreError(f"{path}: cannot be read: {' '.join(str(error).split())}") from None
    if not isinstance(sections, dict) or set(sections) != set(Library._fields):
        raise CagecoreError(f"{path}: must have just the sections {', '.join(Library._fields)}")

    def build(section: str, check: Callable[[Fragment, list[int]], T]) -> tuple[T, ...]:
        if not isinstance(sections[section], dict) or not sections[section]:
            raise CagecoreError(f"{path}: {section}: must list one or more fragments as `name: SMILES`")
        built = []
        for name, smiles in sections[section].items():
            try:
                built.append(check(*make_fragment(str(name), str(smiles))))
            except CagecoreError as error:
                raise CagecoreError(f"{path}: {section}: {name}: {error}") from None
        return tuple(built)

    connectors = build("connectors", lambda fragment, _: _with_endpoints(fragment, 2))
    if sorted(connectors[0].molecule.numbers) != [1, 1, 1, 1, 6]:
        raise CagecoreError(f"{path}: connectors: the first must be methylene, *C*")
    branch_points = build("branch_points", lambda fragment, _: _with_endpoints(fragment, 3))
    return Library(connectors, branch_points, build("patterns", _binder))


def _with_endpoints(fragment: Fragment, count: int) -> Fragment:
    if len(fragment.endpoints) != count:
        raise CagecoreError(f"it needs {count} endpoints (*), and has {len(fragment.endpoints)}")
    return fragment


def _binder(fragment: Fragment, marked: list[int]) -> Binder:
    """The marked atoms tell what the pattern does."""
    molecule = fragment.molecule
    if len(fragment.endpoints) < 2:
        raise CagecoreError("it needs two or more endpoints (*)")
    around = molecule.neighbours()
    if marked and set(marked) <= set(polar_hydrogens(molecule)[0].tolist()):
        points = molecule.xyz[marked]
        if np.linalg.norm(points - points.mean(axis=0), axis=1).max() > _WIDEST_DONOR:
            raise CagecoreError("its marked hydrogens are too far apart to share an acceptor")
        return make_binder(fragment, ("sp2", "sp3"), marked)
    if len(marked) == 1 and polar_atoms(molecule)[marked[0]]:
        return make_binder(fragment, ("hydrogen",), marked)
    if len(marked) >= 5 and all(len(set(around[atom]) & set(marked)) >= 2 for atom in marked):
        return make_binder(fragment, ("ring",), marked)
    raise CagecoreError("mark with :1 either hydrogens on N or O, or one N or O, or the atoms of a ring")
