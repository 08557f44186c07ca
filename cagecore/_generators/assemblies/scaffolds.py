"""A scaffold is a topology, a reaction and its hubs, with every bridge that could join them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from cagecore._blocks.block import Block
from cagecore._blocks.reactions import Group, Reaction
from cagecore._core.arrays import Floats, Ints
from cagecore._core.context import Context
from cagecore._energy.simd import WIDTH
from cagecore._generators.assemblies.closure import NO_FIT, Shapes, Table
from cagecore._generators.assemblies.pieces import Arm, Bridge, Hub, arm_of, make_bridge, make_hub
from cagecore._generators.assemblies.probes import POTENTIAL
from cagecore._generators.assemblies.topologies import TOPOLOGIES, Topology

_HUB_BATCH = 12  # hubs in one entry of the cache, so that a guest reads few files
_NO_PROBE, _NO_ROW = (*[0.0] * 5, POTENTIAL), (*[0.0] * 13, NO_FIT)  # these score nothing, and never fit


@dataclass(frozen=True, eq=False)
class Bridges:
    """Bridges between the same two arms, by the same reaction."""

    members: tuple[Bridge, ...]

    @cached_property
    def table(self) -> Table:
        ends, costs, rows, first = [], [], [], 0
        probes = [_in_blocks(bridge.probes, _NO_PROBE) for bridge in self.members]
        for index, bridge in enumerate(self.members):
            count, size = probes[index].shape[:2]
            starts = first + size * np.arange(count)
            first += count * size
            for x, z in product((1, -1) if bridge.linker else (1,), (1, -1)):
                if x == z or not bridge.chiral:
                    ends.append(bridge.ends[:, ::x] * np.tile([x, 1, z], 3))
                    costs.append([bridge.costs, bridge.costs - bridge.costs.min()])
                    rows.append(
                        np.array(np.broadcast_arrays(index, range(count), starts, starts + size, x, z)).T
                    )
        order = np.argsort(np.concatenate(ends)[:, 1, 0], kind="stable")
        both = np.concatenate(ends)[order].astype(np.float32)
        lengths, (cost, strain) = 2 * both[:, 1, 0], np.hstack(costs)[:, order]
        backs, sides = both[:, :, 3:6].reshape(-1, 6), both[:, :, 6:9].reshape(-1, 6)
        return Table(
            lengths,
            _in_blocks(np.column_stack([lengths, backs, sides, strain]), _NO_ROW),
            cost.copy(),
            np.concatenate(rows)[order].astype(np.int32, order="C"),
            np.concatenate([blocks.reshape(-1, 6, WIDTH) for blocks in probes]),
        )


@dataclass(frozen=True, eq=False)
class Scaffold:
    topology: Topology
    reaction: Reaction
    hubs: tuple[Hub, ...]  # one kind, or two
    bridges: Bridges

    @property
    def sites(self) -> int:
        return self.hubs[0].sites.shape[1]

    @property
    def shapes(self) -> Shapes:
        """Those of the first kind of hub, then those of the second."""
        return shapes_of(self.hubs, self.bridges.members[0].methylene)

    def hub_of(self, shape: int) -> tuple[Hub, int]:
        """The hub that has this one of `shapes`, and its own number for it."""
        first = len(self.hubs[0].costs)
        return (self.hubs[0], shape) if shape < first else (self.hubs[1], shape - first)


def shapes_of(hubs: Sequence[Hub], methylene: Sequence[bool]) -> Shapes:
    probes = [_in_blocks(hub.probes, _NO_PROBE) for hub in hubs]
    sizes = np.concatenate([np.full(len(blocks), blocks.shape[1]) for blocks in probes])
    sites = [hub.sites[..., [*range(9), 9 + sp3]] for hub, sp3 in zip(hubs, methylene, strict=False)]
    return Shapes(
        np.concatenate([blocks.reshape(-1, 6, WIDTH) for blocks in probes]),
        np.column_stack([sizes.cumsum() - sizes, sizes.cumsum()]),
        np.ascontiguousarray(np.concatenate(sites)),
        np.concatenate([hub.costs for hub in hubs]),
    )


def _in_blocks(rows: Floats, filler: Sequence[float]) -> Floats:
    """`rows` (..., count, columns) as float32 (..., blocks, columns, WIDTH), filled up with `filler`."""
    *outer, count, columns = rows.shape
    padded = np.empty((*outer, -(-count // WIDTH) * WIDTH, columns), np.float32)
    padded[..., :count, :], padded[..., count:, :] = rows, filler
    return padded.reshape(*outer, -1, WIDTH, columns).swapaxes(-1, -2).copy()


def centres_of(hub: Hub) -> Floats:
    """The centroid of each shape's heavy atoms."""
    return hub.xyz[:, : hub.heavy].mean(axis=1)


