"""Which elements repeat an earlier one: the parts of a cut vertex, or rows with the same value.

Equal elements form a group. Repeats come in patches: a doubled surface, a mirrored half,
overlapping UVs. So when the two corners before a repeat match a side elsewhere, the corner that
follows that side is likely to match the repeat. Other repeats store the index of their group.
"""

from bisect import bisect_left

import numpy as np

from ...arrays import INDEX, Array, gather, indices, run_heads, stable_order
from ..damage import damaged, require
from ..entropy.integers import read_integers
from ..entropy.stream import Reader
from .elements import Elements, sums_to_root
from .predictors import read_flags

# An element starts a group, follows a matching side in one of its directions, or has an index.
NEW, FORWARD, BACKWARD, INDEXED = range(4)


def read_repeats(reader: Reader, elements: Elements) -> tuple[Array, Array]:
    """Each element's group, and each group's first element."""
    kind = read_flags(reader, elements)
    require(((kind >= NEW) & (kind <= INDEXED)).all(), "a reference is of no known kind")
    group = latest = np.cumsum(kind == NEW, dtype=INDEX) - 1
    if kind.any():
        is_indexed, group = kind == INDEXED, latest.copy()
        parents = index_parents(is_indexed, elements, reader.flag())
        group[is_indexed] = sums_to_root(read_integers(reader, len(parents)), parents)
        _follow_sides(group, kind, elements)
        require(((group >= 0) & (group <= latest)).all(), "a reference leads nowhere")
    return group, np.flatnonzero(kind == NEW).astype(INDEX)


def _follow_sides(group: Array, kind: Array, elements: Elements) -> None:
    """Fill in the repeats that follow a side. Each may depend on the last, so this is a loop."""
    followers = np.flatnonzero((kind == FORWARD) | (kind == BACKWARD))
    if not len(followers):
        return
    keys, beyond = sides_between_firsts(kind == NEW, elements)
    # The sides that leave one group are consecutive, so a short search finds the one to a head.
    tails, heads = np.divmod(keys, elements.count)
    starts = tails.searchsorted(np.arange(elements.count + 1)).data
    is_forward, head_list = kind[followers] == FORWARD, heads.data
    far, near = elements.follow(elements.first_corners[followers], ("pp", "p"))
    ends = np.where(is_forward, [far, near], [near, far]).tolist()
    require(0 <= group.min() <= group.max() < elements.count, "a reference leads nowhere")
    groups, found = group.data, beyond.ravel().data
    offsets = (~is_forward * len(keys)).tolist()
    for element, offset, tail, head in zip(followers.tolist(), offsets, *ends, strict=True):
        tail, head = groups[tail], groups[head]
        side = bisect_left(head_list, head, starts[tail], end := starts[tail + 1])
        if side >= end or head_list[side] != head:
            raise damaged("a reference leads nowhere")
        groups[element] = found[offset + side]


def sides_between_firsts(is_new: Array, elements: Elements) -> tuple[Array, Array]:
    """The sides between elements that repeat nothing, as ascending keys.

    A key is `tail * elements.count + head`, of the groups at the two ends. Also returns, for each
    side, the groups of the corner after it and of the corner before it; -1 for a repeat.
    """
    polygons = elements.polygons
    group = gather(_ranks_among(is_new), elements.of_corner)
    heads = gather(group, polygons.next)
    sides = np.flatnonzero((group >= 0) & (heads >= 0))
    keys = gather(group, sides) * len(is_new) + gather(heads, sides)
    order = stable_order(keys)
    order = order[run_heads(gather(keys, order))]
    sides = gather(sides, order)
    beyond = (
        gather(heads, gather(polygons.next, sides)),
        gather(group, gather(polygons.previous, sides)),
    )
    return gather(keys, order), np.stack(beyond)


def index_parents(is_indexed: Array, elements: Elements, use_neighbours: int) -> Array:
    """For each repeat stored by index, the earlier such repeat that predicts that index.

    That is a neighbour, if `use_neighbours` is set and there is one, or else the one before.
    """
    own = indices(int(is_indexed.sum()))
    parents = own - 1
    if use_neighbours:
        for neighbour in gather(_ranks_among(is_indexed), elements.neighbours[::-1, is_indexed]):
            parents = np.where((neighbour >= 0) & (neighbour < own), neighbour, parents)
    return parents


def _ranks_among(is_chosen: Array) -> Array:
    """By element: its place among the chosen ones, or -1. A last entry maps -1 to -1."""
    return np.append(np.where(is_chosen, np.cumsum(is_chosen, dtype=np.int64) - 1, -1), -1)
