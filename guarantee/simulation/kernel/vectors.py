"""How the kernel is compiled, and how it reaches its rows. No part of the model is here.

Indexing an array keeps a loop from vectorising, so the kernel works on records of bare pointers.
"""

from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

from guarantee.simulation.kernel.records import ROW_BYTES, WIDTH

OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_ROW = numba.types.CPointer(numba.float64)

# Without Numba's runtime, code can allocate nothing, but spends no time counting references.
kernel = numba.njit(nogil=True, _nrt=False, **OPTIONS)
part = numba.njit(
    forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, **OPTIONS
)


def _type_of(record: Any, field: Any) -> Any:
    kind = record.instance_class
    return numba.types.NamedUniTuple(field, len(kind._fields), kind)


def _spaced(builder: Any, first: Any, count: int, step: int) -> list[Any]:
    offsets = (ir.Constant(ir.IntType(64), step * n) for n in range(count))
    return [builder.gep(first, [offset], inbounds=True) for offset in offsets]


@intrinsic
def start(typing: Any, array: Any, index: Any) -> Any:
    """A pointer to the start of `array[index]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = context.make_array(array)(context, builder, values[0])
        offset = builder.mul(values[1], builder.extract_value(whole.strides, 0))
        # Not through an integer, or the compiler would forget that this is no row on the stack.
        first_byte = builder.bitcast(whole.data, ir.IntType(8).as_pointer())
        return builder.bitcast(builder.gep(first_byte, [offset], inbounds=True), whole.data.type)

    return numba.types.CPointer(array.dtype)(array, numba.intp), generate


@intrinsic
def rows(typing: Any, record: Any, pointer: Any) -> Any:
    """The rows that begin at `pointer`, as a `record`."""
    kind = _type_of(record, _ROW)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_tuple(builder, kind, _spaced(builder, values[1], kind.count, WIDTH))

    return kind(record, pointer), generate


@intrinsic
def new_rows(typing: Any, record: Any) -> Any:
    """A blank `record` on the stack, where the compiler knows that it overlaps nothing."""
    kind = _type_of(record, _ROW)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with builder.goto_entry_block():
            memory = builder.alloca(ir.DoubleType(), kind.count * WIDTH)
            memory.align = ROW_BYTES
        return context.make_tuple(builder, kind, _spaced(builder, memory, kind.count, WIDTH))

    return kind(record), generate


@intrinsic
def floats(typing: Any, record: Any, pointer: Any) -> Any:
    """The numbers that begin at `pointer`, as a `record`."""
    kind = _type_of(record, numba.float64)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = _spaced(builder, values[1], kind.count, 1)
        return context.make_tuple(builder, kind, [builder.load(each) for each in places])

    return kind(record, pointer), generate


@intrinsic
def call(
    typing: Any, address: Any, inputs: Any, given: Any, state: Any, credit: Any, out: Any
) -> Any:
    """Call a premium program by its address, so that one kernel serves every rule."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointer = values[-1].type
        arguments = [*(builder.inttoptr(each, pointer) for each in values[1:3]), *values[3:]]
        kind = ir.FunctionType(ir.VoidType(), [pointer] * len(arguments))
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), arguments)

    return numba.void(address, inputs, given, state, credit, out), generate
