"""Sums over short rows of numbers, eight at a time, for kernels.

A row holds a chain's torsions, often under a dozen. The auto-vectoriser's loops suit long rows, and spend
more on their set-up here than on the sums. The rows must come from `zero_rows`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from cagecore._core.arrays import Floats

_WIDTH = 8
_INDEX = ir.IntType(32)
_BLOCK = ir.VectorType(ir.DoubleType(), _WIDTH)
_FLAGS = ("contract",)


def zero_rows(count: int, length: int) -> Floats:
    """Rows with room for `length` numbers each, whose blocks each lie in one line of the cache.

    >>> zero_rows(3, 9).shape
    (3, 16)
    """
    length += -length % _WIDTH
    memory = np.zeros(count * length + _WIDTH)
    start = -memory.ctypes.data // memory.itemsize % _WIDTH
    return memory[start : start + count * length].reshape(count, length)


class _Emitter:
    """Writes the LLVM code of one call, whose last argument is the count of numbers."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self._context, self.builder, self._kinds, self.values = context, builder, signature.args, values

    def spread(self, value: Any) -> Any:
        one = self.builder.insert_element(ir.VectorType(value.type, _WIDTH)(None), value, _INDEX(0))
        return self.builder.shuffle_vector(one, one, ir.VectorType(_INDEX, _WIDTH)(None))

    def address(self, argument: int, start: Any, row: int = 0) -> Any:
        array = self._context.make_array(self._kinds[argument])(
            self._context, self.builder, self.values[argument]
        )
        if row:
            length = self.builder.extract_value(array.shape, 1)
            start = self.builder.add(start, self.builder.mul(length, start.type(row)))
        return self.builder.bitcast(self.builder.gep(array.data, [start]), _BLOCK.as_pointer())

    def load(self, argument: int, start: Any, row: int = 0) -> Any:
        return self.builder.load(self.address(argument, start, row), align=8)

    def times(self, a: Any, b: Any) -> Any:
        return self.builder.fmul(a, b, flags=_FLAGS)

    def plus(self, a: Any, b: Any) -> Any:
        return self.builder.fadd(a, b, flags=_FLAGS)

    @contextmanager
    def blocks(self) -> Iterator[tuple[Any, Any]]:
        """Loop over the blocks, at least once. Gives each one's start, and which of its lanes count."""
        builder, count = self.builder, self.values[-1]
        before, body, after = builder.block, builder.append_basic_block(), builder.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        start = builder.phi(count.type)
        lanes = ir.VectorType(count.type, _WIDTH)(list(range(_WIDTH)))
        yield start, builder.icmp_signed("<", lanes, self.spread(builder.sub(count, start)))
        following = builder.add(start, count.type(_WIDTH))
        start.add_incoming(count.type(0), before)
        start.add_incoming(following, builder.block)
        again = builder.cbranch(builder.icmp_signed("<", following, count), body, after)
        # LLVM wants a loop's notes in a node that lists itself first.
        rolled = builder.module.add_metadata(["llvm.loop.unroll.disable"])
        notes = ir.MDValue(builder.module, [], name=str(len(builder.module.metadata)))
        notes.operands = (notes, rolled)
        again.set_metadata("llvm.loop", notes)
        builder.position_at_end(after)


def _emitting(emit: Callable[[_Emitter], Any]) -> Callable[..., Any]:
    return lambda *arguments: emit(_Emitter(*arguments))


def _primitive(function: Callable[..., Any]) -> Any:
    return intrinsic(function)


@_primitive
def inner_product(_: Any, a: Any, b: Any, count: Any) -> Any:
    """Σ a[k] · b[k], for k under `count`."""

    def emit(code: _Emitter) -> Any:
        builder = code.builder
        sums = cgutils.alloca_once_value(builder, _BLOCK(None))
        with code.blocks() as (start, counted):
            old = builder.load(sums)
            new = code.plus(old, code.times(code.load(0, start), code.load(1, start)))
            builder.store(builder.select(counted, new, old), sums)
        total, width = builder.load(sums), _WIDTH
        while width := width // 2:
            halves = (ir.VectorType(_INDEX, width)(list(range(k, k + width))) for k in (0, width))
            total = builder.fadd(*(builder.shuffle_vector(total, total, half) for half in halves))
        return builder.extract_element(total, _INDEX(0))

    return types.float64(a, b, types.intp), _emitting(emit)


@_primitive
def add_rows(_: Any, target: Any, rows: Any, factors: Any, count: Any) -> Any:
    """target[k] += Σ factors[r] · rows[r, k], for k under `count`. With one factor, `rows` may be one row."""

    def emit(code: _Emitter) -> None:
        with code.blocks() as (start, counted):
            new = _BLOCK(None)
            for row, factor in enumerate(cgutils.unpack_tuple(code.builder, code.values[2])):
                new = code.plus(new, code.times(code.spread(factor), code.load(1, start, row)))
            # The whole block is stored, since a load would stall on a store to only some of its lanes.
            new = code.plus(code.load(0, start), code.builder.select(counted, new, _BLOCK(None)))
            code.builder.store(new, code.address(0, start), align=8)

    return types.void(target, rows, types.UniTuple(types.float64, len(factors)), types.intp), _emitting(emit)


@_primitive
def multiply(_: Any, target: Any, a: Any, b: Any, count: Any) -> Any:
    """target[k] = a[k] · b[k], for k under `count` and to the end of that block."""

    def emit(code: _Emitter) -> None:
        with code.blocks() as (start, _):
            product = code.times(code.load(1, start), code.load(2, start))
            code.builder.store(product, code.address(0, start), align=8)

    return types.void(target, a, b, types.intp), _emitting(emit)


@_primitive
def fill(_: Any, target: Any, value: Any, count: Any) -> Any:
    """target[k] = value, for k under `count` and to the end of that block."""

    def emit(code: _Emitter) -> None:
        with code.blocks() as (start, _):
            code.builder.store(code.spread(code.values[1]), code.address(0, start), align=8)

    return types.void(target, types.float64, types.intp), _emitting(emit)


@_primitive
def copy(_: Any, target: Any, source: Any, count: Any) -> Any:
    """target[k] = source[k], for k under `count` and to the end of that block."""

    def emit(code: _Emitter) -> None:
        with code.blocks() as (start, _):
            code.builder.store(code.load(1, start), code.address(0, start), align=8)

    return types.void(target, source, types.intp), _emitting(emit)
