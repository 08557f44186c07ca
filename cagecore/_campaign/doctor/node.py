"""The doctor's job. Run as a module, it checks a compute node and writes its findings to a file."""

import json
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from cagecore._campaign.doctor.finding import Finding
from cagecore._campaign.launcher import SLURM_LAUNCHER, launcher_words, rank_environment
from cagecore._core.atomic import atomic_path
from cagecore._core.errors import CagecoreError

_OTHER_LAUNCHERS = (SLURM_LAUNCHER, "srun --mpi=pmix", "mpiexec")
_LAUNCH_SECONDS = 20


def check_launchers(launcher: str | None, local: bool) -> Iterator[Finding]:
    """Start two ranks as a campaign would. If that fails, look for a launcher that works."""
    name = launcher or ("mpiexec" if local else SLURM_LAUNCHER)
    try:
        yield from _start_ranks(launcher, name, local)
        return
    except CagecoreError as error:
        yield Finding("FAIL", f"`{name}` cannot start two ranks: {error}")
    for other in ("mpiexec",) if local else _OTHER_LAUNCHERS:
        if other != name:
            try:
                yield from _start_ranks(other, other, local)
            except CagecoreError:
                continue
            yield Finding(
                "note", f"set --launcher {shlex.quote(other)}, or `launcher: {other}` in the config"
            )
            return
    yield Finding("note", "no other launcher works either; set --ranks 1, which needs no MPI")


def _start_ranks(launcher: str | None, name: str, local: bool) -> list[Finding]:
    command = [
        *launcher_words(launcher, 2, local),
        sys.executable,
        "-P",
        "-m",
        "cagecore._campaign.doctor.rank",
    ]
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            env=rank_environment(local),
        )
    except OSError as error:
        raise CagecoreError(f"{command[0]}: {error.strerror}") from error
    try:
        output, _ = process.communicate(timeout=_LAUNCH_SECONDS)
    except subprocess.TimeoutExpired as error:
        process.terminate()  # a launcher that is killed leaves its ranks behind
        raise CagecoreError(f"no answer within {_LAUNCH_SECONDS} s") from error
    answer = re.search(r"^cagecore: ranks: (.+)", output, re.MULTILINE)
    if process.returncode or not answer:
        causes = re.findall(r"^cagecore: error: (.+)", output, re.MULTILINE) or re.findall(r".*\w.*", output)
        raise CagecoreError(causes[0] if causes else f"exit status {process.returncode}")
    library, nodes, alike = json.loads(answer[1])
    findings = [Finding("ok", f"`{name}` starts two ranks of {library} on {' and '.join(nodes)}")]
    if not local and len(nodes) < int(os.environ.get("SLURM_JOB_NUM_NODES", 1)):
        raise CagecoreError("it put both on one node, though the job has two")
    if not alike:
        findings.append(
            Finding("note", "the nodes have unlike processors, so their ranks will not share a task")
        )
    return findings


def _check_cache(marker: Path) -> Finding:
    """`marker` is a file that the login node made in its cache of compiled code."""
    from cagecore._geometry.jit import cache_root

    if (cache_root() / marker.name).exists():
        return Finding("ok", f"the nodes share the cache of compiled code, {cache_root()}")
    return Finding(
        "note", "each node will compile for itself, for up to a minute; set CAGECORE_CACHE to a shared folder"
    )


def main(answer: str, marker: str, launcher: str) -> None:
    findings = [_check_cache(Path(marker)), *check_launchers(launcher or None, local=False)]
    with atomic_path(answer) as partial:
        partial.write_text(json.dumps(findings))


if __name__ == "__main__":
    main(*sys.argv[1:])
