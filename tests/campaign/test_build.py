"""`build` on one rank, as a command and as a function."""

import os

import pytest

import cagecore
from cagecore._generators.trees import cages
from tests.campaign.support import GUESTS, QUICK, write_smiles

SETTINGS = cagecore.Settings(**QUICK)


def test_each_substrate_gets_an_outcome_whatever_becomes_of_the_others(tmp_path, monkeypatch):
    def faulty(guest, *arguments):
        return 1 / 0 if 7 in guest.numbers else search(guest, *arguments)

    search = cages.search_trees
    monkeypatch.setattr(cages, "search_trees", faulty)
    guests = {"bad": "C1CC", "methane": "C", "urea": GUESTS["urea"], "glycol": GUESTS["glycol"]}

    with cagecore.build(
        write_smiles(tmp_path / "guests.smi", guests), tmp_path / "out.h5", SETTINGS
    ) as results:
        statuses = results.status()

    assert [(row.substrate, row.status) for row in statuses] == [
        ("bad", "unreadable"),
        ("methane", "too_few_patterns"),
        ("urea", "failed"),
        ("glycol", "ok"),
    ]
    assert [bool(row.reason) for row in statuses] == [True, True, True, False]
    assert statuses[2].reason == "ZeroDivisionError in faulty: division by zero"
    assert {result["stop"] for result in statuses[2].sets} == {"failed"}
    assert statuses[3].search_seconds > 0


def test_a_substrate_with_no_room_for_a_path_has_no_cage(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", {"long": "OCCCCCCCCCCCCO"})
    settings = cagecore.Settings(**QUICK, max_length=1)
    with cagecore.build(substrates, tmp_path / "out.h5", settings) as results:
        [status] = results.status()
    assert (status.status, status.n_cages) == ("no_cage", 0)
    assert status.reason


def test_an_imported_layout_takes_the_place_of_placed_patterns(tmp_path, authors):
    case, settings = authors["BAHSUY"], cagecore.Settings(effort="quick", clearance=1.7)
    with cagecore.build(case.guest, tmp_path / "out.h5", settings, patterns=case.layout) as results:
        assert results.best(top=1)["path_atoms"][0] <= 19


def test_unrelated_single_ranks_are_named(tmp_path, cli):
    environment = os.environ | {"SLURM_STEP_NUM_TASKS": "2"}
    done = cli("build", "guests.smi", "-o", tmp_path / "out.h5", check=False, env=environment)
    assert done.returncode == 1
    assert "should have started 2 MPI ranks but started unrelated single ranks" in done.stderr


def test_no_input_is_overwritten(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", GUESTS)
    before = substrates.read_text()
    with pytest.raises(cagecore.CagecoreError, match="would overwrite an input"):
        cagecore.build(tmp_path, substrates)
    assert substrates.read_text() == before


def test_a_layout_fits_only_one_substrate_file(tmp_path):
    files = [write_smiles(tmp_path / name, GUESTS) for name in ("a.smi", "b.smi")]
    with pytest.raises(cagecore.CagecoreError, match="fits one substrate file, not 2"):
        cagecore.build(files, tmp_path / "out.h5", patterns="layout.mol2")


def test_a_layout_is_refused_for_the_physical_model(cli, tmp_path):
    guests, output = write_smiles(tmp_path / "guests.smi", {"glycol": "OCCO"}), tmp_path / "out.h5"
    done = cli("build", guests, "--patterns", "a_moc0.mol2", "--model", "physical", "-o", output, check=False)
    assert done.returncode == 1
    assert "a_moc0.mol2: a layout of patterns is for the paper model" in done.stderr
