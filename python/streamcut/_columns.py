"""Makes one column of the caller's into what the extension module reads."""

import math
import numbers
import sys
import uuid
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error

#: Numbers, which are read where they are, or texts, in which None is a missing value.
Column = NDArray[Any] | list[str | bytes | None]


def is_instance(value: object, module: str, name: str) -> bool:
    """Whether `value` is of a library's class. If that has not been imported, it cannot be."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def as_array(name: str, values: Any) -> NDArray[Any]:
    """The `values` as an array, with no copy if they have one behind them."""
    if is_instance(values, "torch", "Tensor"):
        values = values.detach().cpu()
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        return np.where(np.ma.getmaskarray(values), np.array(None), values.data.astype(object))
    try:
        if isinstance(values, (list, tuple)):
            return _array_of_list(values)
        array = np.asarray(values)
    except (TypeError, ValueError) as cause:
        raise Error(f"{name}: cannot be read as an array: {cause}") from None
    return array


def _array_of_list(values: list[Any] | tuple[Any, ...]) -> NDArray[Any]:
    array = np.array(values)
    # NumPy rounds large integers that are beside floats, and spells out a NaN that is beside texts.
    is_exact = array.dtype.kind in "iub" or (
        array.dtype.kind == "f" and not (np.abs(array) >= 2.0**53).any()
    )
    return array if is_exact else np.array(values, dtype=object)


def column_of(name: str, values: Any) -> Column:
    """The column called `name` that has these `values`."""
    array = as_array(name, values)
    if array.ndim != 1:
        raise Error(f"{name}: expected one value a row, and found the shape {array.shape}")
    kind = array.dtype.kind
    if kind in "iuf" and array.dtype.isnative and array.dtype.itemsize in (4, 8):
        return array
    if kind in "biuf":
        return array.astype({"f": np.float64, "u": np.uint64}.get(kind, np.int64))
    if kind in "Mm":
        since_zero = array - np.datetime64(0, "s") if kind == "M" else array
        return np.asarray(since_zero / np.timedelta64(1, "s"))
    cells = array.tolist()
    if all(type(cell) is str and cell for cell in cells):
        return list(cells)
    if not any(isinstance(cell, (str, bytes)) for cell in cells):
        plain = as_array(name, cells)
        if plain.dtype.kind in "biuf" and plain.ndim == 1:
            return column_of(name, plain)
    return [_text_of(name, row, cell) for row, cell in enumerate(cells, start=1)]


def is_missing(cell: object) -> bool:
    """Whether `cell` is None, NaN, or one of pandas's ways to say the same."""
    is_nan = isinstance(cell, (float, np.floating)) and math.isnan(cell)
    return cell is None or is_nan or type(cell).__name__ in ("NAType", "NaTType")


def _text_of(name: str, row: int, cell: object) -> str | bytes | None:
    if isinstance(cell, (str, bytes)):
        return cell
    if is_missing(cell):
        return None
    if isinstance(cell, uuid.UUID):
        return str(cell)
    if isinstance(cell, numbers.Integral):
        return str(int(cell))
    if isinstance(cell, numbers.Real):
        # Among texts it could pass for one, so a fraction is not left for the engine to refuse.
        if float(cell).is_integer():
            return str(int(float(cell)))
        raise Error(f"{name}: row {row}: the fraction {cell} is among texts or missing values")
    raise Error(f"{name}: row {row}: expected a number or a text, and found {cell!r}")
