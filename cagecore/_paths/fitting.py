"""Solve the closure: adjust a near miss's torsions by damped least squares."""

import math
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.integers import as_variable, lowest_bit
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.rows import add_rows, copy, fill, inner_product, multiply, zero_rows
from cagecore._geometry.space import Space
from cagecore._geometry.vectors import norm
from cagecore._paths.chain import MOST_CONNECTORS, Chain, LinkEnds, Size, departure, place_atoms
from cagecore._paths.connectors import Connectors
from cagecore._paths.residuals import (
    MOST_RESIDUALS,
    Residuals,
    bent_closure,
    overlaps,
    rigid_closure,
    rigid_errors,
)

# Set by trial; `benchmarks.peer` shows what a change does to the authors' layouts.
_ACTIVE_SETS = 4  # tries to settle which limits a step would pass
_FIRST_DAMPING = 8.0
_EASING, _TIGHTENING = 3, 5  # of the damping, after a step that gains and one that does not
_LEAST_GAIN = 0.003  # of the cost: a step that gains less is slow, however hopeful the chain
_SOLVED = 1e-5  # a cost
# A descent ends after two steps that each gain less than this share of the way to a hopeful cost.
# A refused step counts as half of one.
_PACE = 0.15
_PATIENCE = 4


class FitStage(NamedTuple):
    """Soft weights first find the basin; stiff ones then press the chain inside its limits."""

    closure: float  # the wall at the tolerances of a bent closure; the weight of a rigid one
    overlap: float  # the weight of atoms that are too close; at 0 they are not looked for
    foresight: float  # Å: how near a pair must be to its limit for a step to heed it
    steps: int
    hopeless: float  # the cost over which a chain that has stopped improving is dropped


class Fit(NamedTuple):
    """Scratch space."""

    values: Floats  # (2, residuals) at the present torsions and at the trial ones
    jacobians: Floats
    work: Floats  # (3, torsions) how freely each turns, its step if no residual counted, and its step
    torsions: Floats  # the present ones
    # A step takes in its residuals one at a time. In that order:
    active: Ints  # their numbers
    responses: Floats  # (residuals, torsions) how the step gives way to each, after those before it
    gains: Floats  # (residuals, 2) the inverse of each one's pivot, and how far it moved the step


class FitScore(NamedTuple):
    cost: float
    nrmsd: float  # infinite unless the chain is a valid path
    targets: int  # the first residuals should be 0; the rest are limits, which should not be positive
    residuals: int


def empty_fit() -> Fit:
    rows = zero_rows(4 + 3 * MOST_RESIDUALS, MOST_CONNECTORS + 1)
    by_residual = rows[4:].reshape(3, MOST_RESIDUALS, -1)
    return Fit(
        values=np.empty((2, MOST_RESIDUALS)),
        jacobians=by_residual[:2],
        work=rows[:3],
        torsions=rows[3],
        active=np.empty(MOST_RESIDUALS, dtype=np.int64),
        responses=by_residual[2],
        gains=np.empty((MOST_RESIDUALS, 2)),
    )


@inline
def _score(
    residuals: Residuals,
    chain: Chain,
    link: LinkEnds,
    connectors: Connectors,
    space: Space,
    size: Size,
    stage: FitStage,
) -> FitScore:
    place_atoms(chain, link, connectors, size)
    if link.rules.bent_closure:
        count, errors = bent_closure(residuals, chain, link, size, stage.closure)
    else:
        count = rigid_closure(residuals, chain, link, size, stage.closure)
        errors = rigid_errors(chain, link, size, connectors.half_bonds[chain.sequence[size.rigid - 1]])
    targets = 3 if link.rules.bent_closure else count
    clear = False
    if stage.overlap > 0:
        count, clear = overlaps(residuals, count, chain, link, space, size, (stage.overlap, stage.foresight))
    cost = 0.0
    for i in range(count):
        if i < targets or residuals.values[i] > 0:
            cost += residuals.values[i] ** 2
    for k in range(size.torsions):
        if chain.preferred[k, 2] > 0:
            cost += (chain.preferred[k, 2] * departure(chain, k, chain.torsions[k])) ** 2
    valid = clear and max(abs(errors[0]), abs(errors[1]), abs(errors[2])) < 0.999
    return FitScore(cost, norm(errors) if valid else math.inf, targets, count)


