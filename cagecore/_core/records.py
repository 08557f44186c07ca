"""What a campaign reads and what it stores."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from cagecore._core.arrays import Bools, Floats
from cagecore._core.columns import BIND, COLUMNS, COORDINATES
from cagecore._core.design import SearchProgress
from cagecore._core.molecule import Molecule

Status = Literal["ok", "unreadable", "too_few_patterns", "no_cage", "no_binding", "failed"]


@dataclass(frozen=True, eq=False)
class Substrate:
    """One record of the input: a prepared guest, or the reason why there is none."""

    name: str  # distinct within a campaign
    source: str  # the file, as the user named it
    record: int  # from 1
    guest: Molecule | None = None
    smiles: str = ""
    formula: str = ""  # Hill order, no charge
    charge: int = 0
    warnings: tuple[str, ...] = ()
    reason: str = ""


@dataclass(frozen=True, eq=False)
class Measures:
    """What is known of a cage beyond its structure. Whatever is left out is stored as missing."""

    values: Mapping[str, Any] = field(default_factory=dict)  # by the name of the column
    # In Å. "relaxed" and "bound" hold the cage's atoms and then the guest's, and "empty" the cage's alone.
    coordinates: Mapping[str, Floats] = field(default_factory=dict)
    # The binding energy of each decoy, by name, in kcal/mol. NaN for one that does not stay inside.
    decoys: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if unknown := (self.values.keys() - COLUMNS.keys()) | (self.coordinates.keys() - COORDINATES.keys()):
            raise KeyError(f"not declared in _core/columns.py: {', '.join(sorted(unknown))}")

    def value(self, column: str) -> Any:
        """The value of a column, or else its missing value: NaN, -1 or empty text."""
        return self.values.get(column, COLUMNS[column].missing)

    def of_group(self, group: str) -> "Measures":
        """The values, coordinates and decoys that `group` fills."""
        return Measures(
            {name: value for name, value in self.values.items() if COLUMNS[name].group == group},
            {name: xyz for name, xyz in self.coordinates.items() if COORDINATES[name] == group},
            self.decoys if group == BIND else {},
        )


@dataclass(frozen=True, eq=False)
class Cage:
    """A finished, verified molecule: in the guest's frame if built from paths, else in its bound shape."""

    molecule: Molecule
    smiles: str
    # A cage that was not built from patterns and paths leaves out the next six.
    paths: tuple[tuple[int, ...], ...] = ()  # each path's backbone, from start endpoint to closing one
    in_path: Bools | None = None  # (n,) False for the atoms of patterns
    path_atoms: int = -1
    nrmsd: float = float("nan")
    n_hydrogen_patterns: int = 0
    n_stacks: int = 0
    macrocycles: int = 0
    measures: Measures = field(default_factory=Measures)


def with_measures(cage: Cage, group: str, measures: Measures) -> Cage:
    """The cage with `measures` in place of all the values, coordinates and decoys that `group` had filled."""
    old = cage.measures
    values = {name: value for name, value in old.values.items() if COLUMNS[name].group != group}
    coordinates = {name: xyz for name, xyz in old.coordinates.items() if COORDINATES[name] != group}
    decoys = {} if group == BIND else old.decoys
    new = Measures(
        {**values, **measures.values}, {**coordinates, **measures.coordinates}, {**decoys, **measures.decoys}
    )
    return replace(cage, measures=new)


@dataclass(frozen=True)
class SetResult:
    """The search of one independent set."""

    index: int  # from 0, largest set first
    n_hydrogen_patterns: int = 0
    n_stacks: int = 0
    n_trees: float = 0.0  # a float because it passes 2**64
    cages: tuple[Cage, ...] = ()
    progress: SearchProgress = field(default_factory=SearchProgress)
    search_seconds: float = 0.0
    reason: str = ""  # why it has no cage


@dataclass(frozen=True)
class Outcome:
    """What became of one substrate."""

    substrate: Substrate
    status: Status
    reason: str = ""
    n_sets: float = 0.0  # the maximal independent sets that exist, of which `sets` were searched
    sets: tuple[SetResult, ...] = ()
