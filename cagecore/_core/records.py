"""What a campaign reads and what it stores."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from cagecore._core.arrays import Bools, Floats
from cagecore._core.design import Progress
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
class Refinement:
    """What is left of a design after MMFF94. A measure that was not taken is -1 or NaN."""

    reason: str = ""  # why the cage could not be relaxed
    xyz: Floats | None = None  # the relaxed complex: the cage's atoms, then the guest's
    hbonds_built: int = -1
    hbonds_kept: int = -1
    rmsd: float = float("nan")
    empty_rmsd: float = float("nan")
    strain: float = float("nan")  # kcal/mol, as are the other energies
    interaction_energy: float = float("nan")
    xtb_interaction_energy: float = float("nan")
    enclosure: float = float("nan")
    cavity_volume: float = float("nan")
    packing_coefficient: float = float("nan")
    rotatable_bonds: int = -1


@dataclass(frozen=True, eq=False)
class Measures:
    """What is known of a cage beyond its structure. Whatever is left out is stored as missing."""

    values: Mapping[str, Any] = field(default_factory=dict)  # by the name of the column
    # In Å. "relaxed" and "bound" hold the cage's atoms and then the guest's, and "empty" the cage's alone.
    coordinates: Mapping[str, Floats] = field(default_factory=dict)
    # The binding energy of each decoy, by name, in kcal/mol. NaN for one that does not stay inside.
    decoys: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Cage:
    """A finished, verified molecule in the guest's frame."""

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
    refinement: Refinement | None = None


@dataclass(frozen=True)
class SetResult:
    """The search of one independent set."""

    index: int  # from 0, largest set first
    n_hydrogen_patterns: int = 0
    n_stacks: int = 0
    n_trees: float = 0.0  # a float because it passes 2**64
    cages: tuple[Cage, ...] = ()
    progress: Progress = field(default_factory=Progress)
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
