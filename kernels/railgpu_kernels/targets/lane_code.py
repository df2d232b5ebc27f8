"""Generates the LLVM code of the operations on lanes, for a CPU and a GPU alike. Importing this registers them."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, lower_cast

from railgpu_kernels.core import lanes
from railgpu_kernels.targets.lane_types import (
    ARITHMETIC,
    COMPARISONS,
    LOGIC,
    CounterType,
    LanesType,
    MaskType,
    TableType,
)

INT32 = ir.IntType(32)
INT64 = ir.IntType(64)

INSTRUCTIONS = {
    operator.add: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.lshift: "shl",
    operator.rshift: "ashr",
}


class Call:
    """One call that is being compiled: the types and the LLVM values of its arguments, and ways to work on them."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context = context
        self.builder = builder
        self.kinds = signature.args
        self.result = signature.return_type
        self.values = values
        self.width = max(getattr(kind, "width", 1) for kind in (self.result, *self.kinds))

    def integer(self, argument: int) -> Any:
        """Return a plain integer argument in 64 bits."""
        return self.context.cast(self.builder, self.values[argument], self.kinds[argument], types.int64)

    def lanes(self, argument: int) -> Any:
        """Return an argument as lanes, even if it is a plain integer."""
        return self.fields(argument)[0]

    def fields(self, argument: int) -> list[Any]:
        """Return each field of a named tuple as lanes. A number counts as one field."""
        kind = self.kinds[argument]
        value = self.values[argument]
        if isinstance(kind, types.BaseTuple):
            fields = [(self.builder.extract_value(value, index), each) for index, each in enumerate(kind)]
        else:
            fields = [(value, kind)]
        return [self.context.cast(self.builder, *field, LanesType(self.width)) for field in fields]

    def result_of(self, fields: list[Any]) -> Any:
        """Put the result together from its fields."""
        if isinstance(self.result, types.BaseTuple):
            return self.context.make_tuple(self.builder, self.result, fields)
        return fields[0]

    def words(self, argument: int) -> Any:
        """Return the address of a contiguous array, as that of 32-bit words."""
        array = self.context.make_array(self.kinds[argument])(self.context, self.builder, self.values[argument])
        return self.builder.bitcast(array.data, INT32.as_pointer())

    def split(self, value: Any) -> list[Any]:
        """Return each lane's own integer."""
        if self.width == 1:
            return [value]
        return [self.builder.extract_element(value, INT32(lane)) for lane in range(self.width)]

    def addresses(self, base: Any, indexes: Any, words_per_index: int, words_per_lane: int = 0) -> list[Any]:
        """Return each lane's own address."""
        addresses = []
        for lane, index in enumerate(self.split(indexes)):
            offset = self.builder.mul(self.builder.zext(index, INT64), INT64(words_per_index))
            addresses.append(self.builder.gep(base, [self.builder.add(offset, INT64(lane * words_per_lane))]))
        return addresses

    def load_each(self, addresses: list[Any], offset: int) -> Any:
        """Load lane by lane, which on many CPUs is faster than their gather instruction."""
        loaded = [self.builder.load(self.builder.gep(address, [INT64(offset)])) for address in addresses]
        if self.width == 1:
            return loaded[0]
        vector = ir.Constant(LanesType(self.width).llvm, None)
        for lane, value in enumerate(loaded):
            vector = self.builder.insert_element(vector, value, INT32(lane))
        return vector

    def store_each(self, addresses: list[Any], offset: int, value: Any) -> None:
        for address, own in zip(addresses, self.split(value), strict=True):
            self.builder.store(own, self.builder.gep(address, [INT64(offset)]))

    @property
    def stride(self) -> int:
        """The distance in a tile from one word of a lane to its next."""
        return lanes.WARP if self.width == 1 else self.width

    def word_of_all(self, base: Any, word: Any) -> Any:
        """Return the address of one word of all lanes of a table."""
        address = self.builder.gep(base, [self.builder.mul(word, INT64(self.stride))])
        return self.builder.bitcast(address, LanesType(self.width).llvm.as_pointer())


