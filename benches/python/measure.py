"""The time and the memory of a call, on Linux."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")


def _status_bytes(label: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split(label)[1].split()[0])


def wake_memory() -> None:
    """Touches a gigabyte. A virtual machine gives idle pages back, and their first use is slow."""
    bytearray(b"x") * (1 << 30)


def measured(call: Callable[[], Result]) -> tuple[Result, float, int]:
    """What `call` gives, its seconds, and how far the resident memory has risen at its peak."""
    wake_memory()
    Path("/proc/self/clear_refs").write_text("5")
    before, started = _status_bytes("VmRSS:"), time.perf_counter()
    result = call()
    return result, time.perf_counter() - started, _status_bytes("VmHWM:") - before
