"""The things that carry values (vertices, edges, faces, runs of corners) and their neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import INDEX, Array, first_of_each, indices, inverse
from ...surface.gluing import Polygons

# A path leads from a corner to another: n to the next in its face, p to the previous, and t to
# the corner where the twin of its side begins.
AROUND_VERTEX = ("p", "n", "tnn", "ptp", "tntnn", "ptptp")
AROUND_FACE = ("t", "pt", "nt", "nnt")
AROUND_EDGE = ("p", "n", "ptp", "ntn", "nn", "tn")


class Paths:
    """Follows paths over polygons. A path that crosses a rim ends at -1."""

    def __init__(self, polygons: Polygons) -> None:
        self.polygons = polygons

    @cached_property
    def _moves(self) -> dict[str, Array]:
        polygons, nowhere = self.polygons, np.array([-1], INDEX)
        moves = {"n": polygons.next, "p": polygons.previous, "t": polygons.twin}
        return {letter: np.concatenate([move, nowhere]) for letter, move in moves.items()}

    def follow(self, corners: Array, paths: Sequence[str]) -> list[Array]:
        reached = {"": corners}
        for path in paths:
            for length, letter in enumerate(path, 1):
                if path[:length] not in reached:
                    reached[path[:length]] = self._moves[letter].take(reached[path[: length - 1]])
        return [reached[path] for path in paths]

    def cut(self, sides: Array) -> "Paths":
        """The same polygons, with the sides marked True unglued."""
        twin = np.where(sides, -1, self.polygons.twin).astype(INDEX)
        return Paths(replace(self.polygons, twin=twin))


@dataclass(frozen=True, eq=False)
class Elements:
    """Elements are numbered as the corners first use them. Those on no corner come last.

    of_corner  by corner: its element, or -1
    around     paths from an element's first corner to its neighbours
    """

    paths: Paths
    of_corner: Array
    count: int
    around: tuple[str, ...] = AROUND_VERTEX

    @property
    def are_at_vertices(self) -> bool:
        return self.around == AROUND_VERTEX

    @cached_property
    def gates(self) -> Array:
        """By element: its first corner, or -1."""
        return first_of_each(self.of_corner, self.count + 1)[:-1]

    @cached_property
    def neighbours(self) -> Array:
        """(paths, elements): some of each element's neighbours, or -1."""
        return self.follow(self.gates, self.around)

    @cached_property
    def parents(self) -> Array:
        """By element: its first neighbour that comes before it, or else the element before it."""
        own = indices(self.count)
        parents = own - 1
        for neighbour in self.neighbours[::-1]:
            parents = np.where((neighbour >= 0) & (neighbour < own), neighbour, parents)
        return parents

    def follow(self, corners: Array, paths: Sequence[str]) -> Array:
        """(paths, corners): the element at the end of each path, or -1."""
        ends = self.paths.follow(corners, paths)
        return np.stack([self._padded.take(end) for end in ends])

    def merged(self, group: Array, count: int) -> "Elements":
        """Elements that are groups of these."""
        of_corner = np.append(group, -1).astype(INDEX).take(self.of_corner)
        return replace(self, of_corner=of_corner, count=count)

    def only(self, members: Array) -> "Elements":
        """Some of these elements, in ascending order, as if the rest were not there."""
        return self.merged(inverse(members, self.count), len(members))

    @cached_property
    def _padded(self) -> Array:
        return np.concatenate([self.of_corner, np.array([-1], INDEX)])


def sums_to_root(values: Array, parents: Array) -> Array:
    """Each row plus those of all its ancestors. A parent comes earlier, or is -1."""
    sums = np.concatenate([values, np.zeros_like(values, shape=(1, *values.shape[1:]))])
    above = np.append(parents, -1)
    while (above >= 0).any():
        sums += sums.take(above, axis=0)
        above = above.take(above)
    return sums[:-1]


def less_parents(values: Array, parents: Array) -> Array:
    """The inverse of `sums_to_root`."""
    above = values.take(parents, axis=0)
    above[parents < 0] = 0
    differences: Array = values - above
    return differences
