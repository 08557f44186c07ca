"""The score against measured free energies, and the fit of its weights in water."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from scipy.stats import spearmanr, zscore

from benchmarks.binding_pairs import read_molecule, read_table, score_pair
from benchmarks.tables import print_table
from cagecore._binding.effort import EFFORTS
from cagecore._binding.rescoring import rescore_by_gfnff
from cagecore._binding.searches import Partner, find_bound, find_free
from cagecore._binding.water import WEIGHTS, Terms, terms_of
from cagecore._core.arrays import Bools, Floats
from cagecore._core.cache import Cache
from cagecore._core.context import Context
from cagecore._core.settings import Settings

# The weights that are tried. Water leaves at least 1/80 of a Coulomb energy.
GRID = np.array(
    list(
        product(
            (0.1, 0.25, 0.5, 1), (1,), (0.0125, 0.03, 0.06, 0.12), (0, -0.02, -0.05, -0.1), (0, 0.05, 0.1)
        )
    )
)


class Pair(NamedTuple):
    series: str
    host: str
    in_water: bool
    measured: float
    heavy_atoms: int
    stored: float  # the product's score
    plain: float  # by GFN-FF in the solvent, at the shapes that MMFF94s found
    by_weights: Floats  # for each row of GRID


def measure(row: dict[str, str], folder: Path, store: Cache, effort: str) -> Pair:
    """The plain and the weighted scores leave out the empty host, which is the same for all its guests."""
    settings = Settings(solvent=row["solvent"], effort=effort)
    context, searches = Context(settings, cache=store), range(EFFORTS[effort].searches)
    host = Partner(read_molecule(folder / row["host"]), "host")
    guest = Partner(read_molecule(row["smiles"]), "guest")
    stored = score_pair(host.molecule, guest.molecule, store, solvent=settings.solvent, effort=effort)
    free = [(find_free(host, k, context), find_free(guest, k, context)) for k in searches]
    poses = [xyz for k in searches for xyz in find_bound(host, guest, free[k], None, k, context).shapes]
    states = (host.species + guest.species, poses), (guest.species, [x for f in free for x in f[1].shapes])
    bound, alone = ((np.array([t for t, _ in terms_of(*state)]) @ GRID.T).min(axis=0) for state in states)
    plain = [rescore_by_gfnff(*state, settings.solvent, ((8, 0),))[0].energy for state in states]
    return Pair(
        row["series"],
        row["host"],
        settings.solvent == "water",
        float(row["dG_kcal_mol"]),
        int((guest.molecule.numbers > 1).sum()),
        stored.value("binding_energy"),
        plain[0] - plain[1],
        bound - alone,
    )


def _fit(pairs: list[Pair]) -> int:
    """The row of GRID with the best mean of Pearson's r over the pairs' series."""

    def pearson(series: str) -> Floats:
        own = [pair for pair in pairs if pair.series == series]
        return zscore([pair.measured for pair in own]) @ zscore([pair.by_weights for pair in own]) / len(own)

    return int(np.mean([pearson(name) for name in sorted({pair.series for pair in pairs})], axis=0).argmax())


def print_ranking(pairs: list[Pair]) -> None:
    wet = [pair for pair in pairs if pair.in_water]
    # Octa-acid and its tetramethyl relative share a series, so a host takes its whole series out.
    fits = {
        host: _fit(
            [p for p in wet if p.series not in {q.series for q in wet if q.host == host} and p.host != host]
        )
        for host in {pair.host for pair in wet}
    }
    columns = {
        "Heavy atoms": [-pair.heavy_atoms for pair in pairs],
        "Plain score": [pair.plain for pair in pairs],
        "Host left out": [p.by_weights[fits[p.host]] if p.in_water else p.stored for p in pairs],
        "As shipped": [pair.stored for pair in pairs],
    }
    series, measured = np.array([p.series for p in pairs]), np.array([p.measured for p in pairs])

    def rhos(chosen: Bools) -> list[float]:
        return [spearmanr(np.array(scores)[chosen], measured[chosen])[0] for scores in columns.values()]

    def rows() -> Iterator[tuple[object, ...]]:
        found = {name: rhos(series == name) for name in dict.fromkeys(series.tolist())}
        for name, values in found.items():
            yield name, int((series == name).sum()), *(f"{rho:.2f}" for rho in values)
        for label, chosen in (("median", pairs), ("median in water", wet)):
            medians = np.median([found[name] for name in {pair.series for pair in chosen}], axis=0)
            yield label, len(chosen), *(f"{rho:.2f}" for rho in medians)

    print_table("Spearman's rho against measured free energies", ("Series", "Pairs", *columns), rows())
    click.echo(f"Fitted to all in water: {Terms(*GRID[_fit(wet)].tolist())}\nShipped: {WEIGHTS}\n")


def print_measured(folder: Path, store: Cache) -> None:
    print_ranking([measure(row, folder, store, "quick") for row in read_table(folder / "measured.tsv")])
