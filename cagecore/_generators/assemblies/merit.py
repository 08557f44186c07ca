"""What makes a cage better than another. A rule of thumb, tuned on the guests of benchmarks/synthetic.py."""

import math
from collections.abc import Collection

# Each weight is in kcal/mol of selectivity.
_BINDING = 0.45
_STRONG, _PAST_STRONG = -25.0, 0.2  # against decoys, binding past this many kcal/mol has the lesser weight
_OPENING, _FREE_OPENING = 0.6, 1.5  # beyond what the binding score has already paid
_OPEN_SIDES, _ENOUGH_ENCLOSURE = 40.0, 0.64
_STEP = 0.4
_SOFTNESS = 1.5  # kcal/mol; decoys within about this of the best one count too
_ENOUGH_SELECTIVITY, _BEYOND = 6.0, 0.3  # past a margin this wide, more counts for less


def merit(
    binding: float, opening: float, enclosure: float, steps: int, margins: Collection[float] = ()
) -> float:
    """Lower is better. `margins` holds each decoy's binding energy less the guest's, in kcal/mol.

    Once there is one margin, a further one can only make the merit worse.
    """
    total = (
        _BINDING * binding
        + _OPENING * max(opening - _FREE_OPENING, 0)
        + _OPEN_SIDES * max(_ENOUGH_ENCLOSURE - enclosure, 0)
        + _STEP * steps
    )
    if not margins:
        return total
    total += (_BINDING - _PAST_STRONG) * max(_STRONG - binding, 0)
    least = min(margins)
    selectivity = least - _SOFTNESS * math.log(sum(math.exp((least - m) / _SOFTNESS) for m in margins))
    return total - selectivity + (1 - _BEYOND) * max(selectivity - _ENOUGH_SELECTIVITY, 0)
