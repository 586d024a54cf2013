"""A stand-in for METIS in DGL. That library is imported only when a function here is called."""

import types
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._api import partition_vertices
from ._errors import Error

__all__ = ["partition_assignment", "partition_graph"]

#: The function that DGL's `partition_graph` calls for the parts.
_HOOK = "metis_partition_assignment"


def partition_assignment(
    g: Any,
    k: int,
    balance_ntypes: Any = None,
    balance_edges: bool = False,
    mode: str = "k-way",
    objtype: str = "cut",
    **flags: Any,
) -> Any:
    """`dgl.metis_partition_assignment`: a tensor with the part of each node of the homogeneous `g`.

    Each value of `balance_ntypes` is spread evenly. With `balance_edges`, so are the edges that
    lead to a part's nodes, which are the ones that DGL stores with it. `mode` has no effect. The
    `flags` go to `streamcut.partition_vertices`.

    >>> import dgl
    >>> sorted(partition_assignment(dgl.graph(([0, 2], [1, 3])), 2, imbalance=0).tolist())
    [0, 0, 1, 1]
    """
    from dgl import backend

    if objtype != "cut":
        raise Error(f"objtype={objtype!r}: streamcut minimises the cut, so it must be 'cut'")
    if not g.is_homogeneous:
        raise Error("pass dgl.to_homogeneous(g), with balance_ntypes= its ndata[dgl.NTYPE]")
    nodes, ends = g.num_nodes(), tuple(backend.asnumpy(end) for end in g.edges())
    if balance_edges:
        in_degrees = np.bincount(ends[1], minlength=nodes)
        flags["vertex_weights"] = np.stack([np.ones(nodes), in_degrees], axis=1)
    split = partition_vertices(ends, k, classes=balance_ntypes, id_range=nodes, **flags)
    return backend.zerocopy_from_numpy(split.parts.astype(np.int64))


def partition_graph(
    g: Any,
    graph_name: str,
    num_parts: int,
    out_path: str,
    *args: Any,
    flags: Mapping[str, Any] | None = None,
    **kwargs: Any,
) -> Any:
    """`dgl.distributed.partition_graph`, with streamcut's parts in place of METIS's.

    It takes all of that function's arguments, `balance_ntypes` and `balance_edges` among them, and
    heterogeneous graphs. DGL itself writes the files. The `flags`, such as `{"seed": 1}`, go to
    `streamcut.partition_vertices`.

    >>> import contextlib, dgl, io, tempfile
    >>> with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
    ...     partition_graph(dgl.rand_graph(100, 400), "small", 4, folder, balance_edges=True)
    ...     book = dgl.distributed.load_partition(f"{folder}/small.json", 0)[3]
    >>> book.num_partitions()
    4
    """
    import dgl

    original = dgl.distributed.partition_graph
    if _HOOK not in original.__code__.co_names:
        raise Error(f"DGL {dgl.__version__} asks for its parts in a way that is not known here")

    def assign(*given: Any, **named: Any) -> Any:
        named.update(flags or {})
        return partition_assignment(*given, **named)

    # DGL takes no parts from its caller. A copy of its function that finds ours under the name of
    # METIS leaves DGL as it is for everybody else.
    names = {**original.__globals__, _HOOK: assign}
    copy = types.FunctionType(
        original.__code__, names, original.__name__, original.__defaults__, original.__closure__
    )
    copy.__kwdefaults__ = original.__kwdefaults__
    return copy(g, graph_name, num_parts, out_path, *args, **kwargs)
