import os

import pytest

from tests.campaign.support import BIN, run
from tests.slurm.support import submit_limit, without_accounting


def doctor(folder, *options, **variables):
    done = run([BIN / "cagecore", "doctor", *options], check=False, cwd=folder, env=os.environ | variables)
    assert not [*folder.glob("cagecore-doctor-*")]
    return done


def test_a_working_cluster_is_ready_and_its_limits_are_named(tmp_path):
    with submit_limit(7):
        done = doctor(tmp_path, "--launcher=mpiexec")
    assert done.returncode == 0, done.stdout
    for text in ("accounting answers", "pass --jobs 7", "may preempt jobs", "on node1 and node2", "Ready"):
        assert text in done.stdout


def test_the_launcher_that_fits_the_sites_mpi_is_found(tmp_path, open_mpi):
    done = doctor(tmp_path, "--launcher=srun --mpi=none", **open_mpi, **without_accounting(tmp_path))
    assert done.returncode == 1
    for text in ("accounting does not answer", "FAIL  `srun --mpi=none`", "Open MPI 5", "set --launcher"):
        assert text in done.stdout


@pytest.mark.parametrize(
    ("option", "text"),
    [
        ("--slurm-partition=nope", "set --slurm-partition to one of main, secret, urgent"),
        ("--slurm-account=nope", "sbatch refuses the job: Batch job submission failed: Invalid account"),
    ],
)
def test_a_wrong_request_is_named(tmp_path, option, text):
    done = doctor(tmp_path, option)
    assert done.returncode == 1
    assert text in done.stdout


def test_a_job_that_does_not_start_in_time_is_cancelled(tmp_path):
    run(["sbatch", "--ntasks=4", "--output=/dev/null", "--wrap=sleep 60"])
    done = doctor(tmp_path, "--wait=1")
    assert "the job was still pending after 1 s" in done.stdout
    assert "doctor" not in run(["squeue", "--format=%j"]).stdout
