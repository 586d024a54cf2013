"""What streamcut raises, and what it warns with."""


class Error(Exception):
    """A wrong argument, a wrong input or a failed run. The message says where and why."""

    __module__ = "streamcut"


class Warning(UserWarning):
    """Something that a run assumed. Its `kind` is a short name such as "columns"."""

    __module__ = "streamcut"

    def __init__(self, message: str, kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind
