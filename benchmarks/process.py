"""Whole commands: their time, the first compile, peak memory, and the vector code that is generated."""

import gc
import os
import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from unittest import mock

import click
from numba.core.dispatcher import Dispatcher

from benchmarks.cases import Case, find_case
from benchmarks.options import choices_option, folder_argument
from benchmarks.tables import print_table
from benchmarks.timing import Usage, median_run, run_cagecore
from cagecore._core.settings import Settings
from cagecore._generators.trees.cages import compile_kernels
from cagecore._generators.trees.effort import EFFORTS

_STRATEGIES = ("default", "paper")
# Arithmetic on packed single-precision numbers, on x86 and on ARM.
_VECTOR = re.compile(r"^\s*(v?(?:add|sub|mul|fn?madd\d+|cmp[a-z_]*)ps\b|f(?:add|sub|mul|mla|cmgt)(?=.*\.4s))")
_REGISTER = re.compile(r"[xyz]mm|\.4s")
_LOOP_LINES = 16
_SMALL_GUESTS = (
    "CC(=O)Nc1ccccc1 acetanilide",
    "CC(=O)Oc1ccccc1C(=O)O aspirin",
    "C[C@H](O)C(=O)O lactic acid",
    "NC(=O)c1cccnc1 nicotinamide",
    "O=c1cc[nH]c(=O)[nH]1 uracil",
    "COc1cc(C=O)ccc1O vanillin",
    "NCCc1ccc(O)c(O)c1 dopamine",
    "Cn1c(=O)c2[nH]cnc2n(C)c1=O theophylline",
)


def _timed(arguments: Sequence[object]) -> tuple[Usage, float]:
    usage = run_cagecore(arguments)
    return usage, usage.seconds


def _warm_rows(case: Case, output: Path) -> Iterator[list[object]]:
    commands: dict[str, Sequence[object]] = {
        f"`build` on {case.name}, its layout given": [*case.build_arguments, "-o", output],
        f"`build` on {case.name}, patterns placed": ["build", case.files[0], "-o", output],
        "`best`": ["best", output],
        "`--help`": ["--help"],
    }
    for label, arguments in commands.items():
        run_cagecore(arguments)
        usage, seconds = median_run(partial(_timed, arguments))
        yield [label, seconds, usage.megabytes]


def _small_campaign_rows(folder: Path) -> Iterator[list[object]]:
    guests = folder / "guests.smi"
    guests.write_text("\n".join(_SMALL_GUESTS))
    compile_kernels(Settings())
    for turn in range(2):
        build = run_cagecore(["build", guests, "-o", folder / f"{turn}.h5"], ranks=2).seconds
        screen = run_cagecore(["screen", guests, "-o", folder / str(turn), "--cores", 2]).seconds
        yield [build, screen, screen / build]


def _compile_rows(case: Case, output: Path) -> Iterator[list[object]]:
    for strategy in _STRATEGIES:
        arguments = [*case.build_arguments, "--strategy", strategy, "-o", output]
        with tempfile.TemporaryDirectory() as cache:
            for label in ("empty", "filled"):
                usage = run_cagecore(arguments, ranks=2, CAGECORE_CACHE=cache)
                yield [strategy, label, usage.seconds, usage.messages.count("compiling"), usage.megabytes]


def _memory_rows(cases: Sequence[Case], effort: str, output: Path) -> Iterator[list[object]]:
    compile_kernels(Settings())
    for case in cases:
        usage = run_cagecore([*case.build_arguments, "--effort", effort, "-o", output], ranks=2)
        yield [case.name, usage.seconds, usage.megabytes]


def _assembly() -> dict[str, list[str]]:
    """The code of each kernel. It can be read only in the process that compiled it."""
    for strategy in _STRATEGIES:
        compile_kernels(Settings(strategy=strategy))  # type: ignore[arg-type]
    gc.unfreeze()  # or the collector would not list them
    kernels = [item for item in gc.get_objects() if isinstance(item, Dispatcher) and item.stats.cache_path]
    return {
        f"{kernel.__module__}.{kernel.py_func.__name__}": "".join(kernel.inspect_asm().values()).splitlines()
        for kernel in kernels
    }


def _print_vector_code() -> None:
    with (
        tempfile.TemporaryDirectory() as cache,
        mock.patch.dict(os.environ, CAGECORE_CACHE=cache),
        ProcessPoolExecutor(1, get_context("spawn")) as fresh,
    ):
        kernels = fresh.submit(_assembly).result()
    rows = []
    loop: list[str] = []
    for name, lines in sorted(kernels.items()):
        hits = {number: found[1] for number, line in enumerate(lines) if (found := _VECTOR.match(line))}
        if hits:
            registers = sorted({register for number in hits for register in _REGISTER.findall(lines[number])})
            counts = ", ".join(f"{n} {word}" for word, n in Counter(hits.values()).most_common())
            rows.append([f"`{name}`", " ".join(registers), counts])
        for number in (number for number, word in hits.items() if "cm" in word):
            loop = loop or lines[number - _LOOP_LINES : number + 2]
    print_table("Vector instructions in the generated code", ["Kernel", "Registers", "Instructions"], rows)
    click.echo("One distance loop, up to its comparison:\n\n```\n" + "\n".join(loop) + "\n```\n")


@click.command(help=f"{__doc__}\n\nFOLDER is laid out as the authors' PathsGeneration.")
@folder_argument
@choices_option(
    "part", ("warm", "screen", "compile", "memory", "vector"), "A part to run; all if none is named."
)
@click.option(
    "--case", "names", multiple=True, default=("SUCROS01", "DIGOXN10"), show_default=True, help="For memory."
)
@click.option(
    "--effort", type=click.Choice(list(EFFORTS)), default="standard", show_default=True, help="For memory."
)
def main(folder: Path, parts: Sequence[str], names: Sequence[str], effort: str) -> None:
    small = find_case(folder, "BAHSUY")
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "cages.h5")
        if "warm" in parts:
            print_table("Whole process, warm", ["Command", "Seconds", "Peak MB"], _warm_rows(small, output))
        if "screen" in parts:
            header = ["`mpiexec -n 2 build`, s", "`screen`, s", "Ratio"]
            print_table("Eight small guests on two cores, twice", header, _small_campaign_rows(Path(scratch)))
        if "compile" in parts:
            header = ["Strategy", "Cache", "Seconds", "Ranks that say they compile", "Peak MB of a rank"]
            print_table(
                f"First compile: `build` on {small.name}, two ranks", header, _compile_rows(small, output)
            )
        if "memory" in parts:
            rows = _memory_rows([find_case(folder, name) for name in names], effort, output)
            print_table(
                f"Memory at `--effort {effort}`, two ranks", ["Layout", "Seconds", "Peak MB of a rank"], rows
            )
    if "vector" in parts:
        _print_vector_code()


if __name__ == "__main__":
    main()
