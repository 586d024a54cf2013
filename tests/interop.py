"""Checks Parquet and the DGL assignment against DuckDB and pyarrow, in the present folder."""
import json
import subprocess
import sys
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq


def streamcut(arguments):
    return subprocess.check_output([sys.argv[1], *arguments.split()], text=True)


streamcut("generate rmat --vertices 20000 -o numbers.txt")
pairs = [line.split() for line in Path("numbers.txt").read_text().splitlines()]
with open("texts.txt", "w", encoding="utf-8") as out:
    out.writelines(f"é{u} é{v}\n" for u, v in pairs)

for graph, kind in [("numbers.txt", pa.int64()), ("texts.txt", pa.string())]:
    flags = "-k 8 -p hdrf -o ours.parquet --split parts --split-as parquet --dgl dgl --report -"
    report = json.loads(streamcut(f"partition {graph} {flags}"))
    reported = report["partition"]["replication_factor"]
    for path in ["ours.parquet", "parts/*.parquet"]:
        [(found,)] = duckdb.sql(
            f"select count(*) / count(distinct v) from (select src v, part from '{path}'"
            f" union select dst, part from '{path}')"
        ).fetchall()
        assert abs(found - reported) < 1e-12, (path, found, reported)
    table = pq.read_table("ours.parquet")
    assert table.schema.types == [kind, kind, pa.int64()], table.schema
    rows = table.to_pydict()
    replicas = {*zip(rows["src"], rows["part"]), *zip(rows["dst"], rows["part"])}
    assert len(replicas) / len({vertex for vertex, _ in replicas}) == reported

    # DGL loads an assignment with pyarrow, as one unnamed column.
    owners = pyarrow.csv.read_csv("dgl/_N.txt", pyarrow.csv.ReadOptions(autogenerate_column_names=True))
    assert owners.num_rows == report["input"]["vertices"]
    assert set(owners["f0"].to_pylist()) == set(range(8))

expected = Path("numbers.txt").read_text()
sources, targets = ([int(pair[end]) for pair in pairs] for end in (0, 1))
for kind, compression in [(pa.int32(), "snappy"), (pa.uint64(), "zstd"), (pa.string(), "gzip"), (pa.float64(), "lz4")]:
    columns = {"note": targets, "Target": pa.array(targets).cast(kind), "Source": pa.array(sources).cast(kind)}
    pq.write_table(pa.table(columns), "theirs.parquet", compression=compression, row_group_size=70_000)
    assert streamcut("convert theirs.parquet -o -") == expected, kind
duckdb.sql("copy (select Source::bigint a, Target::bigint b from 'theirs.parquet') to 'duck.parquet'")
assert streamcut("convert duck.parquet -o -") == expected

pq.write_table(pa.table({"src": [1, None], "dst": [2, 3]}), "gap.parquet")
refusal = subprocess.run([sys.argv[1], "convert", "gap.parquet", "-o", "gap.txt"], capture_output=True, text=True, check=False)
assert refusal.returncode == 1 and "row 2" in refusal.stderr, refusal.stderr
print("agreed")
