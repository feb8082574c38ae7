"""Keep Blender's chatter out of the command's output. Much of it comes from C, past `sys`."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_STDOUT, _STDERR = 1, 2


def take_standard_output() -> TextIO:
    """The only stream that still reaches standard output. For good: Blender prints at exit too."""
    sys.stdout.flush()
    original = os.dup(_STDOUT)
    _discard(_STDOUT)
    return open(original, "w", encoding=sys.stdout.encoding, errors="backslashreplace")


@contextmanager
def muted_errors() -> Iterator[None]:
    """Blender's importers log to standard error; what matters also comes as an exception."""
    sys.stderr.flush()
    original = os.dup(_STDERR)
    _discard(_STDERR)
    try:
        yield
    finally:
        sys.stderr.flush()
        os.dup2(original, _STDERR)
        os.close(original)


def _discard(descriptor: int) -> None:
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)
