"""The generator's steps: one task for a guest, which designs, scores and verifies its cages."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from cagecore._binding.score import Host, bind, rivals
from cagecore._blocks.block import Block
from cagecore._blocks.library import library, own_blocks
from cagecore._blocks.reactions import Reaction, reactions
from cagecore._core.context import Context
from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, Measures, SetResult
from cagecore._core.settings import Settings, cages_to_keep
from cagecore._energy import kernels
from cagecore._generators.assemblies.candidates import Candidate
from cagecore._generators.assemblies.effort import EFFORTS, WITHOUT_DECOYS
from cagecore._generators.assemblies.empty import NO_GUEST
from cagecore._generators.assemblies.funnel import Entry, best, narrow
from cagecore._generators.assemblies.guests import make_targets, search_guests
from cagecore._generators.assemblies.layouts import Work, find_layouts
from cagecore._generators.assemblies.merit import merit
from cagecore._generators.assemblies.proposals import propose
from cagecore._generators.assemblies.recipe import first_fault, smiles_of
from cagecore._generators.assemblies.scaffolds import can_close, make_scaffolds
from cagecore._generators.protocol import NO_BINDING, Plan, Task
from cagecore._geometry.jit import compile_once

_WEAKEST = -3.0  # kcal/mol; a score that is no lower is within its own noise
_REUSE_PRICE = 1.5  # in units of merit, among the cages that are kept
_WEAKER = 6.0  # in units of merit without decoys: a cage this far behind the best may not lead on selectivity


def check(context: Context) -> list[str]:
    """A warning for each of the user's blocks that is of no use. Raises if those left can make no cage."""
    settings, (blocks, warnings) = context.settings, own_blocks(context.blocks)
    if settings.only_blocks and not can_close(blocks, _reactions(settings)):
        causes = "".join(f"; {warning}" for warning in warnings)
        raise CagecoreError(
            f"blocks: no two of them react to give a cage that survives {settings.solvent}{causes}"
        )
    return warnings


@cache
def compile_kernels(settings: Settings) -> None:
    kernels.compile_kernels()
    blocks = [Block.from_smiles(smiles) for smiles in ("NCCN", "O=CC=O")]
    scaffold = make_scaffolds(blocks, [reactions()["imine"]], 1, Context(settings))[0]

    def exercise() -> None:
        find_layouts(scaffold, NO_GUEST, Work(1, 1, 1), (0,), 1)

    compile_once(exercise)


def make_tasks(guest: Molecule, context: Context) -> Plan:
    return Plan([Task(None, SetResult(0))], 1.0)


def make_cages(guest: Molecule, task: Task, context: Context) -> SetResult:
    """The guest's best cages, each with its recipe and its binding scores."""
    settings, named = context.settings, rivals(guest, context)
    effort = (EFFORTS if named else WITHOUT_DECOYS)[settings.effort]
    compile_kernels(settings)
    own, *others = search_guests([guest, *named.values()], effort, context)
    if isinstance(own, str):
        return replace(task.blank, reason=own)
    decoys = {name: decoy for name, decoy in zip(named, others, strict=True) if not isinstance(decoy, str)}

    scaffolds = make_scaffolds(_blocks(guest, context), _reactions(settings), effort.starts, context)
    proposals = propose(scaffolds, make_targets(own, effort.conformers, context), effort, context)
    if not proposals:
        return replace(task.blank, reason=f"{NO_BINDING}no recipe closes round the guest")
    entries = narrow(proposals, scaffolds, own, decoys, effort, context)
    if not entries:
        return replace(task.blank, reason=f"{NO_BINDING}no cage that was built keeps the guest inside")

    entries = best(entries, cages_to_keep(settings), _REUSE_PRICE)
    hosts = [_host(entry.candidate) for entry in entries]
    scores = bind(hosts, guest, replace(context, settings=replace(settings, effort=effort.scoring)))
    finished = context.pool.map(lambda pair: _finish(*pair), list(zip(entries, scores, strict=True)))
    if cages := [cage for cage in finished if isinstance(cage, Cage)]:
        return replace(task.blank, cages=_strong(cages))
    return replace(task.blank, reason=str(finished[0]))


def _reactions(settings: Settings) -> list[Reaction]:
    return [reaction for reaction in reactions().values() if settings.solvent not in reaction.cleaved_in]


def _blocks(guest: Molecule, context: Context) -> list[Block]:
    """The library's cations are for anions, and for water: elsewhere they would hold their counter-ions."""
    cations = guest.charges.sum() < 0 or context.settings.solvent == "water"
    stock = [] if context.settings.only_blocks else [b for b in library() if cations or b.role != "cationic"]
    return list(dict.fromkeys([*stock, *own_blocks(context.blocks)[0]]))


def _host(candidate: Candidate) -> Host:
    """The decoys start from their best poses so far, as the guest does, or selectivity would be flattered."""
    decoy_poses = {name: poses[0] for name, poses in candidate.decoy_poses.items() if poses}
    return Host(candidate.host, candidate.poses[0], candidate.shapes, decoy_poses)


def _finish(entry: Entry, measures: Measures) -> Cage | str:
    """The verified cage in its bound shape, or why it is not stored."""
    recipe, host = entry.candidate.recipe, entry.candidate.host
    if reason := measures.value("binding_reason"):
        return f"the best cage could not be scored: {reason}"
    if (energy := measures.value("binding_energy")) > _WEAKEST:
        return f"{NO_BINDING}the best cage scores {energy:.1f} kcal/mol"
    molecule = replace(host, xyz=measures.coordinates["bound"][: len(host)])
    if fault := first_fault(recipe, molecule):
        return f"the best cage failed verification: {fault}"
    values = {
        "precursors": recipe.precursors,
        "reaction": recipe.reaction.name,
        "topology": recipe.topology.name,
        "steps": recipe.steps,
    }
    measures = replace(measures, values={**measures.values, **values})
    return Cage(molecule, smiles_of(molecule), macrocycles=recipe.macrocycles, measures=measures)


def _strong(cages: Sequence[Cage]) -> tuple[Cage, ...]:
    """Without the cages that are more selective than the best one only by binding much worse."""

    def judged(cage: Cage, decoys: bool) -> float:
        names = "binding_energy", "opening_energy", "bound_enclosure", "steps"
        binding, opening, enclosure, steps = map(cage.measures.value, names)
        margins = [other - binding for other in cage.measures.decoys.values() if decoys and other == other]
        return merit(binding, opening, enclosure, steps, margins)

    first = min(cages, key=lambda cage: judged(cage, True))
    return tuple(
        cage
        for cage in cages
        if judged(cage, False) < judged(first, False) + _WEAKER
        or not cage.measures.value("selectivity") > first.measures.value("selectivity")
    )
