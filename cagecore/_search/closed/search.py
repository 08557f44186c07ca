"""Try many frames cheaply, then rebuild the links of the most promising ones with more care."""

from typing import NamedTuple

import numpy as np

from cagecore._core.design import Assembly, Counters, Layout, Progress, SearchResult
from cagecore._core.molecule import Molecule
from cagecore._core.pool import Pool
from cagecore._core.settings import Settings
from cagecore._geometry.random import random_state
from cagecore._models.model import Model
from cagecore._paths.builder import PathBuilder
from cagecore._paths.connectors import connector_tables
from cagecore._paths.scene import make_scene
from cagecore._paths.sequences import draw_sequences
from cagecore._search.closed.plan import Plan, Planner
from cagecore._search.closed.prospect import Piece, Prospector
from cagecore._search.effort import Clock
from cagecore._trees.chunks import Link

E = dict(frames=60, attempts=100, polish=1000, chosen=1.5)


class Frame(NamedTuple):
    plan: Plan
    pieces: dict[Link, Piece]
    prospect: float


class _Framer:
    def __init__(self, guest: Molecule, layout: Layout, model: Model, settings: Settings) -> None:
        self._guest, self._model, self._settings = guest, model, settings
        self._planner, self._prospector = Planner(guest, layout, model), Prospector(guest, model)

    def draft(self, number: int) -> Frame | None:
        rng = np.random.default_rng([self._settings.seed, number])
        plan = next(filter(None, (self._planner.plan(rng) for _ in range(8))), None)
        return plan and self.build(Frame(plan, {}, 0.0), E["attempts"], number)

    def build(self, frame: Frame, attempts: int, key: int) -> Frame | None:
        plan, pieces, prospector = frame.plan, dict(frame.pieces), self._prospector
        builder = PathBuilder(make_scene(self._guest, plan.layout, self._model))
        scene, hidden = builder.scene, prospector.of_layout(plan.layout)
        reserved = scene.carbons_of([end for link in plan.links for end in link])
        gaps = {
            link: float(np.linalg.norm(scene.frames[link[0], 0] - scene.frames[link[1], 0]))
            for link in plan.links
        }
        random = random_state(self._settings.seed, key, attempts)
        for link in sorted(plan.links, key=gaps.__getitem__):
            others = [piece for other, piece in pieces.items() if other != link]
            among = scene.with_atoms([reserved, *(scene.atoms_of(piece.path) for piece in others)])
            options = [pieces[link]] if link in pieces else []
            for stretch in (0, 5):
                for ends in (link, link[::-1]):
                    joints = (int(scene.joints[ends[0]]), int(scene.joints[ends[1]]))
                    spans = (1.05 * gaps[link] + 0.5 + stretch, 1.4 * gaps[link] + 5 + stretch)
                    sequences = draw_sequences(
                        connector_tables(self._model), joints, spans, (attempts // 2, 24), random
                    )
                    built = builder.build(ends, sequences, len(sequences), 40, random, among)
                    options += [
                        prospector.piece(path, scene.atoms_of(path).radii, cost)
                        for path, cost in zip(built.paths, built.costs, strict=True)
                    ]
                if options:
                    break
            else:
                return None
            pieces[link] = max(
                options, key=lambda piece: prospector.prospect(plan.layout, hidden, [*others, piece])
            )
        return Frame(plan, pieces, prospector.prospect(plan.layout, hidden, list(pieces.values())))


def search_frames(
    guest: Molecule, layout: Layout, model: Model, settings: Settings, pool: Pool
) -> SearchResult:
    clock, framer = Clock(pool, settings.time_limit), _Framer(guest, layout, model, settings)
    frames = [frame for _, frame in clock.run(framer.draft, range(E["frames"])) if frame]
    counters = Counters(trees_tried=E["frames"], cages_found=len(frames))
    frames.sort(key=lambda frame: -frame.prospect)
    frames = frames[: int(E["chosen"] * settings.keep)]
    frames = [
        frame for _, frame in clock.run(lambda i: framer.build(frames[i], E["polish"], i), range(len(frames)))
    ]
    frames.sort(key=lambda frame: -frame.prospect)
    search_frames.frames = frames
    assemblies = [Assembly(f.plan.layout, tuple(piece.path for piece in f.pieces.values())) for f in frames]
    return SearchResult(assemblies, Progress("time_limit" if clock.expired else "effort", -1, counters))
