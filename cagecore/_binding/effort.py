"""The work that each effort spends. Tuned on the receptors of benchmarks/binding.py."""

from dataclasses import dataclass

from cagecore._binding.rescoring import Funnel

SCREENED_SHARE = 0.2  # further moves with weak electrostatics, for the minima that a solvent favours


@dataclass(frozen=True)
class Effort:
    searches: int  # independent ones; the rest is for each
    host_moves: int
    guest_moves: int
    pose_moves: int
    free_funnel: Funnel
    pose_funnel: Funnel


EFFORTS = {
    "quick": Effort(2, 60, 30, 24, ((6, 0), (1, 20)), ((5, 0), (1, 20))),
    "standard": Effort(2, 500, 100, 140, ((24, 0), (8, 6), (2, 50)), ((14, 0), (4, 6), (1, 50))),
    "thorough": Effort(4, 1500, 300, 500, ((32, 0), (16, 8), (4, 100)), ((32, 0), (12, 8), (3, 100))),
}
