"""Rebuild a triangulation and its wood from the paper's words, by sorting instead of a stack.

Cut along G2, a piece is a polygon. The edges of colour 1 are chords of it that nest like
parentheses, and each region under a chord is a fan of colour 0 around that chord's tail.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....arrays import INDEX, Array, differences, places_in, run_sizes, stable_order, starts_of
from ....surface.halfedges import HalfEdges
from ....wood.colorient import OUTER, Arrows, root_sides
from ...damage import damaged
from .walk import Words, crossing_counts, reorder_between_walks, slot_counts

_OPEN, _CLOSE = 1, -1


class _Nesting(NamedTuple):
    """A word's letters, grouped by the innermost pair of parentheses around them.

    A closing parenthesis ends the group that it closes. Each piece has one outermost group.

    order  the letters, group after group
    heads  along `order`: a group begins here
    mate   by letter: for a parenthesis, the matching one
    """

    order: Array
    heads: Array
    mate: Array


@dataclass(frozen=True, eq=False)
class _Brins:
    """Half-edges in the order of a walk. `firsts` and `lasts` are by piece, the rest by half-edge.

    step   _OPEN, _CLOSE or 0, as a parenthesis in the word that they are read from
    color  that of the half-edge; on a special edge, that of the copy on its left
    """

    step: Array
    vertex: Array
    mate: Array
    color: Array
    forward: Array
    special: Array
    firsts: Array
    lasts: Array


def rebuild(words: Words) -> tuple[HalfEdges, Arrows, Array]:
    """Raises FormatError unless the words describe closed triangulations."""
    slots = _cut_graph(words)
    brins, regions = _add_color_1(slots, words)
    return _add_color_0(brins, regions, int(words.vertices.sum()))


def _nest(step: Array, depth: Array, firsts: Array) -> _Nesting:
    """Sorted stably by depth, the i-th opening parenthesis matches the i-th closing one."""
    order = stable_order(depth)
    sorted_steps = step[order]
    opening, closing = order[sorted_steps == _OPEN], order[sorted_steps == _CLOSE]
    mate = np.empty(len(step), INDEX)
    mate[opening], mate[closing] = closing, opening
    return _Nesting(order, _begins_group(step, firsts)[order], mate)


def _depths(step: Array) -> Array:
    """By letter: the number of parentheses that are open before it."""
    return np.cumsum(step, dtype=INDEX) - step


def _begins_group(step: Array, firsts: Array) -> Array:
    begins: Array = np.roll(step == _OPEN, 1)
    begins[firsts] = True
    return begins


def _cut_graph(words: Words) -> _Brins:
    """G2, as its slots along the tree. The slots that leave one vertex form one group of W."""
    sizes, ends = slot_counts(words.vertices, words.genus), words.ends
    firsts = starts_of(sizes)
    special = np.zeros(int(sizes.sum()), bool)
    special[ends] = True
    if np.count_nonzero(special) != ends.size:
        raise damaged("two special edges share an end")
    step = np.zeros(len(special), np.int8)
    step[~special] = np.where(words.tree, _OPEN, _CLOSE)
    depth = _depths(step)
    if (depth[ends] == 0).any():
        raise damaged("a special edge ends at the root of the tree")
    order, heads, mate = _nest(step, depth, firsts)
    mate[ends] = ends[:, ::-1]

    number = np.cumsum(_begins_group(step, firsts), dtype=INDEX) - 1
    vertex = np.empty(len(step), INDEX)
    vertex[order] = np.repeat(number[order[heads]], run_sizes(heads))
    if (np.bincount(vertex)[vertex[firsts]] < 3).any():
        raise damaged("the root of a tree has fewer than three edges")
    color, forward = np.full(len(step), 2, np.int8), step == _CLOSE
    # A copy begins a sector on its left, so it goes out in colour 0 or comes in in colour 1.
    color[ends], forward[ends] = words.colors, words.colors == 0
    return _Brins(step, vertex, mate, color, forward, special, firsts, firsts + sizes - 1)


def _sector_ends(slots: _Brins) -> tuple[Array, Array]:
    """Two flags by slot, for the corner just before it: it receives colour 1, and it sends it.

    A sector receives in its first corner and sends from its last, unless the special edge there is
    itself the sector's outgoing edge. The base edge counts as colour 1, from v0 to v1.
    """
    receives = np.roll((slots.step == _OPEN) | (slots.color == 1), 1)
    sends = (slots.step == _CLOSE) | (slots.color[slots.mate] == 0)
    at_v0, at_v1 = slots.firsts + 1, slots.lasts
    if not (sends[at_v0].all() and receives[at_v1].all()):
        raise damaged("a root face has no room for its base edge")
    receives[at_v0] = sends[at_v1] = False
    return receives, sends


def _ingoing_runs(words: Words, receivers: Array) -> Array:
    """By receiving corner along G2: its run of 1s in W'. `receivers` counts them by piece."""
    lengths = crossing_counts(words.vertices, words.genus)
    # The last run of each piece gets the base edge, and a 0 to end it like the others.
    ends = np.cumsum(lengths)
    word = np.insert(words.crossings, np.repeat(ends, 2), np.tile([1, 0], len(ends)))
    zeros = np.flatnonzero(word == 0)
    if not np.array_equal(np.searchsorted(zeros, np.cumsum(lengths + 2)), np.cumsum(receivers)):
        raise damaged("the two words disagree on the edges of colour 0")
    return differences(zeros, -1) - 1


