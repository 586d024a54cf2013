"""The `streamcut` command that the wheel installs."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Is the program, and gives its exit status."""
    # Python's own handler would only act once the program has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(os.path.abspath(sys.argv[0]), ["streamcut", *sys.argv[1:]])
