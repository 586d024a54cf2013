"""The stand-ins for METIS, in the real DGL and PyG. `run`, beside this file, installs those."""

import doctest
import json
import math
import re
from pathlib import Path

import dgl
import pytest
import torch
from torch_geometric.data import Data, HeteroData
from torch_geometric.loader import ClusterLoader
from torch_geometric.nn import GCNConv

import streamcut

NODES = 1200


def communities():
    """The directed edges of 12 communities of 100 nodes, but for the last 10, which have none."""
    torch.manual_seed(1)
    src = torch.randint(NODES - 10, (9000,))
    near = (src // 100 * 100 + torch.randint(100, src.shape)).clamp(max=NODES - 11)
    return src, torch.where(
        torch.rand(src.shape) < 0.95, near, torch.randint(NODES - 10, src.shape)
    )


def cap(total, parts):
    return math.ceil(1.03 * int(total) / parts)


def load_all(folder, parts):
    return [dgl.distributed.load_partition(f"{folder}/g.json", part) for part in range(parts)]


def inner(values, is_inner):
    return values[is_inner.bool()]


def test_dgl_loads_every_node_and_edge_once_within_the_caps(tmp_path):
    g = dgl.graph(communities(), num_nodes=NODES)
    g.ndata["own"], mask = torch.arange(NODES), torch.arange(NODES) < 600
    nodes, edges = streamcut.dgl.partition_graph(
        g, "g", 4, str(tmp_path), balance_ntypes=mask, balance_edges=True, return_mapping=True
    )
    seen_nodes, seen_edges, cut = [], [], 0
    for part, features, *_ in load_all(tmp_path, 4):
        own_nodes = nodes[inner(part.ndata[dgl.NID], part.ndata["inner_node"])]
        own_edges = edges[inner(part.edata[dgl.EID], part.edata["inner_edge"])]
        assert torch.equal(features["_N/own"], own_nodes)
        assert len(own_nodes) <= cap(NODES, 4) and mask[own_nodes].sum() <= cap(600, 4)
        assert len(own_edges) <= cap(g.num_edges(), 4)
        ends = [nodes[part.ndata[dgl.NID][end]] for end in part.edges()]
        assert all(map(torch.equal, ends, g.find_edges(edges[part.edata[dgl.EID]])))
        cut += int((~torch.isin(g.edges()[0][own_edges], own_nodes)).sum())
        seen_nodes += own_nodes.tolist()
        seen_edges += own_edges.tolist()
    assert sorted(seen_nodes) == list(range(NODES))
    assert sorted(seen_edges) == list(range(g.num_edges()))
    assert cut < 0.25 * g.num_edges()


@pytest.mark.parametrize("masks", [False, True])
def test_dgl_spreads_each_type_of_a_heterogeneous_graph(tmp_path, masks):
    src, dst = communities()
    relations = {("user", "rates", "item"): (src, dst // 4), ("user", "knows", "user"): (dst, src)}
    g = dgl.heterograph(relations, {"user": NODES, "item": NODES // 4})
    balanced = {"user": (torch.arange(NODES) < 300).long()} if masks else None
    nodes, edges = streamcut.dgl.partition_graph(
        g, "g", 3, str(tmp_path), balance_ntypes=balanced, return_mapping=True,
        num_trainers_per_machine=2, flags={"seed": 2},
    )  # fmt: skip
    loaded, meta = load_all(tmp_path, 3), json.loads((tmp_path / "g.json").read_text())
    for kind in g.ntypes:
        assert sorted(nodes[kind].tolist()) == list(range(g.num_nodes(kind)))
        most = 2 * cap(g.num_nodes(kind), 6) + 2
        assert all(end - start <= most for start, end in meta["node_map"][kind])
    assert all(sorted(ids.tolist()) == list(range(len(src))) for ids in edges.values())
    assert sum(int(part.ndata["inner_node"].sum()) for part, *_ in loaded) == g.num_nodes()
    assert sum(int(part.edata["inner_edge"].sum()) for part, *_ in loaded) == g.num_edges()
    assert dgl.distributed.partition.metis_partition_assignment is dgl.metis_partition_assignment


def test_pyg_trains_from_a_cluster_loader(tmp_path):
    edge_index, labels = torch.stack(communities()), torch.arange(NODES) // 100
    features = torch.nn.functional.one_hot(labels) + torch.randn(NODES, 12)
    mask = torch.arange(NODES) % 3 == 0
    data = Data(x=features, y=labels, edge_index=edge_index, own=torch.arange(NODES), mask=mask)
    clusters = streamcut.pyg.ClusterData(data, num_parts=12, save_dir=str(tmp_path), classes=mask)
    assert sorted(torch.cat([part.own for part in ClusterLoader(clusters)]).tolist()) == list(
        range(NODES)
    )
    assert sum(part.num_edges for part in ClusterLoader(clusters)) > 0.9 * data.num_edges
    again = streamcut.pyg.ClusterData(data, 12, save_dir=str(tmp_path))
    assert again.report is None and torch.equal(again[3].own, clusters[3].own)

    model, losses = GCNConv(12, 12), []
    optimiser = torch.optim.Adam(model.parameters(), lr=0.1)
    for _ in range(6):
        for batch in ClusterLoader(clusters, batch_size=4, shuffle=True, num_workers=2):
            optimiser.zero_grad()
            loss = torch.nn.functional.cross_entropy(model(batch.x, batch.edge_index), batch.y)
            loss.backward()
            optimiser.step()
            losses.append(loss.item())
    assert losses[-1] < 0.7 * losses[0]
    with pytest.raises(streamcut.Error, match="to_homogeneous"):
        streamcut.pyg.ClusterData(HeteroData(), 2)


def test_a_tensor_is_partitioned_in_the_workers_of_a_data_loader():
    edge_index = torch.stack(communities())
    expected = streamcut.partition(edge_index, 4).parts.tolist()
    loader = torch.utils.data.DataLoader(
        [edge_index] * 2,
        num_workers=2,
        collate_fn=lambda batch: streamcut.partition(batch[0], 4).parts.tolist(),
    )
    assert list(loader) == [expected] * 2


def test_the_examples_run(tmp_path, monkeypatch):
    for module in (streamcut.dgl, streamcut.pyg):
        failed, tried = doctest.testmod(module)
        assert tried and not failed
    monkeypatch.chdir(tmp_path)
    g, mask = dgl.graph(communities(), num_nodes=NODES), torch.arange(NODES) % 3 == 0
    g.ndata["train_mask"] = mask
    data = Data(edge_index=torch.stack(g.edges()), train_mask=mask, num_nodes=NODES)
    page = (Path(__file__).parents[3] / "docs/python.md").read_text()
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    ours = [block for block in blocks if re.search(r"streamcut\.(dgl|pyg)", block)]
    assert len(ours) == 2
    exec("".join(ours), {"streamcut": streamcut, "g": g, "data": data})
