"""The types of the arrays that kernels are given."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Row = Any  # One element of a record array.

# A back end's way to get zeroed memory of a shape and a type: on the host, shared between processes, or on a device.
Allocate = Callable[[tuple[int, ...], np.dtype[Any]], Any]

BYTE = np.dtype(np.uint8)
SHORT = np.dtype(np.uint16)
WORD = np.dtype(np.int32)
LONG = np.dtype(np.int64)


def record_type(**fields: type) -> np.dtype[Any]:
    """Return the type of an array whose elements have these named fields."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def record_of_words(kind: Any) -> np.dtype[Any]:
    """Return the record type that has a 32-bit integer for each field of the named tuple `kind`."""
    return record_type(**dict.fromkeys(kind._fields, np.int32))
