"""Prints the seconds that KaMinPar takes to load a METIS file and cut it into 32 parts."""

import sys
import time

import kaminpar


def seconds_to_partition(path: str) -> float:
    started = time.perf_counter()
    graph = kaminpar.load_graph(path, kaminpar.GraphFileFormat.METIS)
    one_thread = kaminpar.KaMinPar(1, kaminpar.default_context())
    one_thread.compute_partition(graph, 32, 0.03)
    return time.perf_counter() - started


if __name__ == "__main__":
    print(seconds_to_partition(sys.argv[1]))
