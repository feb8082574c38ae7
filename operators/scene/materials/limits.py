"""Limits on node trees. Writer and reader check the same ones.

Blender goes through a whole tree for each node that it adds, and expands every group to render.
So a few hundred bytes could otherwise ask it for hours of work, or for billions of nodes.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ....core import FormatError
from ....core.records import Record, damaged

MOST_BASIC_NODES = 256
MOST_NODES = 1024
MOST_ITEMS = 512
MOST_POINTS = 256
MOST_LEVELS = 32
MOST_EXPANDED = 100_000
MOST_IN_FILE = 100_000
# On a group node, about this many sockets take as much memory as one node.
_ITEMS_A_NODE = 16


class TreeTooLargeError(ValueError):
    """Its text names the limit."""


class _Size(NamedTuple):
    expanded: int
    levels: int
    items: int


class TreeSizes:
    """Measures records. Add the groups in their order, each before the trees that use it."""

    def __init__(self) -> None:
        self._total = 0
        self._groups: list[_Size] = []

    def add_group(self, record: Any) -> None:
        self._groups.append(self._measure(Record(record, "a node group")))

    def add_material(self, record: Any) -> None:
        self._measure(Record(record, "a material"))

    def check_total(self, error: type[ValueError]) -> None:
        if self._total > MOST_IN_FILE:
            raise error(f"There are over {MOST_IN_FILE:,} nodes; store the scene in smaller parts.")

    def _measure(self, record: Record) -> _Size:
        items = len(record.items("interface", MOST_ITEMS, lambda item: True))
        own = expanded = levels = 0
        for node in record.records("tree", MOST_NODES):
            sockets = items if node.text("type") in ("GroupInput", "GroupOutput") else 0
            if (index := node.index("group", len(self._groups), None)) is not None:
                inner = self._groups[index]
                expanded, levels = expanded + inner.expanded, max(levels, inner.levels + 1)
                sockets = inner.items
            own += 1 + sockets // _ITEMS_A_NODE
        check(levels, MOST_LEVELS, "levels of node groups")
        check(expanded + own, MOST_EXPANDED, "nodes, with their groups expanded")
        self._total += own
        return _Size(expanded + own, levels, items)


def check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TreeTooLargeError(f"over {limit:,} {what}")


def check_trees(groups: list[Any], materials: Iterable[Any]) -> None:
    """Check the records of a file, before anything is built."""
    sizes = TreeSizes()
    try:
        for group in groups:
            sizes.add_group(group)
        for material in materials:
            sizes.add_material(material)
    except TreeTooLargeError as error:
        raise damaged(f"a material has {error}") from None
    sizes.check_total(FormatError)
