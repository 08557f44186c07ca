"""`sbatch` that waits out a refusal."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence

from cagecore._campaign.slurm.commands import query
from cagecore._campaign.slurm.environment import new_job_environment
from cagecore._campaign.slurm.session import Session

# Slurm's words for a request that it will never take. It adds "job submit limit" to these too.
_HOPELESS = (
    r"invalid|unrecognized|not available|can not be satisfied|denied|\b(QOS|Assoc)(Max|Min|Grp)(?!Submit)"
)
_LIMIT = r"Submit\w*(Limit|Account)|submit limit|too many|temporarily|timed out|unable to contact"
# Seconds. A limit may be a group's, used up by others. Any other words are those of a site's own filter.
_LIMIT_PATIENCE, _OTHER_PATIENCE = 1800, 60
_FIRST_PAUSE, _LONGEST_PAUSE = 1, 60


def submit(command: Sequence[str], session: Session) -> int:
    """Run an `sbatch` command, and note the job's number in the session. Returns the exit status."""
    script = sys.stdin.buffer.read()
    since, pause = time.monotonic(), _FIRST_PAUSE
    while not session.is_over():
        done = subprocess.run(command, input=script, capture_output=True, env=new_job_environment())
        if not done.returncode:
            if job := job_number(done.stdout):
                session.append("submitted", job)
        else:
            refusal = refusal_text(done.stderr)
            patience = patience_with(refusal)
            if patience == _LIMIT_PATIENCE and _has_jobs():
                since = time.monotonic()  # their end will make room
            # One job's vain wait will do for all.
            if time.monotonic() - since < patience and refusal not in session.read("given-up"):
                session.tell(f"Slurm refuses a job for now, so it waits: {refusal}")
                time.sleep(pause)
                pause = min(2 * pause, _LONGEST_PAUSE)
                continue
            session.append("given-up", refusal)
        sys.stdout.buffer.write(done.stdout)
        sys.stderr.buffer.write(done.stderr)
        return done.returncode
    print("the campaign has stopped", file=sys.stderr)
    return 1


def job_number(stdout: bytes) -> str | None:
    """`NUMBER` or `NUMBER;CLUSTER`, from what `sbatch --parsable` printed. Some sites add a banner."""
    jobs = re.findall(r"^(?:Submitted batch job )?(\d+(?:;\S+)?)\s*$", os.fsdecode(stdout), re.MULTILINE)
    return jobs[-1] if jobs else None


def refusal_text(stderr: bytes) -> str:
    """What `sbatch` said, on one line."""
    lines = stderr.decode(errors="replace").splitlines()
    return "; ".join(line.removeprefix("sbatch: ").removeprefix("error: ") for line in lines if line.strip())


def patience_with(refusal: str) -> int:
    """The seconds for which to try again."""
    if re.search(_HOPELESS, refusal, re.IGNORECASE):
        return 0
    return _LIMIT_PATIENCE if re.search(_LIMIT, refusal, re.IGNORECASE) else _OTHER_PATIENCE


def _has_jobs() -> bool:
    return bool(query(["squeue", "--all", "--noheader", f"--user={os.getuid()}", "--format=%i"]))
