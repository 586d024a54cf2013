"""A stand-in for METIS in PyTorch Geometric. Importing this module imports that library."""

from typing import Any, Literal

import torch
from torch_geometric.loader import ClusterData as _ClusterData

from ._api import partition_vertices
from ._errors import Error

__all__ = ["ClusterData"]


class ClusterData(_ClusterData):  # type: ignore[misc]
    """`torch_geometric.loader.ClusterData`, with the parts of `streamcut.partition_vertices`.

    It needs neither pyg-lib nor torch-sparse. Further keywords, such as `classes=data.train_mask`,
    go to that function. `recursive` changes only the name of the folder in `save_dir`. The file
    there is `streamcut.pt` unless `filename` is given, and is used again whatever the keywords are.
    Pass a heterogeneous graph as `data.to_homogeneous()`, with `classes=` its `node_type`.

    >>> from torch_geometric.data import Data
    >>> from torch_geometric.loader import ClusterLoader
    >>> edge_index = torch.tensor([[0, 1, 2, 3], [1, 0, 3, 2]])
    >>> clusters = ClusterData(Data(x=torch.rand(4, 8), edge_index=edge_index), 2, imbalance=0)
    >>> [batch.num_edges for batch in ClusterLoader(clusters)]
    [2, 2]
    """

    def __init__(
        self,
        data: Any,
        num_parts: int,
        recursive: bool = False,
        save_dir: str | None = None,
        filename: str | None = None,
        log: bool = True,
        keep_inter_cluster_edges: bool = False,
        sparse_format: Literal["csr", "csc"] = "csr",
        **flags: Any,
    ) -> None:
        if hasattr(data, "node_types"):
            raise Error("pass data.to_homogeneous(), with classes= its node_type")
        if getattr(data, "edge_index", None) is None:
            raise Error("data has no edge_index")
        self._flags = {"progress": None if log else False, **flags}
        #: The report of the partitioning, unless the parts came from `save_dir`.
        self.report: dict[str, Any] | None = None
        super().__init__(
            data,
            num_parts,
            recursive=recursive,
            save_dir=save_dir,
            filename=filename or "streamcut.pt",
            # Its own message would speak of METIS.
            log=False,
            keep_inter_cluster_edges=keep_inter_cluster_edges,
            sparse_format=sparse_format,
        )

    def _metis(self, edge_index: Any, num_nodes: int) -> Any:
        src, dst = edge_index.cpu().numpy()
        split = partition_vertices((src, dst), self.num_parts, id_range=num_nodes, **self._flags)
        self.report = split.report
        return torch.from_numpy(split.parts).to(edge_index.device, torch.long)
