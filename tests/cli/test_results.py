"""The commands that read result files."""

import json
import shutil

import pytest
from rdkit import Chem

from cagecore._core.errors import CagecoreError
from tests.results.samples import VERSION_1, cage, caged, run, searched, written


def best(*options):
    rows = json.loads(run("best", VERSION_1, "--format", "json", *options).stdout)
    return [(row["substrate"][0], row["rank"]) for row in rows]


def test_best_counts_by_substrate_unless_told_otherwise():
    assert best() == [("a", 1), ("l", 1)]
    assert best("--top", 2) == [("a", 1), ("a", 2), ("l", 1), ("l", 2)]
    assert best("--substrate", "acetanilide") == [("a", 1), ("a", 2), ("a", 3)]
    assert best("--overall", "--top", 2, "--sort", "-n_patterns,-nrmsd") == [("a", 3), ("a", 2)]
    assert best("--all", "--where", "n_atoms<60", "--where", "nrmsd<0.1") == [("l", 3), ("l", 4)]
    assert best("--substrate", "methane") == []


def test_best_as_a_table_shows_how_far_the_search_got_and_what_was_asked_for():
    names, first, _ = map(str.split, run("best", VERSION_1, "--where", "strain>0").stdout.splitlines())
    row = dict(zip(names, first, strict=True))
    assert [row[name] for name in ("lower_bound", "stop", "strain")] == ["45", "exhausted", "419.56"]
    assert "cagecore status" in run("best", VERSION_1, "--substrate", "methane").stderr
    assert "cagecore refine" in run("best", VERSION_1, "--sort", "hold", "--where", "rank>2").stderr


def test_a_name_cannot_drive_the_terminal(tmp_path):
    path = written(tmp_path / "cages.h5", caged("a\x1b[2J\nb", searched(0, cage("CCC"))))
    for command in ("best", "status"):
        assert run(command, path).stdout.splitlines()[1].startswith("a\\x1b[2J\\nb ")


def test_status_of_a_file_or_its_folder(tmp_path):
    shutil.copy(VERSION_1, tmp_path / "cages.h5")
    rows = json.loads(run("status", tmp_path, "--format", "json").stdout)
    assert [(row["status"], row["n_cages"], row["search_seconds"] > 0) for row in rows[1:3]] == [
        ("ok", 4, True),
        ("too_few_patterns", 0, False),
    ]
    assert run("status", VERSION_1, "--summary").stdout.splitlines() == [
        "2 done, 2 failed, 0 pending",
        "      1  too_few_patterns: the guest has no hydrogen-bond site and no aromatic ring",
        "      1  unreadable: not a valid SMILES: 'C1CC('",
    ]


def test_export_writes_all_cages_or_all_relaxed_ones(tmp_path):
    assert len(run("export", VERSION_1, "-o", "-", "--format", "smi").stdout.splitlines()) == 7
    run("export", VERSION_1, "--relaxed", "--with-guest", "-o", tmp_path / "out.sdf")
    mols = list(Chem.SDMolSupplier(tmp_path / "out.sdf", removeHs=False))
    assert [mol.GetNumAtoms() for mol in mols] == [95, 95, 52, 55]


def test_merge_then_refine_then_export_relaxed(tmp_path):
    guests = {"a": "CO", "boron": "OB(O)O"}
    files = [written(tmp_path / n, caged(n, searched(0, cage("CCO")), guest=g)) for n, g in guests.items()]
    path, export = tmp_path / "all.h5", ["--relaxed", "-o", tmp_path / "out.xyz"]
    run("merge", *files, "-o", path)
    with pytest.raises(CagecoreError, match="run `cagecore refine` first"):
        run("export", path, *export)
    count, reason = run("refine", path).stderr.splitlines()
    assert (count, "MMFF94" in reason) == ("Cages newly relaxed: 1", True)
    assert "no relaxed cage: 1" in run("export", path, *export).stderr
    assert (tmp_path / "out.xyz").read_text().startswith("9\na_cage_1 charge=0\n")


def test_a_truncated_file_gets_one_line(cli, tmp_path):
    (tmp_path / "cut.h5").write_bytes(VERSION_1.read_bytes()[:40_000])
    done = cli("status", "cut.h5", cwd=tmp_path, check=False)
    assert done.stderr == "cagecore: error: cut.h5: the file is truncated or damaged; copy or make it again\n"
    assert done.returncode == 1
