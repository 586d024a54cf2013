"""The tests run on the installed wheel, and hold it to the command that the wheel has installed."""

import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest

COMMAND = str(Path(sysconfig.get_path("scripts")) / "streamcut")


def random_edges(seed, vertices, count):
    """An (m, 2) array with hubs, loops and parallel edges, in which some ids are missing."""
    return (np.random.default_rng(seed).random((count, 2)) ** 3 * vertices).astype(np.int64)


@pytest.fixture
def edges():
    return random_edges(1, 400, 3000)


@pytest.fixture
def program(tmp_path):
    """Runs the command on a file of `rows`, and gives the rows of its output as lists of texts."""

    def run(arguments, rows):
        (tmp_path / "in.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        words = [COMMAND, *arguments.split(), "in.txt", "-o", "-"]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return [line.split("\t") for line in done.stdout.splitlines()[1:]]

    return run


def parts_in_order(rows, placement):
    """The part that the command's `placement` has for each of `rows`."""
    parts = {}
    for src, dst, part in reversed(placement):
        parts.setdefault((src, dst), []).append(int(part))
    return [parts[str(row[0]), str(row[1])].pop() for row in rows]
