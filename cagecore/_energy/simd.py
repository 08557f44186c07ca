"""A numba type of eight single-precision numbers, so that kernels are written in vector instructions.

It takes + - * / with itself and with plain numbers. LLVM maps it to whatever the processor has. The
auto-vectoriser would leave the bonded terms scalar, since they gather and scatter atoms.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

WIDTH = 8
Lanes = Any
"""WIDTH numbers. Only kernels can hold one."""

_INDEX = ir.IntType(32)
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_ATOM = ir.VectorType(ir.FloatType(), 4)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
_POINTS = types.UniTuple(_LANES, 3)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _shuffle(builder: Any, a: Any, b: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(_INDEX, len(order))(order))


def _widened(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    one = builder.insert_element(_VECTOR(None), context.cast(builder, value, kind, types.float32), _INDEX(0))
    return _shuffle(builder, one, one, [0] * WIDTH)


def _on_lanes(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A numba code generator that gives `emit` the builder, and each argument as lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_widened(context, builder, *pair) for pair in pairs))

    return generate


def _define(operation: Any, instruction: str) -> None:
    @infer_global(operation)
    class Arithmetic(AbstractTemplate):
        def generic(self, kinds: Any, _: Any) -> Any:
            return _LANES(*kinds) if _LANES in kinds else None

    for kinds in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
        lower_builtin(operation, *kinds)(_on_lanes(lambda builder, a, b: getattr(builder, instruction)(a, b)))


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


def _primitive(function: Callable[..., Any]) -> Any:
    return intrinsic(function)


@_primitive
def broadcast(_: Any, a: Any) -> Any:
    """A number in every lane."""
    return _LANES(a), _on_lanes(lambda builder, a: a)


@_primitive
def sqrt(_: Any, a: Any) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{WIDTH}f32"), [a]
        )

    return _LANES(a), _on_lanes(emit)


@_primitive
def if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` if a < b, else `otherwise`."""

    def emit(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)

    return _LANES(a, b, then, otherwise), _on_lanes(emit)


@_primitive
def total(_: Any, a: Any) -> Any:
    """The sum of the lanes."""

    def emit(builder: Any, a: Any) -> Any:
        width = WIDTH
        while width := width // 2:
            halves = (_shuffle(builder, a, a, list(range(start, start + width))) for start in (0, width))
            a = builder.fadd(*halves)
        return builder.fpext(builder.extract_element(a, _INDEX(0)), ir.DoubleType())

    return types.float64(a), _on_lanes(emit)


def _address(context: Any, builder: Any, kind: Any, array: Any, item: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, item.as_pointer()), [index], source_etype=item)


@_primitive
def load(_: Any, array: Any, block: Any) -> Any:
    """The `block`th run of WIDTH numbers in a contiguous float32 array of any shape."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values[0], _VECTOR, values[1]), align=4)

    return _LANES(array, types.intp), generate


@_primitive
def store(_: Any, array: Any, block: Any, a: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, values[0], _VECTOR, values[1]), align=4)

    return types.void(array, types.intp, a), generate


@_primitive
def look_up(_: Any, grid: Any, x: Any, y: Any, z: Any, channel: Any) -> Any:
    """From a contiguous float32 `grid` of four dimensions. An index is rounded down and kept in range."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, whole = context.make_array(grid)(context, builder, values[0]), ir.VectorType(_INDEX, WIDTH)
        places, zero = whole([0] * WIDTH), _VECTOR([0.0] * WIDTH)
        sizes = cgutils.unpack_tuple(builder, array.shape)
        for size, value, kind in zip(sizes, values[1:], signature.args[1:], strict=True):
            index = _widened(context, builder, value, kind)
            last = _widened(context, builder, builder.sub(size, size.type(1)), types.intp)
            index = builder.select(builder.fcmp_ordered(">", index, zero), index, zero)
            index = builder.select(builder.fcmp_ordered("<", index, last), index, last)
            count = builder.fptosi(_widened(context, builder, size, types.intp), whole)
            places = builder.add(builder.mul(places, count), builder.fptosi(index, whole))
        found = zero
        for lane in map(_INDEX, range(WIDTH)):
            address = builder.gep(array.data, [builder.extract_element(places, lane)])
            found = builder.insert_element(found, builder.load(address), lane)
        return found

    return _LANES(grid, x, y, z, channel), generate


def _atom_addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    first = builder.mul(values[2], values[2].type(WIDTH))
    slots = (builder.add(first, first.type(lane)) for lane in range(WIDTH))
    atoms = (builder.load(_address(context, builder, signature.args[1], values[1], _INDEX, s)) for s in slots)
    return [_address(context, builder, signature.args[0], values[0], _ATOM, atom) for atom in atoms]


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Transposes the 4 × 4 matrix in each half of four vectors."""
    low, high = [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]
    front, back = [0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]
    mixed = [[_shuffle(builder, rows[i], rows[i + 1], order) for i in (0, 2)] for order in (low, high)]
    return [_shuffle(builder, a, b, order) for a, b in mixed for order in (front, back)]


@_primitive
def gather(_: Any, points: Any, atoms: Any, block: Any) -> Any:
    """The x, y and z of the rows of `points` (n, 4) that the `block`th run of `atoms` (int32) names."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = [builder.load(a, align=4) for a in _atom_addresses(context, builder, signature, values)]
        halves = [_shuffle(builder, rows[i], rows[i + 4], list(range(WIDTH))) for i in range(4)]
        return context.make_tuple(builder, _POINTS, _transposed(builder, halves)[:3])

    return _POINTS(points, atoms, types.intp), generate


@_primitive
def scatter_add(_: Any, points: Any, atoms: Any, block: Any, amounts: Any) -> Any:
    """Add to the rows that `gather` would read. An atom may be named more than once."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        halves = _transposed(builder, [*cgutils.unpack_tuple(builder, values[3]), _VECTOR(None)])
        for lane, address in enumerate(_atom_addresses(context, builder, signature, values)):
            half, start = halves[lane % 4], lane // 4 * 4
            row = _shuffle(builder, half, half, list(range(start, start + 4)))
            builder.store(builder.fadd(builder.load(address, align=4), row), address, align=4)

    return types.void(points, atoms, types.intp, amounts), generate
