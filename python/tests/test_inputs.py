"""Every kind of input gives the parts that the command gives, and a wrong one a clear error."""

import sys
import uuid

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
import scipy.sparse
from conftest import parts_in_order

import streamcut


def frame(edges):
    return pd.DataFrame({"source": edges[:, 0], "target": edges[:, 1]})


KINDS = {
    "m by 2": lambda e: e,
    "2 by m": lambda e: np.ascontiguousarray(e.T),
    "strided backwards": lambda e: e[::-1].copy()[::-1],
    "int16": lambda e: e.astype(np.int16),
    "uint32": lambda e: e.astype(np.uint32),
    "big-endian": lambda e: e.astype(">i8"),
    "whole floats": lambda e: e.astype(np.float32),
    "objects": lambda e: e.astype(object),
    "digits as text": lambda e: e.astype(str),
    "with weights": lambda e: np.c_[e, np.full(len(e), 0.5)],
    "records": lambda e: np.rec.fromarrays([e[:, 0].astype("i1") * 0, *e.T], names="flag,src,dst"),
    "columns": lambda e: (e[:, 0], e[:, 1]),
    "columns as lists": lambda e: e.T.tolist(),
    "series": lambda e: (pd.Series(e[:, 0], dtype="Int64"), pl.Series(e[:, 1])),
    "dict": lambda e: {"dst": e[:, 1], "src": e[:, 0]},
    "pairs": lambda e: [tuple(row) for row in e.tolist()],
    "lists": lambda e: e.tolist(),
    "generator": lambda e: (row for row in e),
    "pandas": frame,
    "pandas with an index": lambda e: frame(e).set_index(np.arange(len(e))[::-1] * 7),
    "categories": lambda e: frame(e).astype(str).astype("category"),
    "polars": lambda e: pl.from_pandas(frame(e)),
    "pyarrow": lambda e: pa.Table.from_batches(pa.table(frame(e)).to_batches(700)),
    "reader": lambda e: pa.table(frame(e)).to_reader(500),
    "duckdb": lambda e: duckdb.from_df(frame(e)),
    "scipy": lambda e: scipy.sparse.coo_array((np.ones(len(e)), e.T), shape=(400, 400)),
}


@pytest.mark.parametrize("partitioner", ["lookahead", "hash", "wsgp:window=10%"])
def test_each_kind_gives_the_parts_of_the_command(edges, program, partitioner):
    expected = parts_in_order(edges, program(f"partition -k 7 -p {partitioner}", edges))
    for name, kind in KINDS.items():
        placed = streamcut.partition(kind(edges), k=7, partitioner=partitioner)
        assert placed.parts.tolist() == expected, name
        assert np.c_[placed.src, placed.dst].astype(int).tolist() == edges.tolist(), name


def test_files_are_read_as_the_command_reads_them(edges, program, tmp_path):
    expected = parts_in_order(edges, program("partition -k 5 -p ne", edges))
    pyarrow.parquet.write_table(pa.table(frame(edges[:1000])), tmp_path / "first.parquet")
    frame(edges[1000:]).to_csv(tmp_path / "second.csv.gz", index=False)
    files = [tmp_path / "first.parquet", str(tmp_path / "second.csv.gz")]
    for paths in (tmp_path / "in.txt", files):
        assert streamcut.partition(paths, 5, "ne").parts.tolist() == expected


def test_networkx_gives_the_parts_of_the_command(edges, program):
    for name in (int, "v{}".format):
        graph = nx.MultiGraph((name(src), name(dst)) for src, dst in edges.tolist())
        rows = list(graph.edges())
        expected = parts_in_order(rows, program("partition -k 4 -p hash", rows))
        assert streamcut.partition(graph, 4, "hash").parts.tolist() == expected


def test_a_matrix_that_is_not_square_has_two_sides(edges, program):
    expected = parts_in_order(edges, program("partition -k 4 -p ne --two-sided", edges))
    matrix = scipy.sparse.coo_array((np.ones(len(edges)), edges.T), shape=(400, 500))
    placed = streamcut.partition(matrix, 4, "ne")
    assert placed.parts.tolist() == expected and np.array_equal(placed.dst, matrix.col)


def test_negative_ids_give_the_parts_of_the_command(edges, program):
    edges = (edges - 3).astype(np.int32)
    for method in ("lookahead", "ne"):
        expected = parts_in_order(edges, program(f"partition -k 4 -p {method}", edges))
        assert streamcut.partition(edges, 4, method).parts.tolist() == expected


def test_pandas_needs_no_pyarrow(edges, monkeypatch):
    table, expected = frame(edges), streamcut.partition(edges, 4).parts
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert np.array_equal(streamcut.partition(table, 4).parts, expected)


