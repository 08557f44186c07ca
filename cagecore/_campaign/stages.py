"""The table of stages. Planning, workers, `build`, the commands on a file and the Snakemake rules read it."""

from cagecore._campaign import costs
from cagecore._campaign.stage import CacheStage, CageStage, GuestStage, RecordStage, SetStage, Stage
from cagecore._core.settings import Settings
from cagecore._core.step import Step
from cagecore._generators.table import SCORING, generator_for

_COMPILE_BINDING = Step("cagecore._campaign.binding:compile_kernels")

PLACE = RecordStage(
    name="place",
    title="Preparing the guests",
    # A record's own digest holds the settings by which it is read.
    work=Step("cagecore._campaign.placing:place", libraries=("rdkit", "gemmi")),
    seconds=costs.place_seconds,
    uses_mpi=False,
)
CONFORMERS = CacheStage(
    name="conformers",
    title="Searching the hosts and decoys",
    work=Step(
        "cagecore._campaign.binding:prepare",
        ("host", "decoys", "effort", "seed", "solvent"),
        ("rdkit", "gfnff"),
    ),
    seconds=costs.conformers_seconds,
    applies=lambda settings: bool(settings.host or settings.decoys),
    compile=_COMPILE_BINDING,
)
SEARCH = SetStage(
    name="search",
    title="Searching",
    work=Step("cagecore._campaign.searching:search"),
    seconds=costs.search_seconds,
)
REFINE = CageStage(
    name="refine",
    title="Refining",
    work=Step("cagecore._campaign.refining:refine_cages", ("xtb",)),
    is_current=Step("cagecore._campaign.refining:is_refined"),
    reason_column="refine_reason",
    seconds=costs.refine_seconds,
    applies=lambda settings: generator_for(settings).refined,
)
BIND = CageStage(
    name="bind",
    title="Scoring binding",
    work=Step("cagecore._campaign.binding:bind_cages", SCORING, ("gfnff",)),
    choose=Step("cagecore._campaign.binding:most_promising", ("bind_top",)),
    is_current=Step("cagecore._campaign.binding:is_scored"),
    reason_column="binding_reason",
    seconds=costs.bind_seconds,
    applies=lambda settings: bool(settings.bind or settings.decoys) and not generator_for(settings).scored,
    compile=_COMPILE_BINDING,
)

# In the order in which they run.
STAGES: dict[str, Stage] = {stage.name: stage for stage in (PLACE, CONFORMERS, SEARCH, REFINE, BIND)}


def stages_for(settings: Settings) -> list[Stage]:
    return [stage for stage in STAGES.values() if stage.applies(settings)]


def guest_stages_for(settings: Settings) -> list[GuestStage]:
    """Those that a placement goes through, the search first."""
    return [stage for stage in stages_for(settings) if isinstance(stage, GuestStage)]
