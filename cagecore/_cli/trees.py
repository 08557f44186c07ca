"""`cagecore trees`: count, split or list interconnection trees."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

import click

from cagecore._trees.count import count_trees

if TYPE_CHECKING:
    from cagecore._trees.chunks import Tree

_MAX_ENDPOINTS = 1000


@click.command("trees")
@click.argument("part_sizes", nargs=-1, required=True, type=click.IntRange(min=0), metavar="SIZE...")
@click.option("--list", "listing", is_flag=True, help="Print every tree, one to a line.")
@click.option(
    "--chunks",
    type=click.IntRange(1, 2),
    metavar="1|2",
    help="Print the number of trees that begin with each first link, or each first two.",
)
@click.option("--limit", type=click.IntRange(0, sys.maxsize), metavar="N", help="Print at most N lines.")
def command(part_sizes: tuple[int, ...], listing: bool, chunks: int | None, limit: int | None) -> None:
    """Count or list interconnection trees.

    Each SIZE is the number of endpoints of one pattern: `cagecore trees 3 3 3` prints 162.
    Endpoints are numbered from 1, pattern by pattern, and a link is written as in 1-4.
    """
    if listing and chunks:
        raise click.UsageError("--list and --chunks cannot be used together")
    if sum(part_sizes) > _MAX_ENDPOINTS:
        raise click.UsageError(f"the sizes add up to {sum(part_sizes)}; the most is {_MAX_ENDPOINTS}")
    if listing:
        lines = _tree_lines(part_sizes)
    elif chunks:
        lines = _chunk_lines(part_sizes, (), min(chunks, len(part_sizes) - 1))
    else:
        lines = iter([str(count_trees(part_sizes))])
    sys.stdout.writelines(f"{line}\n" for line in islice(lines, limit))


def _written(links: Iterable[Sequence[int]]) -> str:
    return " ".join(f"{u + 1}-{v + 1}" for u, v in links)


def _tree_lines(part_sizes: Sequence[int]) -> Iterator[str]:
    from cagecore._trees.listing import list_trees

    for block in list_trees(part_sizes):
        for tree in block:
            yield _written(tree.tolist())


def _chunk_lines(part_sizes: Sequence[int], links: "Tree", depth: int) -> Iterator[str]:
    from cagecore._trees.chunks import split_trees

    for chunk in split_trees(part_sizes, links):
        if len(chunk.links) < depth:
            yield from _chunk_lines(part_sizes, chunk.links, depth)
        else:
            yield f"{_written(chunk.links)}\t{chunk.n_trees}"
