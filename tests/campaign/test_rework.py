import os
import subprocess
import sys
from concurrent.futures import BrokenExecutor
from contextlib import closing

import numpy as np
import pytest

from cagecore._campaign import refining
from cagecore._campaign.file_commands import refine_file
from cagecore._campaign.processes import ProcessPool
from cagecore._results.results import Results
from tests.results.samples import SETTINGS, cage, caged, searched, uncaged, written


@pytest.fixture
def path(tmp_path):
    cages = searched(0, cage("CCO"), cage("CCCO"))
    outcomes = caged("a", cages), uncaged("b"), caged("boron", cages, guest="OB(O)O")
    return written(tmp_path / "cages.h5", *outcomes)


def test_each_cage_is_refined_once(path, tmp_path):
    before = Results(path)
    assert refine_file(path, tmp_path / "other.h5", top=1) == 1
    assert not Results(path).best()["refined"].any()
    assert list(Results(tmp_path / "other.h5").best()["refined"]) == [True, False, False, False]

    assert [refine_file(path, top=1), refine_file(path), refine_file(path)] == [1, 1, 0]

    after = Results(path)
    assert (after.status(), after.settings) == (before.status(), SETTINGS)
    assert all(map(np.array_equal, after.best().coordinates(), before.best().coordinates()))
    assert list(after.best("a")["rotatable_bonds"]) == [0, 1]
    assert ["MMFF94" in reason for reason in after.best()["refine_reason"]] == [False, False, True, True]


def test_xtb_energies_are_added_to_refined_cages(path):
    pytest.importorskip("tblite")
    refine_file(path, top=1)
    assert refine_file(path, top=1, xtb=True) == 1
    assert list(np.isfinite(Results(path).best("a")["xtb_interaction_energy"])) == [True, False]


def test_ctrl_c_keeps_the_work_done(path, monkeypatch):
    refine = refining.refine

    def interrupted_at_the_second(cage, guest, xtb):
        if cage.smiles == "CCCO":
            raise KeyboardInterrupt
        return refine(cage, guest, xtb=xtb)

    monkeypatch.setattr(refining, "refine", interrupted_at_the_second)
    with pytest.raises(KeyboardInterrupt):
        refine_file(path, cores=1)
    assert list(Results(path).best()["refined"]) == [True, False, False, False]
    assert len(Results(path).status()) == 3


def test_a_failed_refinement_is_tried_again_and_a_finished_file_is_left_alone(tmp_path):
    path = written(tmp_path / "cages.h5", caged("a", searched(0, cage("CCO", reason="the job was killed"))))
    assert refine_file(path) == 1
    inode = path.stat().st_ino
    assert (refine_file(path), path.stat().st_ino) == (0, inode)


def test_any_number_of_cores_stores_the_same(path, tmp_path):
    for cores in (1, 2):
        refine_file(path, tmp_path / f"{cores}.h5", cores=cores)
    one, two = (Results(tmp_path / f"{cores}.h5").best("a") for cores in (1, 2))
    assert list(one["strain"]) == list(two["strain"])
    assert sorted(file.name for file in tmp_path.iterdir()) == ["1.h5", "2.h5", "cages.h5"]


def test_a_killed_run_is_resumed(path, monkeypatch):
    script = f"""
import os, cagecore
from cagecore._campaign import refining
refine = refining.refine
refining.refine = lambda cage, *a, **k: refine(cage, *a, **k) if cage.smiles == "CCO" else os._exit(9)
cagecore.refine({str(path)!r}, cores=1)"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    refine, refined = refining.refine, []
    monkeypatch.setattr(refining, "refine", lambda c, *a, **k: refined.append(c.smiles) or refine(c, *a, **k))
    assert refine_file(path, cores=1) == 2
    assert refined == ["CCCO", "CCO", "CCCO"]


def test_a_task_that_kills_its_process_spares_the_others():
    with closing(ProcessPool(2)) as pool:
        results = dict(pool.results(lambda n: os._exit(1) if n == 2 else n * n, range(6)))
    assert isinstance(results.pop(2), BrokenExecutor)
    assert results == {0: 0, 1: 1, 3: 9, 4: 16, 5: 25}
