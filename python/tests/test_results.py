"""Every partitioner, job and kind of flag, against the command, scipy and networkx."""

import datetime
import doctest
import json
import pickle
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from conftest import parts_in_order, random_edges
from scipy.sparse import csgraph

import streamcut

ROOT = Path(__file__).parents[2]
# The tests of the engine hold this table to the registry of methods.
METHODS = re.findall(
    r"^\| `([\w-]+)`(?: \| (?:yes|no)){6} \|$",
    (ROOT / "docs/combinations.md").read_text(),
    re.MULTILINE,
)
PLACE_VERTICES = ["lookahead-vertex", "ldg", "fennel", "hash-vertex"]


def test_every_partitioner_gives_what_the_command_gives(edges, program):
    assert len(METHODS) > 25
    for method in METHODS:
        k = 7 if method == "pds" else 4
        rows = program(f"partition -k {k} -p {method} --seed 3", edges)
        right, wrong = streamcut.partition, streamcut.partition_vertices
        if method in PLACE_VERTICES:
            right, wrong = wrong, right
            found = right(edges, k, method, seed=3).to_pandas()
            assert found.astype(str).values.tolist() == rows, method
        else:
            assert right(edges, k, method, seed=3).parts.tolist() == parts_in_order(edges, rows)
        with pytest.raises(streamcut.Error, match=f"call streamcut.{right.__name__}$"):
            wrong(edges, k, method)


@pytest.mark.parametrize("partitioner", ["lookahead", "lookahead:window=500", "hdrf"])
def test_parts_are_in_the_order_of_the_input_with_loaders(edges, partitioner, tmp_path):
    flags = {"k": 6, "partitioner": partitioner, "loaders": 3}
    written = streamcut.partition(edges, output=tmp_path / "parts.tsv", **flags)
    rows = [line.split() for line in (tmp_path / "parts.tsv").read_text().splitlines()[1:]]
    found = streamcut.partition(edges, **flags).to_pandas().astype(str).values.tolist()
    assert sorted(found) == sorted(rows)
    with pytest.raises(streamcut.Error, match="output="):
        written.to_pandas()


def test_dropped_edges_are_left_out():
    placed = streamcut.partition([(1, 2), (2, 1), (3, 3), (2, 3)], 2, simple=True)
    assert placed.to_arrow().select(["src", "dst"]).to_pydict() == {"src": [1, 2], "dst": [2, 3]}
    assert placed.report["input"]["dropped"] == 2


@pytest.mark.parametrize("seed", range(3))
def test_jobs_agree_with_scipy(seed):
    edges = np.unique(random_edges(seed, 300, 500), axis=0)
    lengths = np.random.default_rng(seed).integers(1, 9, len(edges)) / 4
    matrix = scipy.sparse.csr_array((lengths, edges.T), shape=(310, 310))
    labels = csgraph.connected_components(matrix, directed=False)[1]
    smallest = np.unique(labels, return_index=True)[1]
    assert np.array_equal(streamcut.run("components", matrix, 5).values, smallest[labels])
    for directed in (False, True):
        found = streamcut.run("sssp", matrix, 5, source=0, directed=directed)
        assert np.array_equal(found.values, csgraph.dijkstra(matrix, directed, indices=0))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_jobs_agree_with_networkx(kind):
    graph = kind(((src, "x"), (dst, "x")) for src, dst in random_edges(4, 200, 700) if src != dst)
    graph.add_node("lone")
    source, undirected = next(iter(graph)), nx.Graph(graph)

    def ours(job, **flags):
        found = streamcut.run(job, graph, 4, **flags)
        return dict(zip(found.vertices, found.values))

    assert ours("degrees") == dict(graph.degree())
    assert ours("triangles") == nx.triangles(undirected)
    assert ours("pagerank", iterations=99) == pytest.approx(nx.pagerank(graph, tol=1e-12), abs=1e-7)
    hops = nx.single_source_shortest_path_length(graph, source)
    assert ours("bfs", source=source) == {node: hops.get(node, 2**63 - 1) for node in graph}
    components = ours("components")
    assert all(
        len({components[node] for node in own}) == 1
        for own in nx.components.connected_components(undirected)
    )
    assert len(set(components.values())) == nx.number_connected_components(undirected)
    assert streamcut.run("bipartite", graph, 4).report["result"]["bipartite"] is False

    matched = streamcut.run("matching", graph, 4).columns
    assert nx.is_maximal_matching(undirected, set(zip(matched["src"], matched["dst"])))
    kept = streamcut.run("spanner", graph, 4, stretch=3).columns
    spanner = nx.Graph(zip(kept["src"], kept["dst"]))
    assert all(nx.shortest_path_length(spanner, *edge) <= 3 for edge in graph.edges())


def test_weights_come_from_a_named_attribute_or_column():
    graph = nx.Graph([(0, 1, {"km": 2.5}), (1, 2, {})])
    table = pd.DataFrame({"a": [0, 1], "km": [2.5, 1], "b": [1, 2]})
    for edges, flags in ((graph, {}), (table, {"columns": ("a", "b")})):
        found = streamcut.run("sssp", edges, 2, source=0, weight_column="km", **flags)
        assert found.values.tolist() == [0, 2.5, 3.5]


def largest_load(split, amounts):
    return np.bincount(split.parts, weights=amounts).max()


