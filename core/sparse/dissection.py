"""Nested dissection by coordinate bisection, with all the cells of a level halved at once."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..arrays import Array, indices, number_groups, owners_of, places_in, starts_of
from ..graphs.components import least_connected

_LEAF_SIZE = 20
# A node with more edges than this across a bisection goes into the separator for all of them.
_HUB_DEGREE = 4
# A separator is large if it has over this many times the square root of its cell's nodes. On an
# evenly meshed sphere the factor is about 2.
_LARGE_SEPARATOR = 4


class Dissection(NamedTuple):
    """A tree of cells. Each keeps its separator, and hands its other nodes to two children.

    depth, cell  by node: the level and the cell, counted within that level, that keeps it
    parents      by level and cell: twice its parent's number, plus 1 for the second child
    """

    depth: Array
    cell: Array
    parents: list[Array]


def dissect(points: Array, a: Array, b: Array) -> Dissection:
    """Dissect the graph with the edges `a[i]`-`b[i]`. Each component is the root of a tree."""
    count = len(points)
    cell, firsts = number_groups(least_connected(count, a, b))
    cell, depth, parents = cell.astype(np.intp), np.zeros(count, np.intp), [indices(len(firsts))]
    nodes = np.argsort(cell, kind="stable")
    while True:
        sizes = np.bincount(cell[nodes])
        nodes = nodes[sizes[cell[nodes]] > _LEAF_SIZE]
        if not len(nodes):
            return Dissection(depth, cell, parents)
        sizes = sizes[sizes > _LEAF_SIZE]
        nodes, half = _bisect(points, a, b, nodes, sizes)
        alive = (half[a] >= 0) & (half[b] >= 0)
        a, b, nodes = a[alive], b[alive], nodes[half[nodes] >= 0]
        children, cell[nodes] = np.unique(2 * cell[nodes] + half[nodes], return_inverse=True)
        depth[nodes] += 1
        if len(children):
            parents.append(children)


def _bisect(points: Array, a: Array, b: Array, nodes: Array, sizes: Array) -> tuple[Array, Array]:
    """Halve each cell. `nodes` lists them cell after cell, and `sizes` is by cell.

    Returns the nodes with each cell's first half first, and by node its half, or -1 if it has none.

    A cell is halved across its widest axis. Between the two rims of a finely divided cylinder, that
    would put half of the nodes into the separator. So where a separator is large, the other axes
    are tried, and then the order of the nodes' numbers, which often follows the surface.
    """
    x = points[nodes].T
    x = x - (np.add.reduceat(x, starts_of(sizes), axis=1) / sizes).repeat(sizes, axis=1)
    owner, least = owners_of(sizes), np.full(len(sizes), np.inf)
    best_order, best_half = nodes.copy(), np.full(len(points), -1, np.int8)
    for along in chain(_along_principal_axes(x, sizes), [nodes]):
        # Within a third of 0, so that adding the cell's number sorts all cells at once.
        reach = np.maximum.reduceat(np.abs(along), starts_of(sizes))
        order = nodes[np.argsort(owner + along / (3 * reach + 1e-300)[owner], kind="stable")]
        half = np.full(len(points), -1, np.int8)
        half[order] = 2 * places_in(sizes) >= sizes[owner]
        crossing = np.flatnonzero(half[a] + half[b] == 1)
        half[_separator(a[crossing], b[crossing], half)] = -1
        separated = np.bincount(owner, half[order] < 0)
        is_better = (separated < least)[owner]
        best_order[is_better] = order[is_better]
        best_half[nodes[is_better]] = half[nodes[is_better]]
        least = np.minimum(least, separated)
        if (least <= _LARGE_SEPARATOR * np.sqrt(sizes)).all():
            break
    return best_order, best_half


def _along_principal_axes(x: Array, sizes: Array) -> Iterator[Array]:
    """For each axis, from the widest: the coordinates along it, found by power iteration.

    `x` is (3, points), with each group of points centered.
    """
    # Any starts will do that are unlikely to be at right angles to the principal axes.
    for start in ((1.0, 0.7, 0.4), (0.4, -1.0, 0.7), (0.7, 0.4, -1.0)):
        spread = np.add.reduceat(x[:, None] * x[None], starts_of(sizes), axis=2)
        axis = np.array(start)[:, None]
        for _ in range(6):
            axis = (spread * axis).sum(axis=1)
            axis /= np.abs(axis).max(axis=0) + 1e-300
        along = (x * axis.repeat(sizes, axis=1)).sum(axis=0)
        yield along
        x = x - along * (axis / ((axis**2).sum(axis=0) + 1e-300)).repeat(sizes, axis=1)


def _separator(a: Array, b: Array, half: Array) -> Array:
    """One end of each crossing edge: that in the first half, unless the other is a hub."""
    first, second = np.where(half[a] == 0, a, b), np.where(half[a] == 0, b, a)
    degree = np.bincount(np.concatenate([a, b]), minlength=1)
    return np.where(degree[second] > np.maximum(degree[first], _HUB_DEGREE), second, first)
