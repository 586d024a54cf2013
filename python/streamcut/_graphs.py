"""Finds out what kind of object the caller has passed as `edges`, and makes a `Graph` of it."""

import numbers
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import as_array, column_of, is_instance
from ._errors import Error
from ._native import Table

#: The names of the columns of an input that has none.
_NAMES = ("src", "dst", "weight")
_FOLLOW_DIRECTIONS = ("pagerank", "bfs", "sssp")


@dataclass
class Graph:
    """The input of a run, and what it takes to give the results the caller's own ids."""

    inputs: list[Table | str]
    #: The flags that the object implies, unless the caller gives them.
    flags: dict[str, Any] = field(default_factory=dict)
    #: Flags of the caller's that have been carried out, with what the engine gets in their place.
    replaced_flags: dict[str, Any] = field(default_factory=dict)
    #: The two ends of each row, if they are columns of numbers.
    ends: tuple[NDArray[Any], NDArray[Any]] | None = None
    #: The nodes of a networkx graph, in its order.
    nodes: list[Hashable] | None = None
    #: If those are neither all integers nor all texts, the number that stands for each.
    numbers: dict[Hashable, int] | None = None

    def id_of(self, vertex: Hashable) -> Any:
        """What the engine calls the caller's `vertex`."""
        if self.numbers is None:
            return vertex
        if vertex not in self.numbers:
            raise Error(f"{vertex!r} is no node of the graph")
        return self.numbers[vertex]

    def own_ids(self, ids: NDArray[Any]) -> NDArray[Any]:
        """What the caller calls the engine's `ids`."""
        if self.numbers is not None:
            nodes = np.empty(len(self.numbers), dtype=object)
            for node, number in self.numbers.items():
                nodes[number] = node
            return np.asarray(nodes[ids])
        table = self.inputs[0]
        if isinstance(table, Table) and table.has_text_ids() and ids.dtype != object:
            return ids.astype(str).astype(object)
        if self.ends is not None and ids.dtype == object and len(ids) and ids[0].isdigit():
            # The engine hands back integers beyond `int64` as texts.
            return np.array([int(text) for text in ids], dtype=object)
        return ids


def is_path(value: object) -> bool:
    """Whether `value` names a file."""
    return isinstance(value, (str, bytes, os.PathLike))


def graph_of(edges: Any, flags: Mapping[str, Any], job: str | None) -> Graph:
    """The graph of `edges`, for a run of `job` that has these `flags`."""
    if is_path(edges):
        return Graph([os.fsdecode(edges)])
    if is_instance(edges, "networkx", "Graph"):
        return _of_networkx(edges, flags, job)
    if hasattr(edges, "tocoo"):
        return _of_matrix(edges, flags)
    if hasattr(edges, "__arrow_c_stream__") or is_instance(edges, "pandas", "DataFrame"):
        return _of_table(edges)
    # The keys of networkx's `graph.edges` are pairs, and not names of columns.
    if isinstance(edges, Mapping) and edges and not isinstance(next(iter(edges)), tuple):
        return _of_named_columns(edges)
    if hasattr(edges, "__array__"):
        return _of_array(as_array("the array", edges))
    if not isinstance(edges, Iterable):
        raise Error(
            "edges must be a path, an array, a pair of columns, a table, a sparse matrix, a "
            f"networkx graph or an iterable of pairs, and not of the type {type(edges).__name__}"
        )
    items = list(edges)
    if items and all(is_path(item) for item in items):
        return Graph([os.fsdecode(item) for item in items])
    if len(items) in (2, 3) and all(_may_be_column(item) for item in items):
        if isinstance(edges, tuple) or len(items[0]) > 3:
            return _of_columns("the columns", items)
        if len(items) == 2 and len(items[0]) == len(items[1]):
            return _of_array(as_array("the array", items))
    return _of_rows(items)


def _may_be_column(item: object) -> bool:
    """A tuple is always an edge, so that a short list of pairs reads as a long one does."""
    return isinstance(item, Sized) and not isinstance(item, tuple) and not is_path(item)


def _of_columns(
    name: str, columns: Sequence[Any], vertices: list[list[str]] | None = None
) -> Graph:
    """`columns` are the sources, the targets and perhaps the weights."""
    read = [(key, column_of(f"{name}: {key}", values)) for key, values in zip(_NAMES, columns)]
    src, dst = read[0][1], read[1][1]
    graph = Graph([Table.of_columns(name, read, True, vertices)])
    if isinstance(src, np.ndarray) and isinstance(dst, np.ndarray):
        graph.ends = (src, dst)
    return graph


