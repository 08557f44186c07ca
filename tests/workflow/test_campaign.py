"""Whole campaigns through real Snakemake and MPI."""

import json
import shutil
import signal
import subprocess
from functools import partial

import psutil
import pytest

import cagecore
from tests.campaign.support import (
    BIN,
    GUESTS,
    QUICK,
    ROOT,
    as_options,
    contents,
    kill_with_descendants,
    many_guests,
    pause,
    run,
    snakemake,
    stored,
    times_done,
    undisturbed,
    wait_until,
    with_fault,
    write_smiles,
)

AWKWARD = 'it\'s "$(touch ran)" {x} é'
FIRST = {f"../{AWKWARD}": GUESTS["lactic acid"], "bad": "C1CC"}
SMALL = QUICK | {"effort": "standard"}  # with work enough for a job for each set


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A finished campaign, and the command that made it."""
    folder = tmp_path_factory.mktemp("small")
    substrates, outdir = write_smiles(folder / f"{AWKWARD}.smi", FIRST), folder / AWKWARD
    command = snakemake("--cores", "2", substrates=substrates, outdir=outdir, job_minutes=0.01, **SMALL)
    run(command)
    return substrates, outdir, command


def test_short_jobs_fan_out_over_the_sets(small):
    substrates, outdir, _ = small
    expected = undisturbed(substrates, **SMALL)
    assert contents(outdir / "cages.h5") == expected
    assert [outcome[2] for outcome, _ in expected] == ["ok", "unreadable"]
    assert (outdir / "report.html").stat().st_size
    assert len(list(outdir.glob("logs/search/*.log"))) == 2
    assert json.loads(next(outdir.glob("work/run-*/request.json")).read_text())["ranks"] == 2
    assert not [*outdir.parent.rglob("ran"), *ROOT.glob("ran")]


def test_a_rerun_does_nothing(small):
    _, outdir, command = small
    before = (outdir / "cages.h5").stat().st_mtime_ns
    assert "Nothing to be done" in run(command).stdout
    assert (outdir / "cages.h5").stat().st_mtime_ns == before


def test_only_new_and_changed_substrates_are_computed(small, tmp_path, monkeypatch):
    outdir = shutil.copytree(small[1], tmp_path / "moved")
    before = stored(outdir, "search")
    # One comes before the old record, and the other takes over the name of an old one.
    guests = {"methane": "C", **FIRST, "bad": GUESTS["glycol"]}
    substrates = write_smiles(tmp_path / "guests.smi", guests)
    monkeypatch.chdir(tmp_path)

    with cagecore.screen("guests.smi", "moved", cagecore.Settings(**SMALL), cores=2, ranks=1) as results:
        assert {row.source for row in results.status()} == {"guests.smi"}

    assert sorted(path.name for path in tmp_path.iterdir()) == ["guests.smi", "moved"]
    assert contents(outdir / "cages.h5") == undisturbed(substrates, **SMALL)
    after = stored(outdir, "search")
    assert {key: after[key] for key in before} == before
    assert times_done(outdir, "search") == len(after) > len(before)
    assert times_done(outdir, "place") == 4


def stop_a_background_screen(folder, substrates, outdir):
    """SIGTERM to `screen` alone must end all its jobs, even where SIGINT was being ignored."""
    held = folder / "held"
    environment = with_fault(folder, pause(held))
    command = [BIN / "cagecore", "screen", substrates, "-o", outdir, "--cores=2", *as_options(QUICK)]
    ignore = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    with subprocess.Popen(command, env=environment, preexec_fn=ignore) as process:
        try:
            wait_until(held.exists, process)
            family = psutil.Process(process.pid).children(recursive=True)
            process.terminate()
            assert process.wait(60) == 128 + signal.SIGTERM
            assert not psutil.wait_procs(family, timeout=60)[1]
        finally:
            if process.poll() is None:
                kill_with_descendants(process)


def test_a_campaign_killed_again_and_again_ends_with_the_same_cages(tmp_path, cli):
    substrates, outdir = write_smiles(tmp_path / "guests.smi", many_guests()), tmp_path / "out"
    command = snakemake("--cores", "2", substrates=substrates, outdir=outdir, **QUICK)

    def kill_when(condition):
        with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
            try:
                wait_until(condition, process)
            finally:
                kill_with_descendants(process)

    kill_when(lambda: len(stored(outdir, "place")) >= 3)
    kill_when(lambda: len(stored(outdir, "search")) >= 6)
    kept = stored(outdir, "search")
    rows = json.loads(cli("status", outdir / "cages.h5", "--format", "json").stdout)
    assert [row["substrate"] for row in rows] == list(many_guests())
    assert {row["status"] for row in rows} == {"ok", "pending"}
    stop_a_background_screen(tmp_path, substrates, outdir)
    kill_when((outdir / "logs/merge.log").exists)
    run(command)

    assert contents(outdir / "cages.h5") == undisturbed(substrates, **QUICK)
    assert {key: stored(outdir, "search")[key] for key in kept} == kept
    assert len(list(outdir.glob("logs/search/*.log"))) == 1


def test_the_physical_model_is_refined_by_a_rule_of_its_own(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", {"urea": GUESTS["urea"]})
    settings = {"model": "physical", "effort": "quick", "sets": 1, "keep": 1}
    command = [BIN / "cagecore", "screen", "guests.smi", "-o", "out", "--ranks=1", *as_options(settings)]

    said = run(command, cwd=tmp_path)

    assert "1 of 1 substrates have a cage" in said.stdout
    assert len(list(tmp_path.glob("out/logs/refine/*.log"))) == 1
    built = cagecore.build(substrates, tmp_path / "built.h5", cagecore.Settings(**settings))
    with built, cagecore.Results(tmp_path / "out/cages.h5") as screened:
        assert screened.best()["refined"].tolist() == [True]
        assert screened.best()["rmsd"] == pytest.approx(built.best()["rmsd"])

    pytest.importorskip("tblite")
    run([*command, "--xtb"], cwd=tmp_path)
    assert [times_done(tmp_path / "out", stage) for stage in ("place", "search", "refine")] == [1, 1, 2]
    with cagecore.Results(tmp_path / "out/cages.h5") as screened:
        assert screened.best()["xtb_interaction_energy"][0] < 0


def test_a_campaign_in_which_every_substrate_failed_says_so(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", {"urea": GUESTS["urea"], "bad": "C1CC"})
    command = [BIN / "cagecore", "screen", substrates, "-o", "out", "--ranks=1", *as_options(QUICK)]
    done = run(command, check=False, cwd=tmp_path, env=with_fault(tmp_path, "1 / 0"))
    assert done.returncode == 1
    assert "every substrate that could be tried failed; the first with: ZeroDivisionError" in done.stdout
    assert [outcome[2] for outcome, _ in contents(tmp_path / "out/cages.h5")] == ["failed", "unreadable"]


def test_a_wrong_value_gets_one_line(tmp_path):
    done = run(snakemake("--cores", "1", effort="fast", outdir=tmp_path / "out"), check=False)
    assert done.returncode == 1
    said = [
        line for line in done.stdout.splitlines() if not line.startswith("Using workflow specific profile")
    ]
    assert said == ["cagecore: error: effort: 'fast' is not one of ['quick', 'standard', 'thorough']"]
    assert not (tmp_path / "out").exists()
