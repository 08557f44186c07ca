"""What `cagecore screen` and `cagecore doctor` show on one machine."""

import os
import pty
import re
import shutil
import subprocess
import termios
from contextlib import suppress

import pytest

from cagecore._campaign.snakemake_log import SnakemakeLog
from tests.campaign.support import BIN, QUICK, as_options, run


def screen(*arguments):
    return [BIN / "cagecore", "screen", *arguments, "-o", "out", "--cores=2", *as_options(QUICK)]


def test_each_stage_gets_one_line_and_a_finished_campaign_none(tmp_path):
    lines = run(screen("-", "NCCO"), input="OCCO glycol\n", cwd=tmp_path).stdout.splitlines()
    *progress, results, report = (line for line in lines if not line.startswith("Compiling"))
    # On a busy machine some tasks may be done before their stage is first seen.
    assert [re.sub(r"\d+ s", "N s", re.sub(r"\d+ of ", "", line)) for line in progress] == [
        "Reading the substrates",
        "Preparing the guests: 2 tasks, about N s left",
        "Searching: 4 tasks, about N s left",
        "Writing the results and the report",
    ]
    assert results.endswith("cages.h5: 2 of 2 substrates have a cage")
    assert "Finished jobid" in (tmp_path / "out/logs/snakemake.log").read_text()
    again = run(screen("-", "NCCO"), input="OCCO glycol\n", cwd=tmp_path)
    assert again.stdout.splitlines() == [results, report]


def test_a_terminal_gets_bars_and_a_failure_its_cause_and_the_log(tmp_path):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    shown = b""
    command = screen("OCCO", "--launcher=no-such-launcher", "--retries=0")
    with subprocess.Popen(command, stderr=theirs, cwd=tmp_path) as process, suppress(OSError):
        os.close(theirs)
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert process.returncode == 1
    assert re.search(r"Preparing the guests +\S{22} 1/1, took \d\d:\d\d", shown.decode())
    log = tmp_path / "out/logs/snakemake.log"
    last = shown.decode().splitlines()[-1]
    assert last == f"cagecore: error: no-such-launcher: No such file or directory (see {log})"
    assert "Trying to restart" not in log.read_text()


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_campaign_runs_on_a_file_system_without_locks(tmp_path):
    # In C, since HDF5 takes its locks there. 524 is what Cray's DVS answers.
    source = "#include <errno.h>\nint flock(int file, int operation) { errno = 524; return -1; }\n"
    run(["cc", "-shared", "-fPIC", "-o", tmp_path / "no_locks.so", "-x", "c", "-"], input=source)
    no_locks = os.environ | {"LD_PRELOAD": str(tmp_path / "no_locks.so")}
    locked = run([BIN / "python", "-c", "import fcntl; fcntl.flock(1, 1)"], check=False, env=no_locks)
    assert "Errno 524" in locked.stdout
    done = run(screen("OCCO", "--ranks=1", "--retries=0"), cwd=tmp_path, env=no_locks)
    assert "1 of 1 substrates have a cage" in done.stdout


def test_input_of_which_nothing_can_be_read_is_a_failure(tmp_path, cli):
    (tmp_path / "bad.smi").write_text("C1CC open\nC( cut\n")
    done = cli("build", "bad.smi", "-o", "bad.h5", check=False, cwd=tmp_path)
    assert done.returncode == 1
    assert "no substrate could be read; the first: " in done.stderr
    assert "0 done, 2 failed" in cli("status", tmp_path / "bad.h5").stdout


def test_the_cause_is_that_of_the_last_failure_and_not_its_consequence(tmp_path):
    log = SnakemakeLog(tmp_path / "log")
    log.path.write_text(
        "Error in rule place:\ncagecore: error: mended by a retry\nError in rule search:\n"
        "Traceback (most recent call last):\nModuleNotFoundError: No module named 'gfnff'\n"
        "cagecore: error: the ranks ended with status 1 and left 4 tasks undone\n"
        "WorkflowError:\nAt least one job did not complete successfully.\n"
    )
    assert log.cause_of_failure() == "ModuleNotFoundError: No module named 'gfnff'"


def test_without_slurm_the_doctor_checks_mpi_and_finds_a_launcher():
    done = run([BIN / "cagecore", "doctor", "--launcher=missing"], check=False, env=os.environ | {"PATH": ""})
    assert done.returncode == 1
    assert "FAIL  `missing` cannot start two ranks: missing: No such file or directory" in done.stdout
    assert "note  set --launcher mpiexec" in done.stdout
