"""Preconditioned L-BFGS and Langevin dynamics on the terms of `terms.py`, in its padded float32 arrays."""

import math

from cagecore._core.arrays import Floats, Ints
from cagecore._energy.simd import WIDTH, broadcast, if_less, load, store, total
from cagecore._energy.stiffness import Factor, Pattern, compliance, factorise, solve
from cagecore._energy.terms import Terms, add_bonded, evaluate, non_bonded
from cagecore._geometry.jit import inner, kernel
from cagecore._geometry.random import uniform

MEMORY = 8  # the steps that L-BFGS remembers
_LONGEST_STEP = 0.4  # Å, of any coordinate
_ROUNDING = 2e-6  # kcal/mol for each atom: single precision may raise the energy by this much
_BACKTRACKS = 8
# Tuned on the time that shaken cages of 110 to 180 atoms take to relax.
_MODEL_STEPS = 10  # that one factorisation of the preconditioner serves
_TETHER = 1.0  # kcal/mol/Å² added to it, and as much again for each kcal/mol/Å of the mean gradient

# Dynamics serves to sample, so all atoms weigh the same, which allows long steps.
_TIME_STEP = 0.0035  # ps
_ACCELERATION = 418.4 / 12  # Å/ps² for each kcal/mol/Å
_BOLTZMANN = 0.0019872  # kcal/mol/K
_FASTEST = 4.5  # in thermal speeds; the limit keeps a hot or clashing start from blowing up
_THERMOSTAT_STEPS = 25
_KEPT_SPEED = 0.85


@inner
def _masked(values: Floats, mobile: Floats) -> None:
    for i in range(values.size // WIDTH):
        store(values, i, load(values, i) * load(mobile, i))


@inner
def _evaluate(terms: Terms, mobile: Floats, x: Floats, gradient: Floats) -> float:
    energy = evaluate(terms, x, gradient)
    _masked(gradient, mobile)
    return energy


@inner
def _dot(a: Floats, b: Floats) -> float:
    even = odd = broadcast(0.0)
    for i in range(0, a.size // WIDTH, 2):
        even += load(a, i) * load(b, i)
        odd += load(a, i + 1) * load(b, i + 1)
    return total(even + odd)


@inner
def _combine(out: Floats, s: float, a: Floats, t: float, b: Floats) -> None:
    for i in range(out.size // WIDTH):
        store(out, i, s * load(a, i) + t * load(b, i))


@kernel
def minimise(
    terms: Terms,
    pattern: Pattern,
    factor: Factor,
    mobile: Floats,
    x: Floats,
    steps: int,
    limit: float,
    work: Floats,
    scalars: Floats,
) -> tuple[float, int]:
    """Move `x` downhill until the squared gradient is under `limit`. Returns the energy and the steps used.

    `mobile` is 1 or 0 for each coordinate. `work` (2 MEMORY + 4, *x.shape) and `scalars` (2, MEMORY) are
    zeroed scratch.
    """
    gradient, trial, new_gradient, direction = work[-1], work[-2], work[-3], work[-4]
    energy = _evaluate(terms, mobile, x, gradient)
    used, kept, scale = 1, 0, 1.0
    stale = used
    while used < steps and _dot(gradient, gradient) > limit:
        if used >= stale:
            tether = _TETHER * (1 + math.sqrt(_dot(gradient, gradient) / (3 * len(pattern.order))))
            factorise(pattern, factor, x, mobile, tether)
            stale = used + _MODEL_STEPS
        _combine(direction, -1.0, gradient, 0.0, gradient)
        oldest = max(kept - MEMORY, 0)
        for k in range(kept - 1, oldest - 1, -1):
            slot = k % MEMORY
            scalars[1, slot] = scalars[0, slot] * _dot(work[slot], direction)
            _combine(direction, 1.0, direction, -scalars[1, slot], work[MEMORY + slot])
        solve(pattern, factor, direction)
        _masked(direction, mobile)
        _combine(direction, scale, direction, 0.0, direction)
        for k in range(oldest, kept):
            slot = k % MEMORY
            share = scalars[1, slot] - scalars[0, slot] * _dot(work[MEMORY + slot], direction)
            _combine(direction, 1.0, direction, share, work[slot])

        length = 1.0
        if _dot(direction, direction) > _LONGEST_STEP**2:
            for atom in range(len(x)):
                for axis in range(3):
                    if abs(direction[atom, axis]) * length > _LONGEST_STEP:
                        length = _LONGEST_STEP / abs(direction[atom, axis])
        allowed, lower = energy + _ROUNDING * len(x) + 1e-7 * abs(energy), energy
        for _ in range(_BACKTRACKS):
            _combine(trial, 1.0, x, length, direction)
            lower = _evaluate(terms, mobile, trial, new_gradient)
            used += 1
            if lower <= allowed:
                break
            length *= 0.3
        if lower > allowed:
            if kept == 0:
                break
            kept, scale = 0, 1.0
            continue

        slot = kept % MEMORY
        step, change = work[slot], work[MEMORY + slot]
        _combine(step, 1.0, trial, -1.0, x)
        _combine(change, 1.0, new_gradient, -1.0, gradient)
        curvature = _dot(step, change)
        if curvature > 1e-14:
            scalars[0, slot], scale = 1 / curvature, curvature / compliance(pattern, factor, change)
            kept += 1
        else:
            kept, scale = 0, min(2 * scale, 4.0)
        _combine(x, 1.0, trial, 0.0, trial)
        energy, gradient, new_gradient = lower, new_gradient, gradient
    return energy, used


@kernel
def langevin(
    terms: Terms, mobile: Floats, x: Floats, heat: Floats, steps: int, state: Ints, work: Floats
) -> None:
    """Advance `x`, while the temperature goes from `heat[0]` to `heat[1]`. `work` (2, *x.shape) is zeroed."""
    gradient, velocity, fastest = work[0], work[1], 0.0
    for step in range(steps):
        if step % _THERMOSTAT_STEPS == 0:
            thermal = math.sqrt(_BOLTZMANN * _ACCELERATION * (heat[0] + (heat[1] - heat[0]) * step / steps))
            fastest = _FASTEST * thermal
            # Half of the first kick goes into potential energy. Uniform noise has a variance of 1/12.
            kick = thermal * math.sqrt(12 * (1 - _KEPT_SPEED**2 if step else 2.0))
            for atom in range(len(x)):
                for axis in range(3):
                    noise = kick * (uniform(state) - 0.5) * mobile[atom, axis]
                    velocity[atom, axis] = _KEPT_SPEED * velocity[atom, axis] + noise
        # Forces between atoms that are not bonded change slowly, so they act doubly at every other step.
        if step % 2 == 0:
            non_bonded(terms, x, gradient)
        _combine(gradient, 2.0 - 2 * (step % 2), gradient, 0.0, gradient)
        add_bonded(terms, x, gradient)
        _masked(gradient, mobile)
        for i in range(x.size // WIDTH):
            speed = load(velocity, i) - _TIME_STEP * _ACCELERATION * load(gradient, i)
            speed = if_less(speed, fastest, speed, fastest)
            speed = if_less(speed, -fastest, -fastest, speed)
            store(velocity, i, speed)
            store(x, i, load(x, i) + _TIME_STEP * speed)
