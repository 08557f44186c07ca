"""From a guest to the sets of patterns that are worth building."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import Layout
from cagecore._core.molecule import Molecule
from cagecore._models.binders import PlacingModel
from cagecore._patterns.arranging import CROWDING_COST, fill, make_layout, separations, turn_for_short_paths
from cagecore._patterns.candidates import Candidates
from cagecore._patterns.independent import IndependentSets, TooMuchWorkError
from cagecore._patterns.placing import find_candidates
from cagecore._patterns.sites import NO_SITES, find_sites

_ALLOWANCE = 5000  # branchings of Bron–Kerbosch on one graph
_DRAWS = 24  # sets drawn of each size, beyond four for each that is wanted
_SPARES = 8  # further sets tried in place of those that lose a pattern for lack of room
_VARIETY = 2.0  # Å of path that it is worth to bind one more site differently from the sets before


@dataclass(frozen=True)
class Sets:
    layouts: list[Layout] = field(default_factory=list)  # largest first, each of two or more patterns
    n_sets: float = 0.0  # the maximal independent sets of the conflict graph
    reason: str = ""  # why there is no layout


def choose_sets(guest: Molecule, model: PlacingModel, count: int, seed: int) -> Sets:
    """Up to `count` sets: the largest there are, compact, and unlike each other."""
    sites = find_sites(guest)
    if not sites:
        return Sets(reason=NO_SITES)
    candidates = find_candidates(guest, sites, model)
    sets = _choose(candidates, guest, count, seed) if candidates else Sets()
    return sets if sets.layouts else Sets(reason="fewer than two binding patterns fit the guest")


def _choose(candidates: Candidates, guest: Molecule, count: int, seed: int) -> Sets:
    rows = candidates.rows
    stacks = fill(candidates, np.empty(0, dtype=int), np.flatnonzero(rows.is_stack))
    offer = np.flatnonzero(~rows.is_stack)
    offer = offer[~candidates.conflicts(offer, stacks).any(axis=1)]
    offer = offer[np.argsort(rows.site[offer], kind="stable")]
    # A pattern with one endpoint can only be a leaf of the tree, so it may only fill a gap in a set.
    vertices, family = _conflict_graph(candidates, offer[rows.live[offer].sum(axis=1) >= 2])

    layouts: list[Layout] = []
    seen = set()
    intact = 0
    for drawn in _draw(candidates, np.append(vertices, stacks), family, count, random.Random(seed)):
        chosen = fill(candidates, drawn, offer)
        if len(chosen) < 2 or (key := frozenset(rows.choice[chosen].tolist())) in seen:
            continue
        seen.add(key)
        if layout := make_layout(candidates, turn_for_short_paths(candidates, chosen), guest):
            layouts.append(layout)
            intact += len(layout.patterns) == len(chosen)
        if intact == count or len(seen) == count + _SPARES:
            break
    layouts.sort(key=lambda layout: -len(layout.patterns))
    return Sets(layouts[:count], float(min(sum(family.counts()), 10**308)))


def _conflict_graph(candidates: Candidates, offer: Ints) -> tuple[Ints, IndependentSets]:
    """The hydrogen patterns that are its vertices, and its sets. A graph that is too hard is thinned."""
    rows, ranked = candidates.rows, candidates.best_first(offer)

    def best_of_each(labels: Ints) -> Ints:
        return ranked[np.sort(np.unique(labels[ranked], return_index=True)[1])]

    firsts = best_of_each(rows.choice)
    seconds = [_other_turn(candidates, row, offer) for row in firsts]
    for picked in ([*firsts, *seconds], firsts, best_of_each(rows.site), best_of_each(rows.group)):
        vertices = offer[np.isin(offer, picked)]
        try:
            return vertices, IndependentSets(candidates.conflicts(vertices, vertices), _ALLOWANCE)
        except TooMuchWorkError:
            continue
    return offer[:0], IndependentSets(np.zeros((0, 0), dtype=bool), 0)


def _other_turn(candidates: Candidates, row: int, offer: Ints) -> int:
    """Of the poses about as good as `row`, the one nearest to a quarter turn from it."""
    rows = candidates.rows
    options = offer[(rows.choice[offer] == rows.choice[row]) & (rows.score[offer] > rows.score[row] - 1)]
    alignment = np.abs(rows.rotation[options, 0] @ rows.rotation[row, 0])
    return int(options[alignment.round(3).argmin()])


def _draw(
    candidates: Candidates, rows: Ints, family: IndependentSets, count: int, rng: random.Random
) -> Iterator[Ints]:
    """Sets of `rows`, which are the graph's vertices and then the stacks that every set shares."""
    stacks = np.flatnonzero(candidates.rows.is_stack[rows]).tolist()
    apart = separations(candidates, rows, rows)
    crowding = CROWDING_COST / 2 * candidates.crowding(rows, rows)
    choices, scores = candidates.rows.choice[rows], candidates.rows.score[rows]
    taken: list[set[int]] = []
    for size, total in reversed(list(enumerate(family.counts()))):
        draws = _DRAWS + 4 * count
        indices = range(total) if total <= draws else sorted({rng.randrange(total) for _ in range(draws)})
        pool = [stacks + family.nth(size, index) for index in indices]
        bound = [set(choices[members].tolist()) for members in pool]
        costs = np.array(
            [_spanning_length(apart[members][:, members]) - scores[members].sum() for members in pool]
        )
        costs += [crowding[members][:, members].sum() for members in pool]
        unlike = np.array([min((len(own - other) for other in taken), default=size + 1) for own in bound])
        while unlike.any():
            best = np.where(unlike > 0, costs - _VARIETY * unlike, np.inf).round(2).argmin()
            yield rows[pool[best]]
            taken.append(bound[best])
            unlike = np.minimum(unlike, [len(own - bound[best]) for own in bound])


def _spanning_length(apart: Floats) -> float:
    """Of a minimum spanning tree, by Prim's method."""
    table = apart.tolist()
    reach = {vertex: table[0][vertex] for vertex in range(1, len(table))}
    length = 0.0
    while reach:
        nearest = min(reach, key=reach.__getitem__)
        length += reach.pop(nearest)
        reach = {vertex: min(gap, table[nearest][vertex]) for vertex, gap in reach.items()}
    return length