def _code_for(function: Any, *kinds: Any) -> Callable[[Any], Any]:
    """Register a function that takes a `Call`, as the code for arguments of those types."""

    def register(generate: Callable[[Call], Any]) -> Any:
        @lower_builtin(function, *kinds)  # type: ignore[untyped-decorator]
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            result = generate(Call(context, builder, signature, values))
            return context.get_dummy_value() if result is None else result

        return generate

    return register


def _repeated(builder: Any, value: Any, width: int) -> Any:
    """Return the same value in each lane."""
    if width == 1:
        return value
    first = builder.insert_element(ir.Constant(ir.VectorType(value.type, width), None), value, INT32(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(INT32, width), None))


@lower_cast(types.Integer, LanesType)  # type: ignore[untyped-decorator]
def _integer_to_lanes(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return _repeated(builder, context.cast(builder, value, source, types.int32), target.width)


def _register_binary(function: Any, generate: Callable[[Any, Any, Any], Any]) -> None:
    for kinds in ((LanesType, LanesType), (LanesType, types.Integer), (types.Integer, LanesType)):
        _code_for(function, *kinds)(lambda call: generate(call.builder, call.lanes(0), call.lanes(1)))


def _register_operator(function: Any) -> None:
    def generate(builder: Any, left: Any, right: Any) -> Any:
        return getattr(builder, INSTRUCTIONS[function])(left, right)

    def with_truth_value(call: Call) -> Any:
        return generate(call.builder, call.values[0], _repeated(call.builder, call.values[1], call.width))

    for spelling in (function, ARITHMETIC[function]):
        _register_binary(spelling, generate)
        if function in LOGIC:
            _code_for(spelling, MaskType, MaskType)(lambda call: generate(call.builder, *call.values))
            _code_for(spelling, MaskType, types.Boolean)(with_truth_value)


def _register_comparison(function: Any) -> None:
    _register_binary(function, lambda builder, left, right: builder.icmp_signed(COMPARISONS[function], left, right))


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed(">", left, right), left, right)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed("<", left, right), left, right)


for _function in ARITHMETIC:
    _register_operator(_function)
for _function in COMPARISONS:
    _register_comparison(_function)
_register_binary(max, _larger)
_register_binary(min, _smaller)


@_code_for(operator.neg, LanesType)
def _negative(call: Call) -> Any:
    return call.builder.sub(ir.Constant(call.result.llvm, None), call.values[0])


@_code_for(abs, LanesType)
def _absolute(call: Call) -> Any:
    return _larger(call.builder, call.values[0], _negative(call))


@_code_for(lanes.where, MaskType, types.Any, types.Any)
def _where(call: Call) -> Any:
    pairs = zip(call.fields(1), call.fields(2), strict=True)
    return call.result_of([call.builder.select(call.values[0], *pair) for pair in pairs])


@_code_for(lanes.negated, MaskType)
def _negated(call: Call) -> Any:
    return call.builder.xor(call.values[0], _repeated(call.builder, ir.IntType(1)(1), call.width))


@_code_for(lanes.any_lane, MaskType)
def _any_lane(call: Call) -> Any:
    bits = ir.IntType(call.width)
    return call.builder.icmp_unsigned("!=", call.builder.bitcast(call.values[0], bits), bits(0))


@_code_for(lanes.full_like, LanesType, types.Integer)
def _full_like(call: Call) -> Any:
    return call.lanes(1)


@_code_for(lanes.consecutive, types.Integer, types.IntegerLiteral)
def _consecutive(call: Call) -> Any:
    if call.width == 1:
        return call.lanes(0)
    return call.builder.add(call.lanes(0), ir.Constant(call.result.llvm, list(range(call.width))))


@_code_for(lanes.gather, types.Array, LanesType)
def _gather(call: Call) -> Any:
    return call.load_each(call.addresses(call.words(0), call.values[1], 1), 0)


