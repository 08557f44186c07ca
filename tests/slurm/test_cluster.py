"""The workflow on a real Slurm, which `make test-slurm` starts."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.campaign.support import (
    BIN,
    GUESTS,
    PATIENCE,
    QUICK,
    ROOT,
    contents,
    many_guests,
    pause,
    run,
    snakemake,
    stored,
    undisturbed,
    wait_until,
    with_fault,
    write_smiles,
)

pytestmark = pytest.mark.skipif("CAGECORE_TEST_SLURM" not in os.environ, reason="run by `make test-slurm`")
ON_SLURM = (
    "--profile",
    "slurm",
    "--slurm-init-seconds-before-status-checks=1",
    "--seconds-between-status-checks=1",
)


def slurm_jobs(outdir, rule):
    """Each job of the rule, oldest first, as `scontrol` describes it."""
    lines = run(["scontrol", "--oneliner", "show", "jobs"]).stdout.splitlines()
    jobs = [line for line in lines if f"Comment=rule_{rule}" in line and outdir.parent.name in line]
    fields = [dict(word.split("=", 1) for word in line.split() if "=" in word) for line in jobs]
    return sorted(fields, key=lambda job: int(job["JobId"]))


def test_two_rank_jobs_give_the_cages_of_a_local_run(tmp_path):
    guests = {'it\'s "$(touch ran)"': GUESTS["lactic acid"]}
    substrates = write_smiles(tmp_path / 'it\'s "$(touch ran)".smi', guests)
    outdir = tmp_path / 'a "b" $(touch ran)'

    run(snakemake(*ON_SLURM, substrates=substrates, outdir=outdir, slurm_partition="main", **QUICK))

    assert contents(outdir / "cages.h5") == undisturbed(substrates, **QUICK)
    assert (outdir / "report.html").exists()
    assert [job["NumTasks"] for job in slurm_jobs(outdir, "search")] == ["2", "2"]
    assert len(slurm_jobs(outdir, "plan_place")) == len(slurm_jobs(outdir, "place")) == 1
    assert not [*tmp_path.rglob("ran"), *ROOT.glob("ran")]


def test_a_cancelled_job_keeps_its_tasks_and_is_retried_with_more(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", many_guests())
    outdir, held, released = tmp_path / "out", tmp_path / "held", tmp_path / "released"
    hold = f"os.path.exists({str(released)!r}) or {pause(held)}"
    command = snakemake(*ON_SLURM, substrates=substrates, outdir=outdir, **QUICK)

    with subprocess.Popen(command, cwd=ROOT, env=with_fault(tmp_path, hold)) as campaign:
        try:
            wait_until(held.exists, campaign)
            before = wait_until(lambda: stored(outdir, "search"), campaign)
            [job] = slurm_jobs(outdir, "search")
            released.touch()
            run(["scancel", job["JobId"]])
            assert campaign.wait(PATIENCE) == 0
        finally:
            campaign.kill()

    first, second = slurm_jobs(outdir, "search")
    assert (first["JobState"], second["JobState"]) == ("CANCELLED", "COMPLETED")
    assert second["TimeLimit"] > first["TimeLimit"]
    assert (first["MinMemoryCPU"], second["MinMemoryCPU"]) in [("1000M", "2000M"), ("2000M", "4000M")]
    assert not [*Path("/dev/shm").glob("mpich*")]
    after = stored(outdir, "search")
    assert len(before) < len(after)
    assert {key: after[key] for key in before} == before
    assert contents(outdir / "cages.h5") == undisturbed(substrates, **QUICK)


def test_srun_without_mpi_is_named(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", GUESTS)
    build = [BIN / "cagecore", "build", substrates, "-o", tmp_path / "cages.h5"]

    done = run(["srun", "--mpi=none", "-n", "2", *build], check=False)

    assert done.returncode != 0
    assert "should have started 2 MPI ranks but started unrelated single ranks" in done.stdout
    assert not (tmp_path / "cages.h5").exists()
