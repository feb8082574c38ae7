"""Decision trees that sort items into classes by small integer features.

The encoder grows a tree while a split saves more bits than it costs, so a small mesh gets few
contexts and a large one many. The tree is stored, and the decoder only follows it.
"""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, indices
from ..damage import require
from .stream import Reader, Writer

MAX_LEAVES = 255
_SPLIT_BITS = 12

Features = Sequence[Array]
"""For each feature, a uint8 for each item."""

Question = tuple[int, int]
"""(feature, threshold): is the feature at most the threshold?"""


@dataclass(frozen=True)
class Tree:
    """Nodes in preorder, the yes branch first; a leaf is None. Leaves are numbered in order."""

    nodes: tuple[Question | None, ...] = (None,)

    @property
    def leaves(self) -> int:
        return (len(self.nodes) + 1) // 2

    def classify(self, features: Features, count: int) -> Array:
        classes = np.zeros(count, np.uint8)
        if self.leaves == 1:
            return classes
        pending, leaf = [np.arange(count)], 0
        for node in self.nodes:
            items = pending.pop()
            if node is None:
                classes[items] = leaf
                leaf += 1
            else:
                yes = features[node[0]].take(items) <= node[1]
                pending += (items.compress(~yes), items.compress(yes))
        return classes

    def write(self, writer: Writer, feature_count: int) -> None:
        for node in self.nodes if feature_count else ():
            writer.flag(node)
            if node:
                writer.bits(node[0], (feature_count - 1).bit_length())
                writer.number(node[1] >> 2)
                writer.bits(node[1] & 3, 2)


def read_tree(reader: Reader, feature_count: int) -> Tree:
    if not feature_count:
        return Tree()
    nodes: list[Question | None] = []
    missing = 1
    while missing:
        require(len(nodes) < 2 * MAX_LEAVES - 1, "a tree is too large")
        if reader.flag():
            feature = reader.bits((feature_count - 1).bit_length())
            require(feature < feature_count, "a tree asks for an unknown feature")
            nodes.append((feature, reader.number(63) << 2 | reader.bits(2)))
            missing += 1
        else:
            nodes.append(None)
            missing -= 1
    return Tree(tuple(nodes))


def questions_about(features: Features) -> list[Question]:
    """One question for each value that occurs. The last for each feature is always answered yes."""
    return [
        (feature, value)
        for feature, values in enumerate(features)
        for value in np.flatnonzero(np.bincount(values)).tolist()
    ]


def grow(
    features: Features,
    questions: list[Question],
    sums_of_yes: Callable[[Array], Array],
    bits: Callable[[Array], Array],
    max_leaves: int,
) -> Tree:
    """Make the best split first, until none pays.

    sums_of_yes(items): for each question, statistics summed over those of the items that say yes.
    bits(sums): for each row of statistics, the cost of coding its items as one class.
    """
    splits: dict[int, Question] = {}
    offers: list[tuple[float, int, Question, Array]] = []

    def consider(node: int, items: Array) -> None:
        yes = sums_of_yes(items)
        costs = bits(yes) + bits(yes[-1] - yes)
        best = int(costs.argmin())
        change = costs[best] + _SPLIT_BITS - costs[-1]
        if change < 0:
            heapq.heappush(offers, (change, node, questions[best], items))

    consider(1, indices(len(features[0])))
    while offers and len(splits) + 1 < max_leaves:
        _, node, question, items = heapq.heappop(offers)
        splits[node] = question
        yes = features[question[0]][items] <= question[1]
        if len(splits) + 1 < max_leaves:
            consider(2 * node, items[yes])
            consider(2 * node + 1, items[~yes])

    nodes, pending = [], [1]
    while pending:
        node = pending.pop()
        nodes.append(splits.get(node))
        if node in splits:
            pending += (2 * node + 1, 2 * node)
    return Tree(tuple(nodes))
