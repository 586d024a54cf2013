"""Sets our parts beside those of DGL's METIS, at k = 32, for a graph that has each edge both ways.

Usage: python benches/python/beside_dgl.py EDGE_LIST, in the environment of `python/tests/gnn/run`.
"""

import contextlib
import itertools
import subprocess
import sys

import dgl
import numpy as np
import torch

import streamcut
from measure import measured

PARTS = 32
METHODS = {"streamcut": streamcut.dgl.partition_assignment, "metis": dgl.metis_partition_assignment}


def print_row(graph: str, method: str, balance: str) -> None:
    ends = np.unique(np.fromfile(graph, dtype=np.int64, sep=" "), return_inverse=True)[1]
    src, dst = ends.reshape(-1, 2).T
    g = dgl.graph((np.r_[src, dst], np.r_[dst, src]))
    # One node in ten is for training.
    mask = np.random.default_rng(1).random(g.num_nodes()) < 0.1
    both = {"balance_ntypes": torch.from_numpy(mask), "balance_edges": True}
    with contextlib.redirect_stdout(None):
        found, seconds, peak = measured(
            lambda: METHODS[method](g, PARTS, **(both if balance == "all" else {}))
        )
    parts = found.numpy()
    loads = [np.bincount(parts, weights, PARTS) for weights in (None, mask, g.in_degrees().numpy())]
    largest = "\t".join(f"{load.max() / load.mean():.2f}" for load in loads)
    cut = np.mean(parts[src] != parts[dst])
    print(f"{balance}\t{method}\t{cut:.3f}\t{largest}\t{seconds:.1f}\t{peak / 1e6:.0f}")


if __name__ == "__main__":
    if len(sys.argv) > 2:
        print_row(*sys.argv[1:])
    else:
        print("balanced\tmethod\tcut\tnodes\ttraining\tedges\tseconds\tMB", flush=True)
        for balance, method in itertools.product(("nodes", "all"), METHODS):
            subprocess.run([sys.executable, *sys.argv, method, balance], check=True)
