"""Which generator the settings choose. Importing this loads none of them."""

from cagecore._core.settings import GIVEN, Settings, model_name
from cagecore._core.step import Step
from cagecore._generators.protocol import Generator

# Core-seconds of the default search for one set of a drug-like guest.
_TREES_SECONDS = {"quick": 0.2, "standard": 2.0, "thorough": 20.0}
_ASSEMBLIES_SECONDS = {"quick": 28.0, "standard": 240.0, "thorough": 3000.0}  # for a guest
_FRAMES_FACTOR = 8.0  # what a bicyclic frame takes beside that

# Core-seconds to search one guest in a host of 150 atoms.
PAIR_SECONDS = {"quick": 2.0, "standard": 8.0, "thorough": 40.0}

SCORING = ("decoys", "effort", "seed", "solvent", "xtb")  # the settings on which a binding score depends
_PLACING = ("clearance", "sets", "seed")
_JOINING = ("clearance", "keep", "max_length", "time_limit")
_PUBLISHED = (
    "branching", "samples", "spacing", "angles", "distance", "grid_step", "cut", "trees", "edge_removal",
    "max_cages",
)  # fmt: skip

_PAPER_SETS = Step("cagecore._generators.sets:plan_paper_sets", _PLACING)
_PAPER_LAYOUT = Step("cagecore._generators.sets:plan_layout")


def _trees_seconds(settings: Settings) -> float:
    return min(_TREES_SECONDS[settings.effort], settings.time_limit)


def _frames_seconds(settings: Settings) -> float:
    size = max(1, (settings.macrocycles or 0) / 2)  # beside a bicyclic cage
    return min(_TREES_SECONDS[settings.effort] * _FRAMES_FACTOR * size, settings.time_limit)


# By model and strategy.
GENERATORS = {
    ("paper", "default"): Generator(
        make_tasks=_PAPER_SETS,
        make_cages=Step("cagecore._generators.trees.cages:make_cages", (*_JOINING, "effort", "seed")),
        compile=Step("cagecore._generators.trees.cages:compile_kernels"),
        read_layout=_PAPER_LAYOUT,
        seconds=_trees_seconds,
    ),
    ("paper", "paper"): Generator(
        make_tasks=_PAPER_SETS,
        make_cages=Step("cagecore._generators.published.cages:make_cages", (*_JOINING, *_PUBLISHED)),
        compile=Step("cagecore._generators.published.cages:compile_kernels"),
        read_layout=_PAPER_LAYOUT,
        seconds=lambda settings: settings.time_limit,  # on most real sets nothing else stops it
    ),
    ("physical", "default"): Generator(
        make_tasks=Step("cagecore._generators.frames.tasks:make_tasks", ("sets",)),
        make_cages=Step(
            "cagecore._generators.frames.cages:make_cages",
            (*_JOINING, "effort", "seed", "fragments", "macrocycles"),
        ),
        compile=Step("cagecore._generators.frames.cages:compile_kernels"),
        check=Step("cagecore._generators.frames.cages:check_fragments", ("fragments",)),
        seconds=_frames_seconds,
        refined=True,
    ),
    ("synthetic", "default"): Generator(
        make_tasks=Step("cagecore._generators.assemblies.cages:make_tasks"),
        make_cages=Step(
            "cagecore._generators.assemblies.cages:make_cages",
            ("blocks", "only_blocks", "keep", *SCORING),
            ("gfnff",),
        ),
        compile=Step("cagecore._generators.assemblies.cages:compile_kernels"),
        check=Step("cagecore._generators.assemblies.cages:check", ("blocks", "only_blocks", "solvent")),
        seconds=lambda settings: _ASSEMBLIES_SECONDS[settings.effort],
        scored=True,
    ),
    (GIVEN, "default"): Generator(
        make_tasks=Step("cagecore._generators.given.tasks:make_tasks", ("host",)),
        make_cages=Step("cagecore._generators.given.cages:make_cages", ("host", *SCORING), ("gfnff",)),
        compile=Step("cagecore._generators.given.cages:compile_kernels"),
        seconds=lambda settings: PAIR_SECONDS[settings.effort],
        scored=True,
    ),
}


def generator_for(settings: Settings) -> Generator:
    return GENERATORS[model_name(settings), settings.strategy]
