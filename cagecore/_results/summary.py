"""The table that `best` prints: the columns that say most of these cages, with notes below."""

from collections.abc import Sequence
from typing import Any, TextIO

from cagecore._core.columns import COLUMNS
from cagecore._results.recipes import precursor_sum
from cagecore._results.text import one_line, write_table

_OF_PATHS = ("set", "n_patterns", "n_atoms", "path_atoms", "lower_bound", "stop", "nrmsd")
_OF_REFINED = ("hbonds_built", "hbonds_kept", "rmsd", "enclosure", "interaction_energy", "hold")
_IF_FILLED = (
    "binding_energy", "binding_spread", "xtb_binding_energy", "opening_energy", "bound_hbonds", "selectivity",
    "best_decoy", "note", "topology", "reaction", "steps",
)  # fmt: skip


def write_summary(out: TextIO, rows: list[dict[str, Any]], asked: Sequence[str]) -> None:
    """Write `rows` of the cage table, with those of the columns `asked` that they have."""
    notes = _number_notes(rows)

    def filled(*names: str) -> list[str]:
        return [name for name in names if any(row[name] not in (None, "") for row in rows)]

    names = ["substrate", "rank", *filled("host"), *(_OF_PATHS if filled("path_atoms") else ["n_atoms"])]
    names += _OF_REFINED if any(row["refined"] for row in rows) else ()
    solvents = {row["solvent"] for row in rows} - {""}
    names += filled(*_IF_FILLED) + ["solvent"] * (len(solvents) > 1)
    # A recipe or a host's name says more than the cage's SMILES, which would fill several lines.
    last = filled("precursors") or ([] if filled("host") else ["smiles"])
    extra = [name for name in rows[0] if name in asked and name not in (*names, *last)]
    shown = [row | {"precursors": precursor_sum(row["precursors"])} for row in rows]
    write_table(out, [*names, *extra, *last], shown)
    if filled("binding_energy"):
        unit = COLUMNS["binding_energy"].unit
        out.write(f"\nbinding_energy is a score for ranking, in {unit}, and not a free energy.")
        out.write(f" Solvent: {one_line(', '.join(sorted(solvents)))}.\n")
    if len(solvents) > 1:
        out.write("Scores in different solvents cannot be compared.\n")
    out.writelines(f"[{number}] {one_line(text)}\n" for text, number in notes.items())


def _number_notes(rows: list[dict[str, Any]]) -> dict[str, int]:
    """Give each row a `note` that points to its reason and its warning, and return those texts' numbers."""
    notes: dict[str, int] = {}
    for row in rows:
        texts = filter(None, (row["binding_reason"], row["binding_warning"]))
        row["note"] = "".join(f"[{notes.setdefault(text, len(notes) + 1)}]" for text in texts)
    return notes
