"""What a user needs from Snakemake's log: the notes meant for them, and the cause of a failure."""

import re
from pathlib import Path

from cagecore._campaign.slurm.hooks import MESSAGE

# The most telling first. The supervisor's own error, that tasks were left undone, only follows from another.
_CAUSES = (
    r"^cagecore: error: (?!the ranks ended)(.+)",
    r"SLURM sbatch failed\. The error message was '((?s:.*?))'\.$",
    r"^(?:\w+\.)*((?!Workflow)\w+Error: .+)",
    r"^(?:srun|slurmstepd|mpiexec)\S*: (error: .+)",
    r"^cagecore: error: (.+)",
    r"(SLURM-job '\w+' failed, SLURM status is: '\w+')",
    r"Job submission failed with exception: (.+)",
    r"^(\w*(?:Error|Exception)\b.*(?::\n.+)?)",
)


class SnakemakeLog:
    """The part of the file that is written from now on."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        self.path = path
        self._start = self._position = path.stat().st_size

    def new_notes(self) -> list[str]:
        """The notes that were logged since the last call."""
        lines = self._read(self._position).rpartition(b"\n")[0]
        self._position += len(lines)
        return re.findall(f"^{MESSAGE}(.+)", lines.decode(errors="replace"), re.MULTILINE)

    def cause_of_failure(self) -> str:
        """In one line. Snakemake ends by repeating the errors of the jobs that failed for good."""
        text = self._read(self._start).decode(errors="replace")
        last_job = text[max(text.rfind("\nError in rule"), 0) :]
        for pattern in _CAUSES:
            if cause := re.search(pattern, last_job, re.MULTILINE):
                return " ".join(cause[1].removeprefix("Error:").split())
        return "the workflow failed"

    def _read(self, position: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(position)
            return file.read()
