"""The search by geometry: which recipes close round a guest, and how well their pieces meet it."""

from typing import NamedTuple

import numpy as np

from cagecore._blocks.block import Block
from cagecore._core.arrays import Floats
from cagecore._energy.simd import WIDTH
from cagecore._generators.assemblies.closure import NO_FIT, Frames, Records, Shapes, Table, anneal
from cagecore._generators.assemblies.probes import ACCEPTOR, DONOR, KIND, Grid
from cagecore._generators.assemblies.scaffolds import Scaffold, centres_of, draw_shapes
from cagecore._generators.assemblies.topologies import loops, pairs, scattered, tetrahedra
from cagecore._geometry.random import random_state

# kcal/mol of the probes' score. An odd pillar has many more ways to fit, and takes more steps to make.
_ODD_PRICE = 2.5
_DOCKING_STEPS, _DOCKED_SHARE = 25, 4  # one in so many of a hub's poses is used
_MOST_POLAR_SITES = 5  # each of a hub's earns it those steps again, since a pose with many bonds is narrow


class Work(NamedTuple):
    """The effort spent on one scaffold."""

    frames: int  # that are scored
    chains: int  # of the best of those, that are improved
    steps: int  # for each


class Target(NamedTuple):
    """One conformer of a guest, or no guest."""

    grid: Grid
    xyz: Floats  # (atoms, 3) about the origin
    reach: float  # Å; the farthest that a hub is put from the origin


class Layout(NamedTuple):
    """A recipe whose pieces close, as a choice from its scaffold."""

    score: float
    usual: int  # the bridge on every edge, or on all but one
    odd: int
    frame: Frames  # one


def find_layouts(
    scaffold: Scaffold,
    target: Target,
    work: Work,
    seed: tuple[int, ...],
    most: int,
    *,
    start: Frames | None = None,
    main: int = -1,
) -> list[Layout]:
    """The `most` best recipes with like pillars, and as many with an odd one, best first.

    `start` is a frame to improve beside the random ones. If `main` is given, each recipe has that bridge.
    """
    rng, shapes, table = np.random.default_rng(seed), scaffold.shapes, scaffold.bridges.table
    frames = _draw_frames(scaffold, shapes, target, work.frames, rng)
    count = len(scaffold.bridges.members)
    stepwise = scaffold.reaction.stepwise and not scaffold.topology.large and len(scaffold.hubs) == 1
    price = _ODD_PRICE if stepwise and frames.edges.shape[1] > 1 else NO_FIT
    scores, _ = _anneal(target.grid, shapes, table, frames, 0, price, main, seed, count)
    best = np.argsort(scores, kind="stable")[: min(work.chains, (scores < NO_FIT).sum())]
    frames = _some(frames, best)
    if start:
        frames = Frames._make(map(np.concatenate, zip(start, frames, strict=True)))
    _, records = _anneal(target.grid, shapes, table, frames, work.steps, price, main, seed, count)
    layouts = []
    for like in (True, False):
        scores = np.where(np.eye(count, dtype=bool) == like, records.scores, NO_FIT)
        for place in np.argsort(scores, axis=None, kind="stable")[:most].tolist():
            usual, odd = divmod(place, count)
            if scores[usual, odd] < NO_FIT:
                frame = _some(frames, [records.frames[usual, odd]])
                frame.poses[0] = records.poses[usual, odd]
                layouts.append(Layout(float(scores[usual, odd]), usual, odd, frame))
    return sorted(layouts, key=lambda layout: layout.score)


def place_bridges(scaffold: Scaffold, target: Target, layout: Layout) -> list[tuple[int, int, bool, Floats]]:
    """For each edge: its bridge, the conformer, whether it runs backwards, and its pose (4, 3)."""
    table, count = scaffold.bridges.table, len(scaffold.bridges.members)
    _, records = _anneal(target.grid, scaffold.shapes, table, layout.frame, 0, NO_FIT, -1, (), count)
    chosen = [layout.usual] * len(records.edge_scores)
    chosen[int((records.edge_scores[:, layout.odd] - records.edge_scores[:, layout.usual]).argmin())] = (
        layout.odd
    )
    rows = [table.rows[records.edge_rows[edge, bridge]] for edge, bridge in enumerate(chosen)]
    return [(row[0], row[1], row[4] < 0, records.edge_poses[edge, row[0]]) for edge, row in enumerate(rows)]


def blocks_of(scaffold: Scaffold, layout: Layout) -> tuple[Block, ...]:
    """The layout's precursors, sorted, each as often as it is used."""
    hubs = [scaffold.hub_of(shape)[0].block for shape in layout.frame.shapes[0]]
    bridges = [layout.odd] + [layout.usual] * (layout.frame.edges.shape[1] - 1)
    return tuple(sorted([*hubs, *filter(None, (scaffold.bridges.members[b].linker for b in bridges))]))


def _draw_frames(
    scaffold: Scaffold, shapes: Shapes, target: Target, count: int, rng: np.random.Generator
) -> Frames:
    first, offset = scaffold.hubs[0], len(scaffold.hubs[0].costs)
    second = None if len(scaffold.hubs) == 1 else offset + draw_shapes(scaffold.hubs[1], count, rng)
    if scaffold.topology.large:
        corners = draw_shapes(first, count, rng)
        return tetrahedra(corners[:, None] if second is None else np.column_stack([corners, second]), rng)
    docked = scattered(draw_shapes(first, count, rng), scaffold.sites, target.reach, rng)
    if len(target.xyz):
        table = scaffold.bridges.table
        key = (int(rng.integers(2**31)),)
        polar = int(np.isin(first.probes[0, :, KIND], (DONOR, ACCEPTOR)).sum())
        steps = _DOCKING_STEPS * min(max(polar, 1), _MOST_POLAR_SITES)
        scores, _ = _anneal(target.grid, shapes, table, docked, steps, NO_FIT, -1, key, 0)
        if scaffold.topology.hubs > 1:
            docked = _some(docked, np.argsort(scores, kind="stable")[np.arange(count) // _DOCKED_SHARE])
    if scaffold.topology.hubs == 1:
        return loops(docked)
    gap = None if scaffold.topology.linkers else float(scaffold.bridges.table.lengths[-1])
    return pairs(
        docked, docked.shapes[:, 0] if second is None else second, shapes, centres_of(first), gap, rng
    )


def _some(frames: Frames, chosen: object) -> Frames:
    return Frames(*(column[np.asarray(chosen, int)] for column in frames))


def _anneal(
    grid: Grid,
    shapes: Shapes,
    table: Table,
    frames: Frames,
    steps: int,
    odd_price: float,
    main: int,
    seed: tuple[int, ...],
    bridges: int,
) -> tuple[Floats, Records]:
    hubs, edges = frames.shapes.shape[1], frames.edges.shape[1]
    records = Records(
        np.full((bridges, bridges), NO_FIT),
        np.empty((bridges, bridges, hubs, 4, 3)),
        np.empty((bridges, bridges), np.int64),
        np.empty((edges, bridges)),
        np.empty((edges, bridges), np.int64),
        np.empty((edges, bridges, 4, 3)),
        np.empty((2, hubs, 4, 3)),
        np.empty((3, WIDTH), np.float32),
    )
    scores = np.empty(len(frames.poses))
    anneal(grid, shapes, table, frames, steps, odd_price, main, random_state(*seed), records, scores)
    return scores, records
