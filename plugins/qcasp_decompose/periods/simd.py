"""Two inner loops in portable LLVM vector code.

They run over about twenty numbers, too few for numba's own vectoriser to pay. Neither checks its
indices.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8
ROW_MULTIPLE = 4


def _spread_over(builder: Any, value: Any, lanes: int) -> Any:
    vector = ir.Constant(ir.VectorType(value.type, lanes), ir.Undefined)
    first = builder.insert_element(vector, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, vector, ir.VectorType(ir.IntType(32), lanes)(None))


def _lanes_at(builder: Any, data: Any, index: Any, lanes: int) -> Any:
    pointer = builder.gep(data, [index])
    return builder.bitcast(pointer, ir.VectorType(ir.DoubleType(), lanes).as_pointer())


def _vector_function(builder: Any, name: str, vector: Any, arguments: int) -> Any:
    signature = ir.FunctionType(vector, [vector] * arguments)
    return cgutils.get_or_insert_function(
        builder.module, signature, f"llvm.{name}.v{vector.count}f64"
    )


@intrinsic  # type: ignore[untyped-decorator]
def relax(_: Any, values: Any, source: Any, target: Any, price: Any) -> Any:
    """values[target + i] = min(itself, values[source + i] + price) for `LANES` values of i.

    Returns a byte with bit i set where the value fell.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        origin, goal = (_lanes_at(builder, data, index, LANES) for index in arguments[1:3])
        price = _spread_over(builder, arguments[3], LANES)
        offer, held = (
            builder.fadd(builder.load(origin, align=8), price),
            builder.load(goal, align=8),
        )
        better = builder.fcmp_ordered("<", offer, held)
        # A select would become a masked store, which some processors run very slowly.
        least = _vector_function(builder, "minnum", held.type, 2)
        builder.store(builder.call(least, [offer, held], fastmath=("nnan",)), goal, align=8)
        return builder.bitcast(better, ir.IntType(LANES))

    return types.uint8(values, types.intp, types.intp, types.float64), generate


@intrinsic  # type: ignore[untyped-decorator]
def distance_change(_: Any, row: Any, old: Any, new: Any) -> Any:
    """The sum of |new - x| - |old - x| over a row whose length is a multiple of `ROW_MULTIPLE`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        before, after = (_spread_over(builder, value, ROW_MULTIPLE) for value in arguments[1:])
        absolute = _vector_function(builder, "fabs", before.type, 1)
        sums = cgutils.alloca_once_value(builder, before.type(None))
        length = builder.extract_value(array.shape, 0)
        steps = (length.type(0), length, length.type(ROW_MULTIPLE))
        with cgutils.for_range_slice(builder, *steps) as (index, _):
            others = builder.load(_lanes_at(builder, array.data, index, ROW_MULTIPLE), align=8)
            was, now = (builder.call(absolute, [builder.fsub(x, others)]) for x in (before, after))
            builder.store(builder.fadd(builder.load(sums), builder.fsub(now, was)), sums)
        lanes = builder.load(sums)
        a, b, c, d = (builder.extract_element(lanes, length.type(i)) for i in range(ROW_MULTIPLE))
        return builder.fadd(builder.fadd(a, b), builder.fadd(c, d))

    return types.float64(row, types.float64, types.float64), generate
