"""The paper's paths in a form that is cheap to compare, to hash and to send between ranks."""

from typing import NamedTuple

import numpy as np

from cagecore._core.design import Link, LinkPath


class PackedPath(NamedTuple):
    """A `LinkPath` of CH2 groups."""

    start: int
    end: int
    length: int  # its carbons, without the two that take the endpoints' places
    nrmsd: float
    xyz: bytes  # of the (atoms, 3) float64 array

    @property
    def link(self) -> Link:
        """With the lower endpoint first."""
        return (self.start, self.end) if self.start < self.end else (self.end, self.start)

    def unpacked(self) -> LinkPath:
        xyz = np.frombuffer(bytearray(self.xyz)).reshape(-1, 3)
        return LinkPath(self.start, self.end, (0,) * (self.length + 2), xyz, self.nrmsd)
