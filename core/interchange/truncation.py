"""Signs that an OBJ or ASCII PLY file was cut short inside its last line.

Neither format marks its end, and many whole files lack the last line end, so that alone is no sign.
"""

import re

import numpy as np

from ..arrays import Array
from .losses import Losses
from .words import excerpt

_TAIL_BYTES = 4096
# If this many lines share a layout, the next should too. It is more than the six faces of a box.
_LINES_ALIKE = 7
_INTEGER_PART = re.compile(rb"(?<![.\d])[-+]?\d+")


def warn_if_cut(
    text: bytes, sizes: Array, corner_verts: Array, highest: int, losses: Losses
) -> None:
    """`sizes` and `corner_verts` are the file's faces, and it numbers vertices up to `highest`."""
    *before, last = text[-_TAIL_BYTES:].removesuffix(b"\n").split(b"\n")
    is_cut = last.rstrip().endswith(b"\\")
    if not text.endswith(b"\n"):
        is_cut |= _stops_early(last, before)
        # An index can have lost a digit only if a longer one would name a vertex.
        if last[-1:].isdigit() and len(sizes) and 0 < 10 * int(corner_verts[-1]) <= highest:
            is_cut |= _ends_astray(sizes, corner_verts)
    if is_cut and b"#" not in last:
        losses.geometry.append(
            f"It seems cut short in its last line, {excerpt(last)!r}. Fetch or export it again."
        )


def _stops_early(last: bytes, before: list[bytes]) -> bool:
    """Whether the line lacks numbers or decimals that those before have, or part of a corner."""
    words, lines = _layout(last), [_layout(line) for line in before[-_LINES_ALIKE:]]
    if len(words) < 2 or words[0] in (b"o", b"g", b"usemtl"):
        return False
    if words[0] == b"f" and _begins(words[-1], words[-2]):
        return True
    # A statement of OBJ is like those with its keyword. PLY's header fixes the length of a row.
    is_obj = words[0].isalpha()
    alike = (
        each for each in lines if (each[:1] == words[:1] if is_obj else len(each) == len(words))
    )
    ends = [b" ".join(each[len(words) - 1 :]) for each in alike]
    return len(ends) == _LINES_ALIKE and len(set(ends)) == 1 and _begins(words[-1], ends[0])


def _layout(line: bytes) -> list[bytes]:
    """The words with their numbers blanked, such as `v 0.00 0.00 0` for `v -12.50 3.25 7`."""
    return re.sub(rb"\d", b"0", _INTEGER_PART.sub(b"0", line)).split()


def _begins(part: bytes, whole: bytes) -> bool:
    return part != whole and whole.startswith(part)


def _ends_astray(sizes: Array, corner_verts: Array) -> bool:
    """Whether other faces use the last vertex, but none of them another one of the last face."""
    earlier, face = np.split(corner_verts, [-sizes[-1]])
    around = np.searchsorted(np.cumsum(sizes), np.flatnonzero(earlier == face[-1]), "right")
    neighbors = earlier[np.isin(np.arange(len(sizes) - 1), around).repeat(sizes[:-1])]
    return bool(len(neighbors)) and not np.isin(face[:-1], neighbors).any()