def draw_shapes(hub: Hub, count: int, rng: np.random.Generator) -> Ints:
    """Shapes at random, the unstrained ones more often."""
    weights = np.exp((hub.costs.min() - hub.costs) / 1.5)
    return rng.choice(len(weights), count, p=weights / weights.sum())


def make_scaffolds(
    blocks: Sequence[Block], reactions: Sequence[Reaction], starts: int, context: Context
) -> list[Scaffold]:
    """Every scaffold that the blocks allow. Their pieces are made once for a campaign, over its ranks."""
    users = {
        (r, g): [block for block in blocks if block.group_in(r) == g] for r in reactions for g in r.groups
    }
    plans = list(_plans(reactions, users))
    cores = list(dict.fromkeys(core for _, _, kinds in plans for core in kinds))

    def make_hubs(batch: list[tuple[Block, Group]]) -> list[Hub | None]:
        key = f"hubs {starts} {[(block.smiles, group.name) for block, group in batch]}"
        return context.cache.get(key, lambda: [make_hub(*core, starts) for core in batch])

    batches = [cores[first : first + _HUB_BATCH] for first in range(0, len(cores), _HUB_BATCH)]
    hubs = dict(
        zip(cores, (hub for batch in context.pool.map(make_hubs, batches) for hub in batch), strict=True)
    )
    arms = {core: arm_of(*core) for core in cores}

    def make_bridges(wanted: tuple[Reaction, tuple[Arm, Arm]]) -> list[Bridge]:
        reaction, (first, last) = wanted
        linkers: Sequence[Block | None] = [None]
        if first == last:
            group = reaction.partner(first.group)
            linkers = [block for block in users[reaction, group] if len(block.sites(group)) == 2]
        key = f"bridges {starts} {wanted} {[linker and linker.smiles for linker in linkers]}"
        made = context.cache.get(key, lambda: [make_bridge(*wanted, linker, starts) for linker in linkers])
        return [bridge for bridge in made if bridge]

    needs = [(reaction, (arms[kinds[0]], arms[kinds[-1]])) for _, reaction, kinds in plans]
    wanted = list(dict.fromkeys(needs))
    bridges = dict(
        zip(wanted, (Bridges(tuple(b)) for b in context.pool.map(make_bridges, wanted)), strict=True)
    )
    return [
        Scaffold(topology, reaction, tuple(filter(None, map(hubs.get, kinds))), bridges[need])
        for (topology, reaction, kinds), need in zip(plans, needs, strict=True)
        if all(map(hubs.get, kinds)) and bridges[need].members
    ]


def can_close(blocks: Sequence[Block], reactions: Sequence[Reaction]) -> bool:
    """Whether the blocks' groups allow any scaffold, whatever their shapes."""
    users = {
        (r, g): [block for block in blocks if block.group_in(r) == g] for r in reactions for g in r.groups
    }
    return any(_plans(reactions, users))


def _plans(
    reactions: Sequence[Reaction], users: dict[tuple[Reaction, Group], list[Block]]
) -> Iterator[tuple[Topology, Reaction, tuple[tuple[Block, Group], ...]]]:
    def cores(reaction: Reaction, group: Group, sites: int) -> list[tuple[Block, Group]]:
        return [(block, group) for block in users[reaction, group] if len(block.sites(group)) == sites]

    for topology, reaction in product(TOPOLOGIES, reactions):
        if topology.large and not reaction.reversible:
            continue
        for sites in topology.sites:
            if not topology.linkers:
                for kinds in product(*(cores(reaction, group, sites) for group in reaction.groups)):
                    yield topology, reaction, kinds
                continue
            for group in reaction.groups:
                if cores(reaction, reaction.partner(group), 2):
                    yield from ((topology, reaction, (core,)) for core in cores(reaction, group, sites))
