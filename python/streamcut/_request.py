"""What is asked of the engine. The extension module reads these fields by their names."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error
from ._native import Table

#: The flags whose values are "yes" and "no", where any other takes a bool as "true" and "false".
_YES_OR_NO = {"header"}
#: `edges` is already the name of the graph.
_RENAMED = {"edge_count": "edges"}


@dataclass
class Sweep:
    """What a comparison varies."""

    parts: list[str]
    partitioners: list[str]
    windows: list[str]
    orders: list[str]
    seeds: list[str]
    separately: bool
    html: str | None
    csv: str | None


@dataclass
class Request:
    """One call of `function`. An input and a table of classes are each a path or a table."""

    function: str
    inputs: list[Table | str]
    settings: list[tuple[str, str]]
    job: str | None = None
    classes: list[Table | str] = field(default_factory=list)
    vertex_weights: list[NDArray[np.float64]] | None = None
    sweep: Sweep | None = None


def settings_of(flags: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The `flags` as a command line would have them. One that is None is left out."""
    given = {name: value for name, value in flags.items() if value is not None}
    return [(_RENAMED.get(name, name), spelled(name, value)) for name, value in given.items()]


def spelled(name: str, value: Any) -> str:
    """The `value` of the flag `name`, as a user would type it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool):
        return ("no", "yes")[value] if name in _YES_OR_NO else str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, (int, float)):
        return str(value)
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, datetime.timedelta):
        return f"{value / datetime.timedelta(milliseconds=1):f}ms"
    if isinstance(value, (list, tuple)):
        return ",".join(spelled(name, item) for item in value)
    raise Error(f"{name} cannot be of the type {type(value).__name__}")


def each_spelled(name: str, values: Any) -> list[str]:
    """The same for an argument that takes one value or several."""
    if values is None:
        return []
    is_several = isinstance(values, (list, tuple, range, np.ndarray))
    return [spelled(name, value) for value in (values if is_several else [values])]
