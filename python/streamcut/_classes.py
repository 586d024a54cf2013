"""What the caller says about each vertex: its classes and its weights."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import as_array, column_of, is_instance, is_missing
from ._errors import Error
from ._graphs import Graph, is_path
from ._native import Table


def tables_of_classes(classes: Any, graph: Graph) -> list[Table | str]:
    """A table or a path for each kind of class. An array tells the `graph` how many vertices it has."""
    if classes is None:
        return []
    is_several = isinstance(classes, (list, tuple)) and all(map(_is_a_kind, classes))
    tables = [_table_of(kind, graph) for kind in (classes if is_several else [classes])]
    return [table for table in tables if table is not None]


def _is_a_kind(item: object) -> bool:
    """Whether an item of a list is a kind of class, and not one vertex's class."""
    return isinstance(item, (Mapping, os.PathLike, list, tuple)) or getattr(item, "ndim", 0) > 0


def _table_of(classes: Any, graph: Graph) -> Table | str | None:
    if is_path(classes):
        return os.fsdecode(classes)
    if isinstance(classes, Mapping) or is_instance(classes, "pandas", "Series"):
        vertices = as_array("classes", [graph.id_of(vertex) for vertex, _ in classes.items()])
        values = as_array("classes", [value for _, value in classes.items()])
    else:
        values = as_array("classes", classes)
        if values.ndim == 2 and values.shape[1] == 1:
            values = values[:, 0]
        vertices = _vertices_of_rows("classes", values, graph)
    if values.ndim != 1:
        raise Error(f"classes: expected one class a vertex, and found the shape {values.shape}")
    if values.dtype.kind not in "iu":
        cells = values.tolist()
        has_class = np.array([not is_missing(cell) and cell != "" for cell in cells], dtype=bool)
        vertices = vertices[has_class]
        values = np.array([str(cell) for cell in cells], dtype=object)[has_class]
    columns = [("vertex", column_of("classes", vertices)), ("class", column_of("classes", values))]
    return Table.of_columns("classes", columns, True) if len(values) else None


def _vertices_of_rows(name: str, array: NDArray[Any], graph: Graph) -> NDArray[Any]:
    """The vertex that each row of `array` is about."""
    if array.ndim == 0:
        raise Error(f"{name}: expected a value for each vertex, and found {array.item()!r}")
    if graph.nodes is not None:
        vertices = as_array(name, [graph.id_of(node) for node in graph.nodes])
    else:
        vertices = np.arange(int(graph.flags.get("id_range") or len(array)))
        graph.flags["id_range"] = len(vertices) or None
    if len(array) != len(vertices):
        raise Error(f"{name} has {len(array)} rows, and the graph has {len(vertices)} vertices")
    return vertices


def columns_of_weights(weights: Any, graph: Graph) -> list[NDArray[np.float64]] | None:
    """A column for each kind of weight, which has that of vertex i in row i."""
    if weights is None:
        return None
    name = "vertex_weights"
    array = as_array(name, weights)
    if array.dtype.kind not in "biuf" or array.ndim > 2:
        raise Error(f"{name}: expected numbers in the shape (n,) or (n, kinds)")
    vertices = _vertices_of_rows(name, array, graph)
    if not np.array_equal(vertices, np.arange(len(vertices))):
        raise Error(f"{name} needs a graph whose nodes are 0 to n - 1, in that order")
    return list(np.atleast_2d(array.astype(np.float64, copy=False).T))
