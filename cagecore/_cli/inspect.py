"""`cagecore inspect`: what was read."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from cagecore._cli.options import setting_options
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._results.text import Row, one_line, write_csv, write_json

if TYPE_CHECKING:
    from cagecore._core.records import Substrate

_COLUMNS = (
    "name",
    "source",
    "record",
    "formula",
    "charge",
    "smiles",
    "sites",
    "n_sets",
    "warnings",
    "reason",
)


@click.command("inspect")
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option("--format", "style", type=click.Choice(["table", "csv", "json"]), default="table")
@click.option("--count-sets/--no-count-sets", default=True, help="Count the sets, which is the slow part.")
@setting_options(
    "model",
    "fragments",
    "clearance",
    "seed",
    "conformers",
    "charge",
    "max_atoms",
    "component",
    "ignore_formula",
)
def command(inputs: tuple[str, ...], style: str, count_sets: bool, **values: Any) -> None:
    """Show the guest that each record gives, or why it gives none.

    INPUT is a file, a folder, a quoted glob, a SMILES, an InChI, or - for standard input.
    The command fails only if no record can be read.
    """
    from cagecore._core.progress import progress_bar
    from cagecore._substrates.files import describe_unread_files, read_pipes
    from cagecore._substrates.reading import read_substrates

    settings = Settings(**values)
    given = read_pipes(inputs)
    substrates = read_substrates(given, settings)
    if unread := describe_unread_files(given):
        click.echo(f"cagecore: {unread}", err=True)
    faults: list[str] = []
    tally = Counter[bool]()

    def rows() -> Iterator[Row]:
        with progress_bar("Reading", "records", show=not sys.stdout.isatty()) as bar:
            for substrate in substrates:
                tally[substrate.guest is not None] += 1
                if substrate.guest is None and not faults:
                    faults.append(
                        one_line(f"{substrate.source}, record {substrate.record}: {substrate.reason}")
                    )
                yield _row(substrate, settings, count_sets)
                bar.update()

    if style == "json":
        write_json(sys.stdout, rows())
    elif style == "csv":
        flat = ({**row, "sites": _sites(row), "warnings": " | ".join(row["warnings"])} for row in rows())
        write_csv(sys.stdout, _COLUMNS, flat)
    else:
        _write_table(rows())
    sys.stdout.flush()
    if not tally[True]:
        raise CagecoreError(f"no record could be read; {faults[0]}")
    if faults:
        click.echo(
            f"cagecore: {tally[False]} of {tally.total()} records are unreadable, first {faults[0]}", err=True
        )


def _row(substrate: "Substrate", settings: Settings, count_sets: bool) -> Row:
    from cagecore._core.context import Context
    from cagecore._generators.table import generator_for
    from cagecore._patterns.sites import find_sites

    row = dict.fromkeys(_COLUMNS) | {
        name: value for name, value in vars(substrate).items() if name in _COLUMNS
    }
    if substrate.guest is None:
        return row | {"charge": None}
    row["sites"] = dict(sorted(Counter(site.kind for site in find_sites(substrate.guest)).items()))
    if count_sets:
        context = Context(replace(settings, sets=1))
        row["n_sets"] = int(generator_for(settings).make_tasks(substrate.guest, context).n_sets)
    return row


def _sites(row: Row) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in (row["sites"] or {}).items())


def _write_table(rows: Iterable[Row]) -> None:
    """Columns have fixed widths, so that each row is printed as soon as it is read."""
    line = "{:<24} {:<18} {:>6} {:>9}  {}".format
    print(line("name", "formula", "charge", "sets", "smiles"))
    for row in rows:
        sets = "-" if row["n_sets"] is None else f"{row['n_sets']:.5g}"
        if row["reason"]:
            print(line(row["name"], "-", "-", sets, "-"))
            print(one_line(f"    unreadable: {row['source']}, record {row['record']}: {row['reason']}"))
            continue
        print(line(row["name"], row["formula"], row["charge"], sets, row["smiles"]))
        print(f"    sites: {_sites(row) or 'none'}")
        for warning in row["warnings"]:
            print(one_line(f"    warning: {warning}"))
