"""The path builder: grow chains for one link, and solve the closure of each."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import Link, LinkPath
from cagecore._geometry.guide import Guide, Terrain, make_guide, make_terrain
from cagecore._geometry.intervals import empty_arcs
from cagecore._geometry.jit import kernel
from cagecore._geometry.space import Space
from cagecore._geometry.vectors import put, row
from cagecore._paths.chain import MOST_CONNECTORS, Chain, LinkEnds, empty_chain, lay_out, place_atoms
from cagecore._paths.connectors import Connectors, Rules, connector_tables, rules_of
from cagecore._paths.fitting import Fit, FitStage, descend, empty_fit
from cagecore._paths.growth import AHEAD, Growth, grow
from cagecore._paths.packed import PackedPath
from cagecore._paths.scene import Scene

DEFAULT_MAX_LENGTH = 40  # carbons in a path

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_BENT_STAGES = (
    FitStage(closure=0.0, overlap=2.5, foresight=0.0, steps=24, hopeless=2.5),
    FitStage(closure=4.0, overlap=12.0, foresight=0.2, steps=16, hopeless=3.0),
    FitStage(closure=25.0, overlap=60.0, foresight=0.1, steps=16, hopeless=3.0),
)
# Checked on the guests of benchmarks/physical.py. The closure is soft: a force field finishes it.
_RIGID_STAGES = (
    FitStage(closure=2.0, overlap=0.0, foresight=0.0, steps=12, hopeless=14.0),
    FitStage(closure=2.5, overlap=3.0, foresight=0.0, steps=8, hopeless=20.0),
    FitStage(closure=2.5, overlap=8.0, foresight=0.0, steps=6, hopeless=20.0),
)
_PATIENCE = 30.0  # see `Trial.patience`
_ROOM = 0.3  # Å: a chain's carbons keep about this much further off than they must, for their hydrogens
# Row L is the one sequence of a path of length L in the paper's model.
_METHYLENES = np.tri(MOST_CONNECTORS - 1, MOST_CONNECTORS, 1, dtype=np.int64)[:, None] - 1


class Trial(NamedTuple):
    """What one call of the kernel is to try: each group of sequences in turn, until one gives paths."""

    groups: Ints  # (g, s, n) connectors, padded with -1; a group's attempts take its sequences in turn
    ends: tuple[int, int]
    ways: int  # 2 to go from the end to the start as well
    attempts: int  # for each group and way
    enough: int  # paths for each way
    stages: tuple[FitStage, FitStage, FitStage]
    # It gives up once the attempts, times the cost by which the nearest of them missed, pass this.
    patience: float


class Endpoints(NamedTuple):
    """What `LinkEnds` takes from a scene."""

    frames: Floats  # (3, 4, 3) of the start, the end and the start again
    joints: Ints
    anchors: Floats
    bonds: Ints
    rules: Rules


class Found(NamedTuple):
    """Room for paths."""

    xyz: Floats  # (paths, atoms, 3)
    notes: Floats  # (paths, 6) way, sequence, connectors, atoms, NRMSD, cost


class Built(NamedTuple):
    paths: list[LinkPath]
    costs: list[float]  # of each path: its closing errors, strained torsions and close contacts
    partial_paths: int


@kernel
def _attempt(
    trial: Trial,
    endpoints: Endpoints,
    connectors: Connectors,
    space: Space,
    scratch: tuple[Chain, Fit, Floats, Ints],
    guides: tuple[Guide, Guide],
    found: Found,
) -> tuple[int, int]:
    """Returns the counts of paths and of partial paths. A call costs as much as a short path's attempt."""
    chain, fit, arcs, random = scratch
    frames, joints, anchors, bonds, rules = endpoints
    count, steps = 0, 0
    for turn in range(len(trial.groups) * trial.ways):
        sequences, way = trial.groups[turn // trial.ways], turn % trial.ways
        if count and way == 0:
            break
        start, end = trial.ends[way], trial.ends[1 - way]
        link = LinkEnds(
            frames[way : way + 2],
            (joints[start], joints[end]),
            row(anchors, end),
            bonds[start],
            bonds[end],
            rules,
        )
        growth, most, fitted, miss = Growth(guides[way], arcs, random), count + trial.enough, 0, 0.0
        for attempt in range(trial.attempts):
            if count == most or (fitted > 1 and fitted * miss > trial.patience):
                break
            which = attempt % len(sequences)
            size = lay_out(chain, link, connectors, sequences[which])
            grown = grow(chain, link, connectors, space, size, growth)
            steps += grown
            if grown < size.rigid:
                continue
            for number in range(len(trial.stages)):
                stage = trial.stages[number]
                score = descend(fit, chain, link, connectors, space, size, stage)
                if score.cost > stage.hopeless or (rules.bent_closure and score.nrmsd < math.inf):
                    break
            excess = 0.0 if number else score.cost - stage.hopeless
            fitted, miss = fitted + 1, min(miss, excess) if fitted else excess
            if score.nrmsd == math.inf:
                continue
            place_atoms(chain, link, connectors, size)
            atoms = chain.first[size.connectors]
            for atom in range(atoms):
                put(found.xyz[count], atom, row(chain.xyz, atom))
            notes = found.notes[count]
            notes[0], notes[1], notes[2], notes[3] = way, which, size.connectors, atoms
            notes[4], notes[5] = score.nrmsd, score.cost
            count += 1
    return count, steps


class PathBuilder:
    """Builds paths between the endpoints of one scene. Its results depend on its arguments alone."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._connectors, self._rules = connector_tables(scene.model), rules_of(scene.model)
        self._chain, self._fit, self._arcs = empty_chain(self._connectors), empty_fit(), empty_arcs()
        self._guides: dict[int, Guide] = {}

    @cached_property
    def _terrain(self) -> Terrain:
        obstacles = self.scene.obstacles
        return make_terrain(obstacles.xyz, obstacles.radii + self.scene.model.radii[6] + _ROOM)

    def guide(self, end: int) -> Guide:
        if end not in self._guides:
            origin, outward = self.scene.frames[end, :2].tolist()
            goal = [a + AHEAD * b for a, b in zip(origin, outward, strict=True)]
            self._guides[end] = make_guide(self._terrain, goal)
        return self._guides[end]

    def build(
        self,
        ends: tuple[int, int],
        sequences: Ints,
        attempts: int,
        enough: int,
        random: Ints,
        among: Scene | None = None,
    ) -> Built:
        """Up to `enough` paths from endpoint `ends[0]` to `ends[1]`, in at most `attempts` tries.

        The tries take the rows of `sequences` in turn: (s, n) connectors, padded with -1. `random` comes
        from `random_state` and is advanced. `among` is this builder's scene with more obstacles.
        """
        found, steps = self._run(self._trial(sequences[None], ends, 1, attempts, enough), random, among)
        paths = []
        for xyz, (_, which, size, atoms, nrmsd, _) in zip(found.xyz, found.notes.tolist(), strict=False):
            connectors = tuple(sequences[int(which), : int(size)].tolist())
            paths.append(LinkPath(*ends, connectors, xyz[: int(atoms)].copy(), nrmsd))
        return Built(paths, found.notes[:, 5].tolist(), steps)

    def shortest(
        self,
        link: Link,
        lengths: range,
        attempts: int,
        enough: int,
        random: Ints,
        among: Scene | None = None,
    ) -> tuple[list[PackedPath], int]:
        """As `build` from each end of the link, for chains of CH2 of the first of `lengths` that gives any.

        Returns the paths, and the count of partial paths.
        """
        trial = self._trial(_METHYLENES[lengths.start : lengths.stop], link, 2, attempts, enough)
        found, steps = self._run(trial, random, among)
        paths = []
        for index, (way, _, size, atoms, nrmsd, _) in enumerate(found.notes.tolist()):
            start, end = link[::-1] if way else link
            paths.append(
                PackedPath(start, end, int(size) - 2, nrmsd, found.xyz[index, : int(atoms)].tobytes())
            )
        return paths, steps

    def _trial(self, groups: Ints, ends: tuple[int, int], ways: int, attempts: int, enough: int) -> Trial:
        if self._rules.bent_closure:
            return Trial(groups, ends, ways, attempts, enough, _BENT_STAGES, _PATIENCE)
        # One sequence's miss says little of the next.
        return Trial(groups, ends, ways, attempts, enough, _RIGID_STAGES, math.inf)

    def _run(self, trial: Trial, random: Ints, among: Scene | None) -> tuple[Found, int]:
        scene, (start, end), room = among or self.scene, trial.ends, trial.ways * trial.enough
        frames = scene.frames.take((start, end, start), axis=0)
        found = Found(np.empty((room, *self._chain.xyz.shape)), np.empty((room, 6)))
        count, steps = _attempt(
            trial,
            Endpoints(frames, scene.joints, scene.anchors, scene.obstacles.bonds, self._rules),
            self._connectors,
            scene.space,
            (self._chain, self._fit, self._arcs, random),
            (self.guide(end), self.guide(start if trial.ways == 2 else end)),
            found,
        )
        return Found(found.xyz, found.notes[:count]), steps
