"""Small outcomes for the tests of storage. Ordinary molecules stand in for cages."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from cagecore._cli.main import cli
from cagecore._core.design import Counters, SearchProgress
from cagecore._core.records import Cage, Measures, Outcome, SetResult, Substrate
from cagecore._core.settings import Settings
from cagecore._results.reader import stream_outcomes
from cagecore._results.source import Source
from cagecore._results.writer import write_results
from tests.guests import embedded

# Real cages, written by release 0.1.0. Never make them again: they stand for the files that users keep.
VERSION_1 = Path(__file__).with_name("version_1.h5")
VERSION_1_PHYSICAL = VERSION_1.with_name("version_1_physical.h5")
SETTINGS = Settings(seed=7)
SYNTHETIC, GIVEN = Settings(model="synthetic"), Settings(host="hosts.smi")
AWKWARD_NAMES = [
    '=HYPERLINK("x")',
    "a;@SUM(1)",
    "$$$$",
    "> <paths>",
    "M  END",
    "#1 @<TRIPOS>ATOM",
    "../β-café $(touch ran) 'q' \"d\"",
    "</script><img src=x onerror=\"document.title='ran'\">",
    "two\npython end\nlines\x1b[2J",
    "x" * 300,
]


def run(*arguments):
    """A command in this process, which saves the imports."""
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


def molecule(smiles, shift=0.0):
    return replace(embedded(smiles), xyz=embedded(smiles).xyz + shift)


def cage(smiles, nrmsd=0.1, **measures):
    atoms = molecule(smiles)
    found = Measures()
    if "reason" in measures:
        found = Measures({"refine_reason": measures["reason"]})
    elif measures:
        found = Measures(measures, {"relaxed": np.concatenate([atoms.xyz, molecule("CO", 9.0).xyz]) + 0.25})
    return Cage(atoms, smiles, ((0, 1, 2), (2, 1, 0)), np.arange(len(atoms)) < 3, 14, nrmsd, 2, 1, 0, found)


def scored(smiles, binding=-20.0, decoys=None, guest="CO", **values):
    """A cage with no paths, stored in its bound shape: the guest is not where its substrate has it."""
    host = molecule(smiles, -9.0)
    coordinates = {"bound": np.concatenate([host.xyz, molecule(guest, -4.0).xyz]), "empty": host.xyz + 1}
    values = {"binding_energy": binding, "binding_spread": 1.5, "solvent": "chloroform", **values}
    return Cage(host, smiles, measures=Measures(values, coordinates, decoys or {}))


def searched(index, *cages, stop="exhausted", lower_bound=7):
    return SetResult(index, 2, 1, 3e20, cages, SearchProgress(stop, lower_bound, Counters(4, 3, 2, 1)), 0.5)


def caged(name, *sets, guest="CO"):
    substrate = Substrate(name, "in.smi", 3, molecule(guest, 9.0), guest, "CH4O", 0, ("embedded", "checked"))
    return Outcome(substrate, "ok", "", 12.0, sets)


def uncaged(name, status="unreadable", reason="record 2 is truncated"):
    return Outcome(Substrate(name, "in.smi", 2, reason=reason), status, reason)


def written(path, *outcomes, settings=SETTINGS):
    write_results(path, outcomes, settings)
    return path


def read_outcomes(path):
    with Source(path) as source:
        return list(stream_outcomes(source))


def recipes():
    """Synthetic cages of two guests, with decoys, and a guest that nothing binds."""

    def made(smiles, binding, decoys, precursors, **values):
        rival = min(decoys, key=lambda name: np.nan_to_num(decoys[name], nan=np.inf))
        recipe = {"precursors": precursors, "reaction": "imine", "topology": "[2+2]", "steps": 1}
        chosen = {"selectivity": decoys[rival] - binding, "best_decoy": rival}
        return scored(smiles, binding, decoys, **recipe, **chosen, **values)

    small = made("C1=NCCN=CC=NCCN=C1", -8.0, {"urea": -1.0, "1,4-dioxane": np.nan}, "O=CC=O.O=CC=O.NCCN.NCCN")
    large = made(
        "C1=NCCCN=CC=NCCCN=C1",
        -12.0,
        {"urea": -11.0, "1,4-dioxane": -4.0},
        "C(=O)C=O.C(=O)C=O.NCCCN.NCCCN",
        binding_warning="not checked for ions",
    )
    return [
        caged("first", SetResult(0, cages=(small, large))),
        uncaged("loose", "no_binding", "nothing binds: the best score is 2.0"),
        caged(
            "second",
            SetResult(0, cages=(made(small.smiles, -15.0, {"urea": -2.0}, "O=CC=O.O=CC=O.NCCN.NCCN"),)),
        ),
    ]


def given_hosts():
    """A guest that one host binds and another cannot hold."""
    failed = Cage(molecule("CC"), "CC", measures=Measures({"host": "ethane", "binding_reason": "it left"}))
    ring = scored("C1COCCOCCO1", host="crown")
    return [caged("first", SetResult(0, cages=(failed,)), SetResult(1, cages=(ring,)))]


def campaign():
    """Two substrates with cages, some of them refined, and two without."""
    held = {"hbonds_built": 3, "hbonds_kept": 3, "rmsd": 0.3, "enclosure": 0.8, "interaction_energy": -9.0}
    return [
        caged(
            "first",
            searched(0, cage("CCCC", 0.3), cage("CCCCCC", **held), cage("CCCCC", reason="no MMFF94 types")),
            searched(1, cage("CC(C)C", 0.2), cage("CCCC", 0.4), stop="effort", lower_bound=10),
        ),
        uncaged("broken"),
        caged(
            "second",
            searched(
                0,
                cage("CCC", 0.5, **held | {"interaction_energy": 2.0}),
                cage("CCCO", 0.0, **held | {"hbonds_kept": 1}),
                lower_bound=-1,
            ),
        ),
        uncaged("cut", reason="record 15 is truncated"),
    ]
