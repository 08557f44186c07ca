"""The path builder: grow chains for one link, and solve the closure of each."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._core.design import LinkPath
from cagecore._geometry.guide import Guide, Terrain, make_guide, make_terrain
from cagecore._geometry.intervals import empty_arcs
from cagecore._geometry.jit import kernel
from cagecore._geometry.space import Space
from cagecore._geometry.vectors import put, row
from cagecore._paths.chain import Chain, LinkEnds, empty_chain, lay_out, place_atoms
from cagecore._paths.connectors import Connectors, connector_tables, rules_of
from cagecore._paths.fitting import Fit, FitStage, descend, empty_fit
from cagecore._paths.growth import AHEAD, Growth, grow
from cagecore._paths.scene import Scene

DEFAULT_MAX_LENGTH = 40  # carbons in a path

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_BENT_STAGES = (
    FitStage(closure=0.0, overlap=2.5, foresight=0.0, lift=0.0, steps=24, hopeless=2.5),
    FitStage(closure=4.0, overlap=12.0, foresight=0.2, lift=0.0, steps=16, hopeless=3.0),
    FitStage(closure=25.0, overlap=60.0, foresight=0.1, lift=0.0, steps=16, hopeless=3.0),
)
# Checked on the guests of benchmarks/physical.py. The closure is soft: a force field finishes it.
_RIGID_STAGES = (
    FitStage(closure=2.0, overlap=0.0, foresight=0.0, lift=0.0, steps=12, hopeless=14.0),
    FitStage(closure=2.5, overlap=3.0, foresight=0.0, lift=0.0, steps=8, hopeless=20.0),
    FitStage(closure=2.5, overlap=8.0, foresight=0.0, lift=0.0, steps=6, hopeless=20.0),
)
_PATIENCE = 30.0  # see `Trial.patience`
_ROOM = 0.3  # Å: a chain's carbons keep about this much further off than they must, for their hydrogens


class Trial(NamedTuple):
    """What one call of the kernel is to try."""

    sequences: Ints  # (s, n) connectors, padded with -1; the attempts take them in turn
    attempts: int
    stages: tuple[FitStage, FitStage, FitStage]
    # It gives up once the attempts, times the cost by which the nearest of them missed, pass this.
    patience: float


class Found(NamedTuple):
    """Room for paths. The builder stops when it is full."""

    xyz: Floats  # (paths, atoms, 3)
    notes: Floats  # (paths, 4) sequence, atoms, NRMSD, cost


class Built(NamedTuple):
    paths: list[LinkPath]
    costs: list[float]  # of each path: its closing errors, strained torsions and close contacts
    partial_paths: int


@kernel
def _attempt(
    trial: Trial,
    link: LinkEnds,
    connectors: Connectors,
    space: Space,
    scratch: tuple[Chain, Fit, Growth],
    found: Found,
) -> tuple[int, int]:
    chain, fit, growth = scratch
    count, steps, fitted, miss = 0, 0, 0, 0.0
    for attempt in range(trial.attempts):
        if fitted > 1 and fitted * miss > trial.patience:
            break
        which = attempt % len(trial.sequences)
        size = lay_out(chain, link, connectors, trial.sequences[which])
        grown = grow(chain, link, connectors, space, size, growth)
        steps += grown
        if grown < size.rigid:
            continue
        for stage in trial.stages:
            score = descend(fit, chain, link, connectors, space, size, stage)
            if score.cost > stage.hopeless or (link.rules.bent_closure and score.nrmsd < math.inf):
                break
        excess = 0.0 if stage != trial.stages[0] else score.cost - stage.hopeless
        fitted, miss = fitted + 1, min(miss, excess) if fitted else excess
        if score.nrmsd == math.inf:
            continue
        place_atoms(chain, link, connectors, size)
        atoms = chain.first[size.connectors]
        for atom in range(atoms):
            put(found.xyz[count], atom, row(chain.xyz, atom))
        notes = found.notes[count]
        notes[0], notes[1], notes[2], notes[3] = which, atoms, score.nrmsd, score.cost
        count += 1
        if count == len(found.notes):
            break
    return count, steps


class PathBuilder:
    """Builds paths between the endpoints of one scene. Its results depend on its arguments alone."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._connectors = connector_tables(scene.model)
        self._chain, self._fit, self._arcs = empty_chain(self._connectors), empty_fit(), empty_arcs()
        self._guides: dict[int, Guide] = {}

    @cached_property
    def _terrain(self) -> Terrain:
        obstacles = self.scene.obstacles
        return make_terrain(obstacles.xyz, obstacles.radii + self.scene.model.radii[6] + _ROOM)

    def guide(self, end: int) -> Guide:
        if end not in self._guides:
            origin, outward = self.scene.frames[end, :2]
            self._guides[end] = make_guide(self._terrain, origin + AHEAD * outward)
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
        scene, (start, end) = among or self.scene, ends
        link = LinkEnds(
            scene.frames.take(ends, axis=0),
            (scene.joints.item(start), scene.joints.item(end)),
            tuple(scene.anchors[end].tolist()),
            scene.obstacles.bonds[start],
            scene.obstacles.bonds[end],
            scene.bed,
            rules_of(scene.model),
        )
        if scene.model.bent_closure:
            trial = Trial(sequences, attempts, _BENT_STAGES, _PATIENCE)
        else:
            # One sequence's miss says little of the next.
            trial = Trial(sequences, attempts, _RIGID_STAGES, math.inf)
        found = Found(np.empty((enough, *self._chain.xyz.shape)), np.empty((enough, 4)))
        scratch = (self._chain, self._fit, Growth(self.guide(end), self._arcs, random))
        count, steps = _attempt(trial, link, self._connectors, scene.space, scratch, found)
        paths = []
        for xyz, (which, atoms, nrmsd, _) in zip(found.xyz, found.notes[:count].tolist(), strict=False):
            connectors = tuple(kind for kind in sequences[int(which)].tolist() if kind >= 0)
            paths.append(LinkPath(start, end, connectors, xyz[: int(atoms)].copy(), nrmsd))
        return Built(paths, found.notes[:count, 3].tolist(), steps)
