"""Pack the words W and W' and the special edges' blocks into bytes, and unpack them."""

import numpy as np

from ....arrays import INDEX, Array, bit_lengths, differences, owners_of, starts_of
from ....errors import FormatError
from ....surface.halfedges import HalfEdges
from ....wood.colorient import Arrows
from ...damage import damaged
from .bits import BitReader, counts, fields
from .rebuild import rebuild
from .walk import Words, crossing_counts, slot_counts, words_of

# Every half-edge takes at least a third of a bit, so this keeps their indices within 32 bits.
_MOST_BYTES = (2**31 - 1) // 24


def paper_bound(n: int, g: int) -> int:
    """The bits that the paper's code takes for `n` vertices and genus `g`."""
    n, g = int(n), int(g)
    slot_width = (2 * n - 2 + 4 * g - 1).bit_length()
    return 4 * n - 8 + 4 * g + 2 * g * (2 * slot_width + 2)


def write_words(half_edges: HalfEdges, arrows: Arrows, roots: Array) -> tuple[bytes, Array]:
    """Code closed pieces and their woods. `roots` has the half-edge from v1 to v0 of every piece.

    Returns the bytes, and the input's vertex for each vertex of the decoder. The woods must come
    from a conquest: only then are the edges of colour 1 sure to nest.
    """
    words, vertex_order = words_of(half_edges, arrows, roots)
    vertices, genus = words.vertices, words.genus
    first_slots, _, widths = _block_layout(vertices, genus)
    blocks = np.concatenate([words.ends - first_slots, words.colors], axis=1)
    bits = [
        counts(np.array([len(roots)])),
        counts(genus),
        np.insert(words.tree, np.cumsum(2 * vertices - 2), 0),
        fields(blocks.ravel(), widths),
        words.crossings,
    ]
    return np.packbits(np.concatenate(bits)).tobytes(), vertex_order


def read_words(data: bytes, vertex_limit: int) -> tuple[HalfEdges, Arrows, Array]:
    """The triangulations, woods and roots that `write_words` was given, piece after piece.

    Each root is side 0 of its piece's first triangle. Damaged bytes raise FormatError, or give
    closed triangulations that may have loops or double edges. Memory is linear in `len(data)`.
    """
    if len(data) > _MOST_BYTES:
        raise _over_limit(f"{_MOST_BYTES:,} bytes")
    reader = BitReader(data)
    pieces = int(reader.counts(1)[0])
    if 4 * pieces > vertex_limit:
        raise _over_limit(f"{vertex_limit:,} vertices")
    genus = reader.counts(pieces)
    vertices, tree = _read_trees(reader, pieces, vertex_limit)
    reader.require(4 * int(genus.sum()) + int(crossing_counts(vertices, genus).sum()))
    first_slots, slots, widths = _block_layout(vertices, genus)
    ends, colors = np.hsplit(reader.fields(widths).reshape(-1, 4), 2)
    if (ends >= slots).any():
        raise damaged("a special edge ends outside its tree")
    crossings = reader.bits(int(crossing_counts(vertices, genus).sum()))
    reader.finish()
    return rebuild(Words(vertices, genus, tree, ends + first_slots, colors, crossings))


def _block_layout(vertices: Array, genus: Array) -> tuple[Array, Array, Array]:
    """For each special edge, its piece's first slot and slot count; and each field's width."""
    slots, piece = slot_counts(vertices, genus), owners_of(2 * genus)[:, None]
    widths = np.ones((len(piece), 4), np.int8)
    widths[:, :2] = bit_lengths(slots - 1)[piece]
    return starts_of(slots)[piece], slots[piece], widths.ravel()


def _read_trees(reader: BitReader, pieces: int, vertex_limit: int) -> tuple[Array, Array]:
    """Each piece's vertex count, and the words W end to end. An unmatched 0 ends each word."""
    # A piece of n vertices takes 2n - 1 bits.
    room = 2 * vertex_limit - pieces
    depth = np.cumsum(2 * reader.rest[:room].view(np.int8) - 1, dtype=INDEX)
    ends = np.searchsorted(-np.minimum.accumulate(depth), np.arange(1, pieces + 1, dtype=INDEX))
    if pieces and ends[-1] == len(depth):
        reader.require(room + 1)
        raise _over_limit(f"{vertex_limit:,} vertices")
    lengths = differences(ends, -1)
    vertices = (lengths + 1) // 2
    if (vertices < 4).any():
        raise damaged("a piece has fewer than four vertices")
    return vertices, np.delete(reader.bits(int(lengths.sum())), ends)


def _over_limit(limit: str) -> FormatError:
    return FormatError(
        f"The connectivity is damaged, or over the limit of {limit}. "
        "Export the file again, in smaller meshes if it is that large."
    )
