"""The four functions. Each reads its `edges` into a request, and waits for the engine."""

import os
from collections.abc import Sequence
from typing import Any

from ._classes import columns_of_weights, tables_of_classes
from ._errors import Error
from ._graphs import Graph, graph_of
from ._request import Request, Sweep, each_spelled, settings_of
from ._results import Comparison, EdgePartition, JobResult, VertexPartition
from ._running import carry_out

_COMPARED = ("greedy", "hdrf", "wsgp", "lookahead")


def partition(
    edges: Any,
    k: int | None = None,
    partitioner: str | None = None,
    *,
    progress: bool | None = None,
    **flags: Any,
) -> EdgePartition:
    """Gives each edge one of `k` parts, so that few vertices are in several.

    `edges` is a path, an array of the shape (m, 2) or (2, m), a pair of columns, a table that
    speaks Arrow's C stream, a scipy sparse matrix, a networkx graph or an iterable of pairs.
    `partitioner` is "lookahead" unless given. The `flags` are those of `streamcut partition`, with
    `_` for `-`. `progress` is shown in a terminal and in a notebook unless it is False.

    >>> triangles = [(0, 1), (1, 2), (2, 0), (7, 8), (8, 9), (9, 7)]
    >>> placed = partition(triangles, k=2, imbalance=0)
    >>> sorted([placed.parts[:3].tolist(), placed.parts[3:].tolist()])
    [[0, 0, 0], [1, 1, 1]]
    """
    request, graph = _prepare("partition", edges, k, {"partitioner": partitioner, **flags})
    return EdgePartition(carry_out(request, progress), graph)


def partition_vertices(
    edges: Any,
    k: int | None = None,
    partitioner: str = "lookahead-vertex",
    *,
    classes: Any = None,
    vertex_weights: Any = None,
    progress: bool | None = None,
    **flags: Any,
) -> VertexPartition:
    """Gives each vertex one of `k` parts, so that few edges are cut, as METIS does.

    `classes` is an array by vertex, a mapping, a file, or a list of those. Each class is spread
    evenly over the parts. `vertex_weights` has the shape (n,) or (n, kinds), and is capped in place
    of the number of vertices. With `id_range=n`, or an array by vertex, the vertices are 0 to n - 1.
    The other arguments are as for `partition`.

    >>> split = partition_vertices([(0, 1), (1, 2), (2, 3)], k=2, imbalance=0)
    >>> split.vertices.tolist(), split.report["partition"]["edge_cut"] * 3
    ([0, 1, 2, 3], 1.0)
    >>> is_training = [True, True, False, False]
    >>> parts = partition_vertices([(0, 1), (2, 3)], k=2, imbalance=0, classes=is_training).parts
    >>> sorted(parts[:2].tolist())
    [0, 1]
    """
    flags.update(partitioner=partitioner, classes=classes, vertex_weights=vertex_weights)
    request, graph = _prepare("partition_vertices", edges, k, flags)
    return VertexPartition(carry_out(request, progress), graph)


def run(
    job: str,
    edges: Any,
    k: int | None = None,
    partitioner: str | None = None,
    *,
    progress: bool | None = None,
    **flags: Any,
) -> JobResult:
    """Partitions the graph, and runs the `job` on the parts.

    The jobs are "components", "bipartite", "degrees", "triangles", "spanner", "matching",
    "pagerank", "sssp" and "bfs". The `flags` are those of `streamcut run`, and the other arguments
    are as for `partition`.

    >>> found = run("components", [("ann", "bo"), ("bo", "cy"), ("di", "ed")], k=2)
    >>> found.values.tolist(), found.report["result"]["components"]
    (['ann', 'ann', 'ann', 'di', 'di'], 2)
    >>> run("sssp", [(1, 2, 0.5), (2, 3, 0.25)], k=1, source=1).values.tolist()
    [0.0, 0.5, 0.75]
    """
    request, graph = _prepare("run", edges, k, {"partitioner": partitioner, **flags}, job)
    return JobResult(carry_out(request, progress), graph)


def compare(
    edges: Any,
    k: int | Sequence[int] | None = None,
    partitioner: str | Sequence[str] = _COMPARED,
    *,
    job: str = "components",
    window: int | str | Sequence[int | str] | None = None,
    order: str | Sequence[str] = "file",
    seeds: Sequence[int] | None = None,
    separately: bool = False,
    html: str | os.PathLike[str] | None = None,
    csv: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    **flags: Any,
) -> Comparison:
    """Runs the `job` under each `partitioner` and under "hash", for each `k`.

    The arguments are the flags of `streamcut compare`, and `edges` is as for `partition`.

    >>> found = compare("gen:grid:rows=30", k=[2, 4], partitioner="hdrf")
    >>> found.columns["partition.spec"]
    ['hash', 'hdrf', 'hash', 'hdrf']
    """
    for name in ("output", "windows", "checkpoint"):
        if name in flags:
            raise Error(f"compare writes no result, so it takes no {name}")
    parts = each_spelled("k", k)
    request, _ = _prepare("compare", edges, parts[0] if parts else None, flags, job)
    request.sweep = Sweep(
        parts=parts,
        partitioners=each_spelled("partitioner", partitioner),
        windows=each_spelled("window", window),
        orders=each_spelled("order", order),
        seeds=each_spelled("seeds", seeds),
        separately=separately,
        html=None if html is None else os.fspath(html),
        csv=None if csv is None else os.fspath(csv),
    )
    return Comparison(carry_out(request, progress))


def _prepare(
    function: str, edges: Any, k: object, flags: dict[str, Any], job: str | None = None
) -> tuple[Request, Graph]:
    if not isinstance(job, str) and function in ("run", "compare"):
        raise Error(f"the job must be a name such as 'components', and not {type(job).__name__}")
    flags = {name: value for name, value in {"parts": k, **flags}.items() if value is not None}
    if "parts" not in flags and "machines" not in flags:
        raise Error("k, the number of parts, is missing")
    classes, weights = flags.pop("classes", None), flags.pop("vertex_weights", None)
    graph = graph_of(edges, flags, job)
    graph.flags.update({**flags, **graph.replaced_flags})
    if "source" in flags:
        graph.flags["source"] = graph.id_of(flags["source"])
    tables, columns = tables_of_classes(classes, graph), columns_of_weights(weights, graph)
    return Request(function, graph.inputs, settings_of(graph.flags), job, tables, columns), graph
