"""What the synthetic model designs, and what that costs. docs/synthetic.md gives the figures."""

import logging
import resource
import statistics
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from rdkit import Chem, DataStructs
from rdkit.Chem import rdFingerprintGenerator

import cagecore
from benchmarks import synthetic_known as known
from benchmarks.binding_pairs import binding_folder, read_all, read_molecule, read_table, score_pair
from benchmarks.cases import nci_smiles
from benchmarks.options import choices_option
from benchmarks.tables import print_table
from cagecore._core.cache import MemoryCache
from cagecore._energy.gfnff import cpu_seconds
from cagecore._generators.assemblies import funnel
from cagecore._generators.assemblies.cages import compile_kernels

CLASSIC = {
    "chloride": "[Cl-]",
    "nitrate": "[O-][N+](=O)[O-]",
    "adamantane": "C1C2CC3CC1CC(C2)C3",
    "SF6": "FS(F)(F)(F)(F)F",
    "xenon": "[Xe]",
}
# A second set, most of which are flat, polar and of one size.
LOOKALIKES = {
    "uracil": "O=c1cc[nH]c(=O)[nH]1",
    "nicotinamide": "NC(=O)c1cccnc1",
    "theophylline": "Cn1c(=O)c2[nH]cnc2n(C)c1=O",
    "xylose": "O[C@@H]1CO[C@@H](O)[C@H](O)[C@H]1O",
    "dopamine": "NCCc1ccc(O)c(O)c1",
    "aspirin": "CC(=O)Oc1ccccc1C(=O)O",
    "creatinine": "CN1CC(=O)N=C1N",
    "vanillin": "COc1cc(C=O)ccc1O",
}
REDISCOVERED = ("glucose", "barbital", "benzoquinone", "chloride")
_CLEAR_LEAD = 2.0  # kcal/mol
_EXTRAPOLATED = 100_000


def _design(lines: list[str], output: Path, **settings: Any) -> tuple[list[dict[str, Any]], float]:
    """Each guest's first cage, with its decoys' energies, and the mean core-seconds a guest."""
    guests = output.with_suffix(".smi")
    guests.write_text("".join(f"{line}\n" for line in lines))
    began = cpu_seconds()
    with cagecore.build(guests, output, cagecore.Settings(model="synthetic", **settings)) as results:
        cages = results.best(top=1, sort="selectivity" if "decoys" in settings else "binding")
        rows = [row | {"decoys": decoys} for row, decoys in zip(cages, cages.decoys(), strict=True)]
    return rows, (cpu_seconds() - began) / len(lines)


def _print_cages(title: str, cages: list[dict[str, Any]]) -> None:
    scores = "binding_energy", "opening_energy", "bound_enclosure", "selectivity"
    columns = "substrate", *scores, "best_decoy", "reaction", "topology", "steps"

    def shown(value: object) -> object:
        return f"{value:.2f}" if isinstance(value, float) else value

    rows = [[shown(cage.get(name)) for name in columns] for cage in cages]
    filled = [name for name in scores if all(cage.get(name) is not None for cage in cages)]
    medians = {name: statistics.median(cage[name] for cage in cages) for name in filled}
    print_table(title, columns, [*rows, ["median", *(shown(medians.get(name)) for name in columns[1:])]])


def _print_cost(seconds: float) -> None:
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    hours = seconds * _EXTRAPOLATED / 3600
    click.echo(f"{seconds:.0f} core-seconds a guest, in at most {megabytes:.0f} MB;", nl=False)
    click.echo(f" extrapolated to {_EXTRAPOLATED:,} guests, {hours:,.0f} core-hours\n")


def _against_each_other(guests: Path, outdir: Path) -> None:
    """Each guest is designed alone, so that none gains from another's cache."""
    cages, seconds = [], []
    for number, guest in enumerate(read_all(guests), 1):
        output = outdir / f"{guests.stem}_{number}.h5"
        found, spent = _design([f"{guest.smiles} {guest.name}"], output, decoys=guests)
        cages += found
        seconds.append(spent)
    _print_cages("Each guest's most selective cage, by the product's own score", cages)
    beaten = [not other <= cage["binding_energy"] for cage in cages for other in cage["decoys"].values()]
    leads = sum(cage["selectivity"] >= _CLEAR_LEAD for cage in cages)
    click.echo(f"Decoys beaten: {sum(beaten)} of {len(beaten)}. First by {_CLEAR_LEAD}: {leads} guests.")
    click.echo(f"A guest took {min(seconds):.0f} to {max(seconds):.0f} core-seconds.")
    _print_cost(statistics.mean(seconds))


