"""The work that each effort spends. Tuned on the guests of benchmarks/synthetic.py."""

from typing import Literal, NamedTuple

from cagecore._binding.rescoring import Funnel
from cagecore._generators.assemblies.layouts import Work


class Round(NamedTuple):
    """One step of the funnel. Moves are those of basin hopping."""

    hosts: int  # how many of the best so far enter it
    host_moves: int
    pose_moves: int  # 0 leaves the host and its guest as they are
    decoy_moves: int
    rescoring: Funnel


class Effort(NamedTuple):
    starts: int  # most torsion starts for a piece's conformers
    conformers: int  # of the guest
    survey: Work  # for every scaffold
    scaffolds: int  # the best of which get
    closer_look: Work
    built: int  # recipes that are built and relaxed
    scored: int  # the best of which get a single point of GFN-FF
    rounds: tuple[Round, ...]
    leaders: tuple[int, ...]  # in each generation; their one-block changes pass through the rounds too
    changes: int  # that are built for each
    last_round: Round | None  # for the best of all
    scoring: Literal["quick", "standard"]  # the effort of the binding scores that are stored
    selective: bool = True  # whether there are decoys to turn away


EFFORTS = {
    "quick": Effort(
        starts=36,
        conformers=1,
        survey=Work(40, 2, 20),
        scaffolds=50,
        closer_look=Work(150, 3, 80),
        built=50,
        scored=30,
        rounds=(Round(7, 20, 4, 7, ((2, 0),)),),
        leaders=(),
        changes=0,
        last_round=None,
        scoring="quick",
    ),
    "standard": Effort(
        starts=100,
        conformers=3,
        survey=Work(120, 3, 40),
        scaffolds=180,
        closer_look=Work(300, 6, 140),
        built=280,
        scored=140,
        rounds=(Round(70, 0, 0, 7, ((1, 0),)), Round(18, 60, 7, 15, ((3, 0),))),
        leaders=(6, 4),
        changes=14,
        last_round=Round(9, 160, 24, 24, ((3, 0), (1, 7))),
        scoring="quick",
    ),
    "thorough": Effort(
        starts=250,
        conformers=6,
        survey=Work(300, 4, 80),
        scaffolds=500,
        closer_look=Work(1200, 12, 250),
        built=2000,
        scored=1200,
        rounds=(Round(800, 0, 0, 9, ((1, 0),)), Round(200, 100, 10, 18, ((3, 0),))),
        leaders=(16, 8, 8),
        changes=30,
        last_round=Round(40, 400, 50, 40, ((8, 0), (2, 8))),
        scoring="standard",
    ),
}

# What decoys would have taken goes to more hosts, since most of those that score best at first fold up.
WITHOUT_DECOYS = {name: effort._replace(selective=False) for name, effort in EFFORTS.items()}
WITHOUT_DECOYS["standard"] = WITHOUT_DECOYS["standard"]._replace(
    scaffolds=240,
    built=400,
    scored=200,
    rounds=(Round(56, 60, 10, 0, ((3, 0),)),),
    leaders=(6, 4),
    last_round=Round(12, 160, 40, 0, ((3, 0), (1, 7))),
)
