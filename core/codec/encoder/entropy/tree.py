"""Grow decision trees. A small mesh gets few leaves, and a large one many."""

import heapq
from collections.abc import Callable

import numpy as np

from ....arrays import Array, gather
from ...entropy.tree import Question, Tree
from .bits import BitWriter


def write_tree(writer: BitWriter, tree: Tree, feature_count: int) -> None:
    for node in tree.nodes if feature_count else ():
        writer.flag(node)
        if node:
            writer.bits(node[0], (feature_count - 1).bit_length())
            writer.number(node[1] >> 2)
            writer.bits(node[1] & 3, 2)


def questions_about(features: Array) -> tuple[Array, Array]:
    """One question for each value that occurs. Every item says yes to the last of a feature.

    `features` is (features, items). Returns the questions as (2, questions) features and
    thresholds, and for each feature and item the first question that it says yes to.
    """
    keys = features + np.arange(0, 256 * len(features), 256)[:, None]
    numbers = np.zeros(256 * len(features), np.intp)
    numbers[keys] = 1
    occurring = numbers.nonzero()[0]
    numbers[occurring] = np.arange(len(occurring))
    return np.array([occurring >> 8, occurring & 255]), gather(numbers, keys)


def grow_tree(
    features: Array,
    questions: Array,
    sums_of_yes: Callable[[Array], Array],
    bits: Callable[[Array], Array],
    max_leaves: int,
    split_bits: float,
) -> Tree:
    """Split greedily, best split first, until no split saves more than `split_bits`.

    sums_of_yes(items): for each question, statistics summed over those of the items that say yes.
    bits(sums): for each row of statistics, the cost of coding its items as one class.
    """
    splits: dict[int, Question] = {}
    offers: list[tuple[float, int, Question, Array, Array]] = []

    def consider(*nodes: tuple[int, Array, Array]) -> None:
        """Offer the best split of each (node, items, sums), with one call of `bits` for all."""
        sides = np.concatenate([side for _, _, yes in nodes for side in (yes, yes[-1] - yes)])
        by_side = bits(sides).reshape(len(nodes), 2, -1)
        for (node, items, sums), costs in zip(nodes, by_side[:, 0] + by_side[:, 1], strict=True):
            best = costs.argmin()
            if (change := costs[best] + split_bits - costs[-1]) < 0:
                feature, threshold = questions[:, best].tolist()
                heapq.heappush(offers, (change, node, (feature, threshold), items, sums))

    everything = np.arange(len(features[0]))
    consider((1, everything, sums_of_yes(everything)))
    while offers and len(splits) + 1 < max_leaves:
        _, node, question, items, sums = heapq.heappop(offers)
        splits[node] = question
        if len(splits) + 1 < max_leaves:
            yes = gather(features[question[0]], items) <= question[1]
            children = [(2 * node, items.compress(yes)), (2 * node + 1, items.compress(~yes))]
            # Only the smaller child is summed. The larger has what remains of the parent's sums.
            small, large = sorted(children, key=lambda child: len(child[1]))
            small_sums = sums_of_yes(small[1])
            consider((*small, small_sums), (*large, sums - small_sums))

    nodes, pending = [], [1]
    while pending:
        node = pending.pop()
        nodes.append(splits.get(node))
        if node in splits:
            pending += (2 * node + 1, 2 * node)
    return Tree(tuple(nodes))
