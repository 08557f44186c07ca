"""Solve the closure: adjust a near miss's torsions by damped least squares."""

import math
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.space import Space
from cagecore._geometry.vectors import norm
from cagecore._paths.chain import MOST_CONNECTORS, Chain, LinkEnds, Size, departure, place_atoms
from cagecore._paths.connectors import Connectors
from cagecore._paths.residuals import (
    MOST_RESIDUALS,
    Residuals,
    bent_closure,
    lifts,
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
    lift: float  # the weight of a connector's height above the guest
    steps: int
    hopeless: float  # the cost over which a chain that has stopped improving is dropped


class Fit(NamedTuple):
    """Scratch space."""

    values: Floats  # (2, residuals) at the present torsions and at the trial ones
    jacobians: Floats
    gram: Floats
    work: Floats  # (4, most of residuals and torsions)
    torsions: Floats  # the present ones
    active: Ints


class FitScore(NamedTuple):
    cost: float
    nrmsd: float  # infinite unless the chain is a valid path
    targets: int  # the first residuals should be 0; the rest are limits, which should not be positive
    residuals: int


def empty_fit() -> Fit:
    torsions = MOST_CONNECTORS + 1
    return Fit(
        np.zeros((2, MOST_RESIDUALS)),
        np.zeros((2, MOST_RESIDUALS, torsions)),
        np.zeros((MOST_RESIDUALS, MOST_RESIDUALS)),
        np.zeros((4, max(MOST_RESIDUALS, torsions))),
        np.zeros(torsions),
        np.zeros(MOST_RESIDUALS, dtype=np.int64),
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
    if stage.lift > 0:
        count = lifts(residuals, count, chain, link, size, stage.lift)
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
def _solve(gram: Floats, values: Floats, count: int) -> None:
    """Cholesky, in place, from the lower triangle."""
    for i in range(count):
        for j in range(i + 1):
            entry = gram[i, j]
            for k in range(j):
                entry -= gram[i, k] * gram[j, k]
            gram[i, j] = entry * gram[j, j] if j < i else 1 / math.sqrt(max(entry, 1e-12))
        for k in range(i):
            values[i] -= gram[i, k] * values[k]
        values[i] *= gram[i, i]
    for i in range(count - 1, -1, -1):
        for k in range(i + 1, count):
            values[i] -= gram[k, i] * values[k]
        values[i] *= gram[i, i]


@inline
def _solve_active(fit: Fit, jacobian: Floats, values: Floats, count: int, torsions: int) -> None:
    """The step for the first `count` residuals of `fit.active`.

    It solves for the residuals' multipliers, as there are usually fewer of those than torsions.
    """
    give, drift, multipliers, step = fit.work[0], fit.work[1], fit.work[2], fit.work[3]
    for i in range(count):
        mine = jacobian[fit.active[i]]
        multipliers[i] = values[fit.active[i]] + _inner_product(mine, drift, torsions)
        for k in range(torsions):
            step[k] = mine[k] * give[k]
        for j in range(i + 1):
            fit.gram[i, j] = (i == j) + _inner_product(step, jacobian[fit.active[j]], torsions)
    _solve(fit.gram, multipliers, count)
    for k in range(torsions):
        pull = 0.0
        for i in range(count):
            pull += jacobian[fit.active[i], k] * multipliers[i]
        step[k] = drift[k] - give[k] * pull


@inline
def _step(
    fit: Fit, residuals: Residuals, score: FitScore, chain: Chain, torsions: int, damping: float
) -> None:
    """Set the chain's torsions one damped Gauss–Newton step from `fit.torsions`.

    A limit counts only where the step would pass it, so the step is redone until those limits settle.
    """
    give, drift, step = fit.work[0], fit.work[1], fit.work[3]
    for k in range(torsions):
        stiffness = chain.preferred[k, 2] ** 2
        give[k], step[k] = 1 / (damping + stiffness), 0.0
        drift[k] = -give[k] * stiffness * departure(chain, k, fit.torsions[k]) if stiffness > 0 else 0.0
    before = -1
    for _ in range(_ACTIVE_SETS):
        count, chosen = 0, 0
        for i in range(score.residuals):
            if (
                i < score.targets
                or residuals.values[i] + _inner_product(residuals.jacobian[i], step, torsions) > 0
            ):
                fit.active[count] = i
                count, chosen = count + 1, chosen | 1 << i
        if chosen == before:
            break
        _solve_active(fit, residuals.jacobian, residuals.values, count, torsions)
        before = chosen
    for k in range(torsions):
        chain.torsions[k] = fit.torsions[k] + step[k]


@inline
def _inner_product(a: Floats, b: Floats, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[k] * b[k]
    return total


@inline
def _copy(source: Floats, target: Floats, count: int) -> None:
    for k in range(count):
        target[k] = source[k]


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
            _copy(chain.torsions, fit.torsions, size.torsions)
        else:
            damping *= _TIGHTENING
        excess = best.cost - stage.hopeless
        slow = 0 if gain > max(_PACE * excess, _LEAST_GAIN * best.cost) else slow + (2 if gain > 0 else 1)
        if slow >= _PATIENCE or best.cost < _SOLVED:
            break
        residuals = Residuals(fit.values[1 - side], fit.jacobians[1 - side])
        _step(fit, residuals, best, chain, size.torsions, damping)
    _copy(fit.torsions, chain.torsions, size.torsions)
    return best
