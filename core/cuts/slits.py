"""Long slits that open spheres, whose cut-graph has no loop."""

import numpy as np

from ..arrays import Array
from ..steps import Steps, stage
from .network import Network, least_of_each, sums_from_roots
from .paths import Forest, shortest_paths


def slits(network: Network, starts: Array, stays: Array, lengths: Array) -> Steps[Array]:
    """The links of one slit on each piece that has a node in `starts`.

    The slit begins at that node where `stays`, by piece, is set; elsewhere it begins far from it.
    `lengths` is by link: the slit is long, and costs little above its length.
    """
    forest = yield from stage(shortest_paths(network, starts), 0, 0.4)
    tips = _best_tips(network, forest, lengths)
    yield 0.5
    starts = np.concatenate(
        [starts[stays[network.piece[starts]]], tips[~stays[network.piece[tips]]]]
    )
    forest = yield from stage(shortest_paths(network, starts), 0.5, 0.9)
    tips = _best_tips(network, forest, lengths)
    links = forest.links_to(network, tips)
    is_short = (forest.arrival[forest.parents(network)[tips]] < 0) & ~stays[network.piece[tips]]
    return np.concatenate([links, _second_links(network, links, tips[is_short])])


def _best_tips(network: Network, forest: Forest, lengths: Array) -> Array:
    """On each piece, the end of the path that is longest, less what it costs above its length."""
    nodes = np.flatnonzero(forest.arrival >= 0)
    length = np.zeros(network.node_count)
    length[nodes] = lengths[forest.arrival[nodes] >> 1]
    length = sums_from_roots(forest.parents(network), length)
    loss = np.maximum(forest.distance[nodes] - length[nodes], 0) - length[nodes]
    return nodes[least_of_each(network.piece[nodes], loss)]


def _second_links(network: Network, taken: Array, tips: Array) -> Array:
    """The cheapest further link at each tip: a slit of one edge frees no vertex, and stays shut."""
    arcs = np.flatnonzero(np.isin(network.tail, tips))
    arcs = arcs[~np.isin(arcs >> 1, taken)]
    return arcs[least_of_each(network.tail[arcs], network.cost[arcs >> 1])] >> 1
