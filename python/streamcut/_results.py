"""What the functions give back."""

import html
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error
from ._graphs import Graph
from ._running import Outcome

_ID_COLUMNS = ("vertex", "component", "src", "dst", "ids")


class _Rows:
    """A table of arrays, with the report of the run that made it."""

    def __init__(self, outcome: Outcome, graph: Graph) -> None:
        #: The program's JSON report.
        self.report: dict[str, Any] = outcome.report
        self._columns = {
            name: graph.own_ids(values) if name in _ID_COLUMNS else values
            for name, values in outcome.columns.items()
        }

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        """The arrays, under the names of the program's output."""
        if not self._columns:
            raise Error("the rows have gone to output=, or to process 0 of the cluster")
        return self._columns

    def _column(self, name: str) -> NDArray[Any]:
        if name not in self.columns:
            raise AttributeError(f"this result has the columns {', '.join(self.columns)}")
        return self.columns[name]

    def to_pandas(self) -> Any:
        """The columns as a `pandas.DataFrame`."""
        import pandas

        return pandas.DataFrame(self.columns, copy=False)

    def to_arrow(self) -> Any:
        """The columns as a `pyarrow.Table`."""
        import pyarrow

        try:
            return pyarrow.table(self.columns)
        except (TypeError, ValueError, OverflowError) as cause:
            raise Error(f"Arrow has no type for these ids: {cause}") from None

    def __repr__(self) -> str:
        if not self.report:
            return f"<streamcut.{type(self).__name__} of another process>"
        graph, partition = self.report["input"], self.report["partition"]
        cut = partition.get("edge_cut")
        quality = f"replication {partition['replication_factor']:.3f}"
        return (
            f"<streamcut.{type(self).__name__}: {graph['edges']:,} edges in "
            f"{partition['parts']} parts by {partition['spec']}, "
            f"{quality if cut is None else f'{cut:.1%} cut'}>"
        )


class EdgePartition(_Rows):
    """A part for each edge, in the order of the input. Edges that a flag has dropped are left out."""

    def __init__(self, outcome: Outcome, graph: Graph) -> None:
        super().__init__(outcome, graph)
        self._ends = graph.ends

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        """`src`, `dst` and `part`."""
        found = super().columns
        # The ends take four times the memory of the parts, and few callers need them.
        if "src" not in found:
            if "ends" in found:
                src, dst = found["ids"][found["ends"].reshape(-1, 2).T]
            else:
                assert self._ends is not None
                src, dst = self._ends
            self._columns = {"src": src, "dst": dst, "part": found["part"]}
        return self._columns

    @property
    def parts(self) -> NDArray[np.int32]:
        """The part of each edge."""
        return super().columns["part"]

    @property
    def src(self) -> NDArray[Any]:
        """The first end of each edge."""
        return self._column("src")

    @property
    def dst(self) -> NDArray[Any]:
        """The second end of each edge."""
        return self._column("dst")


class VertexPartition(_Rows):
    """A part for each vertex."""

    @property
    def vertices(self) -> NDArray[Any]:
        """The vertices, by rising id."""
        return self._column("vertex")

    @property
    def parts(self) -> NDArray[np.int32]:
        """The part of each of those."""
        return self._column("part")


class JobResult(_Rows):
    """What a job has found. `matching` and `spanner` find edges, which are in `columns`."""

    @property
    def vertices(self) -> NDArray[Any]:
        """The vertices, by rising id."""
        return self._column("vertex")

    @property
    def values(self) -> NDArray[Any]:
        """The component, side, degree, triangles, rank or distance of each of those."""
        self._column("vertex")
        return list(self.columns.values())[1]


class Comparison:
    """Partitioners side by side. It prints as a table, and a notebook shows its page."""

    def __init__(self, outcome: Outcome) -> None:
        #: The program's JSON report, with one entry in "runs" for each run.
        self.report: dict[str, Any] = outcome.report
        #: A page with the advice, the plots and the table, which needs nothing else to open.
        self.html, self._text = outcome.views or ("", "")

    @property
    def columns(self) -> dict[str, list[Any]]:
        """Each field of the runs' reports that has one value, as "partition.edge_balance"."""
        rows = [_flattened(run) for run in self.report.get("runs", [])]
        names = dict.fromkeys(name for row in rows for name in row)
        return {name: [row.get(name) for row in rows] for name in names}

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a row for each run."""
        import pandas

        return pandas.DataFrame(self.columns)

    def to_arrow(self) -> Any:
        """A `pyarrow.Table` with a row for each run."""
        import pyarrow

        return pyarrow.table(self.columns)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's styles leave the notebook's alone.
        style = "width:100%;height:44em;border:0;resize:vertical"
        page = html.escape(self.html)
        return f'<iframe sandbox title="streamcut" style="{style}" srcdoc="{page}"></iframe>'


def _flattened(fields: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in fields.items():
        if isinstance(value, dict):
            flat.update(_flattened(value, f"{prefix}{name}."))
        elif not isinstance(value, list):
            flat[prefix + name] = value
    return flat
