"""The work that each effort spends. Tuned on the receptors of benchmarks/binding.py."""

from dataclasses import dataclass

from cagecore._binding.rescoring import Funnel

Legs = tuple[tuple[float, float], ...]
"""The legs of a search: each has a dielectric constant, and a share of the moves."""

# In a vacuum hydrogen bonds are easiest to find, but a solvent may favour the minima of weaker charges.
FREE_LEGS: Legs = ((1.0, 0.5), (2.0, 0.35), (5.0, 0.15))
POSE_LEGS: Legs = ((1.0, 0.8), (4.0, 0.2))


@dataclass(frozen=True)
class Effort:
    searches: int  # independent ones; the rest is for each
    host_moves: int
    guest_moves: int
    pose_moves: int
    free_funnel: Funnel
    pose_funnel: Funnel


EFFORTS = {
    "quick": Effort(2, 70, 30, 30, ((5, 0), (1, 16)), ((4, 0), (1, 16))),
    "standard": Effort(2, 700, 100, 170, ((30, 0), (8, 4), (3, 40)), ((12, 0), (3, 4), (1, 40))),
    "thorough": Effort(4, 2000, 300, 600, ((48, 0), (16, 8), (4, 100)), ((32, 0), (12, 8), (3, 100))),
}
