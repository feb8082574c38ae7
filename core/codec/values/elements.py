"""The things that carry values (vertices, edges, faces, wedges) and their neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import INDEX, Array, by_first_use, first_of_each, gather, indices
from ...surface.gluing import Polygons

# A path leads from a corner to another: n to the next in its face, p to the previous, and t to
# the corner where the twin of its side begins.
AROUND_VERTEX = ("p", "n", "tnn", "ptp", "tntnn", "ptptp")
AROUND_FACE = ("t", "pt", "nt", "nnt")
AROUND_EDGE = ("p", "n", "ptp", "ntn", "nn", "tn")
_CORNERS_AT_ONCE = 1 << 15
_ENDED = np.array([-1], INDEX)


@dataclass(frozen=True, eq=False)
class Elements:
    """Elements are numbered as the corners first use them. Those on no corner come last.

    of_corner  by corner: its element, or -1
    around     paths from an element's first corner to its neighbours
    """

    polygons: Polygons
    of_corner: Array
    count: int
    around: tuple[str, ...] = AROUND_VERTEX

    @classmethod
    def by_first_use(cls, polygons: Polygons, labels: Array, count: int) -> "Elements":
        """Vertex-like elements, one for each label that a corner has."""
        of_corner, first_corners = by_first_use(labels, count)
        return cls(polygons, of_corner, len(first_corners)).knowing(first_corners=first_corners)

    def knowing(self, **properties: Array) -> "Elements":
        """These elements, with cached properties filled in by a caller that has them already."""
        vars(self).update(properties)
        return self

    @property
    def are_at_vertices(self) -> bool:
        return self.around == AROUND_VERTEX

    @cached_property
    def first_corners(self) -> Array:
        """By element: its first corner, or -1."""
        return first_of_each(self.of_corner, self.count + 1)[:-1]

    @cached_property
    def neighbours(self) -> Array:
        """(paths, elements): some of each element's neighbours, or -1."""
        return self.follow(self.first_corners, self.around)

    @cached_property
    def parents(self) -> Array:
        """By element: its first neighbour that comes before it, or else the element before it."""
        return self.parents_of(indices(self.count), self.neighbours)

    def parents_of(self, members: Array, neighbours: Array) -> Array:
        """`parents` for some elements, given their columns of `neighbours`."""
        own = members.astype(INDEX, copy=False)
        parents = own - 1
        for neighbour in neighbours[::-1]:
            # As an unsigned number, -1 comes after every element.
            parents += (neighbour - parents) * (neighbour.view(np.uint32) < own.view(np.uint32))
        return parents

    def follow(self, corners: Array, paths: Sequence[str]) -> Array:
        """(paths, corners): the element at the end of each path, or -1 beyond a boundary."""
        polygons, found = self.polygons, np.empty((len(paths), len(corners)), INDEX)
        tables = [polygons.next, polygons.previous, polygons.twin, self.of_corner]
        if min(corners.min(initial=0), polygons.twin.min(initial=0)) < 0:
            # With one more entry, a path that has ended stays at -1.
            tables = [np.concatenate([table, _ENDED]) for table in tables]
        moves = dict(zip("npt", tables[:3], strict=True))
        for start in range(0, len(corners), _CORNERS_AT_ONCE):
            chunk = slice(start, start + _CORNERS_AT_ONCE)
            reached = {"": corners[chunk].astype(np.intp)}
            for row, path in zip(found, paths, strict=True):
                for length, letter in enumerate(path, 1):
                    if path[:length] not in reached:
                        here = reached[path[: length - 1]]
                        reached[path[:length]] = gather(moves[letter], here).astype(np.intp)
                row[chunk] = gather(tables[3], reached[path])
        return found

    def merged(self, group: Array, firsts: Array) -> "Elements":
        """Groups of these elements, given each one's group, or -1, and each group's first."""
        of_corner = gather(np.append(group, _ENDED).astype(INDEX, copy=False), self.of_corner)
        groups = replace(self, of_corner=of_corner, count=len(firsts))
        return groups.knowing(first_corners=gather(self.first_corners, firsts))


def sums_to_root(values: Array, parents: Array) -> Array:
    """Each row plus those of all its ancestors. A parent comes earlier, or is -1."""
    sums = np.concatenate([values, np.zeros_like(values, shape=(1, *values.shape[1:]))])
    above = np.append(parents, -1).astype(np.intp)
    while above.max() >= 0:
        sums += gather(sums, above)
        above = gather(above, above)
    return sums[:-1]
