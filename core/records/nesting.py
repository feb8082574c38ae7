"""Limits on how collections nest and instance each other. Writer and reader check the same ones.

Blender expands both, so a few hundred bytes could otherwise ask it for billions of objects.
"""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from .record import Record

MAX_COLLECTIONS = 100_000
MAX_DEPTH = 100
MAX_PLACEMENTS = 10_000_000


class Nest(NamedTuple):
    """What a collection holds. `children` and `instanced` are indices of collections.

    `elements` is the size of its own objects' meshes.
    """

    children: list[int]
    instanced: list[int]
    objects: int
    elements: int = 0


class Expansion(NamedTuple):
    """What instances add to a scene when each becomes an object with a mesh of its own."""

    objects: int
    elements: int


class Nesting:
    """Who holds and who instances each collection, from the records of a scene and its objects."""

    def __init__(self, scene: Record, objects: list[Record]) -> None:
        self.records = scene.records("collections", MAX_COLLECTIONS)
        count = len(self.records)
        # The scene's own collection is the last.
        self.children = [record.indices("children", count) for record in (*self.records, scene)]
        self.members: list[list[int]] = [[] for _ in self.children]
        self.instanced = [record.index("instance", count, None) for record in objects]
        for index, record in enumerate(objects):
            for home in record.indices("collections", count, or_null=True) or [None]:
                self.members[count if home is None else home].append(index)

    def check(self, error: type[ValueError]) -> int:
        """Returns how many objects the scene shows, with all that its instances add."""
        nests = []
        for children, members in zip(self.children, self.members, strict=True):
            instanced = [self.instanced[member] for member in members]
            nests.append(Nest(children, [i for i in instanced if i is not None], len(members)))
        return check_nesting(nests, error)[-1]


def check_nesting(nests: list[Nest], error: type[ValueError]) -> list[int]:
    """Returns, by collection, how many objects it shows, with all that its instances add."""
    graph = _graph(nests)
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError:
        raise error("A collection holds or instances itself. Export the scene again.") from None
    # By collection, with all that is below it. One that is reached twice counts twice.
    depth, collections, placements = ([0] * len(nests) for _ in range(3))
    for index in order:
        depth[index] = 1 + max((depth[below] for below in graph[index]), default=0)
        collections[index] = 1 + sum(collections[child] for child in nests[index].children)
        placements[index] = nests[index].objects + sum(placements[below] for below in graph[index])
        for count, limit, what in (
            (depth[index], MAX_DEPTH, "levels of collections"),
            (collections[index], MAX_COLLECTIONS, "collections"),
            (placements[index], MAX_PLACEMENTS, "objects and instances"),
        ):
            if count > limit:
                raise error(f"There are over {limit:,} {what}; store the scene in smaller parts.")
    return placements


def expansion_of(nests: list[Nest], instanced: list[int]) -> Expansion:
    """Count without expanding. `instanced` has the collection of each instancer in the scene."""
    graph = _graph(nests)
    objects, elements = [nest.objects for nest in nests], [nest.elements for nest in nests]
    for index in TopologicalSorter(graph).static_order():
        for counts in (objects, elements):
            counts[index] += sum(counts[below] for below in graph[index])
    return Expansion(sum(objects[i] for i in instanced), sum(elements[i] for i in instanced))


def _graph(nests: list[Nest]) -> dict[int, list[int]]:
    return {index: nest.children + nest.instanced for index, nest in enumerate(nests)}
