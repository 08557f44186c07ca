"""The paper's Algorithm 1, without recursion so that it can stop at a full block and go on."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Ints
from cagecore._core.design import Link
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._trees.count import count_trees

BLOCK_SIZE = 8192  # trees; small enough to stay in the processor's cache
_FREE = -1


class _Graph(NamedTuple):
    first: Ints  # (k + 1,) each part's first endpoint
    part_of: Ints  # (n,)
    allowed: Bools  # (n, n) the links that a tree may hold
    fixed: Ints  # (k - 1,) the packed link that a chunk has at each depth, or _FREE
    margin: int  # the endpoints that a tree leaves unused


class _Walk(NamedTuple):
    """At depth d the merged part V1 is `queue[place[d]:tail[d]]`: a step back has nothing to restore."""

    queue: Ints
    place: Ints  # where u is in the queue
    tail: Ints
    partner: Ints  # v, or _FREE before the first
    merged: Bools  # (k,)
    tree: Ints  # the packed links so far


def list_trees(
    part_sizes: Sequence[int],
    links: Sequence[Link] = (),
    allowed: Bools | None = None,
    block_size: int = BLOCK_SIZE,
) -> Iterator[Ints]:
    """The trees that begin with `links`, in blocks of shape (trees, k - 1, 2). Each overwrites the last.

    Links may be taken out of `allowed` between blocks. Where few are left a block may be empty, so that
    the caller never waits long.
    """
    if not count_trees(part_sizes):
        return
    parts, endpoints = len(part_sizes), sum(part_sizes)
    if parts == 1:
        yield np.empty((1, 0, 2), np.uint16)
        return
    graph = _Graph(
        np.cumsum([0, *part_sizes]),
        np.repeat(np.arange(parts), part_sizes),
        np.ones((endpoints, endpoints), bool) if allowed is None else allowed,
        np.full(parts - 1, _FREE),
        int(endpoints) - 2 * (parts - 1),
    )
    graph.fixed[: len(links)] = np.array(links, np.uint16).reshape(-1).view(np.uint32)
    walk = _Walk(
        np.arange(endpoints),
        np.zeros(parts, int),
        np.full(parts, part_sizes[0]),
        np.full(parts, _FREE),
        np.arange(parts) == 0,
        np.zeros(parts, np.uint32),
    )
    # The trees that differ only in their last link are written together, and may run past `block_size`.
    block = np.empty((block_size + endpoints * max(part_sizes), parts - 1), np.uint32)
    trees = block.view(np.uint16).reshape(len(block), parts - 1, 2)
    depth = 0
    while depth >= 0:
        depth, count = _fill(graph, walk, depth, block, block_size)
        yield trees[:count]


@kernel
def _fill(graph: _Graph, walk: _Walk, depth: int, block: Ints, wanted: int) -> tuple[int, int]:
    """Write trees until there are `wanted`; return the depth to go on from, or -1, and their number."""
    depth = _leave_removed_links(graph, walk, depth)
    count = 0
    for _ in range(8 * BLOCK_SIZE):
        if depth < 0 or count >= wanted:
            break
        if depth == len(graph.fixed) - 1:
            count = _write_last_links(graph, walk, block, count)
            depth -= 1
        else:
            depth += 1 if _next_link(graph, walk, depth) else -1
    return depth, count


@inline
def _pack(u: int, v: int) -> int:
    """One word that reads as the pair (u, v) of 16-bit numbers: numba runs on little-endian machines."""
    return u | v << 16


@inline
def _may_link(graph: _Graph, depth: int, u: int, v: int) -> bool:
    return graph.allowed[u, v] and (graph.fixed[depth] == _FREE or graph.fixed[depth] == _pack(u, v))


@inline
def _places_end(graph: _Graph, walk: _Walk, depth: int) -> int:
    """Each endpoint passed over uses up the margin; beyond it Lemma 1 says that no tree is left."""
    return min(walk.tail[depth], depth + graph.margin + 1)


@inner
def _leave_removed_links(graph: _Graph, walk: _Walk, depth: int) -> int:
    """Go back to the first link of the partial tree that is no longer allowed."""
    for level in range(depth):
        if not graph.allowed[walk.queue[walk.place[level]], walk.partner[level]]:
            for deeper in range(level + 1, depth + 1):
                _detach(graph, walk, deeper)
            return level
    return depth


@inline
def _detach(graph: _Graph, walk: _Walk, depth: int) -> None:
    if walk.partner[depth] != _FREE:
        walk.merged[graph.part_of[walk.partner[depth]]] = False


@inline
def _next_link(graph: _Graph, walk: _Walk, depth: int) -> bool:
    """Replace the link at `depth` by the next one that leads to a tree, if there is one."""
    _detach(graph, walk, depth)
    start = walk.partner[depth] + 1
    for place in range(walk.place[depth], _places_end(graph, walk, depth)):
        for v in range(start, len(graph.part_of)):
            part = graph.part_of[v]
            left = walk.tail[depth] - place + graph.first[part + 1] - graph.first[part] - 2
            if not walk.merged[part] and left > 0 and _may_link(graph, depth, walk.queue[place], v):
                _contract(graph, walk, depth, place, v)
                return True
        start = 0
    return False


@inline
def _contract(graph: _Graph, walk: _Walk, depth: int, place: int, v: int) -> None:
    part, tail = graph.part_of[v], walk.tail[depth]
    for endpoint in range(graph.first[part], graph.first[part + 1]):
        if endpoint != v:
            walk.queue[tail] = endpoint
            tail += 1
    walk.merged[part] = True
    walk.tree[depth] = _pack(walk.queue[place], v)
    walk.place[depth], walk.partner[depth] = place, v
    walk.place[depth + 1], walk.partner[depth + 1], walk.tail[depth + 1] = place + 1, _FREE, tail


@inline
def _write_last_links(graph: _Graph, walk: _Walk, block: Ints, count: int) -> int:
    """One part is left, and any link to it ends a tree."""
    last, part = len(graph.fixed) - 1, 0
    while walk.merged[part]:
        part += 1
    start = count
    for place in range(walk.place[last], walk.tail[last]):
        u = walk.queue[place]
        for v in range(graph.first[part], graph.first[part + 1]):
            block[count, last] = _pack(u, v)
            count += _may_link(graph, last, u, v)
    for depth in range(last):
        link = walk.tree[depth]
        for tree in range(start, count):
            block[tree, depth] = link
    return count