def _add_color_1(slots: _Brins, words: Words) -> tuple[_Brins, _Nesting]:
    """Insert colour 1: before each slot along G2, the corner's ingoing edges, then its outgoing.

    Also returns these half-edges grouped by the region that lies on their right.
    """
    walk = reorder_between_walks(slots.firsts, words.ends, len(slots.step))
    if len(walk) < len(slots.step):
        raise damaged("the cut-graph has more than one face")
    receives, sends = (flags[walk] for flags in _sector_ends(slots))
    sizes = sends.astype(INDEX) + 1
    sizes[receives] += _ingoing_runs(words, np.add.reduceat(receives, slots.firsts, dtype=INDEX))
    places = np.cumsum(sizes, dtype=INDEX) - 1
    step = np.full(int(sizes.sum()), _CLOSE, np.int8)
    step[places], step[places[sends] - 1] = 0, _OPEN
    firsts, lasts = places[slots.firsts], places[slots.lasts]
    depth = _depths(step)
    # Only the three sides of each root face lie under no chord.
    if np.count_nonzero(depth <= 0) != 3 * len(firsts):
        raise damaged("the edges of colour 1 do not nest")
    regions = _nest(step, depth, firsts)

    place_of = np.empty_like(places)
    place_of[walk] = places
    mate, special = regions.mate, np.zeros(len(step), bool)
    color, forward = np.ones(len(step), np.int8), step == _OPEN
    mate[place_of], special[place_of] = place_of[slots.mate], slots.special
    color[place_of], forward[place_of] = slots.color, slots.forward
    vertex = np.repeat(slots.vertex[walk], sizes)
    return _Brins(step, vertex, mate, color, forward, special, firsts, lasts), regions


def _add_color_0(
    brins: _Brins, regions: _Nesting, vertex_count: int
) -> tuple[HalfEdges, Arrows, Array]:
    """Fan each region from its first vertex: one triangle on each side but the first and last.

    A triangle's side 0 lies on the region's side, side 1 goes to the apex and side 2 comes back.
    """
    order, heads = regions.order, regions.heads
    sizes = run_sizes(heads)
    tails = np.roll(heads, -1)
    middles = np.flatnonzero(~heads & ~tails)
    is_base = np.zeros(len(order), bool)
    is_base[order[middles]] = True
    # By brin: the half-edge that runs against it, in the triangle on its right.
    against = 3 * (np.cumsum(is_base, dtype=INDEX) - 1)
    bases = against[order[middles]]
    first_bases, last_bases = bases[starts_of(sizes - 2)], bases[np.cumsum(sizes - 2) - 1]
    against[order[heads]], against[order[tails]] = first_bases + 1, last_bases + 2

    origin, twin = np.empty((2, 3 * len(bases)), INDEX)
    vertex = brins.vertex[order]
    origin[bases], origin[bases + 1] = vertex[middles + 1], vertex[middles]
    origin[bases + 2] = np.repeat(vertex[heads], sizes - 2)
    later = np.flatnonzero(places_in(sizes - 2))
    to_apex, from_apex = bases[later] + 1, bases[later - 1] + 2
    twin[to_apex], twin[from_apex] = from_apex, to_apex
    along = against[brins.mate]
    twin[along] = against

    color = np.zeros(len(twin), np.int8)
    forward, special = np.zeros((2, len(twin)), bool)
    forward[to_apex] = True
    color[along], forward[along], special[along] = brins.color, brins.forward, brins.special
    roots = against[brins.firsts + 1]
    outer = np.concatenate([root_sides(roots), twin[root_sides(roots)]])
    color[outer], forward[outer] = OUTER, False
    return HalfEdges(origin, twin, vertex_count), Arrows(color, forward, special), roots
