"""Bondi's van der Waals radii, which differ from RDKit's table."""

import numpy as np

_RADII = {1: 1.20, 6: 1.70, 7: 1.55, 8: 1.52, 9: 1.47, 15: 1.80, 16: 1.80, 17: 1.75, 35: 1.85, 53: 1.98}
_OTHERS = 2.0

BONDI = np.array([_RADII.get(number, _OTHERS) for number in range(119)])
"""By atomic number."""
