"""One line of progress, in a terminal or in a notebook."""

import shutil
import sys
import time
from typing import Any

#: A run that ends sooner than this shows nothing.
_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_UPDATES = 0.2
_BAR_WIDTH = 20


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class ProgressLine:
    """Is shown if `wanted`. If that is None, it is shown in a notebook or a terminal."""

    def __init__(self, wanted: bool | None) -> None:
        self._in_notebook = _is_in_notebook()
        if wanted is None:
            wanted = self._in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self._started = time.monotonic()
        self._next_update = self._started + _QUIET_SECONDS if wanted else float("inf")
        self._display: Any = None
        self._width = 0

    def show(self, title: str, phase: str, edges: int, total: int | None) -> None:
        """Says that the `phase` has handled so many `edges`, unless it has just said something."""
        now = time.monotonic()
        if now < self._next_update:
            return
        self._next_update = now + _SECONDS_BETWEEN_UPDATES
        words = [f"{title}:"] if title else []
        words.append(phase or "starting")
        if total:
            bar = "#" * (_BAR_WIDTH * min(edges, total) // total)
            words.append(f"[{bar:{_BAR_WIDTH}}] {edges:,}/{total:,} edges")
        elif edges:
            words.append(f"{edges:,} edges")
        self._write(" ".join([*words, f"{now - self._started:.0f}s"]))

    def clear(self) -> None:
        """Takes the line away, until it is next shown."""
        if self._width:
            self._write("")

    def _write(self, line: str) -> None:
        if self._in_notebook:
            from IPython.display import display

            if self._display is None:
                self._display = display({"text/plain": line}, raw=True, display_id=True)
            else:
                self._display.update({"text/plain": line}, raw=True)
        else:
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)
