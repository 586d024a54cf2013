"""Waits for a run. The interpreter is free meanwhile, but for a look now and then."""

import json
import warnings
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ._errors import Warning
from ._native import Run
from ._progress import ProgressLine
from ._request import Request

_SECONDS_BETWEEN_LOOKS = 0.05
#: How long the threads of a run get to end: if it was given up, and if it has ended by itself.
_SECONDS_TO_STOP = 0.8
_SECONDS_TO_END = 3.0
#: From `_warn` up to the caller of one of the public functions.
_FRAMES_TO_CALLER = 4


@dataclass
class Outcome:
    """What a run has made."""

    report: dict[str, Any]
    columns: dict[str, NDArray[Any]]
    #: A comparison as a page, and as text.
    views: tuple[str, str] | None


def carry_out(request: Request, progress: bool | None) -> Outcome:
    """Runs the `request`. Any exception while it waits, Ctrl-C among them, stops the run."""
    line, run, has_ended = ProgressLine(progress), Run(request), False
    try:
        while not has_ended:
            try:
                has_ended = run.wait(_SECONDS_BETWEEN_LOOKS)
                _warn(run, line)
                line.show(*run.progress())
            except KeyboardInterrupt:
                # For a live input, the first Ctrl-C is the way to ask for the result.
                if not run.end_input():
                    raise
    finally:
        run.close(_SECONDS_TO_END if has_ended else _SECONDS_TO_STOP)
        line.clear()
    report, columns, views = run.finish()
    return Outcome(json.loads(report or "{}"), dict(columns), views)


def _warn(run: Run, line: ProgressLine) -> None:
    for kind, message in run.take_warnings():
        line.clear()
        warnings.warn(Warning(message, kind), stacklevel=_FRAMES_TO_CALLER)