def _of_rows(rows: list[Any]) -> Graph:
    name = "the edges"
    width = len(rows[0]) if rows and isinstance(rows[0], Sized) else 2
    for number, row in enumerate(rows, start=1):
        if is_path(row) or not isinstance(row, Sized) or len(row) != width or width not in (2, 3):
            expected = f"{width} values, as in row 1" if number > 1 else "2 ids, or 2 and a weight"
            raise Error(f"{name}: row {number}: expected {expected}, and found {row!r}")
    return _of_columns(name, list(zip(*rows)) or [np.empty(0, np.int64)] * 2)


def _of_array(array: NDArray[Any]) -> Graph:
    if array.dtype.names and array.ndim == 1:
        return _of_named_columns({name: array[name] for name in array.dtype.names})
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim == 2:
        rows, columns = array.shape
        # Two rows of three are two edges only if the third column looks like weights.
        has_fractions = array.shape == (2, 3) and array.dtype.kind == "f" and (array % 1).any()
        if columns == 2 or (columns == 3 and (rows != 2 or has_fractions)):
            return _of_columns("the array", list(array.T))
        if rows == 2:
            return _of_columns("the array", list(array))
    raise Error(
        f"the array has the shape {array.shape}, and not (m, 2), (2, m) or (m, 3); "
        "pass an adjacency matrix as scipy.sparse.coo_array(matrix)"
    )


def _of_named_columns(table: Mapping[Any, Any]) -> Graph:
    if len(table) < 2 or not all(isinstance(name, str) for name in table):
        raise Error("the table: expected two or more columns, each under a name that is a text")
    read = [(name, column_of(f"the table: {name}", values)) for name, values in table.items()]
    return Graph([Table.of_columns("the table", read)])


def _of_table(table: Any) -> Graph:
    try:
        stream = table.__arrow_c_stream__()
    except (ImportError, AttributeError, TypeError, ValueError, OverflowError) as cause:
        # pandas speaks Arrow only through pyarrow, and only if no column mixes types.
        if not is_instance(table, "pandas", "DataFrame"):
            raise Error(f"the table: {cause}") from None
        return _of_named_columns({str(name): column for name, column in table.items()})
    return Graph([Table.of_arrow("the table", stream)])


def _of_matrix(matrix: Any, flags: Mapping[str, Any]) -> Graph:
    if len(matrix.shape) != 2:
        raise Error(f"the matrix has the shape {matrix.shape}, and not two dimensions")
    entries, (rows, columns) = matrix.tocoo(), matrix.shape
    values = [] if entries.data.dtype.kind == "c" else [entries.data]
    is_two_sided = rows != columns or flags.get("two_sided")
    sides = [list(map(str, range(count))) for count in matrix.shape] if is_two_sided else None
    graph = _of_columns("the matrix", [entries.row, entries.col, *values], sides)
    graph.flags = {"two_sided": True} if is_two_sided else {"id_range": rows or None}
    return graph


def _of_networkx(network: Any, flags: Mapping[str, Any], job: str | None) -> Graph:
    nodes = list(network)
    are_integers = all(
        isinstance(node, numbers.Integral) and -(2**63) <= int(node) < 2**63 for node in nodes
    )
    are_texts = not are_integers and all(isinstance(node, str) and node for node in nodes)
    by_node = None if are_integers or are_texts else {node: at for at, node in enumerate(nodes)}
    ids = by_node or {node: node if are_texts else int(node) for node in nodes}

    attribute = flags.get("weight_column", "weight")
    rows = list(network.edges(data=attribute or "weight", default=None))
    columns: list[Any] = [[ids[row[end]] for row in rows] for end in (0, 1)]
    if attribute and any(row[2] is not None for row in rows):
        columns.append([1 if row[2] is None else row[2] for row in rows])
    elif attribute not in ("weight", "", None) and rows:
        raise Error(f"the graph: no edge has the attribute {attribute!r}")
    isolated = [str(ids[node]) for node, degree in network.degree() if degree == 0]

    graph = _of_columns("the graph", columns, [isolated, []])
    graph.nodes, graph.numbers = nodes, by_node
    if network.is_directed() and job in _FOLLOW_DIRECTIONS:
        graph.flags["directed"] = True
    if len(columns) == 3 and "weight_column" in flags:
        graph.replaced_flags["weight_column"] = "weight"
    return graph
