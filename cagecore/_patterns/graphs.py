"""Connected pieces of a molecular graph."""

from collections.abc import Iterable

Neighbours = list[list[int]]


def components(atoms: Iterable[int], around: Neighbours) -> list[list[int]]:
    """The connected pieces among `atoms`, each sorted, in the order of their first atoms."""
    left = set(atoms)
    pieces = []
    while left:
        piece = [min(left)]
        left.remove(piece[0])
        for atom in piece:
            found = left.intersection(around[atom])
            left -= found
            piece += found
        pieces.append(sorted(piece))
    return pieces