def test_classes_are_spread_in_whatever_form_they_come(tmp_path):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    edges, mask = np.array(graph.edges()), np.arange(410) < 80
    members = {vertex: "train" for vertex in range(80)}
    (tmp_path / "train.txt").write_text("".join(f"{vertex} train\n" for vertex in members))
    sparse = [None if vertex >= 80 else "train" for vertex in range(410)]
    for classes in (mask, mask * 1, members, pd.Series(members), sparse, tmp_path / "train.txt"):
        split = streamcut.partition_vertices(edges, 8, id_range=410, classes=classes)
        assert split.vertices.tolist() == list(range(410))
        assert largest_load(split, mask) <= 11 and largest_load(split, None) <= 53

    stripes = np.arange(410) // 205
    split = streamcut.partition_vertices(edges, 8, classes=[members, stripes])
    assert largest_load(split, mask) <= 11 and largest_load(split, stripes) <= 27
    with pytest.raises(streamcut.Error, match="3 rows, and the graph has 400"):
        streamcut.partition_vertices(graph, 8, classes=[1, 2, 3])


def test_vertex_weights_are_capped():
    graph, weights = nx.path_graph(200), np.where(np.arange(200) < 20, 10, 1)
    assert (
        largest_load(streamcut.partition_vertices(graph, 4, vertex_weights=weights), weights) <= 98
    )
    with pytest.raises(streamcut.Error, match="vertex 0: .* whole number"):
        streamcut.partition_vertices(graph, 4, vertex_weights=weights / 4)


def test_windows_deletions_and_reports(tmp_path):
    times = pd.to_datetime(["2024-01-01 00:00", "2024-01-01 00:30", "2024-01-01 01:10"])
    table = pd.DataFrame({"src": [1, 3, 2], "dst": [2, 4, 3], "at": times})
    flags = {"time_column": "at", "fold_every": datetime.timedelta(hours=1)}
    files = {"windows": tmp_path / "windows", "report": tmp_path / "report.json"}
    found = streamcut.run("components", table, 2, "hdrf", memory=2e9, **flags, **files)
    assert len(files["windows"].read_text().splitlines()) == 2
    assert found.report == json.loads(files["report"].read_text())

    changes = {"op": ["+", "+", "-"], "src": [1, 2, 1], "dst": [2, 3, 2]}
    assert streamcut.run("degrees", changes, 2, deletions=True).vertices.tolist() == [2, 3]
    assert streamcut.partition(changes, 2, deletions=True).src.tolist() == [2]

    hour = {"time_column": "at", "expire_after": datetime.timedelta(hours=1)}
    assert streamcut.run("degrees", table, 2, **hour).vertices.tolist() == [2, 3, 4]
    assert streamcut.partition([(1, 2), (3, 4), (5, 6)], 2, expire_after=1).src.tolist() == [5]


def test_the_package_has_the_kafka_client(tmp_path):
    """Only librdkafka can say this, and it does so before it connects."""
    properties = tmp_path / "client.properties"
    properties.write_text("no.such.property=1\n")
    with pytest.raises(streamcut.Error, match="line 1: librdkafka has no property"):
        streamcut.run(
            "degrees", "kafka://127.0.0.1:1/edges", 2, until_end=True, kafka_config=properties
        )


@pytest.mark.parametrize(
    "flags, message",
    [
        ({}, "k, the number of parts"),
        ({"k": 0}, "--parts"),
        ({"k": 2.5}, "--parts"),
        ({"k": 2, "partitioner": "metis"}, "metis"),
        ({"k": 2, "colour": 1}, "no setting"),
        ({"k": 2, "seed": {}}, "seed cannot be of the type dict"),
        ({"k": 2, "edge_count": 7}, "--edges"),
        ({"k": 2, "id_range": 5}, "the array: row 1"),
        ({"k": 2, "classes": [0] * 400, "partitioner": "hdrf"}, "lookahead-vertex"),
    ],
)
def test_a_wrong_flag_is_told_of(edges, flags, message):
    with pytest.raises(streamcut.Error, match=message):
        streamcut.partition(edges, **flags)


def test_warnings_go_through_python_and_point_at_the_caller(edges):
    with pytest.warns(streamcut.Warning, match="--imbalance 3") as caught:
        streamcut.partition(edges, 2, imbalance=3)
    assert [(it.message.kind, it.filename) for it in caught] == [("imbalance", __file__)]


def test_a_comparison_has_a_table_and_a_page(tmp_path):
    files = {"html": tmp_path / "page.html", "csv": tmp_path / "runs.csv"}
    found = streamcut.compare(
        [("<b>", "x"), ("x", "y")], k=[1, 2], partitioner=["hdrf"], seeds=[1, 2], **files
    )
    assert len(found.to_pandas()) == found.to_arrow().num_rows == len(found.report["runs"]) == 8
    assert "hdrf" in repr(found) and "<svg" in found.html
    assert files["html"].read_text() == found.html and len(pd.read_csv(files["csv"])) == 8
    assert found._repr_html_().count("<") == 2


def test_results_can_be_sent_to_another_process(edges):
    placed = streamcut.partition(edges, 3)
    assert pickle.loads(pickle.dumps(placed)).to_pandas().equals(placed.to_pandas())


def test_the_examples_run(tmp_path, monkeypatch):
    for module in (streamcut, streamcut._api):
        failed, tried = doctest.testmod(module)
        assert tried and not failed
    monkeypatch.chdir(tmp_path)
    for page in ("README.md", "docs/python.md"):
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
        # `python/tests/gnn` runs those for DGL and PyG.
        plain = [block for block in blocks if not re.search(r"streamcut\.(dgl|pyg)", block)]
        assert plain
        exec("".join(plain), {})
