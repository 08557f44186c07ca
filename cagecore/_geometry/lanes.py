"""The inner distance loop: one point against a block of 16 atoms, in vector instructions.

It is written as LLVM vector code because the auto-vectoriser leaves loops this short scalar.
LLVM maps it to whatever the processor has, from SSE or NEON to AVX-512.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.integers import lowest_bit
from cagecore._geometry.jit import inline
from cagecore._geometry.vectors import Vector

LANES = 16
_NOWHERE = 1e9  # the coordinates of an unused lane
_ROUNDING = 1e-3  # single precision may report a miss as a hit, never the reverse
_EMPTY_BLOCK = np.array([[[value] * LANES for value in (_NOWHERE, _NOWHERE, _NOWHERE, 0)]], dtype=np.float32)


def empty_blocks(count: int) -> Floats:
    """Blocks of one row each of x, y, z and radius."""
    return _EMPTY_BLOCK.repeat(count, axis=0)


@inline
def put_lane(blocks: Floats, slot: int, point: Vector, radius: float) -> None:
    block, lane = slot // LANES, slot % LANES
    blocks[block, 0, lane] = point[0]
    blocks[block, 1, lane] = point[1]
    blocks[block, 2, lane] = point[2]
    blocks[block, 3, lane] = radius


@intrinsic
def _touching(_: Any, blocks: Any, block: Any, sphere: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = ir.VectorType(ir.FloatType(), LANES)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        rows = builder.bitcast(data, lanes.as_pointer())
        first_row = builder.mul(arguments[1], arguments[1].type(4))

        def stored(row: int) -> Any:
            return builder.load(builder.gep(rows, [builder.add(first_row, first_row.type(row))]), align=4)

        def spread(row: int) -> Any:
            value = builder.fptrunc(builder.extract_value(arguments[2], row), ir.FloatType())
            one = builder.insert_element(lanes(ir.Undefined), value, ir.IntType(32)(0))
            return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))

        x, y, z = (builder.fsub(stored(row), spread(row)) for row in range(3))
        squared = builder.fadd(builder.fadd(builder.fmul(x, x), builder.fmul(y, y)), builder.fmul(z, z))
        limit = builder.fadd(stored(3), spread(3))
        hits = builder.fcmp_ordered("<", squared, builder.fmul(limit, limit))
        return builder.zext(builder.bitcast(hits, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(types.float32[:, :, ::1], types.intp, types.UniTuple(types.float64, 4)), generate


@inline
def touching_slots(blocks: Floats, first: int, stop: int, point: Vector, radius: float, slots: Ints) -> int:
    """List in `slots` the atoms that the sphere touches, from block `first` to before slot `stop`."""
    count = 0
    for block in range(first, (stop + LANES - 1) // LANES):
        hits: int = _touching(blocks, block, (point[0], point[1], point[2], radius + _ROUNDING))  # type: ignore[call-arg]
        hits &= (1 << min(LANES, stop - block * LANES)) - 1
        while hits:
            slots[count] = block * LANES + lowest_bit(hits)
            count += 1
            hits &= hits - 1
    return count
