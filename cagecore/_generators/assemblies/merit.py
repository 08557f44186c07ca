"""What makes a cage better than another. A rule of thumb, tuned on the guests of benchmarks/synthetic.py."""

import math
from collections.abc import Collection

# Each weight is in kcal/mol of selectivity.
_BINDING = 0.45
_STRONG, _PAST_STRONG = -25.0, 0.2  # against decoys, binding past this many kcal/mol has the lesser weight
_OPENING, _FREE_OPENING = 0.6, 1.5  # beyond what the binding score has already paid
_ENOUGH_ENCLOSURE = 0.64
_OPEN_SIDES, _OPEN_SIDES_ALONE = 32.0, 8.0  # without decoys, nothing needs to be shut out
_DONOR, _HEAVY_ATOM = 0.5, 0.045  # from a regression on the margins of 2,000 hosts
_STEP = 0.4
_SOFTNESS = 1.5  # kcal/mol; decoys within about this of the best one count too
_ENOUGH_SELECTIVITY, _BEYOND = 6.0, 0.3  # past a margin this wide, more counts for less


def open_sides(enclosure: float, *, selective: bool) -> float:
    """What a host pays for hiding only this share of the guest's view."""
    return (_OPEN_SIDES if selective else _OPEN_SIDES_ALONE) * max(_ENOUGH_ENCLOSURE - enclosure, 0)


def promiscuity(donors: int, heavy_atoms: int) -> float:
    """What a host is expected to lose to decoys, before any is tried. Size and donors serve them too."""
    return _DONOR * donors + _HEAVY_ATOM * heavy_atoms


def merit(
    binding: float,
    opening: float,
    enclosure: float,
    steps: int,
    margins: Collection[float] = (),
    *,
    selective: bool = True,
) -> float:
    """Lower is better. `margins` holds each decoy's binding energy less the guest's, in kcal/mol.

    Once there is one margin, a further one can only make the merit worse.
    """
    total = (
        _BINDING * binding
        + _OPENING * max(opening - _FREE_OPENING, 0)
        + open_sides(enclosure, selective=selective)
        + _STEP * steps
    )
    if not margins:
        return total
    total += (_BINDING - _PAST_STRONG) * max(_STRONG - binding, 0)
    least = min(margins)
    selectivity = least - _SOFTNESS * math.log(sum(math.exp((least - m) / _SOFTNESS) for m in margins))
    return total - selectivity + (1 - _BEYOND) * max(selectivity - _ENOUGH_SELECTIVITY, 0)