@pytest.mark.parametrize(
    "given, rows",
    [
        (np.array([[1, 2], [3, 4]]), [(1, 2), (3, 4)]),
        ([[1, 2], [3, 4]], [(1, 2), (3, 4)]),
        (((1, 2), (3, 4)), [(1, 2), (3, 4)]),
        (([1, 2], [3, 4]), [(1, 3), (2, 4)]),
        (np.array([[1, 2, 3], [4, 5, 6]]), [(1, 4), (2, 5), (3, 6)]),
        ([[1, 2, 3], [4, 5, 6]], [(1, 4), (2, 5), (3, 6)]),
        ([(1, 2, 3), (4, 5, 6)], [(1, 2), (4, 5)]),
        (np.array([[1, 2, 0.5], [4, 5, 6]]), [(1, 2), (4, 5)]),
        (nx.path_graph(3).edges, [(0, 1), (1, 2)]),
        ([], []),
        (np.empty((2, 0), int), []),
    ],
)
def test_an_ambiguous_input_is_read_as_the_manual_says(given, rows):
    placed = streamcut.partition(given, 2)
    assert list(zip(placed.src, placed.dst)) == rows and len(placed.parts) == len(rows)


@pytest.mark.parametrize(
    "given, vertices",
    [
        (np.array([[-5, 3], [3, 10]]), [-5, 3, 10]),
        (np.array([[2**64 - 1, 1]], dtype=np.uint64), [1, 2**64 - 1]),
        ([(2**62 + 1, 2.0)], [2, 2**62 + 1]),
        ([("10", "9")], ["9", "10"]),
        (pd.DataFrame({"src": ["10"], "dst": ["9"], "note": [1]}), ["9", "10"]),
        (pl.DataFrame({"src": [10], "dst": [9], "note": ["x"]}), [9, 10]),
        ([("007", "7"), ("zoë", "7")], ["007", "7", "zoë"]),
        ([(uuid.UUID(int=1), "a")], [str(uuid.UUID(int=1)), "a"]),
        (nx.Graph({(0, 0): [(0, 1)], "lone": []}), [(0, 0), "lone", (0, 1)]),
        (nx.Graph({5: [2], 9: []}), [2, 5, 9]),
        (scipy.sparse.csr_array(([1], ([0], [2])), shape=(4, 4)), [0, 1, 2, 3]),
        (scipy.sparse.csc_matrix([[0, 1]]), ["left:0", "right:0", "right:1"]),
    ],
)
def test_vertices_come_back_as_they_were_given(given, vertices):
    assert streamcut.run("components", given, 2).vertices.tolist() == vertices
    assert streamcut.partition_vertices(given, 2).vertices.tolist() == vertices


@pytest.mark.parametrize(
    "given, message",
    [
        (np.array([[1, 2], [3, 4.5], [5, 6]]), "row 2: 4.5 is not an id"),
        (np.array([[1, 2], [3, 4], [np.nan, 6]]), "row 3: NaN is not an id"),
        ([("a", "b"), ("c", 1.5)], "row 2: the fraction 1.5"),
        ([(1, 2), (None, 3)], "row 2: an id is null"),
        ([("a", "b"), (float("nan"), "c")], "row 2: an id is null"),
        ([("a", "")], "row 1"),
        (np.ma.masked_equal([[1, 2], [0, 3], [4, 5]], 0), "row 2: an id is null"),
        (pd.DataFrame({"src": [1, None], "dst": [2, 3]}, dtype="Int64"), "row 2: an id is null"),
        (pl.DataFrame({"src": ["a", None], "dst": ["b", "c"]}), "row 2: an id is null"),
        (pa.table({"src": [[1]], "dst": [[2]]}), "neither numbers nor strings"),
        ([(1, 2), (3,)], "row 2: expected 2 values"),
        ([[1, 2], [3, 4, 5]], "row 2: expected 2 values"),
        ([(1, 2), "ab"], "row 2: expected 2 values"),
        ([1, 2], "row 1: expected 2 ids"),
        ([((0, 1), (0, 2))], "one value a row"),
        ([(object(), 1)], "row 1: expected a number or a text"),
        (([1, 2, 3], [4, 5]), "differ in length"),
        (np.zeros((5, 5)), r"shape \(5, 5\)"),
        (np.arange(6), r"shape \(6,\)"),
        (np.array([[1j, 2]]), "expected a number or a text"),
        (pd.Series([1, 2]), "the table"),
        ({1: [2]}, "the table"),
        (None, "not of the type NoneType"),
        ("absent.txt", "absent.txt"),
    ],
)
def test_a_wrong_input_is_told_of(given, message):
    with pytest.raises(streamcut.Error, match=message):
        streamcut.partition(given, 2)
    with pytest.raises(streamcut.Error, match=message):
        streamcut.run("components", given, 2)


def test_an_array_is_neither_copied_nor_changed(edges):
    edges.flags.writeable = False
    assert np.shares_memory(streamcut.partition(edges, 2).src, edges)
