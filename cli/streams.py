"""Keep Blender's chatter out of standard output. Much of it comes from C, past `sys.stdout`."""

import os
import sys
from typing import TextIO

_STDOUT = 1


def take_standard_output() -> TextIO:
    """The only stream that still reaches standard output. For good: Blender prints at exit too."""
    sys.stdout.flush()
    original = os.dup(_STDOUT)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), _STDOUT)
    return open(original, "w", encoding=sys.stdout.encoding, errors="backslashreplace")
