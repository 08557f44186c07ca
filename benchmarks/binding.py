"""The binding score against its references. docs/binding.md gives the method and the figures."""

import resource
import statistics
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

from benchmarks import binding_energies as energies
from benchmarks.binding_pairs import binding_folder, read_all, read_molecule, read_table, score_pair
from benchmarks.binding_water import print_measured
from benchmarks.options import choices_option
from benchmarks.tables import print_table
from cagecore._binding.score import prepare_host
from cagecore._core.cache import Cache, MemoryCache
from cagecore._core.context import Context
from cagecore._core.records import Measures
from cagecore._core.settings import Settings
from cagecore._energy.gfnff import cpu_seconds
from cagecore._energy.kernels import compile_kernels

SEEDS = (0, 1)
# Trimethylbenzene roofs on three isophthalamide pillars, each with a tert-butyl group.
_CAGE = (
    "Cc1c2c(C)c3c(C)c1CNC(=O)c1cc(C(C)(C)C)cc(c1)C(=O)NCc1c(C)c(c(C)c(c1C)"
    "CNC(=O)c1cc(C(C)(C)C)cc(c1)C(=O)NC3)"
    "CNC(=O)c1cc(C(C)(C)C)cc(c1)C(=O)NC2"
)
_TIMED_GUEST = "O=C1C=CC(=O)C=C1"


def _force_field(folder: Path, store: Cache) -> None:
    errors = [energies.errors_against_rdkit(molecule, "MMFF94s") for molecule in energies.varied_molecules()]
    largest = [f"{error:.4f}" for error in np.max(errors, axis=0)]
    header = "Molecules", "Largest error in energy", "In any component of the gradient"
    print_table("MMFF94s against RDKit", header, [(len(errors), *largest)])
    cage = read_molecule(_CAGE)
    ours, theirs = energies.minimising_seconds(cage, 6)
    row = len(cage), 1000 * ours, 1000 * theirs, theirs / ours
    print_table("Minimising to one gradient", ("Atoms", "Ours, ms", "RDKit, ms", "Ratio"), [row])


def _s30l(folder: Path, store: Cache) -> None:
    rows = list(energies.s30l(folder / "s30l"))
    kinds = {
        "neutral: 1–6, 13–22": [row for row in rows if row[0] in energies.NEUTRAL_S30L],
        "the other neutral ones": [row for row in rows if row[0] not in energies.NEUTRAL_S30L and not row[1]],
        "charged": [row for row in rows if row[1]],
    }

    def summary(name: str) -> tuple[object, ...]:
        known, ours = np.array(kinds[name])[:, 2:].T
        errors = np.abs(ours - known)
        return name, len(known), errors.mean(), errors.max(), np.corrcoef(known, ours)[0, 1]

    header = "Complexes", "Count", "Mean error", "Largest", "r"
    print_table("GFN-FF against S30L, kcal/mol", header, map(summary, kinds))


def score_receptor(row: dict[str, str], store: Cache, guest: str = "", **settings: object) -> Measures:
    """A row of receptors.tsv with its own guest, unless another is given."""
    host = read_molecule(row["host_smiles"])
    return score_pair(host, read_molecule(guest or row["guest_smiles"]), store, **settings)


def _receptors(folder: Path, store: Cache) -> None:
    differences = []

    def rows() -> Iterator[tuple[object, ...]]:
        for row in read_table(folder / "receptors.tsv"):
            found = [score_receptor(row, store, seed=seed) for seed in SEEDS]
            scores = [measures.value("binding_energy") for measures in found]
            differences.append(abs(scores[0] - scores[1]))
            bonds = ", ".join(str(measures.value("bound_hbonds")) for measures in found)
            yield row["name"], row["guest"], *(f"{x:.1f}" for x in (*scores, differences[-1])), bonds
        yield "median", "", "", "", f"{statistics.median(differences):.1f}", ""

    header = "Host", "Guest", "Seed 0", "Seed 1", "Difference", "Hydrogen bonds"
    print_table("Known receptors in chloroform, kcal/mol", header, rows())


def _hamilton(folder: Path, store: Cache) -> None:
    [receptor] = [row for row in read_table(folder / "receptors.tsv") if row["name"] == "hamilton"]

    def ranking(seed: int) -> tuple[object, ...]:
        found = {
            guest.name: score_receptor(receptor, store, guest.smiles, seed=seed)
            for guest in read_all(folder / "guests.smi")
        }
        order = sorted(found, key=lambda name: found[name].value("binding_energy"))
        said = ", ".join(f"{name} {found[name].value('binding_energy'):.1f}" for name in order)
        return seed, said, found[order[0]].value("bound_hbonds")

    header = "Seed", "Guests in order, kcal/mol", "Hydrogen bonds of the first"
    print_table("Hamilton's receptor", header, map(ranking, SEEDS))


def _cost(folder: Path, store: Cache) -> None:
    host, guest = read_molecule(_CAGE), read_molecule(_TIMED_GUEST)
    began = cpu_seconds()
    prepare_host(host, Context(Settings(), cache=store))
    prepared = cpu_seconds()
    score_pair(host, guest, store)
    megabytes = round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6)
    row = len(host) + len(guest), prepared - began, cpu_seconds() - prepared, megabytes
    print_table("One pair", ("Atoms", "The host, core-seconds", "The pair", "MB of this process"), [row])


PARTS = {
    "cost": _cost,  # first, while the peak of memory is its own
    "force-field": _force_field,
    "s30l": _s30l,
    "receptors": _receptors,
    "hamilton": _hamilton,
    "measured": print_measured,
}


@click.command()
@binding_folder
@choices_option("part", PARTS, "The tables to print.")
def main(folder: Path, parts: tuple[str, ...]) -> None:
    """FOLDER holds s30l/, hosts/, receptors.tsv, measured.tsv and guests.smi."""
    compile_kernels()
    store = MemoryCache()
    for part in parts:
        PARTS[part](folder, store)


if __name__ == "__main__":
    main()
