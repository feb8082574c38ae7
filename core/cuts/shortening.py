"""Shorten a cut-graph: let its branch points slide, cut again through them, and repeat."""

import numpy as np

from ..arrays import Array, scramble
from ..steps import Steps, stage
from .cut_graph import CutGraph, cut_through
from .network import Network, least_of_each
from .paths import shortest_paths

ROUNDS = 6


def shortened_cut(network: Network, sites: Array, anchors: Array) -> Steps[Array]:
    """The links of a short cut-graph that reaches `anchors`, on each piece that has a site."""
    link_piece = network.piece[network.tail[::2]]
    best, best_cost = np.zeros(0, np.intp), np.full(network.piece_count, np.inf)
    for turn in range(ROUNDS):
        start, middle, end = (turn + np.array([0, 0.4, 1])) / ROUNDS
        cut = yield from stage(cut_through(network, sites, anchors), start, middle)
        cost = _cost_by_piece(network, cut.links)
        better = cost < best_cost
        best = np.concatenate(
            [best[~better[link_piece[best]]], cut.links[better[link_piece[cut.links]]]]
        )
        best_cost = np.minimum(cost, best_cost)
        if turn + 1 < ROUNDS:
            sites = yield from stage(_slid_sites(network, cut, anchors, turn), middle, end)
    return best


def _cost_by_piece(network: Network, links: Array) -> Array:
    piece, count = network.piece, network.piece_count
    cost = np.bincount(piece[network.tail[2 * links]], network.cost[links], count).astype(float)
    if network.bends is not None:
        arcs = network.arcs_of(links)
        bent = network.head[arcs[~np.isin(network.bends.straight[arcs], arcs)]]
        bent = bent[network.degrees(links)[bent] == 2]
        cost += np.bincount(piece[bent], network.bends.cost[bent] / 2, count)
    return cost


def _slid_sites(network: Network, cut: CutGraph, anchors: Array, seed: int) -> Steps[Array]:
    """Better branch points: in each cell, the node nearest in sum to three ends of the cut."""
    cell = cut.forest.sources(network)
    crossings = cut.crossings[np.isin(cut.crossings, cut.links)]
    gates = network.tail[network.arcs_of(crossings)]
    is_anchor = np.zeros(network.node_count, bool)
    is_anchor[anchors] = True
    ends = np.bincount(cell[gates], minlength=network.node_count) + is_anchor
    gates = gates[ends[cell[gates]] >= 3]
    walled = network.cost.copy()
    walled[cut.walls] = np.inf

    first = least_of_each(cell[gates], scramble(gates + seed * network.node_count).astype(float))
    from_first = (yield from stage(shortest_paths(network, gates[first], walled), 0, 0.33)).distance
    firsts, gates = gates[first], np.delete(gates, first)
    second = least_of_each(cell[gates], from_first[gates] - cut.forest.distance[gates])
    from_second = (
        yield from stage(shortest_paths(network, gates[second], walled), 0.33, 0.66)
    ).distance
    is_fork = (ends == 3) & ~is_anchor
    gates = np.delete(gates, second)
    from_third = (
        yield from stage(shortest_paths(network, gates[is_fork[cell[gates]]], walled), 0.66, 1)
    ).distance
    total = from_first + from_second + np.where(is_fork[cell], from_third, cut.forest.distance)
    nodes = np.flatnonzero(np.isfinite(total))
    meeting = nodes[least_of_each(cell[nodes], total[nodes])]
    staying = np.flatnonzero((network.degrees(cut.links) > 2) & ~is_fork[cell])
    return np.unique(np.concatenate([anchors, meeting, staying]))
