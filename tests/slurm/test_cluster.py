"""Campaigns on a real Slurm, which `make test-slurm` starts. It is found only through SLURM_CONF.

A campaign takes long, so each meets several faults.
"""

import subprocess
from pathlib import Path

import yaml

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
    pause,
    run,
    snakemake,
    stored,
    undisturbed,
    wait_until,
    with_fault,
    write_smiles,
)
from tests.slurm.support import forgetful_controller, slurm_jobs, submit_limit, without_accounting

QUICK_POLLS = {"slurm-init-seconds-before-status-checks": 1, "seconds-between-status-checks": 1}
ON_SLURM = ("--profile", "slurm", *as_options(QUICK_POLLS))


def test_open_mpi_on_two_nodes_from_within_a_job_where_slurm_forgets_jobs(tmp_path, open_mpi):
    guests = {'it\'s "$(touch ran)"': GUESTS["ethanolamine"]}
    substrates = write_smiles(tmp_path / 'it\'s "$(touch ran)".smi', guests)
    outdir = tmp_path / 'a "b" $(touch ran)'
    options = ["--set-resources=search:nodes=2", "--latency-wait=2"]
    keys = {"slurm_partition": "secret", "launcher": "mpiexec"}
    command = snakemake(*ON_SLURM, *options, substrates=substrates, outdir=outdir, **keys, **QUICK)
    inside_a_job = {"SLURM_JOB_ID": "999999", "SLURM_NODELIST": "elsewhere"}
    crashed = str(tmp_path / "crashed")
    crash_once = f"os.path.exists({crashed!r}) or (pathlib.Path({crashed!r}).touch(), os._exit(1))"

    with forgetful_controller():
        run(
            command,
            env=with_fault(tmp_path, crash_once) | open_mpi | without_accounting(tmp_path) | inside_a_job,
        )

    assert contents(outdir / "cages.h5") == undisturbed(substrates, **QUICK)
    assert (outdir / "report.html").exists()
    assert not [*tmp_path.rglob("ran"), *ROOT.glob("ran")]
    steps = run(["sacct", "--noheader", "--parsable2", "--format=JobName"]).stdout.split()
    assert steps.count("prted") == 2  # Open MPI's daemon on the second node, in each attempt
    [ended] = outdir.glob("work/slurm/*/ended")
    assert "UNKNOWN" in ended.read_text()


def test_screen_waits_out_a_submit_limit_and_retries_a_cancelled_and_a_preempted_job(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", dict(list(many_guests().items())[6:12]))
    outdir, held, released = tmp_path / "out", tmp_path / "held", tmp_path / "released"
    profile = yaml.safe_load((ROOT / "cluster/slurm/config.yaml").read_bytes()) | QUICK_POLLS
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(profile))
    command = [
        BIN / "cagecore",
        "screen",
        substrates,
        "-o",
        outdir,
        "--profile",
        tmp_path,
        *as_options(QUICK),
    ]
    environment = with_fault(tmp_path, f"os.path.exists({str(released)!r}) or {pause(held)}")

    with subprocess.Popen(
        [*command, "--jobs=3", "--retries=3"], env=environment, stderr=subprocess.PIPE, text=True
    ) as campaign:
        try:
            # The campaign starts with two jobs.
            with submit_limit(1):
                wait_until(held.exists, campaign)
            before = wait_until(lambda: stored(outdir, "search"), campaign)
            run(["scancel", slurm_jobs(outdir, "search")[0]["JobId"]])
            wait_until(lambda: len(slurm_jobs(outdir, "search")) == 2, campaign)
            held.unlink()
            wait_until(held.exists, campaign)
            run(["srun", "--partition=urgent", "--ntasks=4", "true"])
            released.touch()
            _, said = campaign.communicate(timeout=PATIENCE)
        finally:
            campaign.kill()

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
    command = [
        BIN / "cagecore",
        "screen",
        "OCCO",
        "-o",
        tmp_path,
        "--profile=slurm",
        "--slurm-partition=nope",
    ]
    done = run(command, check=False)
    assert done.returncode == 1
    assert "invalid partition specified: nope" in done.stdout.splitlines()[-1]


def test_srun_without_mpi_is_named(tmp_path):
    substrates = write_smiles(tmp_path / "guests.smi", GUESTS)
    build = [BIN / "cagecore", "build", substrates, "-o", tmp_path / "cages.h5"]

    done = run(["srun", "--mpi=none", "-n", "2", *build], check=False)

    assert done.returncode != 0
    assert "should have started 2 MPI ranks but started unrelated single ranks" in done.stdout
    assert not (tmp_path / "cages.h5").exists()
