"""Prints the seconds that Mt-KaHyPar takes to cut the `u v` lines of a file into 32 parts.

The edges are the nodes and the vertices the nets. Building the hypergraph is not timed.
"""

import sys
import time
from collections import defaultdict

import mtkahypar


def seconds_to_partition(path: str) -> float:
    edges_at: defaultdict[str, list[int]] = defaultdict(list)
    edges = 0
    with open(path, encoding="utf-8") as lines:
        for line in lines:
            for end in set(line.split()):
                edges_at[end].append(edges)
            edges += 1
    nets = [net for net in edges_at.values() if len(net) > 1]

    one_thread = mtkahypar.initialize(1)
    context = one_thread.context_from_preset(mtkahypar.PresetType.DEFAULT)
    context.set_partitioning_parameters(32, 0.03, mtkahypar.Objective.KM1)
    context.logging = False
    hypergraph = one_thread.create_hypergraph(context, edges, len(nets), nets)
    started = time.perf_counter()
    hypergraph.partition(context)
    return time.perf_counter() - started


if __name__ == "__main__":
    print(seconds_to_partition(sys.argv[1]))
