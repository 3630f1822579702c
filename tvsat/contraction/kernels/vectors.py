"""Exact arithmetic modulo 48-bit primes, in vectors of doubles.

A row holds one residue for each lane, as an integer of size at most 0.55 p. Rows are given by address. `lanes` is
(the address of the row of primes, which their reciprocals follow; the bytes in a row). docs/contraction.md shows that
nothing is ever rounded away.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tvsat.contraction.layout import LANES_PER_VECTOR, MOST_VECTORS, VECTOR_BYTES

TERMS_PER_REDUCTION = 24
_TO_INTEGER = 1.5 * 2.0**52  # adding this rounds to an integer
_TO_HIGH_PART = 1.5 * 2.0**100  # and this, to a multiple of 2^48

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES_PER_VECTOR)


def _splat(number: float) -> Any:
    return ir.Constant(_VECTOR, [number] * LANES_PER_VECTOR)


class _Column:
    """Emits instructions for the vector at one offset within rows."""

    def __init__(self, builder: Any, lanes: Any, offset: Any) -> None:
        self.builder, self.offset = builder, offset
        self.primes, width = cgutils.unpack_tuple(builder, lanes)
        self.reciprocals = builder.add(self.primes, width)

    def _pointer(self, row: Any) -> Any:
        return self.builder.inttoptr(self.builder.add(row, self.offset), _VECTOR.as_pointer())

    def load(self, row: Any) -> Any:
        return self.builder.load(self._pointer(row), align=8)

    def store(self, row: Any, value: Any) -> None:
        self.builder.store(value, self._pointer(row), align=8)

    def fma(self, a: Any, b: Any, c: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        name = f"llvm.fma.v{LANES_PER_VECTOR}f64"
        return self.builder.call(cgutils.get_or_insert_function(self.builder.module, signature, name), [a, b, c])

    def reduce(self, x: Any) -> Any:
        shifted = self.fma(x, self.load(self.reciprocals), _splat(_TO_INTEGER))
        return self.fma(self.builder.fsub(_splat(_TO_INTEGER), shifted), self.load(self.primes), x)

    def multiply(self, a: Any, b: Any) -> Any:
        high = self.builder.fmul(a, b)
        return self.builder.fadd(self.reduce(high), self.fma(a, b, self.builder.fneg(high)))

    def product(self, rows: Any) -> Any:
        """Multiplied as a balanced tree, whose branches overlap in the pipeline."""
        values = [self.load(row) for row in cgutils.unpack_tuple(self.builder, rows)]
        while len(values) > 1:
            values = [*values[2:], self.multiply(values[0], values[1])]
        return values[0]


def _row_operation(accumulate: bool) -> Any:
    @intrinsic
    def operation(_: Any, out: Any, factors: Any, lanes: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            out, factors, lanes = arguments
            start, loop, end = builder.block, builder.append_basic_block(), builder.append_basic_block()
            builder.branch(loop)
            builder.position_at_end(loop)
            offset = builder.phi(_WORD)
            column = _Column(builder, lanes, offset)
            value = column.product(factors)
            column.store(out, column.reduce(builder.fadd(column.load(out), value)) if accumulate else value)
            following = builder.add(offset, _WORD(VECTOR_BYTES))
            offset.add_incoming(_WORD(0), start)
            offset.add_incoming(following, loop)
            # Tested for equality, the trip count is unknown to LLVM, which then leaves this short loop rolled.
            builder.cbranch(builder.icmp_signed("!=", following, builder.extract_value(lanes, 1)), loop, end)
            builder.position_at_end(end)

        return types.void(types.int64, factors, lanes), build

    return operation


multiply = _row_operation(accumulate=False)  # out = the product of a tuple of rows
multiply_add = _row_operation(accumulate=True)  # out += the product of a tuple of rows


def vector_limit(context: Any) -> int:
    """The widest row whose accumulators stay in this target's registers."""
    return MOST_VECTORS if "+avx512f" in context.codegen().magic_tuple()[2] else 3


@intrinsic
def widest_row(_: Any) -> Any:
    return types.int64(), lambda context, *_: _WORD(vector_limit(context))


@intrinsic
def dot(_: Any, out: Any, carry: Any, terms: Any, count: Any, table: Any, arena: Any, lanes: Any) -> Any:
    """out = carry + the sum, over `count` > 0 pairs (row, cell) in `terms`, of row times the row in table[cell]."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        end = builder.append_basic_block()
        switch = builder.switch(builder.extract_value(arguments[-1], 1), end)
        for vectors in range(1, vector_limit(context) + 1):
            case = builder.append_basic_block()
            switch.add_case(_WORD(vectors * VECTOR_BYTES), case)
            builder.position_at_end(case)
            _emit_dot(builder, vectors, *arguments)
            builder.branch(end)
        builder.position_at_end(end)

    word = types.int64
    return types.void(word, word, terms, word, word, word, lanes), build


def _emit_dot(builder: Any, vectors: int, *arguments: Any) -> None:
    out, carry, terms, count, table, arena, lanes = arguments
    columns = [_Column(builder, lanes, _WORD(v * VECTOR_BYTES)) for v in range(vectors)]
    highs, lows = ([cgutils.alloca_once(builder, _VECTOR) for _ in columns] for _ in range(2))
    cells = builder.inttoptr(table, ir.IntType(32).as_pointer())
    for column, low in zip(columns, lows):
        builder.store(column.load(carry), low)
    with cgutils.for_range_slice(builder, _WORD(0), count, _WORD(TERMS_PER_REDUCTION)) as (start, _):
        stop = builder.add(start, _WORD(TERMS_PER_REDUCTION))
        stop = builder.select(builder.icmp_signed("<", stop, count), stop, count)
        for high in highs:
            builder.store(_splat(_TO_HIGH_PART), high)
        with cgutils.for_range(builder, stop, start=start) as loop:
            left, cell = (
                builder.load(builder.gep(terms, [builder.add(builder.shl(loop.index, _WORD(1)), _WORD(i))]))
                for i in range(2)
            )
            position = builder.zext(builder.load(builder.gep(cells, [cell])), _WORD)
            right = builder.add(arena, builder.mul(position, _WORD(VECTOR_BYTES)))
            for column, high, low in zip(columns, highs, lows):
                a, b, before = column.load(left), column.load(right), builder.load(high)
                after = column.fma(a, b, before)
                builder.store(after, high)
                builder.store(builder.fadd(builder.load(low), column.fma(a, b, builder.fsub(before, after))), low)
        for column, high, low in zip(columns, highs, lows):
            reduced = column.reduce(builder.fsub(builder.load(high), _splat(_TO_HIGH_PART)))
            builder.store(column.reduce(builder.fadd(reduced, builder.load(low))), low)
    for column, low in zip(columns, lows):
        column.store(out, builder.load(low))
