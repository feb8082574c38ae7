"""The walks of §5 around the tree and around the cut-graph, and the words that they give.

Each walk keeps the graph's one face on its right, and so turns counterclockwise at each vertex. A
slot is a half-edge of the cut-graph G2: a piece has 2n - 2 on the tree and 4g on special edges.
The walk around G2 follows the special edges, and the walk around the tree steps over them.
"""

from dataclasses import dataclass

import numpy as np

from ....arrays import INDEX, Array, indices, inverse, ranges, sizes_of
from ....graphs.components import cycle_order
from ....surface.halfedges import HalfEdges
from ....wood.colorient import Arrows, color_graph, root_sides
from ....wood.walks import walk_around


@dataclass(frozen=True, eq=False)
class Words:
    """The paper's code before it is packed. Every array runs piece after piece.

    vertices, genus  by piece
    tree             W: 1 for a step away from v2, 0 for a step back
    ends             (special edges, 2): their slots, counted along the tree through all pieces
    colors           (special edges, 2): the colour of the copy on the left of each of those slots
    crossings        W': 0 for an outgoing edge of colour 0, 1 for an ingoing edge of colour 1
    """

    vertices: Array
    genus: Array
    tree: Array
    ends: Array
    colors: Array
    crossings: Array


def slot_counts(vertices: Array, genus: Array) -> Array:
    return 2 * vertices - 2 + 4 * genus


def crossing_counts(vertices: Array, genus: Array) -> Array:
    return 2 * vertices - 6 + 4 * genus


def reorder_between_walks(first_slots: Array, ends: Array, count: int) -> Array:
    """Given slots numbered along either walk, their order along the other one.

    Special slots cut both walks into the same segments. After a special slot, one walk goes on with
    the next slot, and the other with the slot after its twin. Slots never reached are left out.
    """
    starts = np.sort(np.concatenate([first_slots, ends.ravel() + 1]))
    firsts, after = np.searchsorted(starts, first_slots), np.searchsorted(starts, ends + 1)
    successor = indices(len(starts)) + 1
    successor[np.roll(firsts, -1) - 1] = firsts
    successor[after - 1] = after[:, ::-1]
    segments = cycle_order(successor, firsts)
    return ranges(starts[segments], sizes_of(starts, count)[segments])


def words_of(half_edges: HalfEdges, arrows: Arrows, roots: Array) -> tuple[Words, Array]:
    """The words of each piece, and the vertices in the order that the tree's walk meets them."""
    twin, color, forward = half_edges.twin, arrows.color, arrows.forward
    from_v0, _, v2_to_v1 = root_sides(roots).T
    v2_to_v0 = twin[from_v0]
    in_cut_graph = color_graph(half_edges, arrows, roots, 2)
    walk = walk_around(half_edges, in_cut_graph, roots)
    is_crossing = ~arrows.special & np.where(forward, color == 0, color == 1)
    crossings = color[walk[is_crossing[walk]]].astype(np.uint8)

    slots = walk[in_cut_graph[walk]]
    slot_of = np.empty(len(twin), INDEX)
    slot_of[slots] = indices(len(slots))
    first_slots = slot_of[v2_to_v0]
    special = np.flatnonzero(arrows.special & (indices(len(twin)) < twin))
    ends = slot_of[np.stack([special, twin[special]], axis=1)]
    along_tree = reorder_between_walks(first_slots, ends, len(slots))
    slots, ends = slots[along_tree], np.sort(inverse(along_tree)[ends], axis=1)
    ends = ends[np.argsort(ends[:, 0])]

    descends = (color == 2) & ~forward
    descends[v2_to_v0] = descends[v2_to_v1] = True
    is_arrival = np.roll(descends[slots], 1)
    is_arrival[first_slots] = True
    piece = np.searchsorted(first_slots, ends[:, 0], "right") - 1
    genus = np.bincount(piece, minlength=len(roots)) // 2
    vertices = (sizes_of(first_slots, len(slots)) - 4 * genus) // 2 + 1
    tree = descends[slots[~arrows.special[slots]]].astype(np.uint8)
    words = Words(vertices, genus, tree, ends, color[slots[ends]], crossings)
    return words, half_edges.origin[slots[is_arrival]]
