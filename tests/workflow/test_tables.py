"""A stage, a generator and a column are each one entry of a table, with no other change."""

import csv
import sys

from tests.campaign.support import copy_of_the_package, run, write_smiles

TOYS = """
from dataclasses import replace

from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, Measures, SetResult
from cagecore._generators.protocol import Plan, Task
import numpy as np

def make_tasks(guest, context):
    return Plan([Task("xenon", SetResult(0))])

def make_cages(guest, task, context):
    atom = Molecule(np.array([54]), np.array([0]), guest.xyz[:1] + 9, np.zeros((0, 3), int))
    return replace(task.blank, cages=(Cage(atom, "[Xe]"),))

def weigh(cages, guest, context):
    return [Measures({"electrons": float(c.molecule.numbers.sum() + guest.numbers.sum())}) for c in cages]
"""
ENTRIES = {
    "_core/columns.py": 'COLUMNS["electrons"] = Column("float64", "weigh", "Of the complex")',
    "_generators/table.py": """GENERATORS["paper", "paper"] = Generator(
        make_tasks=Step("cagecore._toys:make_tasks"),
        make_cages=Step("cagecore._toys:make_cages"),
        seconds=lambda settings: 0.1,
    )""",
    "_campaign/stages.py": """STAGES["weigh"] = CageStage(
        name="weigh", title="Weighing", work=Step("cagecore._toys:weigh"), seconds=lambda *_: 0.1
    )""",
}


def test_toys_run_through_build_and_the_workflow(tmp_path):
    package, environment = copy_of_the_package(tmp_path / "edited")
    (package / "_toys.py").write_text(TOYS)
    for file, entry in ENTRIES.items():
        (package / file).write_text(f"{(package / file).read_text()}\n{entry}\n")
    write_smiles(tmp_path / "guests.smi", {"methane": "C", "ethanol": "CCO"})

    def cagecore(*arguments):
        return run([sys.executable, "-P", "-m", "cagecore", *arguments], cwd=tmp_path, env=environment).stdout

    cagecore("build", "guests.smi", "--strategy=paper", "-o", "built.h5")
    cagecore("screen", "guests.smi", "--strategy=paper", "-o", "out")

    assert len(list(tmp_path.glob("out/logs/weigh/*.log"))) == 1
    for file in ("built.h5", "out/cages.h5"):
        rows = csv.DictReader(cagecore("best", file, "--format=csv").splitlines())
        found = [(row["substrate"], row["smiles"], row["nrmsd"], float(row["electrons"])) for row in rows]
        assert found == [("methane", "[Xe]", "", 64), ("ethanol", "[Xe]", "", 80)]
