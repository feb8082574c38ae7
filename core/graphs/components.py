"""Roots, connected components and cycles by pointer jumping, with no loop over elements.

The decoder calls these, so their results are part of the file format.
"""

import numpy as np

from ..arrays import INDEX, Array, gather, indices, scatter, scramble, stable_order, starts_of

_MEAN_SUBLIST = 16


def path_sums(parent: Array, values: Array | None) -> tuple[Array, Array]:
    """By node of a forest: its root, and the sum of `values` on the path there. Pointer jumping.

    A root is its own parent, and has the value 0. A node that leads into a cycle gets some node of
    that cycle as its root. Without `values` the sums are empty.
    """
    sums = parent[:0] if values is None else values
    for _ in range(len(parent).bit_length()):
        if not np.count_nonzero((above := gather(parent, parent)) != parent):
            break
        if values is not None:
            sums = sums + gather(sums, parent)
        parent = above
    return parent, sums


def roots_of(parent: Array) -> Array:
    """By node of a forest: its root, as in `path_sums`."""
    return path_sums(parent, None)[0]


def distance_to_end(successor: Array) -> tuple[Array, Array]:
    """List ranking: by item of a chain, its last item and the steps to it.

    The last item of a chain is its own successor.
    """
    return path_sums(successor, (successor != indices(len(successor))).astype(successor.dtype))


def least_connected(count: int, a: Array, b: Array) -> Array:
    """For each of `count` nodes, the least node that the edges `a[i]`-`b[i]` connect it to."""
    least = indices(count)
    while len(a):
        # Hook each higher end onto a lower one. Where several edges write to one node, the result
        # does not depend on which write numpy keeps.
        least[np.maximum(a, b, dtype=np.intp)] = np.minimum(a, b)
        least = roots_of(least)
        a, b = gather(least, a), gather(least, b)
        apart = np.flatnonzero(a != b)
        if 2 * len(apart) > len(a):
            # For speed alone: numpy tends to keep the last write, so put the lowest ends last.
            # Otherwise a star merges one leaf a round.
            apart = gather(apart, stable_order(gather(np.minimum(a, b), apart))[::-1])
        a, b = gather(a, apart), gather(b, apart)
    return least


def two_colouring(count: int, a: Array, b: Array, differ: Array) -> Array:
    """Colour nodes so that, along a spanning forest of the edges, colours differ where asked."""
    parent, colour = indices(count), np.zeros(count, np.uint8)
    while len(a):
        order = np.argsort(-np.minimum(a, b), kind="stable")
        a, b, differ = a[order], b[order], differ[order]
        # Each node hooks onto its least neighbour, by the last of the edges that lead there.
        high, from_end = np.unique(np.maximum(a, b)[::-1], return_index=True)
        last = len(a) - 1 - from_end
        parent[high], colour[high] = np.minimum(a, b)[last], differ[last]
        parent, colour = path_sums(parent, colour)
        colour &= 1
        a, b, differ = parent[a], parent[b], differ ^ (colour[a] != colour[b])
        apart = a != b
        a, b, differ = a[apart], b[apart], differ[apart]
    return colour.astype(bool)


def least_in_cycle(successor: Array) -> Array:
    """For each item of a permutation, the least item in its cycle."""
    least, jump = indices(len(successor)), successor
    # Three doublings settle cycles of up to 8 items, as round most vertices. Only the items of
    # longer cycles need more.
    for _ in range(3):
        least, jump = np.minimum(least, gather(least, jump)), gather(jump, jump)
    unsettled = np.zeros(len(least), bool)
    scatter(unsettled, least[least != gather(least, successor)], True)
    items = gather(unsettled, least).nonzero()[0]
    place = np.empty_like(least)
    place[items] = indices(len(items))
    rest, jump = least[items], place[jump[items]]
    while not np.array_equal(lower := np.minimum(rest, rest[jump]), rest):
        rest, jump = lower, jump[jump]
    least[items] = rest
    return least


def cycle_order(successor: Array, firsts: Array) -> Array:
    """The items of a permutation, cycle after cycle, each from its item in `firsts`.

    No two firsts may share a cycle. Cycles without one are left out.
    """
    cycle_of_first = np.full(len(successor), -1, INDEX)
    cycle_of_first[firsts] = indices(len(firsts))
    chains = np.where(cycle_of_first[successor] >= 0, indices(len(successor)), successor)
    end, distance = distance_to_end(chains)
    cycle = cycle_of_first[successor[end]]
    items = np.flatnonzero(cycle >= 0)
    order = np.empty(len(items), INDEX)
    order[np.cumsum(distance[firsts] + 1)[cycle[items]] - 1 - distance[items]] = items
    return order


def long_cycle_order(successor: Array, firsts: Array) -> Array:
    """`cycle_order` in linear time, where every cycle has a first: list ranking by sublists.

    Pseudo-random marks cut the cycles into short sublists, which are all walked at once. Pointer
    jumping then orders only the sublists.
    """
    is_mark = scramble(indices(len(successor))) < np.uint64(2**64 // _MEAN_SUBLIST)
    is_mark[firsts] = True
    marks = np.flatnonzero(is_mark)
    sublist, place = np.empty(len(successor), INDEX), np.empty(len(successor), INDEX)
    next_marks = np.empty(len(marks), INDEX)
    walkers, items, steps = indices(len(marks)), marks, 0
    while len(items):
        sublist[items], place[items] = walkers, steps
        next_marks[walkers] = items = successor[items]
        going = ~is_mark[items]
        walkers, items, steps = walkers[going], items[going], steps + 1
    in_order = cycle_order(sublist[next_marks], sublist[firsts])
    starts = np.empty(len(marks), INDEX)
    starts[in_order] = starts_of(np.bincount(sublist)[in_order])
    order = np.empty(len(successor), INDEX)
    order[starts[sublist] + place] = indices(len(successor))
    return order
