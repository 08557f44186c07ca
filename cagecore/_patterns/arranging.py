"""Make a layout of chosen candidates: fill its gaps, turn its patterns, and drop what has no room."""

from dataclasses import replace

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.design import Layout, Pattern
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import distances
from cagecore._patterns.candidates import Candidates
from cagecore._patterns.room import Obstacles, gaps, guest_obstacles, probes, room

# Set by trial.
_NEIGHBOUR_WEIGHTS = [1.0, 0.5]  # of the ways to a pattern's nearest neighbour and to its next
_ROOM_WORTH = 2.0  # Å of path that one point of score is worth
CROWDING_COST = 6.0  # Å of path that one Å of crowding costs
_FAR = 1e3


def fill(candidates: Candidates, chosen: Ints, offer: Ints) -> Ints:
    """Add a row of `offer` for each group that lacks one, moving one other of them aside if need be."""
    group = candidates.rows.group
    for wanted in dict.fromkeys(group[offer].tolist()):
        if wanted in group[chosen]:
            continue
        options = candidates.best_first(offer[group[offer] == wanted])
        blocked = candidates.conflicts(options, chosen)
        if len(free := options[~blocked.any(axis=1)]):
            chosen = np.append(chosen, free[0])
            continue
        for blocker in np.flatnonzero(blocked[blocked.sum(axis=1) == 1].any(axis=0)):
            rest = np.delete(chosen, blocker)
            moves = offer[group[offer] == group[chosen[blocker]]]
            moves = moves[~candidates.conflicts(moves, rest).any(axis=1)]
            freed = options[blocked[:, blocker] & (blocked.sum(axis=1) == 1)]
            if len(pairs := np.argwhere(~candidates.conflicts(freed, moves))):
                both = np.column_stack([freed[pairs[:, 0]], moves[pairs[:, 1]]])
                chosen = np.append(rest, both[candidates.rows.score[both].sum(axis=1).argmax()])
                break
    return chosen


def separations(candidates: Candidates, a: Ints, b: Ints) -> Floats:
    """(a, b) how far a path between two patterns has to go, as the crow flies."""
    rows = candidates.rows
    apart = distances(rows.leads[a], rows.leads[b].reshape(-1, 3))
    apart = apart.reshape(*rows.live[a].shape, *rows.live[b].shape)
    apart += _FAR * ~rows.live[a][:, :, None, None] + _FAR * ~rows.live[b]
    return apart.min(axis=(1, 3))


def turn_for_short_paths(candidates: Candidates, chosen: Ints) -> Ints:
    """Give each pattern in turn the free pose that brings its endpoints nearest to its two neighbours'."""
    rows, chosen = candidates.rows, chosen.copy()
    for i in range(len(chosen)):
        others = np.delete(chosen, i)
        options = np.flatnonzero(rows.choice == rows.choice[chosen[i]])
        options = options[(options == chosen[i]) | ~candidates.conflicts(options, others).any(axis=1)]
        nearest = np.sort(separations(candidates, options, others), axis=1)[:, :2]
        cost = nearest @ _NEIGHBOUR_WEIGHTS[: nearest.shape[1]] - _ROOM_WORTH * rows.score[options]
        cost += CROWDING_COST * candidates.crowding(options, others).sum(axis=1)
        chosen[i] = options[cost.round(2).argmin()]
    return chosen


def make_layout(candidates: Candidates, chosen: Ints, guest: Molecule) -> Layout | None:
    """Drop patterns until each has room for its paths and a tree can join them; None if under two remain."""
    while len(chosen) >= 2:
        live = _live_endpoints(candidates, chosen, guest)
        counts = np.array([mask.sum() for mask in live])
        if counts.all() and counts.sum() >= 2 * (len(chosen) - 1):
            return Layout(tuple(_pattern(candidates, *pair) for pair in zip(chosen, live, strict=True)))
        stacks = candidates.rows.is_stack[chosen]
        loser = np.lexsort((counts, stacks, counts > 0))[0]
        # Stacks come first: the nearest hydrogen pattern makes way, unless other stacks are to blame.
        if stacks[loser] and not stacks.all():
            alone = _live_endpoints(candidates, chosen[stacks], guest)[stacks[:loser].sum()]
            if alone.any():
                loser = (separations(candidates, chosen[[loser]], chosen)[0] + _FAR * stacks).argmin()
        chosen = np.delete(chosen, loser)
    return None


def _live_endpoints(candidates: Candidates, chosen: Ints, guest: Molecule) -> list[Bools]:
    """For each pattern, whether each endpoint has room among the guest and the other patterns."""
    rows, model = candidates.rows, candidates.model
    fragments = [model.binders[binder].fragment for binder in rows.binder[chosen]]
    present = rows.radii[chosen] > 0
    xyz, radii = rows.xyz[chosen][present], rows.radii[chosen][present] / model.comfort
    owners = np.nonzero(present)[0]
    fixed = guest_obstacles(guest, model)
    live = []
    for i, (row, fragment) in enumerate(zip(chosen, fragments, strict=True)):
        others = owners != i
        around = Obstacles(np.concatenate([fixed.xyz, xyz[others]]), np.append(fixed.radii, radii[others]))
        points = probes(fragment, model) @ rows.rotation[row] + rows.centre[row]
        mask = (room(gaps(points, around).min(axis=2), model) >= 0) & rows.live[row, : len(points)]
        live.append(mask)
        # Carbons that kept no place claim it now, against the patterns that follow.
        if not present[i, len(fragment.molecule) :].any():
            xyz = np.concatenate([xyz, points[mask, 0]])
            radii = np.append(radii, np.full(mask.sum(), model.radii[6]))
            owners = np.append(owners, np.full(mask.sum(), i))
    return live


def _pattern(candidates: Candidates, row: int, live: Bools) -> Pattern:
    rows, whole = candidates.rows, candidates.fragment(row)
    fragment = replace(
        whole, endpoints=whole.endpoints[live], anchors=whole.anchors[live], half_bonds=whole.half_bonds[live]
    )
    is_stack = int(rows.is_stack[row])
    return Pattern(fragment, 1 - is_stack, is_stack, rows.foot[row].copy(), rows.centre[row].copy())
