"""Loops over a block's scenarios that run on vector instructions. No part of the model is here."""

from functools import partial
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from guarantee.simulation.kernel.records import WIDTH
from guarantee.simulation.kernel.vectors import part

_WHOLE = ir.IntType(64)


class _Distinct(ir.MDValue):
    """Metadata that LLVM must not merge with its like, for which llvmlite has no class."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, module: Any, operands: list[Any]) -> None:
        super().__init__(module, operands, name=str(len(module.metadata)))

    def descr(self, text: list[str]) -> None:
        text.append("distinct ")
        super().descr(text)


def _prefer_widest(builder: Any) -> None:
    # llvmlite's own `add` takes only attributes that have no value.
    set.add(builder.function.attributes, '"prefer-vector-width"="512"')


def _loop(*, is_trusted: bool, side_by_side: int) -> Any:
    """A function that calls `function(s, *arguments)` for each scenario `s`.

    A part is one long chain of arithmetic, on which a processor would mostly wait. So this asks for
    several vectors side by side, which a loop written in Python has no way to do.
    """

    def for_each(typing: Any, function: Any, *arguments: Any) -> Any:
        called = function.get_call_type(typing, (numba.intp, *arguments), {})

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
            _prefer_widest(builder)
            given = cgutils.unpack_tuple(builder, values[1])
            given = list(map(partial(context.cast, builder), given, arguments, called.args[1:]))
            before, body = builder.block, builder.append_basic_block("scenario")
            builder.branch(body)
            builder.position_at_end(body)
            s = builder.phi(_WHOLE)
            context.get_function(function, called)(builder, [s, *given])
            following, after = builder.add(s, _WHOLE(1)), builder.append_basic_block("after")
            s.add_incoming(_WHOLE(0), before)
            s.add_incoming(following, builder.block)
            again = builder.cbranch(builder.icmp_signed("<", following, _WHOLE(WIDTH)), body, after)
            again.set_metadata("llvm.loop", _hints(builder.module, body, is_trusted, side_by_side))
            builder.position_at_end(after)

        return numba.void(function, numba.types.StarArgTuple.from_types(arguments)), generate

    return intrinsic(for_each)


def _hints(module: Any, body: Any, is_trusted: bool, side_by_side: int) -> Any:
    hints = [
        ["llvm.loop.interleave.count", ir.IntType(32)(side_by_side)],
        ["llvm.loop.unroll.disable"],
    ]
    if is_trusted:
        accesses = _Distinct(module, [])
        for each in body.instructions:
            if isinstance(each, ir.CallInstr):
                each.set_metadata("llvm.access.group", accesses)
        hints.append(["llvm.loop.parallel_accesses", accesses])
    loop = _Distinct(module, list(map(module.add_metadata, hints)))
    loop.operands = (loop, *loop.operands)
    return loop


# A part writes only its own scenario of each row, which saves a check of every pair of rows.
each_scenario = _loop(is_trusted=True, side_by_side=2)
# A rule's formula may keep memory of its own, so nothing is promised for it. Its chain is longer.
each_bill = _loop(is_trusted=False, side_by_side=4)


@intrinsic
def use_widest_vectors(typing: Any) -> Any:
    """Ask LLVM for 512-bit vectors in the calling function, where the processor has them."""
    return numba.void(), lambda context, builder, signature, values: _prefer_widest(builder)


@part
def scenarios() -> range:
    """For a loop that is written out in Python."""
    use_widest_vectors()
    return range(WIDTH)


@numba.njit(error_model="numpy", fastmath={"contract", "reassoc"})
def weighted_sums(sums: Any, row: Any, weights: Any) -> None:
    """Add the row's weighted sum to `sums[0]`, and that of its squares to `sums[1]`."""
    total = squares = 0.0
    for s in scenarios():
        total += weights[s] * row[s]
        squares += weights[s] * row[s] * row[s]
    sums[0] += total
    sums[1] += squares


@intrinsic
def _below(typing: Any, row: Any, limits: Any, first: Any) -> Any:
    """A bit for each of 64 scenarios from `first`, set where the row is below its limit."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), 64).as_pointer()
        places = (builder.bitcast(builder.gep(each, values[2:]), vector) for each in values[:2])
        loaded = (builder.load(place, align=8) for place in places)
        return builder.bitcast(builder.fcmp_ordered("<", *loaded), _WHOLE)

    return numba.int64(row, limits, numba.intp), generate


@part
def find_below(row: Any, limits: Any, found: Any) -> int:
    """List those scenarios in `found`, and count them. A branch for each would be mispredicted."""
    count = 0
    for first in range(0, WIDTH, 64):
        bits = _below(row, limits, first)
        while bits:
            found[count] = first + trailing_zeros(bits)
            bits &= bits - 1
            count += 1
    return count
