"""Which earlier vertices predict each vertex, and in which level it can be decoded.

A vertex's stencil has eleven slots: the vertices at the ends of fixed paths from its first corner.
Levels let numpy decode many vertices at once: a slot is known if its vertex is in a lower level.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import INDEX, Array, from_list, gather, indices
from .elements import Elements

# The first three slots are the vertex's parents. Slot 0 lies behind it, and 1 and 2 beside it.
_OF_TRIANGLE = ("n", "p", "tp", "ntp", "tptp", "ntntp", "ntptp", "ptp", "tntp", "tptntp", "ptptp")
_OF_POLYGON = ("pp", "p", "n", "pptp", "pptnn", "ntnn", "ntp", "pptntp", "tp", "ptnn", "ppp")
# Where all faces are triangles, these slots are the neighbours AROUND_VERTEX.
_NEIGHBOUR_SLOTS = [1, 0, 2, 7, 8, 10]
SLOTS = len(_OF_TRIANGLE)
FEATURE_COUNT = SLOTS + 7


class Stencil(NamedTuple):
    """The stencils of all elements.

    slots     (elements, SLOTS): where a slot is unknown, the first known one stands in
    level     by element; 0 for seeds, which have no known slot
    features  (FEATURE_COUNT, elements), to choose weights by
    """

    slots: Array
    level: Array
    features: Array

    @property
    def known_slots(self) -> Array:
        """By element: how many slots are known."""
        return self.features[SLOTS]


def stencil_of(elements: Elements) -> Stencil:
    count, polygons = elements.count, elements.polygons
    sizes = np.minimum(polygons.face_sizes, 9).astype(np.uint8)
    size = np.full(count, 3, np.uint8)
    if sizes.max(initial=3) > 3:
        size = np.append(np.repeat(sizes, polygons.face_sizes), np.uint8(3))
        size = gather(size, elements.first_corners)
    if (size == 3).all():
        slots = elements.follow(elements.first_corners, _OF_TRIANGLE)
        if elements.are_at_vertices and sizes.max(initial=3) == 3:
            elements.knowing(neighbours=slots[_NEIGHBOUR_SLOTS])
    else:
        slots = elements.follow(elements.first_corners, _OF_POLYGON)
        if len(in_triangles := np.flatnonzero(size == 3)):
            corners = elements.first_corners[in_triangles]
            slots[:, in_triangles] = elements.follow(corners, _OF_TRIANGLE)
    level = _levels(slots[:3])

    features = np.empty((FEATURE_COUNT, count), np.uint8)
    known, levels = features[:SLOTS].view(bool), np.append(level, INDEX(count))
    # One slot at a time, since numpy makes a 64-bit copy of all the indices that it is given.
    for slot, is_known in zip(slots, known, strict=True):
        np.less(gather(levels, slot), level, is_known)
    features[SLOTS] = features[:SLOTS].sum(axis=0, dtype=np.uint8)
    features[SLOTS + 1] = size
    valence = np.bincount(np.add(elements.of_corner, 1, dtype=np.intp), minlength=count + 1)[1:]
    valence = np.append(np.minimum(valence, 12), 0).astype(np.uint8)
    features[SLOTS + 2] = valence[:-1]
    features[SLOTS + 3 : SLOTS + 6] = gather(valence, slots[:3]) * known[:3]
    features[SLOTS + 6] = features[SLOTS + 3] + features[SLOTS + 4]

    stand_in, lacking = slots[0].copy(), np.flatnonzero(~known[0])
    stand_in[lacking] = np.maximum(slots[known[:, lacking].argmax(axis=0), lacking], 0)
    slots -= stand_in
    slots *= known
    slots += stand_in
    level[features[SLOTS] == 0] = 0
    return Stencil(np.ascontiguousarray(slots.T), level, features)


def _levels(parents: Array) -> Array:
    """One more than the highest level among the parents that come earlier.

    On a thin tube that would be a level for every vertex or two, so levels wrap around. The tube
    then starts afresh every so often, and its stretches are decoded side by side.
    """
    count = parents.shape[1]
    first, second, third = (parents + 1) * (parents < indices(count))
    # `one_more[depth]` is `depth + 1`. Looking it up is quicker than making a new integer.
    depths, one_more = [0], [1]
    for a, b, c in zip(first.data, second.data, third.data, strict=True):
        # `max` would take twice as long.
        deepest = depths[a]
        if (depth := depths[b]) > deepest:
            deepest = depth
        if (depth := depths[c]) > deepest:
            deepest = depth
        try:
            depths.append(one_more[deepest])
        except IndexError:
            one_more += range(deepest + 1, 2 * deepest + 1)
            depths.append(one_more[deepest])
    return (from_list(depths)[1:] - 1) % max(4096, count // 32)
