"""What a run does to the process that it is in, and the command that the wheel installs."""

import concurrent.futures
import io
import multiprocessing
import os
import pty
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import IPython
import numpy as np
import pytest
from conftest import COMMAND, random_edges

import streamcut

# It would take hours, so a test ends only if the run is stopped.
ENDLESS = "gen:grid:rows=30", 2, "hash"
ENDLESS_FLAGS = {"iterations": 10**9}


def threads():
    return set(os.listdir("/proc/self/task"))


def caught_signals():
    status = Path("/proc/self/status").read_text()
    return [line for line in status.splitlines() if line.startswith(("SigCgt", "SigIgn"))]


def interrupt_once(is_ready):
    """Starts a thread that presses Ctrl-C once `is_ready`. It can run only while the GIL is free."""

    def press():
        while not is_ready():
            threading.Event().wait(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    thread = threading.Thread(target=press, daemon=True)
    thread.start()
    return thread


def test_no_thread_handler_or_file_is_left(tmp_path):
    edges = random_edges(2, 20_000, 70_000)
    streamcut.partition(edges, 2)
    before = threads(), caught_signals(), os.listdir("/proc/self/fd")
    for call in (
        lambda: streamcut.partition(edges, 8, workers=3, output=tmp_path / "parts.csv.gz"),
        lambda: streamcut.partition(edges, 8, loaders=2),
        lambda: streamcut.partition_vertices(edges, 8, "lookahead-vertex:effort=low"),
        lambda: streamcut.run("pagerank", edges, 8, workers=2),
        lambda: streamcut.run("triangles", edges, 8, workers=2),
        lambda: streamcut.compare(edges, 4, "hdrf"),
        lambda: pytest.raises(streamcut.Error, streamcut.partition, edges, 8, id_range=9),
    ):
        call()
        assert (threads(), caught_signals(), os.listdir("/proc/self/fd")) == before


def test_ctrl_c_stops_the_run_and_leaves_no_output(tmp_path):
    before = threads()
    presser = interrupt_once(lambda: len(threads() - before) > 2)
    with pytest.raises(KeyboardInterrupt):
        streamcut.run("pagerank", *ENDLESS, output=tmp_path / "ranks.tsv", **ENDLESS_FLAGS)
    presser.join()
    assert threads() - {str(presser.native_id)} == before and not os.listdir(tmp_path)


def test_ctrl_c_ends_a_live_input_and_gives_the_result(tmp_path):
    windows = tmp_path / "windows"
    with socket.create_server(("127.0.0.1", 0)) as server:
        connections = []

        def is_ready():
            if not connections:
                connections.append(server.accept()[0])
                connections[0].sendall(b"1 2\n3 4\n")
            return windows.exists() and windows.read_text()

        before, presser = threads(), interrupt_once(is_ready)
        address = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        found = streamcut.run("components", address, 2, "hdrf", fold_every=2, windows=windows)
        presser.join()
        assert threads() - {str(presser.native_id)} == before
        connections[0].close()
    assert found.values.tolist() == [1, 1, 3, 3]


def parts_of(seed):
    return streamcut.partition(random_edges(seed, 9000, 40_000), 4).parts.tolist()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_it_works_on_several_threads_and_after_a_fork():
    expected = [parts_of(seed) for seed in range(3)]
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        assert list(pool.map(parts_of, range(3))) == expected
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(parts_of, range(3)).get(timeout=120) == expected


def test_a_damaged_file_is_an_exception_and_prints_nothing(tmp_path, capfd):
    streamcut.partition(random_edges(1, 99, 999), 2, output=tmp_path / "whole.parquet")
    whole, random = (tmp_path / "whole.parquet").read_bytes(), np.random.default_rng(1)
    for _ in range(20):
        damaged = bytearray(whole)
        damaged[4:300] = random.bytes(296)
        (tmp_path / "damaged.parquet").write_bytes(damaged)
        with pytest.raises(streamcut.Error, match="damaged.parquet"):
            streamcut.partition(tmp_path / "damaged.parquet", 2)
    assert capfd.readouterr() == ("", "")


def test_the_interpreter_outlives_a_run_that_gets_no_memory():
    code = """if True:
        import numpy, pytest, streamcut
        with pytest.raises(streamcut.Error, match="memory"):
            streamcut.partition(numpy.broadcast_to([0, 1], (2**50, 2)), 2)
        print(streamcut.partition([(0, 1)], 1).parts)
    """
    assert subprocess.check_output([sys.executable, "-c", code], timeout=120) == b"[0]\n"


def test_progress_shows_in_a_terminal():
    ours, theirs = pty.openpty()
    code = f"import streamcut; streamcut.run('pagerank', *{ENDLESS}, **{ENDLESS_FLAGS})"
    with subprocess.Popen([sys.executable, "-c", code], stderr=theirs) as child:
        os.close(theirs)
        try:
            assert os.read(ours, 1000).startswith(b"\r")
        finally:
            child.kill()
    os.close(ours)


def test_progress_shows_in_a_notebook_and_not_in_a_log(monkeypatch):
    shown = []

    class Handle:
        def update(self, content, raw):
            shown.append(content["text/plain"])

    monkeypatch.setattr(sys, "stderr", io.StringIO())
    monkeypatch.setattr(IPython, "get_ipython", lambda: type("Shell", (), {"kernel": None}))
    monkeypatch.setattr("IPython.display.display", lambda *_, **__: Handle())
    interrupt_once(lambda: shown)
    with pytest.raises(KeyboardInterrupt):
        streamcut.run("pagerank", *ENDLESS, **ENDLESS_FLAGS)
    assert shown[0].endswith("s") and shown[-1] == "" == sys.stderr.getvalue()


def test_the_command_has_the_programs_statuses_and_loads_no_numpy():
    def command(*words):
        return subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False)

    assert command("--version").stdout == f"streamcut {streamcut.__version__}\n"
    assert command("partition", "absent.txt", "-k", "2").returncode == 1
    assert command("partition").returncode == 2
    code = "import sys, streamcut._command; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_launch_starts_the_command_and_not_the_interpreter(tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as one,
        socket.create_server(("127.0.0.1", 0)) as two,
    ):
        ports = [server.getsockname()[1] for server in (one, two)]
    hosts = "".join(f'[[host]]\naddress = "127.0.0.1:{port}"\n' for port in ports)
    job = (
        'version = 1\ninput = "gen:grid:rows=9"\njob = "components"\nparts = 4\noutput = "o.tsv"\n'
    )
    (tmp_path / "job.toml").write_text(job + hosts)
    subprocess.run([COMMAND, "launch", "job.toml"], cwd=tmp_path, check=True, timeout=120)
    assert len((tmp_path / "o.tsv").read_text().splitlines()) == 1 + 81
