"""Build the paths of one planned frame."""

from cagecore._core.arrays import Ints
from cagecore._core.design import Link
from cagecore._core.molecule import Molecule
from cagecore._generators.frames.plan import FramePlan
from cagecore._generators.frames.scoring import FrameScorer, ScoredPath
from cagecore._models.model import Model
from cagecore._paths.builder import PathBuilder
from cagecore._paths.connectors import connector_tables
from cagecore._paths.scene import Scene, make_scene
from cagecore._paths.sequences import draw_sequences

_MOST_OPTIONS = 60
_COMPARED = 12  # of those, the least strained
_DETOURS = (0.0, 0.0, 5.0)  # Å of extra length, by try


class FrameBuilder:
    def __init__(self, guest: Molecule, plan: FramePlan, model: Model, max_length: int, random: Ints) -> None:
        self._plan, self._max_length, self._random = plan, max_length, random
        self._builder = PathBuilder(make_scene(guest, plan.layout, model))
        self.scorer = FrameScorer(guest, plan.layout, model)
        self.partial_paths = self.paths = 0

    def build(self, pieces: dict[Link, ScoredPath], attempts: int) -> dict[Link, ScoredPath]:
        """Give each link its best path beside the others, which may be the one it has. Empty on failure."""
        scene, gaps, pieces = self._builder.scene, self._plan.gaps, dict(pieces)
        reserved = scene.carbons_of([end for link in gaps for end in link])
        # Short links are the likeliest to fail.
        for link in sorted(gaps, key=gaps.__getitem__):
            others = [piece for other, piece in pieces.items() if other != link]
            among = scene.with_atoms([reserved, *(scene.atoms_of(piece.path) for piece in others)])
            options = [pieces[link]] if link in pieces else []
            for detour in _DETOURS:
                for ends in (link, link[::-1]):
                    options += self._options(ends, gaps[link], detour, attempts // 2, among)
                if options:
                    break
            else:
                return {}
            pieces[link] = max(options, key=lambda piece: self.scorer.score([*others, piece]))
        return pieces

    def _options(
        self, ends: Link, gap: float, detour: float, attempts: int, among: Scene
    ) -> list[ScoredPath]:
        joints = (int(among.joints[ends[0]]), int(among.joints[ends[1]]))
        # From just enough to reach, to enough to go round a part of the guest.
        spans = (1.05 * gap + 1.5 + detour, 1.4 * gap + 6 + detour)
        shape = (attempts, self._max_length)
        sequences = draw_sequences(connector_tables(among.model), joints, spans, shape, self._random)
        built = self._builder.build(ends, sequences, len(sequences), _MOST_OPTIONS, self._random, among)
        self.partial_paths += built.partial_paths
        self.paths += len(built.paths)
        best = sorted(zip(built.paths, built.costs, strict=True), key=lambda found: found[1])[:_COMPARED]
        return [self.scorer.piece(path, cost) for path, cost in best]
