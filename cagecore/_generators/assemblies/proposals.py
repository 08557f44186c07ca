"""Which recipes are worth building for a guest: first from every scaffold, then from changes to a leader."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from cagecore._blocks.block import Block
from cagecore._core.context import Context
from cagecore._generators.assemblies.appraisal import appraise
from cagecore._generators.assemblies.closure import Frames
from cagecore._generators.assemblies.effort import Effort
from cagecore._generators.assemblies.layouts import Layout, Target, Work, blocks_of, find_layouts
from cagecore._generators.assemblies.scaffolds import Bridges, Scaffold
from cagecore._generators.assemblies.variety import varied

_LAYOUTS = 5  # of each kind, from a closer look at a scaffold
_REUSE_PRICE = 0.15  # kcal/mol of the probes' score
_HUB_CHANGE = Work(60, 2, 60)
# Larger cages are slow to score, and hold nothing snugly: heavy atoms, and more for each atom of the guest.
_LARGEST, _PER_GUEST_ATOM = 90, 1.0
_SMALLEST_LINKER = 4  # heavy atoms


class Proposal(NamedTuple):
    score: float
    scaffold: Scaffold
    target: Target
    layout: Layout
    blocks: tuple[Block, ...]

    @property
    def identity(self) -> tuple[str, tuple[Block, ...]]:
        """The same for two layouts of one recipe, whichever of its blocks is the hub."""
        return self.scaffold.reaction.name, self.blocks


class _Search(NamedTuple):
    scaffold: Scaffold
    target: Target
    work: Work
    most: int
    start: Frames | None = None
    main: int = -1


def propose(
    scaffolds: Sequence[Scaffold], targets: Sequence[Target], effort: Effort, context: Context
) -> list[Proposal]:
    """The recipes to build, best first."""
    largest = _LARGEST + _PER_GUEST_ATOM * len(targets[0].xyz)
    fitting = [scaffold for scaffold in scaffolds if _least_atoms(scaffold) <= largest] or scaffolds
    # A short shelf gets the work that the library would.
    work = effort.survey if len(fitting) > effort.scaffolds else effort.closer_look
    surveyed = _run(
        [_Search(s, targets[k % len(targets)], work, 1) for k, s in enumerate(fitting)], 0, effort, context
    )
    best = {id(proposal.scaffold): proposal for proposal in reversed(surveyed)}
    promising = _choose(list(best.values()), effort.scaffolds)
    work = effort.closer_look._replace(
        frames=effort.closer_look.frames // len(targets),
        chains=max(effort.closer_look.chains // len(targets), 1),
    )
    searches = [
        _Search(p.scaffold, target, work, _LAYOUTS, p.layout.frame if target is p.target else None)
        for p in promising
        for target in targets
    ]
    found = _distinct([*surveyed, *_run(searches, 1, effort, context)])
    small = [p for p in found if sum(block.mol.GetNumAtoms() - 2 for block in p.blocks) <= largest]
    return _choose(small or found, effort.built)


def change_one_block(
    leaders: Sequence[Proposal],
    scaffolds: Sequence[Scaffold],
    tried: Sequence[Proposal],
    effort: Effort,
    context: Context,
) -> list[Proposal]:
    """New recipes that differ from a leader in its pillars, its hubs, one pillar or one roof."""
    known, changed = {proposal.identity for proposal in tried}, []
    work = effort.closer_look
    for number, (_, scaffold, target, layout, _) in enumerate(leaders):
        most = 2 * effort.changes  # some have been tried, the more so if it led before
        searches = [_Search(scaffold, target, work, most, layout.frame, main) for main in (-1, layout.usual)]
        pillar = Bridges((scaffold.bridges.members[layout.usual],))
        roofed = scaffold.reaction.stepwise and scaffold.topology.hubs == 2 and scaffold.topology.linkers
        for other in scaffolds:
            related = (other.topology, other.bridges, other.sites) == (
                scaffold.topology,
                scaffold.bridges,
                scaffold.sites,
            )
            if related and sum(a is not b for a, b in zip(other.hubs, scaffold.hubs, strict=True)) == 1:
                searches.append(_Search(replace(other, bridges=pillar), target, _HUB_CHANGE, 1))
                if roofed:
                    unlike = replace(other, hubs=scaffold.hubs + other.hubs, bridges=pillar)
                    searches.append(_Search(unlike, target, _HUB_CHANGE, 1))
        new = [
            p
            for p in _distinct(_run(searches, len(tried) + number, effort, context))
            if p.identity not in known
        ]
        changed += new[: effort.changes]
        known |= {proposal.identity for proposal in changed}
    return changed


def _run(searches: Sequence[_Search], stage: int, effort: Effort, context: Context) -> list[Proposal]:
    """Best first."""

    def search(index: int) -> list[tuple[float, Layout]]:
        scaffold, target, work, most, start, main = searches[index]
        seed = (context.settings.seed, stage, index)
        layouts = find_layouts(scaffold, target, work, seed, most, start=start, main=main)
        return [
            (appraise(scaffold, target, layout, selective=effort.selective), layout) for layout in layouts
        ]

    proposals = [
        Proposal(score, s.scaffold, s.target, layout, blocks_of(s.scaffold, layout))
        for s, found in zip(searches, context.pool.map(search, range(len(searches))), strict=True)
        for score, layout in found
    ]
    return sorted(proposals, key=lambda proposal: proposal.score)


def _distinct(proposals: Iterable[Proposal]) -> list[Proposal]:
    best: dict[object, Proposal] = {}
    for proposal in sorted(proposals, key=lambda proposal: proposal.score):
        best.setdefault(proposal.identity, proposal)
    return list(best.values())


def _choose(proposals: list[Proposal], count: int) -> list[Proposal]:
    places = varied([p.score for p in proposals], [p.blocks for p in proposals], count, _REUSE_PRICE)
    return [proposals[place] for place in places]


def _least_atoms(scaffold: Scaffold) -> float:
    hubs = scaffold.topology.hubs
    mean = sum(hub.heavy for hub in scaffold.hubs) / len(scaffold.hubs)
    return hubs * (mean + scaffold.topology.linkers * scaffold.sites / 2 * _SMALLEST_LINKER)
