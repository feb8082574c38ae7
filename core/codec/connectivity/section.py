"""Read a file's connectivity section: prototypes, as valences or words, and their instances."""

import numpy as np

from ...arrays import (
    INDEX,
    Array,
    by_first_use,
    gather,
    indices,
    number_groups,
    sizes_of,
    starts_of,
)
from ...graphs.components import roots_of
from ...steps import finish
from ...surface.closure import HOLE_CENTRE, REAL
from ...surface.halfedges import HalfEdges
from ...wood.conquest import conquer
from ..container import Section
from ..damage import require
from ..entropy import open_stream
from ..entropy.bits import read_varint
from ..entropy.integers import read_bounded
from ..entropy.stream import Reader
from ..entropy.tree import as_feature
from .canonical import TIP, CanonicalClosure, diagonals_of, reordered, with_instances
from .replay import read_valences
from .twins import twins_of
from .words.code import paper_bound, read_words

PAPER, VALENCE, DIAGONALS = 0, 1, 2


def read_connectivity(section: Section, limit: int) -> CanonicalClosure:
    """Raises FormatError for damaged data, or for more than `limit` vertices or triangles."""
    method, payload, words = section.method, section.payload, b""
    if method == PAPER:
        size, start = read_varint(payload, 0)
        words, payload = payload[start : start + size], payload[start + size :]
    reader = open_stream(payload, section.is_static, 16 * limit)
    pieces = reader.number(limit // 4) + 1
    # By piece: how far back the previous instance of its prototype lies, or 0.
    distance = read_bounded(reader, pieces, indices(pieces))
    prototype, firsts = number_groups(roots_of((indices(pieces) - distance).astype(INDEX)))
    if method == PAPER:
        half_edges, role, sizes = _read_paper(reader, words, limit)
    else:
        half_edges, role, sizes = read_valences(reader, limit)
    if method == DIAGONALS:
        real = np.flatnonzero(role == REAL)
        valence = gather(np.bincount(half_edges.origin, minlength=len(role)), real)
        role[real] = TIP * reader.symbols(len(real), 1, [as_feature(valence)])
    reader.check_spent()
    require(len(firsts) == len(sizes), "it repeats a piece that it does not hold")
    require(sizes[prototype].sum(dtype=np.int64) <= limit, "it holds more faces than it declares")
    return with_instances(half_edges, role, sizes, prototype)


def bound_bits(closure: CanonicalClosure) -> Array:
    """By piece: the bits that the paper's code would take, with a centre in every quad."""
    starts = 3 * starts_of(closure.piece_sizes)
    if len(starts) == 1:
        vertices = np.array([closure.half_edges.vertex_count])
    else:
        firsts = by_first_use(closure.half_edges.origin, closure.half_edges.vertex_count)[1]
        vertices = sizes_of(np.searchsorted(firsts, starts), len(firsts))
    genus = (closure.piece_sizes - 2 * vertices + 4) // 4
    diagonals = diagonals_of(closure)
    vertices += sizes_of(np.searchsorted(diagonals, starts), len(diagonals)) // 2
    bits, others = 4 * vertices.astype(np.int64) - 8, np.flatnonzero(genus)
    bits[others] = list(map(paper_bound, vertices[others].tolist(), genus[others].tolist()))
    return bits


def _read_paper(reader: Reader, words: bytes, limit: int) -> tuple[HalfEdges, Array, Array]:
    """The words list triangles in another order, so conquer them to get the canonical one."""
    half_edges, _, roots = read_words(words, limit)
    check_surfaces(half_edges, roots)
    valence = np.bincount(half_edges.origin)
    role = reader.symbols(half_edges.vertex_count, HOLE_CENTRE, [as_feature(valence)])
    conquest = finish(conquer(half_edges, roots))
    return reordered(half_edges, conquest.half_edge_order), role, conquest.piece_sizes


def check_surfaces(half_edges: HalfEdges, roots: Array) -> None:
    """Damaged words may give surfaces that are not simple, on which a conquest would not end."""
    origin = half_edges.origin
    simple = np.array_equal(twins_of(origin, half_edges.vertex_count), half_edges.twin)
    require(simple and np.bincount(origin).min() >= 3, "its faces do not form a surface")
    pieces = half_edges.least_connected_vertex()
    require(np.array_equal(np.unique(pieces), pieces[origin[roots]]), "its pieces are joined")
