"""Solve the closure: adjust a near miss's torsions by damped least squares."""

import math
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._geometry.jit import inline, inner
from cagecore._geometry.space import Space
from cagecore._geometry.vectors import norm
from cagecore._paths.chain import MOST_CONNECTORS, Chain, Link, Size, departure, place_atoms
from cagecore._paths.connectors import Connectors
from cagecore._paths.residuals import (
    MOST_RESIDUALS,
    Residuals,
    bent_closure,
    overlaps,
    rigid_closure,
    rigid_errors,
)


class Stage(NamedTuple):
    """Soft weights first find the basin; stiff ones then press the chain inside its limits."""

    closure: float  # the wall at the tolerances of a bent closure; the weight of a rigid one
    overlap: float
    steps: int
    hopeless: float  # the cost over which a chain that has stopped improving is dropped


class Fit(NamedTuple):
    """Scratch space."""

    values: Floats  # (2, residuals) at the present torsions and at the trial ones
    jacobians: Floats
    gram: Floats
    work: Floats  # (3, most of residuals and torsions)
    torsions: Floats  # the present ones


class Score(NamedTuple):
    cost: float
    nrmsd: float  # infinite unless the chain is a valid path
    residuals: int


def empty_fit() -> Fit:
    torsions = MOST_CONNECTORS + 1
    return Fit(
        np.zeros((2, MOST_RESIDUALS)),
        np.zeros((2, MOST_RESIDUALS, torsions)),
        np.zeros((MOST_RESIDUALS, MOST_RESIDUALS)),
        np.zeros((3, max(MOST_RESIDUALS, torsions))),
        np.zeros(torsions),
    )


@inner
def _score(
    residuals: Residuals,
    chain: Chain,
    link: Link,
    connectors: Connectors,
    space: Space,
    size: Size,
    stage: Stage,
) -> Score:
    place_atoms(chain, link, connectors, size)
    if link.rules.bent_closure:
        count, errors = bent_closure(residuals, chain, link, size, stage.closure)
    else:
        count = rigid_closure(residuals, chain, link, size, stage.closure)
        errors = rigid_errors(chain, link, size, connectors.half_bonds[chain.sequence[size.rigid - 1]])
    count, clear = overlaps(residuals, count, chain, link, space, size, stage.overlap)
    cost = 0.0
    for i in range(count):
        cost += residuals.values[i] ** 2
    for k in range(size.torsions):
        if chain.preferred[k, 2] > 0:
            cost += (chain.preferred[k, 2] * departure(chain, k, chain.torsions[k])) ** 2
    valid = clear and max(abs(errors[0]), abs(errors[1]), abs(errors[2])) < 0.999
    return Score(cost, norm(errors) if valid else math.inf, count)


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


@inner
def _step(fit: Fit, residuals: Residuals, count: int, chain: Chain, torsions: int, damping: float) -> None:
    """Set the chain's torsions one damped Gauss–Newton step from `fit.torsions`.

    It solves for the residuals' multipliers, as there are usually fewer of those than torsions.
    """
    give, drift, multipliers, jacobian = fit.work[0], fit.work[1], fit.work[2], residuals.jacobian
    for k in range(torsions):
        stiffness = chain.preferred[k, 2] ** 2
        give[k] = 1 / (damping + stiffness)
        drift[k] = -give[k] * stiffness * departure(chain, k, fit.torsions[k]) if stiffness > 0 else 0.0
    for i in range(count):
        multipliers[i] = residuals.values[i]
        for k in range(torsions):
            multipliers[i] += jacobian[i, k] * drift[k]
        for j in range(i + 1):
            entry = 1.0 if i == j else 0.0
            for k in range(torsions):
                entry += jacobian[i, k] * jacobian[j, k] * give[k]
            fit.gram[i, j] = entry
    _solve(fit.gram, multipliers, count)
    for k in range(torsions):
        pull = 0.0
        for i in range(count):
            pull += jacobian[i, k] * multipliers[i]
        chain.torsions[k] = fit.torsions[k] + drift[k] - give[k] * pull


@inline
def _copy(source: Floats, target: Floats, count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@inner
def descend(
    fit: Fit, chain: Chain, link: Link, connectors: Connectors, space: Space, size: Size, stage: Stage
) -> Score:
    """Levenberg–Marquardt from the chain's torsions, which it leaves at the best it found."""
    best, side, damping, slow = Score(math.inf, math.inf, 0), 0, 12.0 + stage.overlap, 0
    for _ in range(stage.steps):
        residuals = Residuals(fit.values[side], fit.jacobians[side])
        trial = _score(residuals, chain, link, connectors, space, size, stage)
        gain = best.cost - trial.cost
        if gain > 0:
            best, side, damping = trial, 1 - side, damping / 3
            _copy(chain.torsions, fit.torsions, size.torsions)
        else:
            damping *= 5
        excess = best.cost - stage.hopeless
        slow = slow + 1 if gain < max(0.12 * excess, 0.004 * best.cost) else 0
        if slow == 3 or best.cost < 1e-5:
            break
        residuals = Residuals(fit.values[1 - side], fit.jacobians[1 - side])
        _step(fit, residuals, best.residuals, chain, size.torsions, damping)
    _copy(fit.torsions, chain.torsions, size.torsions)
    return best
