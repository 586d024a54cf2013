"""Sets the Python package beside the program and beside scipy, each in a fresh process, in turns.

Usage: python benches/python/speed.py EDGE_LIST PROGRAM [RUNS]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse.csgraph

import streamcut
from measure import measured, wake_memory


def partition(edges: Any) -> int:
    return streamcut.partition(edges, k=32).parts.nbytes


def components(edges: Any) -> int:
    streamcut.run("components", edges, k=2, partitioner="hdrf")
    return 0


def components_by_scipy(edges: Any) -> int:
    vertices = edges.max() + 1
    entries = (np.ones(len(edges), dtype=bool), (edges[:, 0], edges[:, 1]))
    matrix = scipy.sparse.coo_array(entries, shape=(vertices, vertices))
    scipy.sparse.csgraph.connected_components(matrix, directed=False)
    return 0


#: Each gives the bytes of its output, if those do not count as its memory.
CALLS: dict[str, Callable[[Any], int]] = {
    call.__name__: call for call in (partition, components, components_by_scipy)
}


def in_python(call: str, array: Path) -> list[float]:
    """The seconds of the `call`, and its megabytes beyond its input and output."""
    figures: list[float] = json.loads(
        subprocess.check_output([sys.executable, __file__, "--call", call, array])
    )
    return figures


def in_program(program: str, graph: str, *flags: str) -> list[float]:
    wake_memory()
    started = time.perf_counter()
    command = [program, "partition", graph, "-k", "32", "--report", "-", *flags]
    report = subprocess.check_output(command)
    return [time.perf_counter() - started, json.loads(report)["peak_memory_bytes"] / 1e6]


def main(graph: str, program: str, runs: str = "5") -> None:
    with tempfile.TemporaryDirectory() as folder:
        array = Path(folder) / "edges.npy"
        np.save(array, np.fromfile(graph, dtype=np.int64, sep=" ").reshape(-1, 2))
        rounds = [
            {
                "program": in_program(program, graph),
                "program -o": in_program(program, graph, "-o", f"{folder}/parts.parquet"),
                **{call: in_python(call, array) for call in CALLS},
            }
            for _ in range(int(runs))
        ]
    for name in rounds[0]:
        seconds, megabytes = (statistics.median(it[name][at] for it in rounds) for at in (0, 1))
        print(f"{name}\t{seconds:.2f} s\t{megabytes:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1] == "--call":
        edges = np.load(sys.argv[3])
        # The first call imports what it needs.
        CALLS[sys.argv[2]](edges[:1])
        output_bytes, seconds, peak_bytes = measured(lambda: CALLS[sys.argv[2]](edges))
        print([seconds, (peak_bytes - output_bytes) / 1e6])
    else:
        main(*sys.argv[1:])
