"""Teaches numba the types of `core.lanes`, and which operations they have. `lane_code.py` generates their code.

Several lanes are an LLVM vector, which LLVM turns into AVX-512, AVX2, NEON or whatever else the CPU has. One lane is a
plain 32-bit integer. A GPU needs that type too, since numba would otherwise widen all arithmetic to 64 bits.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.extending import models, register_model, type_callable

from railgpu_kernels.core import lanes

ARITHMETIC = {
    operator.add: operator.iadd,
    operator.sub: operator.isub,
    operator.mul: operator.imul,
    operator.and_: operator.iand,
    operator.or_: operator.ior,
    operator.xor: operator.ixor,
    operator.lshift: operator.ilshift,
    operator.rshift: operator.irshift,
}
COMPARISONS = {
    operator.lt: "<",
    operator.le: "<=",
    operator.eq: "==",
    operator.ne: "!=",
    operator.ge: ">=",
    operator.gt: ">",
}
LOGIC = (operator.and_, operator.or_)


def _side_by_side(bits: int, width: int) -> Any:
    """Return the LLVM type of `width` integers."""
    if width == 1:
        return ir.IntType(bits)
    return ir.VectorType(ir.IntType(bits), width)


class LanesType(types.Type):  # type: ignore[misc]
    """A 32-bit integer in each of `width` lanes."""

    def __init__(self, width: int) -> None:
        super().__init__(f"Lanes{width}")
        self.width = width

    @property
    def llvm(self) -> Any:
        return _side_by_side(32, self.width)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Integer) else None


class MaskType(types.Type):  # type: ignore[misc]
    """A truth value in each of `width` lanes."""

    def __init__(self, width: int) -> None:
        super().__init__(f"Mask{width}")
        self.width = width

    @property
    def llvm(self) -> Any:
        return _side_by_side(1, self.width)


class TableType(types.Type):  # type: ignore[misc]
    """The address of a table, whose `row` is the type of lanes or of a named tuple of them."""

    def __init__(self, width: int, row: Any) -> None:
        super().__init__(f"LaneTable[{row}]")
        self.width = width
        self.row = row

    @property
    def llvm(self) -> Any:
        return ir.IntType(32).as_pointer()


class CounterType(types.Type):  # type: ignore[misc]
    """The address of a variable, whose `content` is lanes or a 64-bit integer. LLVM keeps it in a register."""

    def __init__(self, content: Any) -> None:
        super().__init__(f"Counter[{content}]")
        self.content = content

    @property
    def llvm(self) -> Any:
        if isinstance(self.content, LanesType):
            return self.content.llvm.as_pointer()
        return ir.IntType(64).as_pointer()


class Model(models.PrimitiveModel):  # type: ignore[misc]
    """Each of the types is a single LLVM value."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.llvm)


def register_models(register: Callable[[type], Callable[[type], object]]) -> None:
    """Give the types to numba's or to numba-cuda's `register_model`. They share everything else."""
    for kind in (LanesType, MaskType, TableType, CounterType):
        register(kind)(Model)


def _typed(*functions: Any) -> Callable[[Any], Any]:
    """Register a function that maps the types of the arguments to that of the result, or to None if they do not fit."""

    def register(typer: Any) -> Any:
        for function in functions:
            type_callable(function)(lambda context: typer)
        return typer

    return register


def _is_number(kind: Any) -> bool:
    return isinstance(kind, LanesType | types.Integer)


def _tuple_of_lanes(kind: Any, width: int) -> Any:
    return types.NamedUniTuple(LanesType(width), len(kind._fields), kind)


@_typed(*ARITHMETIC, *ARITHMETIC.values(), min, max)
def _arithmetic(left: Any, right: Any) -> Any:
    if isinstance(left, LanesType) and _is_number(right):
        return left
    if isinstance(right, LanesType) and _is_number(left):
        return right
    return None


@_typed(*COMPARISONS)
def _comparison(left: Any, right: Any) -> Any:
    common = _arithmetic(left, right)
    return MaskType(common.width) if common else None


@_typed(*LOGIC, *(ARITHMETIC[function] for function in LOGIC))
def _logic(left: Any, right: Any) -> Any:
    return left if isinstance(left, MaskType) and isinstance(right, MaskType | types.Boolean) else None


@_typed(abs, operator.neg)
def _sign_change(value: Any) -> Any:
    return value if isinstance(value, LanesType) else None


@_typed(lanes.where)
def _where(mask: Any, if_true: Any, if_false: Any) -> Any:
    if not isinstance(mask, MaskType):
        return None
    if isinstance(if_true, types.BaseNamedTuple):
        return _tuple_of_lanes(if_true.instance_class, mask.width)
    return LanesType(mask.width)


@_typed(lanes.negated)
def _negated(mask: Any) -> Any:
    return mask if isinstance(mask, MaskType) else None


@_typed(lanes.any_lane)
def _any_lane(mask: Any) -> Any:
    return types.boolean if isinstance(mask, MaskType) else None


@_typed(lanes.full_like)
def _full_like(example: Any, value: Any) -> Any:
    return example if isinstance(example, LanesType) else None


@_typed(lanes.gather)
def _gather(array: Any, index: Any) -> Any:
    return index if array.dtype == types.int32 and isinstance(index, LanesType) else None


@_typed(lanes.scatter)
def _scatter(array: Any, index: Any, value: Any) -> Any:
    return types.none if _gather(array, index) else None


@_typed(lanes.gather_record)
def _gather_record(kind: Any, array: Any, index: Any) -> Any:
    is_of_that_kind = tuple(array.dtype.fields) == kind.instance_class._fields
    return _tuple_of_lanes(kind.instance_class, index.width) if is_of_that_kind else None


@_typed(lanes.Counter)
def _counter(start: Any) -> Any:
    return CounterType(start if isinstance(start, LanesType) else types.int64)


@_typed(lanes.advance)
def _advance(counter: Any, step: Any) -> Any:
    return counter.content


@_typed(lanes.tile_at)
def _tile_at(memory: Any, first: Any, example: Any) -> Any:
    return TableType(example.width, example) if memory.dtype == types.int32 else None


@_typed(lanes.column_in)
def _column_in(tile: Any, first_word: Any) -> Any:
    return tile


@_typed(lanes.table_in)
def _table_in(tile: Any, first_word: Any, kind: Any) -> Any:
    return TableType(tile.width, _tuple_of_lanes(kind.instance_class, tile.width))


@_typed(operator.getitem)
def _read_row(table: Any, index: Any) -> Any:
    return table.row if isinstance(table, TableType) and _is_number(index) else None


@_typed(operator.setitem)
def _write_row(table: Any, index: Any, row: Any) -> Any:
    return types.none if _read_row(table, index) else None


@_typed(lanes.consecutive)
def _consecutive(first: Any, width: Any) -> Any:
    return LanesType(width.literal_value) if isinstance(width, types.IntegerLiteral) else None


register_models(register_model)
