import numpy as np
import pytest

from cagecore._results import refining
from cagecore._results.refining import refine_results
from cagecore._results.results import Results
from tests.results.samples import SETTINGS, cage, caged, searched, uncaged, written


@pytest.fixture
def path(tmp_path):
    cages = searched(0, cage("CCO"), cage("CCCO"))
    outcomes = caged("a", cages), uncaged("b"), caged("boron", cages, guest="OB(O)O")
    return written(tmp_path / "cages.h5", *outcomes)


def test_each_cage_is_refined_once(path, tmp_path):
    before = Results(path)
    assert refine_results(path, tmp_path / "other.h5", top=1) == 1
    assert not Results(path).best()["refined"].any()
    assert list(Results(tmp_path / "other.h5").best()["refined"]) == [True, False, False, False]

    assert [refine_results(path, top=1), refine_results(path), refine_results(path)] == [1, 1, 0]

    after = Results(path)
    assert (after.status(), after.settings) == (before.status(), SETTINGS)
    assert all(map(np.array_equal, after.best().coordinates(), before.best().coordinates()))
    assert list(after.best("a")["rotatable_bonds"]) == [0, 1]
    assert ["MMFF94" in reason for reason in after.best()["refine_reason"]] == [False, False, True, True]


def test_xtb_energies_are_added_to_refined_cages(path):
    pytest.importorskip("tblite")
    refine_results(path, top=1)
    assert refine_results(path, top=1, xtb=True) == 1
    assert list(np.isfinite(Results(path).best("a")["xtb_interaction_energy"])) == [True, False]


def test_ctrl_c_keeps_the_work_done(path, monkeypatch):
    refine = refining.refine

    def interrupted_at_the_second(cage, guest, xtb):
        if cage.smiles == "CCCO":
            raise KeyboardInterrupt
        return refine(cage, guest, xtb=xtb)

    monkeypatch.setattr(refining, "refine", interrupted_at_the_second)
    with pytest.raises(KeyboardInterrupt):
        refine_results(path)
    assert list(Results(path).best()["refined"]) == [True, False, False, False]
    assert len(Results(path).status()) == 3


def test_a_failed_refinement_is_tried_again_and_a_finished_file_is_left_alone(tmp_path):
    path = written(tmp_path / "cages.h5", caged("a", searched(0, cage("CCO", reason="the job was killed"))))
    assert refine_results(path) == 1
    inode = path.stat().st_ino
    assert (refine_results(path), path.stat().st_ino) == (0, inode)
