"""How much work each effort buys. Work is counted, not timed, so results do not depend on the machine."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    # By round, the attempts that each way of a link of the best trees is brought up to.
    attempts: tuple[int, ...]
    variants: int  # paths kept for each link
    nodes: int  # of the decomposition, for each chunk
    trees: int  # realised in the last round, beyond those needed to fill `keep`
    repairs: int  # attempts to re-solve a link that collides, for each way and length
    retries: int  # of trees that are lighter than the best cage but failed
    # Whether a probed link's length may stand in the lower bound. After 12 attempts it can be too high by
    # three carbons, as in ZZZUEE01.
    trusts_lengths: bool = True
    # Whether a tree's links are placed in further orders only for a place in the better half of the cages.
    favours_best: bool = False
    # Whether trees are realised in the rounds that probe the links. That wastes a little work, and keeps many
    # ranks busy.
    overlapped: bool = False


EFFORTS = {
    "quick": Effort(
        (12,), 4, nodes=2_000, trees=4, repairs=8, retries=0, trusts_lengths=False, favours_best=True
    ),
    "standard": Effort((8, 32, 128, 384), 8, nodes=10_000, trees=24, repairs=16, retries=40),
    "thorough": Effort(
        (512, 4096, 24_576), 16, nodes=50_000, trees=400, repairs=32, retries=400, overlapped=True
    ),
}
