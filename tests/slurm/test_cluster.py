"""Campaigns on a real Slurm, which `make test-slurm` starts. It is found only through SLURM_CONF.

A campaign takes long, so each meets several faults.
"""

import os
import subprocess
from contextlib import ExitStack
from pathlib import Path

from cagecore._campaign.run import Run
from tests.campaign.support import (
    BIN,
    GUESTS,
    PATIENCE,
    QUICK,
    ROOT,
    as_options,
    contents,
    many_guests,
    run,
    snakemake,
    stored,
    undisturbed,
    wait_until,
    write_smiles,
)
from tests.slurm.support import (
    forgetful_controller,
    slurm_jobs,
    squeue_that_misses_the_end,
    submit_limit,
    with_quick_polls,
    without_accounting,
)

SCREEN = (BIN / "cagecore", "screen", "--profile", "slurm")


def test_open_mpi_on_two_nodes_from_within_a_job_where_slurm_forgets_jobs(tmp_path, open_mpi):
    guests = {'it\'s "$(touch ran)"': GUESTS["ethanolamine"]}
    substrates = write_smiles(tmp_path / 'it\'s "$(touch ran)".smi', guests)
    outdir = tmp_path / 'a "b" $(touch ran)'
    options = ["--profile", "slurm", "--set-resources=search:nodes=2", "--latency-wait=2"]
    keys = {"slurm_partition": "secret", "launcher": "mpiexec"}
    command = snakemake(*options, substrates=substrates, outdir=outdir, **keys, **QUICK)
    inside_a_job = {"SLURM_JOB_ID": "999999", "SLURM_NODELIST": "elsewhere"}
    crashed = str(tmp_path / "crashed")
    crash_once = f"os.path.exists({crashed!r}) or (pathlib.Path({crashed!r}).touch(), os._exit(1))"
    environment = (
        with_quick_polls(tmp_path, crash_once) | open_mpi | without_accounting(tmp_path) | inside_a_job
    )
    environment["PATH"] = f"{squeue_that_misses_the_end(tmp_path, 'search')}{os.pathsep}{environment['PATH']}"

    with forgetful_controller():
        run(command, env=environment)

    assert contents(outdir / "cages.h5") == undisturbed(substrates, **QUICK)
    assert (outdir / "report.html").exists()
    assert not [*tmp_path.rglob("ran"), *ROOT.glob("ran")]
    steps = run(
        ["sacct", "--noheader", "--parsable2", "--partition=secret", "--format=JobName"]
    ).stdout.split()
    assert steps.count("prted") == 2  # Open MPI's daemon on the second node, in each attempt
    [ended] = outdir.glob("work/slurm/*/ended")
    assert ended.read_text().count("UNKNOWN") >= 2  # the search that failed, and its retry


def test_screen_waits_out_a_submit_limit_and_retries_a_cancelled_and_a_preempted_job(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", dict(list(many_guests().items())[6:12]))
    outdir, released = tmp_path / "out", tmp_path / "released"
    command = [*SCREEN, substrates, "-o", outdir, "--jobs=3", "--retries=3", *as_options(QUICK)]
    mark = f"pathlib.Path({str(tmp_path)!r}, 'held-' + os.environ['SLURM_JOB_ID']).touch()"
    hold = f"os.path.exists({str(released)!r}) or ({mark}, time.sleep({PATIENCE}))"

    def held_jobs():
        return [path.name.removeprefix("held-") for path in tmp_path.glob("held-*")]

    with ExitStack() as stack:
        # The campaign starts with two jobs.
        with submit_limit(1):
            campaign = stack.enter_context(
                subprocess.Popen(
                    command, env=with_quick_polls(tmp_path, hold), stderr=subprocess.PIPE, text=True
                )
            )
            stack.callback(campaign.kill)
            [first] = wait_until(held_jobs, campaign)
        before = wait_until(lambda: stored(outdir, "search"), campaign)
        run(["scancel", first])
        wait_until(lambda: len(held_jobs()) == 2, campaign)
        released.touch()  # a rank that is held stays so
        run(["srun", "--partition=urgent", "--ntasks=4", "true"])
        _, said = campaign.communicate(timeout=PATIENCE)

    assert campaign.returncode == 0, said
    assert "Slurm refuses a job for now, so it waits: AssocMaxSubmitJobLimit" in said
    assert "ended as PREEMPTED" in said
    log = (outdir / "logs/snakemake.log").read_text()
    assert "sbatch failed" not in log
    assert "Provided remote nodes: 3" in log
    assert Run.latest(outdir).attempts == 4
    jobs = slurm_jobs(outdir, "search")
    assert [job["JobState"] for job in jobs] == ["CANCELLED", "PREEMPTED", "COMPLETED"]
    assert [job["MinMemoryCPU"] for job in jobs] == ["1000M", "2000M", "4000M"]
    assert {job["NumTasks"] for job in jobs} == {"2"}
    assert jobs[1]["TimeLimit"] > jobs[0]["TimeLimit"]
    assert not [*Path("/dev/shm").glob("mpich*")]
    after = stored(outdir, "search")
    assert len(before) < len(after)
    assert {key: after[key] for key in before} == before
    assert contents(outdir / "cages.h5") == undisturbed(substrates, **QUICK)


def test_a_request_that_slurm_will_never_take_ends_screen_with_the_cause(tmp_path):
    command = [*SCREEN, "OCCO", "-o", tmp_path / "out", "--slurm-partition=nope"]
    done = run(command, check=False, env=with_quick_polls(tmp_path, "pass"))
    assert done.returncode == 1
    assert "invalid partition specified: nope" in done.stdout.splitlines()[-1]


def test_srun_without_mpi_is_named(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", GUESTS)
    build = [BIN / "cagecore", "build", substrates, "-o", tmp_path / "cages.h5"]

    done = run(["srun", "--mpi=none", "-n", "2", *build], check=False)

    assert done.returncode != 0
    assert "should have started 2 MPI ranks but started unrelated single ranks" in done.stdout
    assert not (tmp_path / "cages.h5").exists()
