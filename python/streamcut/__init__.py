"""Partitions graphs by edge or by vertex, and analyses them on the parts.

>>> import streamcut
>>> edges = [("ann", "bo"), ("bo", "cy"), ("di", "ed"), ("ed", "flo")]
>>> streamcut.partition(edges, k=2).report["partition"]["replication_factor"]
1.0

`partition` gives each edge a part, and `partition_vertices` each vertex. `run` runs a job on the
parts, and `compare` sets partitioners side by side. `streamcut.pyg` and `streamcut.dgl` stand in
for METIS in those libraries.
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import Error, Warning
from ._native import VERSION as __version__

__all__ = [
    "Comparison",
    "EdgePartition",
    "Error",
    "JobResult",
    "VertexPartition",
    "Warning",
    "__version__",
    "compare",
    "partition",
    "partition_vertices",
    "run",
]

if TYPE_CHECKING:
    from . import dgl as dgl
    from . import pyg as pyg
    from ._api import compare, partition, partition_vertices, run
    from ._results import Comparison, EdgePartition, JobResult, VertexPartition
else:
    # The `streamcut` command imports this package too, and NumPy would cost it time and memory.
    def __getattr__(name: str) -> object:
        if name in ("dgl", "pyg"):
            return importlib.import_module(f".{name}", __name__)
        if name in __all__:
            return getattr(importlib.import_module("._api", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