@_code_for(lanes.scatter, types.Array, LanesType, types.Any)
def _scatter(call: Call) -> None:
    call.store_each(call.addresses(call.words(0), call.values[1], 1), 0, call.lanes(2))


@_code_for(lanes.gather_record, types.Any, types.Array, LanesType)
def _gather_record(call: Call) -> Any:
    size = len(call.result)
    addresses = call.addresses(call.words(1), call.values[2], size)
    return call.result_of([call.load_each(addresses, field) for field in range(size)])


@_code_for(lanes.Counter, types.Any)
def _counter(call: Call) -> Any:
    with call.builder.goto_entry_block():
        call.builder.position_at_start(call.builder.block)
        variable = call.builder.alloca(call.result.llvm.pointee)
    call.builder.store(call.context.cast(call.builder, call.values[0], call.kinds[0], call.result.content), variable)
    return variable


@_code_for(lanes.advance, CounterType, types.Integer)
def _advance(call: Call) -> Any:
    step = call.context.cast(call.builder, call.values[1], call.kinds[1], call.result)
    value = call.builder.add(call.builder.load(call.values[0]), step)
    call.builder.store(value, call.values[0])
    return value


@_code_for(lanes.tile_at, types.Array, types.Integer, LanesType)
def _tile_at(call: Call) -> Any:
    return call.builder.gep(call.words(0), [call.integer(1)])


@_code_for(lanes.table_in, TableType, types.Integer, types.Any)
@_code_for(lanes.column_in, TableType, types.Integer)
def _table_in(call: Call) -> Any:
    return call.builder.gep(call.values[0], [call.builder.mul(call.integer(1), INT64(call.stride))])


def _words_in_row(call: Call) -> int:
    row = call.kinds[0].row
    return len(row) if isinstance(row, types.BaseTuple) else 1


def _common_row(call: Call) -> list[Any]:
    """Return the address of each field of the row that all lanes name."""
    size = _words_in_row(call)
    first = call.builder.mul(call.integer(1), INT64(size))
    return [call.word_of_all(call.values[0], call.builder.add(first, INT64(field))) for field in range(size)]


def _own_rows(call: Call) -> list[Any]:
    """Return the address of the row that each lane names."""
    return call.addresses(call.values[0], call.values[1], _words_in_row(call) * call.stride, words_per_lane=1)


@_code_for(operator.getitem, TableType, types.Integer)
def _read_common_row(call: Call) -> Any:
    return call.result_of([call.builder.load(address, align=4) for address in _common_row(call)])


@_code_for(operator.setitem, TableType, types.Integer, types.Any)
def _write_common_row(call: Call) -> None:
    for address, value in zip(_common_row(call), call.fields(2), strict=True):
        call.builder.store(_opaque(call, value), address, align=4)


def _opaque(call: Call, value: Any) -> Any:
    """Hide from LLVM where a vector comes from, at no cost.

    It would turn `row = where(mask, new, row)` into a masked store, which AMD's CPUs run several times slower than
    the plain one. Its only portable barrier is for floats, so the bits pass as those.
    """
    if call.width == 1:
        return value
    floats = ir.VectorType(ir.FloatType(), call.width)
    name = f"llvm.arithmetic.fence.v{call.width}f32"
    module = call.builder.module
    fence = module.globals.get(name) or ir.Function(module, ir.FunctionType(floats, [floats]), name)
    return call.builder.bitcast(call.builder.call(fence, [call.builder.bitcast(value, floats)]), value.type)


@_code_for(operator.getitem, TableType, LanesType)
def _read_own_rows(call: Call) -> Any:
    addresses = _own_rows(call)
    return call.result_of([call.load_each(addresses, field * call.stride) for field in range(_words_in_row(call))])


@_code_for(operator.setitem, TableType, LanesType, types.Any)
def _write_own_rows(call: Call) -> None:
    addresses = _own_rows(call)
    for field, value in enumerate(call.fields(2)):
        call.store_each(addresses, field * call.stride, value)
