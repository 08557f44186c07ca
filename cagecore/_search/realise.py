"""Realise a tree: combine catalogue paths that do not collide, and re-solve those that do."""

import math
import random
from typing import NamedTuple

from cagecore._core.design import Path
from cagecore._paths.builder import PathBuilder
from cagecore._paths.clashes import Clashes
from cagecore._paths.scene import Atoms
from cagecore._search.catalogue import Catalogue, Probe, length_of, run_probe
from cagecore._trees.best import Tree
from cagecore._trees.chunks import Link

_ORDERS = 3
_MOST_EXTRA_CARBONS = 3
_TOLERATED_NRMSD = 0.1  # a variant may be this much worse than the link's best before it is re-solved


class Realised(NamedTuple):
    paths: tuple[Path, ...]  # empty if the tree failed
    resolved: list[Path]  # which the catalogue may want
    partial_paths: int


class Realiser:
    def __init__(self, builder: PathBuilder, catalogue: Catalogue, attempts: int, seed: int) -> None:
        self._builder, self._catalogue, self._attempts, self._seed = builder, catalogue, attempts, seed
        self._clashes = Clashes(builder.scene)

    def realise(self, tree: Tree, ceiling: float) -> Realised:
        """The lightest paths found for the tree, if they weigh less than `ceiling`."""
        catalogue = self._catalogue
        ideal = sum(catalogue.weights[link] for link in tree)
        # Links with few variants go first, and then those that the last order got wrong.
        order = sorted(tree, key=lambda link: len(catalogue.paths[link]))
        best: tuple[Path, ...] = ()
        resolved: list[Path] = []
        steps = 0
        for turn in range(_ORDERS):
            key = hash((turn, *tree))
            placed, troubled, work = self._place_in_order(order, ceiling - ideal, key, resolved)
            steps += work
            if len(placed) == len(tree):
                best, ceiling = tuple(placed), catalogue.weight_of(placed)
            if not troubled:
                break
            random.Random(key).shuffle(order)
            order.sort(key=lambda link: link not in troubled)
        return Realised(best, resolved, steps)

    def _place_in_order(
        self, order: list[Link], slack: float, key: int, resolved: list[Path]
    ) -> tuple[list[Path], list[Link], int]:
        """The paths placed before `slack` ran out, the links that lost by it, and the work done."""
        catalogue = self._catalogue
        reserved = self._builder.scene.carbons_of([end for link in order for end in link])
        placed: list[Path] = []
        troubled: list[Link] = []
        steps = 0
        for link in order:
            variants = catalogue.paths[link]
            path = next((path for path in variants if self._fits(path, placed, reserved)), None)
            if path is None or path.nrmsd > variants[0].nrmsd + _TOLERATED_NRMSD:
                length = length_of(variants[0])
                extra = 0 if path else min(_MOST_EXTRA_CARBONS, math.floor(slack + 0.5))
                lengths = range(length, min(length + extra, catalogue.max_length) + 1)
                among = self._builder.scene.with_atoms([reserved, *map(self._clashes.atoms_of, placed)])
                built = run_probe(
                    self._builder, Probe(link, lengths, self._attempts, key), 2, self._seed, among
                )
                steps += built.partial_paths
                resolved += built.paths
                path = min(built.paths + ([path] if path else []), key=lambda p: p.nrmsd, default=None)
            if (
                path is None
                or length_of(path) > length_of(variants[0])
                or path.nrmsd > variants[0].nrmsd + _TOLERATED_NRMSD
            ):
                troubled.append(link)
            if path is None or (slack := slack - catalogue.weight_of([path]) + catalogue.weights[link]) <= 0:
                break
            placed.append(path)
        return placed, troubled, steps

    def _fits(self, path: Path, placed: list[Path], reserved: Atoms) -> bool:
        clashes = self._clashes
        return not any(clashes.between(path, other) for other in placed) and not clashes.with_atoms(
            path, reserved
        )
