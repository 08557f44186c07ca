"""What the tests of campaigns share."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from cagecore._campaign.journal import finished
from cagecore._campaign.ranks import OneRank
from cagecore._core.settings import Settings
from tests.results.samples import read_outcomes

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
PATIENCE = 600  # seconds; a first run compiles
QUICK = {"effort": "quick", "sets": 2, "keep": 2}
GUESTS = {
    "lactic acid": "C[C@H](O)C(=O)O",
    "glycol": "OCCO",
    "urea": "NC(N)=O",
    "acetamide": "CC(N)=O",
    "ethanolamine": "NCCO",
    "glycolaldehyde": "OCC=O",
}


def write_smiles(path, guests):
    path.write_text("".join(f"{smiles}\t{name}\n" for name, smiles in guests.items()))
    return path


def many_guests():
    """Enough small diols and amino alcohols that their tasks are packed into jobs."""
    chains = ("CC", "CCC", "CC(C)", "CCCC", "CC(C)C", "C(C)C(C)", "CCC(C)", "CC(CC)", "CC(C)(C)")
    return {f"{end}-{n}": f"O{chain}{end}" for end in ("O", "N", "OC") for n, chain in enumerate(chains)}


def contents(path):
    """All that two runs with one seed must agree on, in the file's order."""
    return [
        (
            (outcome.substrate.name, outcome.substrate.record, outcome.status, outcome.reason),
            [
                (result.index, cage.smiles, cage.nrmsd, cage.molecule.xyz.tobytes())
                for result in outcome.sets
                for cage in result.cages
            ],
        )
        for outcome in read_outcomes(path)
    ]


def undisturbed(substrates, **settings):
    """The contents that one rank gives without the workflow."""
    from cagecore._campaign.build import build

    output = substrates.with_suffix(".h5")
    build([substrates], output, Settings(**settings), OneRank())
    return contents(output)


def as_options(settings):
    return [f"--{name}={value}" for name, value in settings.items()]


def snakemake(*options, **config):
    """The command as a user types it, with the environment not activated."""
    return [BIN / "snakemake", *options, "--config", *(f"{key}={value}" for key, value in config.items())]


def run(command, check=True, **options):
    options = {"cwd": ROOT, "timeout": PATIENCE} | options
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert not check or done.returncode == 0, done.stdout
    return done


def stored(outdir, stage):
    """Where each finished task of a stage lies, by key."""
    return {
        key: at for folder in outdir.glob(f"work/store/*/{stage}") for key, at in finished(folder).items()
    }


def times_done(outdir, stage):
    """How many tasks of a stage have been computed in all the runs of a campaign."""
    indexes = outdir.glob(f"work/store/*/{stage}/*.index")
    return sum(len(json.loads(line)) > 1 for index in indexes for line in index.read_text().splitlines())


def copy_of_the_package(folder):
    """The package and its workflow, to edit, and an environment that imports them."""
    for name in ("cagecore", "workflow", "config", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    return folder / "cagecore", os.environ | {"PYTHONPATH": str(folder)}


def wait_until(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert process.poll() is None, "the process ended before the moment came"
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def kill_with_descendants(process):
    """As a power cut would. MPI ranks leave their parent's process group, so the group is not enough."""
    family = [psutil.Process(process.pid)]
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.suspend()
            family.extend(member.children())
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.send_signal(signal.SIGKILL)
    process.wait()


def pause(marker):
    """A fault that makes the file `marker` and waits."""
    return f"(pathlib.Path({str(marker)!r}).touch(), time.sleep({PATIENCE}))"


def with_fault(folder, fault):
    """An environment in which a job's ranks run the statement `fault` on coming to a guest with nitrogen."""
    (folder / "sitecustomize.py").write_text(f"""
import os, pathlib, signal, sys, time
if "work" in sys.orig_argv:
    from cagecore._generators.trees import cages
    search = cages.search_trees
    def faulty(guest, layout, model, settings, pool):
        if 7 in guest.numbers:
            {fault}
        return search(guest, layout, model, settings, pool)
    cages.search_trees = faulty
""")
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.getenv("PYTHONPATH")]))}
