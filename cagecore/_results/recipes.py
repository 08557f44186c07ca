"""The `precursors` column, taken apart."""

from collections import Counter


def count_precursors(precursors: str) -> dict[str, int]:
    """How often a cage uses each molecule, by its SMILES, in the order of the recipe."""
    return Counter(precursors.split(".")) if precursors else {}


def precursor_sum(precursors: str) -> str:
    """The recipe as a chemist writes it.

    >>> precursor_sum("O=CC=O.O=CC=O.NCCN")
    '2 O=CC=O + NCCN'
    """
    return " + ".join(
        f"{n} {smiles}" if n > 1 else smiles for smiles, n in count_precursors(precursors).items()
    )
