"""STL's syntax, binary and text: the normal and the three corners of each facet."""

import re

import numpy as np

from ..arrays import Array
from .losses import Losses
from .words import excerpt, floats, word_blocks

HEADER_BYTES = 80
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
# What a program leaves in the header when it writes to a pipe, and cannot go back to fill it in.
_UNKNOWN_COUNTS = (0, 2**32 - 1)
_CUT_SHORT = "it ends before its last triangle does. Fetch or export it again"
# Line ends matter only after a name. The last two branches skip filler words and comments.
_STATEMENT = re.compile(
    rb"""(?ix) \s* (?: outer\s+loop\s+ )? (?:
        vertex (?P<vertex> \s+\S+\s+\S+\s+\S+ )
      | facet (?: \s+normal )? (?P<facet> (?! \s+(?:outer|vertex) ) \s+\S+\s+\S+\s+\S+ | \b )
      | (?P<endfacet> end\s*loop (?: \s+end\s*facet )? | end\s*facet )
      | end\s*solid (?P<endsolid> .*? ) (?= \bfacet\s+normal | \n | \Z )
      | solid (?P<solid> .*? ) (?= \bfacet\s+normal | \n | \Z )
      | (?P<number> [-+.]?\d\S* )
      | (?: outer | loop | end ) \b
      | (?P<other> [a-z]\w* )? .*
    )"""
)


def binary_facets(data: bytes, losses: Losses) -> tuple[Array, Array]:
    """Raises ValueError, with a clause that names the cause."""
    count = int.from_bytes(data[HEADER_BYTES : HEADER_BYTES + 4], "little")
    body = memoryview(data)[HEADER_BYTES + 4 :]
    present, spare = divmod(len(data) - HEADER_BYTES - 4, FACET.itemsize)
    if present < 0 or (present and spare if count in _UNKNOWN_COUNTS else present < count):
        raise ValueError(_CUT_SHORT)
    facets = np.frombuffer(body, FACET, present)
    if present != count and (count in _UNKNOWN_COUNTS or (not spare and _are_real(facets[count:]))):
        losses.geometry.append(
            f"Its header gives the number of triangles as {count:,}, but it holds {present:,}. All "
            "were read. Check that the mesh is whole."
        )
    else:
        facets = facets[:count]
    if facets["attribute"].any():
        losses.other.append(
            "Not stored: the attribute bytes of its triangles, which may be colors."
        )
    found = re.findall("COLOR(?==)|MATERIAL(?==)", data[:HEADER_BYTES].decode("latin-1"))
    losses.not_stored("the {} in its header", found)
    if rest := len(body) - facets.nbytes:
        losses.geometry.append(
            f"Not stored: {rest:,} bytes after the last triangle that it counts."
        )
    return facets["normal"], facets["corners"]


def _are_real(facets: Array) -> bool:
    """Whether these are triangles, with unit or zero normals, rather than padding or other data."""
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(facets["normal"].astype(np.float64), axis=1)
        return bool(((lengths == 0) | (abs(lengths - 1) < 0.01)).all() and facets["corners"].any())


def text_facets(data: bytes, losses: Losses) -> tuple[Array, Array]:
    """Takes the output of `plain_text`. Raises ValueError, with a clause that names the cause."""
    normals, corners, last = bytearray(), bytearray(), ""
    facets = vertices = solid_count = 0
    solids: dict[bytes, None] = {}
    others: dict[bytes, None] = {}
    for found in _STATEMENT.finditer(data):
        match kind := found.lastgroup:
            case "vertex":
                corners += found[kind]
                vertices += 1
            case "facet":
                _require_triangles(facets, vertices)
                normals += found[kind] or b" 0 0 0"
                facets += 1
            case "solid":
                solids[found[kind].strip()] = None
                solid_count += 1
            case "other" | "number":
                others[found[kind] if kind == "other" else b""] = None
                continue
        last = kind or last
    if last in ("facet", "vertex"):
        raise ValueError(_CUT_SHORT)
    _require_triangles(facets, vertices)
    if last != "endsolid":
        losses.geometry.append(
            'It has no final "endsolid", so it may be cut short. Check that the mesh is whole.'
        )
    if solid_count > 1:
        losses.not_stored("which triangles are in the solids {}", map(excerpt, solids))
    losses.not_stored("the statements {}", map(excerpt, filter(None, others)))
    if b"" in others:
        losses.other.append("Not stored: the numbers after the third of a vertex or a normal.")
    return _numbers(normals).reshape(-1, 3), _numbers(corners).reshape(-1, 3, 3)


def _require_triangles(facets: int, vertices: int) -> None:
    if vertices != 3 * facets:
        raise ValueError(
            f"its facet {facets:,} does not have three vertices. Export it again, as triangles"
        )


def _numbers(text: bytearray) -> Array:
    try:
        return np.concatenate([floats(words) for words in word_blocks(bytes(text))])
    except ValueError as error:
        raise ValueError(f"in a vertex or a normal, {error}. Export it again") from error
