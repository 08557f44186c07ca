"""Realise a tree: combine catalogue paths that do not collide, and re-solve those that do."""

import math
import random
from dataclasses import dataclass, field
from typing import NamedTuple

from cagecore._core.design import Link
from cagecore._generators.trees.catalogue import Catalogue
from cagecore._geometry.random import random_state
from cagecore._paths.builder import PathBuilder
from cagecore._paths.clashes import Clashes
from cagecore._paths.packed import PackedPath
from cagecore._paths.scene import Atoms
from cagecore._trees.chunks import Tree

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
ORDERS = 3  # in which a tree's links are placed
_MOST_EXTRA_CARBONS = 3  # for a link that must go round other paths
_LAST_RESORT = 10  # extra carbons, while the set has no cage
_TOLERATED_NRMSD = 0.1  # a variant may be this much worse than the link's best before it is re-solved


class Placing(NamedTuple):
    """A tree to realise, from the start or from where an earlier try left off."""

    tree: Tree
    retry: int = 0  # numbers the tries of a tree that comes again, so that each is a fresh one
    orders_tried: int = 0
    order: tuple[Link, ...] = ()  # the next, if any were tried


@dataclass
class Realised:
    ideal: float  # the weight of its links' best paths
    paths: tuple[PackedPath, ...] = ()  # empty if the tree failed
    weight: float = math.inf
    resolved: list[PackedPath] = field(default_factory=list)  # which the catalogue may want
    stuck: list[Link] = field(default_factory=list)  # the links that found no path beside the others
    partial_paths: int = 0
    rest: Placing | None = None  # if the last order had trouble, and was not the last there is


class Realiser:
    """Finds paths for all the links of a tree at once."""

    def __init__(self, builder: PathBuilder, catalogue: Catalogue, attempts: int, seed: int) -> None:
        self._builder, self._catalogue, self._attempts, self._seed = builder, catalogue, attempts, seed
        self._clashes = Clashes(builder.scene)

    def realise(self, placing: Placing, ceiling: float, orders: int) -> Realised:
        """The lightest paths found for the tree in at most `orders` more, if they weigh less than `ceiling`.

        With no ceiling any cage will do: paths may be much longer, and every link that sticks is reported.
        """
        catalogue, (tree, retry, tried, _) = self._catalogue, placing
        result, stop = Realised(catalogue.tree_weight(tree)), min(ORDERS, tried + orders)
        variants = {link: catalogue.paths[link] for link in tree}
        # Links with few variants go first, and then those that the last order got wrong.
        order = list(placing.order) or sorted(tree, key=lambda link: len(variants[link]))
        reserved = self._builder.scene.carbons_of([end for link in order for end in link])
        rng = random.Random(hash((self._seed, retry, *tree)))
        for turn in range(stop):
            key = rng.getrandbits(32)
            if turn < tried:
                rng.shuffle(list(tree))  # as that turn did, so that a pause changes no later draw
                continue
            placed, troubled = self._place(order, variants, reserved, ceiling - result.ideal, key, result)
            if len(placed) == len(tree):
                result.paths = tuple(placed)
                result.weight = ceiling = catalogue.weight_of(placed)
            if not troubled:
                return result
            rng.shuffle(order)
            order.sort(key=lambda link: link not in troubled)
            if retry:
                # Two links may fit together only if neither takes its best path.
                variants |= {link: rng.sample(variants[link], len(variants[link])) for link in troubled}
        if stop < ORDERS:
            result.rest = Placing(tree, retry, stop, tuple(order))
        return result

    def _place(
        self,
        order: list[Link],
        variants: dict[Link, list[PackedPath]],
        reserved: Atoms,
        slack: float,
        key: int,
        result: Realised,
    ) -> tuple[list[PackedPath], list[Link]]:
        """The paths placed before `slack` ran out, and the links that lost by the order."""
        catalogue = self._catalogue
        placed: list[PackedPath] = []
        troubled: list[Link] = []
        for link in order:
            path = next((path for path in variants[link] if self._fits(path, placed, reserved)), None)
            if path is None or (placed and self._is_worse(path, link)):
                length = int(catalogue.lengths[link])
                extra = _LAST_RESORT if slack == math.inf else min(_MOST_EXTRA_CARBONS, int(slack + 0.5))
                lengths = range(length, min(length + (0 if path else extra), catalogue.max_length) + 1)
                others = [reserved, *map(self._clashes.atoms_of, placed)]
                fresh = self._resolve(link, lengths, key, others, result)
                path = min(fresh + ([path] if path else []), key=lambda path: path.nrmsd, default=None)
            if path is None:
                result.stuck.append(link)
                troubled.append(link)
                if slack == math.inf:
                    continue
                break
            if self._is_worse(path, link):
                troubled.append(link)
            slack -= catalogue.weight_of([path]) - catalogue.weights.item(link)
            if slack <= 0:
                break
            placed.append(path)
        return placed, troubled

    def _resolve(
        self, link: Link, lengths: range, key: int, others: list[Atoms], result: Realised
    ) -> list[PackedPath]:
        among, state = self._builder.scene.with_atoms(others), random_state(self._seed, key, *link)
        paths, steps = self._builder.shortest(link, lengths, self._attempts, 2, state, among)
        result.partial_paths += steps
        result.resolved += self._catalogue.new_paths(link, paths)
        return paths

    def _is_worse(self, path: PackedPath, link: Link) -> bool:
        best = self._catalogue.paths[link][0]
        return path.length > best.length or path.nrmsd > best.nrmsd + _TOLERATED_NRMSD

    def _fits(self, path: PackedPath, placed: list[PackedPath], reserved: Atoms) -> bool:
        for other in placed:
            if self._clashes.between(path, other):
                return False
        return not self._clashes.with_atoms(path, reserved)
