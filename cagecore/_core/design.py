"""A cage in the making: patterns, the layout of one set, and the paths that join them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.molecule import Molecule, join

Stop = Literal["exhausted", "effort", "max_cages", "time_limit", "failed"]
Link = tuple[int, int]  # two endpoints of a layout


@dataclass(frozen=True, eq=False)
class Fragment:
    """A rigid piece of a cage. Each endpoint is a hydrogen until a path takes its place."""

    name: str
    molecule: Molecule
    endpoints: Ints  # (e,) those hydrogens
    anchors: Ints  # (e,) the atom that each is bonded to
    # (e,) the anchor's share of the bond to a path: two shares add up to the bond's length.
    half_bonds: Floats


@dataclass(frozen=True, eq=False)
class Pattern:
    """A fragment placed in the guest's frame: one part of the multipartite graph."""

    fragment: Fragment
    # Both counts are 0 for a branch point. They exceed 1 where an imported layout has joined patterns.
    n_hydrogen_bonds: int = 0
    n_stacks: int = 0
    # The pattern keeps its bond to the guest when it turns about the line from `site` through `centre`.
    site: Floats | None = None  # the guest's hydrogen or acceptor, or the point of its ring under `centre`
    centre: Floats | None = None  # the pattern's acceptor, hydrogen or ring centroid


@dataclass(frozen=True, eq=False)
class Layout:
    """One set of patterns. Its endpoints are numbered pattern by pattern."""

    patterns: tuple[Pattern, ...]
    imported: bool = False  # read from one of the authors' files, whose own atoms are taken as given

    @cached_property
    def whole(self) -> Fragment:
        """All the patterns as one fragment."""
        fragments = [pattern.fragment for pattern in self.patterns]
        offsets = np.cumsum([0, *(len(f.molecule) for f in fragments)])
        return Fragment(
            "layout",
            join([f.molecule for f in fragments]),
            np.concatenate([f.endpoints + n for f, n in zip(fragments, offsets, strict=False)]),
            np.concatenate([f.anchors + n for f, n in zip(fragments, offsets, strict=False)]),
            np.concatenate([f.half_bonds for f in fragments]),
        )

    @property
    def part_sizes(self) -> list[int]:
        return [len(pattern.fragment.endpoints) for pattern in self.patterns]

    @property
    def n_hydrogen_bonds(self) -> int:
        return sum(pattern.n_hydrogen_bonds for pattern in self.patterns)

    @property
    def n_stacks(self) -> int:
        return sum(pattern.n_stacks for pattern in self.patterns)


@dataclass(frozen=True, eq=False)
class LinkPath:
    """The atoms that realise a link, as a chain of connectors.

    In the `paper` model a path of length L is L + 2 CH2 groups, since both endpoints become one.
    """

    start: int  # endpoints of the layout; the path closes on `end`
    end: int
    connectors: tuple[int, ...]  # indices into `Model.connectors`
    # Each connector's atoms but its two endpoints, in the fragment's order (C, H, H for CH2).
    xyz: Floats  # (atoms, 3) in Å
    nrmsd: float  # the errors of its closing bond and angles, as shares of their tolerances

    @property
    def path_atoms(self) -> int:
        """The atoms that the cage gains: the path replaces two hydrogens."""
        return len(self.xyz) - 2


@dataclass(frozen=True, eq=False)
class CageDesign:
    """Patterns and the paths that make one molecule of them."""

    layout: Layout
    paths: tuple[LinkPath, ...]

    @property
    def path_atoms(self) -> int:
        return sum(path.path_atoms for path in self.paths)

    @property
    def nrmsd(self) -> float:
        return sum(path.nrmsd for path in self.paths) / max(len(self.paths), 1)


@dataclass
class Counters:
    """The paper's measures of work."""

    partial_paths: int = 0
    paths: int = 0
    trees_tried: int = 0
    cages_found: int = 0


@dataclass(frozen=True)
class SearchProgress:
    """How far the search of one set got."""

    stop: Stop = "exhausted"
    # On `path_atoms`, from the catalogue's heuristic lengths; -1 where the search keeps no catalogue.
    lower_bound: int = -1
    counters: Counters = field(default_factory=Counters)


@dataclass(frozen=True)
class SearchResult:
    """What the search of one set found, before its cages are finished and verified."""

    designs: list[CageDesign]  # best first; more than `keep`, since some may be the same molecule
    progress: SearchProgress