def _selectivity(folder: Path, outdir: Path) -> None:
    _against_each_other(folder / "guests.smi", outdir)


def _lookalikes(folder: Path, outdir: Path) -> None:
    guests = outdir / "lookalikes.smi"
    guests.write_text("".join(f"{smiles} {name}\n" for name, smiles in LOOKALIKES.items()))
    _against_each_other(guests, outdir)


def _classic(folder: Path, outdir: Path) -> None:
    lines = [f"{smiles} {name}" for name, smiles in CLASSIC.items()]
    _print_cages(
        "Guests without patterns, at quick", _design(lines, outdir / "classic.h5", effort="quick")[0]
    )


def _nci(folder: Path, outdir: Path) -> None:
    cages, seconds = _design(nci_smiles(100), outdir / "nci.h5", effort="quick")
    median = statistics.median(cage["binding_energy"] for cage in cages)
    click.echo(
        f"### The first 100 NCI molecules, at quick\n\n{len(cages)} get a cage, at a median {median:.1f}."
    )
    _print_cost(seconds)


class _Met(logging.Handler):
    """The SMILES of every cage that the search builds."""

    def __init__(self) -> None:
        super().__init__()
        self.smiles: set[str] = set()

    def emit(self, record: Any) -> None:
        self.smiles.add(record.entry.candidate.smiles)


def nearest(smiles: str, others: set[str]) -> tuple[float, str]:
    """The greatest Tanimoto similarity of Morgan counts of radius 2, and the SMILES that has it."""
    counts = rdFingerprintGenerator.GetMorganGenerator(radius=2).GetSparseCountFingerprint
    own = counts(Chem.MolFromSmiles(smiles))
    return max((DataStructs.TanimotoSimilarity(own, counts(Chem.MolFromSmiles(s))), s) for s in others)


def _rediscovery(folder: Path, outdir: Path) -> None:
    receptors, met, log = read_table(folder / "receptors.tsv"), _Met(), logging.getLogger(funnel.__name__)
    log.setLevel(logging.DEBUG)
    log.addHandler(met)

    def rows() -> Iterator[tuple[object, ...]]:
        for name in REDISCOVERED:
            own = [row for row in receptors if row["guest"] == name]
            met.smiles.clear()
            [cage], _ = _design([f"{own[0]['guest_smiles']} {name}"], outdir / f"{name}.h5")
            for row in own:
                pair = read_molecule(row["host_smiles"]), read_molecule(row["guest_smiles"])
                theirs = score_pair(*pair, MemoryCache()).value("binding_energy")
                scores = f"{theirs:.1f}", f"{cage['binding_energy']:.1f}"
                yield name, row["name"], *scores, *nearest(row["host_smiles"], met.smiles)

    header = "Guest", "Receptor", "Its score", "Our best", "Similarity of the nearest cage built", "That cage"
    print_table("Known receptors, in chloroform", header, rows())
    log.removeHandler(met)


def _imines(folder: Path, outdir: Path) -> None:
    cage = known.build_imine_cage(known.CC3, "[4+6]")
    pores = ", ".join(f"{pore:.1f}" for pore in known.emptied_pores(cage, 300)) if cage else ""
    said = f"built; its lowest empty conformers have pores {pores} Å wide" if cage else "not built"
    click.echo(f"### Imine cages\n\nCC3: {said}.\n")
    seen, built, pairs = Counter[str](), Counter[str](), []
    for precursors, topologies in known.seen_topologies(folder):
        made = {topology for topology in topologies if known.build_imine_cage(precursors, topology)}
        seen.update(topologies)
        built.update(made)
        pairs.append(bool(made))
    rows = [*((name, seen[name], built[name]) for name in sorted(seen)), ("any", len(pairs), sum(pairs))]
    print_table("Topologies seen by mass spectrometry", ("Topology", "Pairs that gave it", "Built"), rows)


PARTS = {
    "selectivity": _selectivity,
    "lookalikes": _lookalikes,
    "rediscovery": _rediscovery,
    "classic": _classic,
    "imines": _imines,
    "nci": _nci,
}


@click.command()
@binding_folder
@choices_option("part", PARTS, "The tables to print.")
@click.option("-o", "--outdir", type=Path, default="results/benchmarks", help="For the result files.")
def main(folder: Path, parts: tuple[str, ...], outdir: Path) -> None:
    """FOLDER holds guests.smi, receptors.tsv and imine_outcomes.tsv. All parts take two core-hours."""
    outdir.mkdir(parents=True, exist_ok=True)
    compile_kernels(cagecore.Settings())
    for part in parts:
        PARTS[part](folder, outdir)


if __name__ == "__main__":
    main()
