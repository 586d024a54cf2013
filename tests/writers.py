"""Writes one small graph with other tools, by their default calls, and checks how each file is read.

A file is either read right, or the user is told: by a warning, or by a refusal that names the format.
"""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import duckdb
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl

EDGES = [(0, 1, 2.5), (1, 2, 1.0), (0, 2, 7.0), (2, 3, 4.0), (3, 4, 1.5), (3, 5, 3.0), (6, 7, 2.0)]
NAMES = ["ann", "bob", "cyd", "dee", "eli", "fay", "gus", "hal"]

# These are documents or formats that are not read. Every other file must be.
REFUSED = (".json", ".dot", ".gexf", ".lgl", ".multiline", ".gw", ".pickle")


def tables(rows, name):
    """Each table as (file name, how to write it)."""
    for label, columns in [
        ("named", ["source", "target", "weight"]),
        ("roles", ["who", "whom", "miles"]),
        ("bare", None),
    ]:
        stem = f"{name}-{label}"
        frame = pd.DataFrame(rows, columns=columns)
        yield f"pandas-{stem}.csv", frame.to_csv
        yield f"pandas-{stem}.json", frame.to_json
        yield f"pandas-{stem}.pickle", frame.to_pickle
        yield f"pandas-{stem}.parquet", frame.to_parquet
        yield f"pandas-{stem}.feather", frame.to_feather
        yield f"pandas-{stem}-sorted.parquet", frame.sort_values(frame.columns[2]).to_parquet
        grouped = frame.groupby(list(frame.columns[:2])).sum()
        yield f"pandas-{stem}-grouped.parquet", grouped.to_parquet
        yield f"pandas-{stem}-grouped.csv", grouped.to_csv

        polar = pl.DataFrame(rows, schema=columns, orient="row")
        yield f"polars-{stem}.csv", polar.write_csv
        yield f"polars-{stem}.parquet", polar.write_parquet
        yield f"polars-{stem}.arrow", polar.write_ipc
        yield f"polars-{stem}.arrows", polar.write_ipc_stream
        yield f"polars-{stem}.ndjson", polar.write_ndjson
        yield f"polars-{stem}.json", polar.write_json

        alias = f"t({', '.join(columns)})" if columns else "t"
        query = f"select * from (values {', '.join(map(repr, rows))}) {alias}"
        for ending in ["csv", "csv.gz", "parquet", "jsonl"]:
            yield f"duckdb-{stem}.{ending}", lambda path, query=query: duckdb.sql(f"copy ({query}) to '{path}'")
    pairs = np.array([row[:2] for row in rows])
    yield f"numpy-{name}.npy", lambda path: np.save(path, pairs)
    yield f"numpy-{name}-transposed.npy", lambda path: np.save(path, pairs.T)


def graphs(rows, name):
    """Each form of the graph as (file name, how to write it)."""
    graph = nx.Graph()
    graph.add_weighted_edges_from(rows)
    for ending, write in [
        ("edgelist", nx.write_edgelist),
        ("weighted", nx.write_weighted_edgelist),
        ("adjlist", nx.write_adjlist),
        ("adjlist.txt", nx.write_adjlist),
        ("multiline", nx.write_multiline_adjlist),
        ("gml", nx.write_gml),
        ("graphml", nx.write_graphml),
        ("gexf", nx.write_gexf),
        ("net", nx.write_pajek),
    ]:
        yield f"networkx-{name}.{ending}", lambda path, write=write: write(graph, path)
    yield f"networkx-{name}.csv", nx.to_pandas_edgelist(graph).to_csv
    yield f"networkx-{name}-matrix.csv", nx.to_pandas_adjacency(graph).to_csv

    other = igraph.Graph.TupleList([(str(u), str(v), w) for u, v, w in rows], weights=True)
    for ending in ["edgelist", "ncol", "lgl", "gml", "graphml", "graphmlz", "net", "dot", "gw", "pickle"]:
        yield f"igraph-{name}.{ending}", other.write
    yield f"igraph-{name}.adj", other.write_adjacency
    yield f"igraph-{name}.csv", other.get_edge_dataframe().to_csv


def shape(edges):
    """What does not depend on the ids, since some writers number the vertices themselves."""
    degrees = Counter(end for edge in edges for end in edge[:2])
    return sorted(sorted([degrees[u], degrees[v]]) for u, v, _ in edges)


def verdict(path, rows):
    command = [sys.argv[1], "convert", path, "--simple", "--weights", "-o", "read.tsv", "--report", "-"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        assert path.endswith(REFUSED) and "is not read" in done.stderr, done.stderr
        return "refused"
    found = [line.split("\t") for line in Path("read.tsv").read_text().splitlines()[1:]]
    has_weights = not (
        path.startswith("numpy")
        or "adjlist" in path
        or path.startswith("igraph")
        and path.endswith(("edgelist", "adj"))
    )
    weights = sorted(w if has_weights else 1 for _, _, w in rows)
    is_right = shape(found) == shape(rows) and sorted(float(w) for _, _, w in found) == weights
    kinds = [warning["kind"] for warning in json.loads(done.stdout)["warnings"]]
    assert is_right or kinds, f"{path} is misread in silence: {found}"
    # The weights under a name that says nothing are the one thing that may be left to a warning.
    assert shape(found) == shape(rows) or kinds != ["weights"], f"{path} is misread: {found}"
    return f"warned of {', '.join(kinds)}" if kinds else "right"


for name, ids in [("numbers", range(len(NAMES))), ("names", NAMES)]:
    rows = [(ids[u], ids[v], weight) for u, v, weight in EDGES]
    for path, write in [*tables(rows, name), *graphs(rows, name)]:
        write(path)
        print(f"{path}: {verdict(path, rows)}")
print("none misread")