@inline
def _take_in(fit: Fit, residuals: Residuals, residual: int, count: int, torsions: int) -> None:
    """Make the step heed one more residual, after `count` others, by recursive least squares.

    That needs no matrix over the torsions, and leaves the work on the earlier residuals as it is.
    """
    mine, response, step = residuals.jacobian[residual], fit.responses[count], fit.work[2]
    multiply(response, mine, fit.work[0], torsions)
    for earlier in range(count):
        shared = inner_product(fit.responses[earlier], mine, torsions)
        add_rows(response, fit.responses[earlier], (-shared * fit.gains[earlier, 0],), torsions)
    gain = 1 / (1 + max(inner_product(response, mine, torsions), 0.0))
    move = -gain * (residuals.values[residual] + inner_product(step, mine, torsions))
    add_rows(step, response, (move,), torsions)
    fit.active[count], fit.gains[count, 0], fit.gains[count, 1] = residual, gain, move


@inline
def _step(
    fit: Fit, residuals: Residuals, score: FitScore, chain: Chain, torsions: int, damping: float
) -> None:
    """Set the chain's torsions one damped Gauss–Newton step from `fit.torsions`.

    A limit counts only where the step would pass it, so the step is redone until those limits settle.
    """
    give, drift, step = fit.work[0], fit.work[1], fit.work[2]
    fill(give, 1 / damping, torsions)
    fill(drift, 0.0, torsions)
    fill(step, 0.0, torsions)
    for k in range(torsions):
        stiffness = chain.preferred[k, 2] ** 2
        if stiffness > 0:
            give[k] = 1 / (damping + stiffness)
            drift[k] = -give[k] * stiffness * departure(chain, k, fit.torsions[k])
    before, count = -1, 0
    for _ in range(_ACTIVE_SETS):
        chosen = (1 << score.targets) - 1
        for i in range(score.targets, score.residuals):
            chosen |= (residuals.values[i] + inner_product(residuals.jacobian[i], step, torsions) > 0) << i
        if chosen == before:
            break
        before, taken, count = chosen, count, as_variable(0)
        copy(step, drift, torsions)
        # The last try's work holds as far as its first residual that no longer counts.
        while count < taken and chosen >> fit.active[count] & 1:
            add_rows(step, fit.responses[count], (fit.gains[count, 1],), torsions)
            chosen, count = chosen ^ 1 << fit.active[count], count + 1
        while chosen:
            _take_in(fit, residuals, lowest_bit(chosen), count, torsions)
            chosen, count = chosen & chosen - 1, count + 1
    copy(chain.torsions, fit.torsions, torsions)
    add_rows(chain.torsions, step, (1.0,), torsions)


@inner
def descend(
    fit: Fit, chain: Chain, link: LinkEnds, connectors: Connectors, space: Space, size: Size, stage: FitStage
) -> FitScore:
    """Levenberg–Marquardt from the chain's torsions, which it leaves at the best it found."""
    best, side, damping, slow = FitScore(math.inf, math.inf, 0, 0), 0, _FIRST_DAMPING, 0
    for _ in range(stage.steps):
        residuals = Residuals(fit.values[side], fit.jacobians[side])
        trial = _score(residuals, chain, link, connectors, space, size, stage)
        gain = best.cost - trial.cost
        if gain > 0:
            best, side, damping = trial, 1 - side, damping / _EASING
            copy(fit.torsions, chain.torsions, size.torsions)
        else:
            damping *= _TIGHTENING
        excess = best.cost - stage.hopeless
        slow = 0 if gain > max(_PACE * excess, _LEAST_GAIN * best.cost) else slow + (2 if gain > 0 else 1)
        if slow >= _PATIENCE or best.cost < _SOLVED:
            break
        residuals = Residuals(fit.values[1 - side], fit.jacobians[1 - side])
        _step(fit, residuals, best, chain, size.torsions, damping)
    copy(chain.torsions, fit.torsions, size.torsions)
    return best
