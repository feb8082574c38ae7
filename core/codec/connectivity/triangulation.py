"""The code of one closed triangulation on its own: a method byte, the code, and a checksum."""

import zlib

from ...arrays import Array, by_first_use
from ...errors import FormatError, TopologyError
from ...wood.wood import Wood, compute_wood
from ..damage import damaged, require
from ..entropy.adaptive import AdaptiveReader
from ..limits import MAX_VERTICES
from .optimal import read_optimal
from .replay import read_valences
from .section import PAPER, VALENCE
from .twins import twins_of
from .words.code import read_words

# The method after those of a file's section. Only a triangulation on its own may use it.
OPTIMAL = 2
_FIRST_TAG = 0xA0


def framed(method: int, code: bytes) -> bytes:
    """The code between its method byte and its checksum."""
    tagged = bytes([_FIRST_TAG + method]) + code
    return tagged + zlib.crc32(tagged).to_bytes(4, "little")


def decode_triangulation(data: bytes) -> Array:
    """The (m, 3) triangles that `encode_triangulation` coded. Raises FormatError on other bytes."""
    data = bytes(data)
    if len(data) < 6 or data[0] & 0xF0 != _FIRST_TAG:
        raise FormatError("This is not a coded triangulation; pass what encode_triangulation gave.")
    method, code = data[0] - _FIRST_TAG, data[1:-4]
    if data != framed(method, code):
        raise FormatError("The coded triangulation is truncated or altered; use another copy.")
    if method == OPTIMAL:
        return read_optimal(code).reshape(-1, 3)
    if method == PAPER:
        half_edges, _, roots = read_words(code, MAX_VERTICES)
        origin, pieces = half_edges.origin, len(roots)
        twins_of(origin, int(origin.max()) + 1)
    elif method == VALENCE:
        reader = AdaptiveReader(code)
        half_edges, role, sizes = read_valences(reader, reader.number(MAX_VERTICES))
        reader.check_spent()
        origin, pieces = by_first_use(half_edges.origin, len(role))[0], len(sizes)
    else:
        raise FormatError("The triangulation was coded by a newer release; update Schnyder Woods.")
    require(pieces == 1, "it holds several surfaces")
    return origin.reshape(-1, 3)


def decode_wood(data: bytes) -> tuple[Array, Wood]:
    """The triangles as `decode_triangulation` gives them, and their wood.

    Every method keeps the input's face 0 as face 0. So this is the wood that `compute_wood` gives
    for the input, in the decoder's numbering. Raises FormatError as `decode_triangulation` does.
    """
    triangles = decode_triangulation(data)
    try:
        return triangles, compute_wood(triangles)
    except TopologyError:
        raise damaged("its faces do not form a surface") from None
