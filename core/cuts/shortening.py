"""Shorten a cut-graph: choose better sites, cut again through them, and repeat.

Two moves take turns. Sliding moves each branch point to where its branches meet most cheaply.
Grafting adds a site along each branch, which lets other branches end there instead.
"""

import numpy as np

from ..arrays import Array, scramble
from ..steps import Steps, stage
from ..surface.components import least_connected
from .cut_graph import CutGraph, cut_through
from .network import Network, least_of_each
from .paths import shortest_paths

# Rounds times nodes stay near this, within the range below. Later rounds gain little.
_WORK = 600_000
_FEWEST_ROUNDS, _MOST_ROUNDS = 4, 16


def shortened_cut(network: Network, sites: Array, anchors: Array) -> Steps[Array]:
    """The links of a short cut-graph that reaches `anchors`, on each piece that has a site."""
    size = np.count_nonzero(np.isin(network.piece, network.piece[sites]))
    rounds = int(np.clip(_WORK // size, _FEWEST_ROUNDS, _MOST_ROUNDS))
    cut = yield from stage(cut_through(network, sites, anchors), 0, 1 / (rounds + 1))
    best = cut.links
    for done in range(1, rounds + 1):
        start, middle, end = ((done + part) / (rounds + 1) for part in (0, 0.5, 1))
        if (rounds - done) % 2 or done == 1:
            sites = _grafted_sites(network, cut, anchors, seed=done)
        else:
            sites = yield from stage(_slid_sites(network, cut, anchors, seed=done), start, middle)
        cut = yield from stage(cut_through(network, sites, anchors), middle, end)
        best = _cheaper_on_each_piece(network, best, cut.links)
    return best


def _cheaper_on_each_piece(network: Network, old: Array, new: Array) -> Array:
    improved = _cost_with_bends(network, new) < _cost_with_bends(network, old)
    return np.concatenate(
        [old[~improved[network.piece_of_links(old)]], new[improved[network.piece_of_links(new)]]]
    )


def _cost_with_bends(network: Network, links: Array) -> Array:
    """By piece."""
    cost = network.cost_by_piece(links)
    if network.bends is None:
        return cost
    arcs = network.arcs_of(links)
    bent = network.head[arcs[~np.isin(network.bends.straight[arcs], arcs)]]
    bent = np.unique(bent[network.degrees(links)[bent] == 2])
    return cost + np.bincount(network.piece[bent], network.bends.cost[bent], len(cost))


def _grafted_sites(network: Network, cut: CutGraph, anchors: Array, seed: int) -> Array:
    """The ends of the branches, and one node drawn from each branch."""
    is_end = network.degrees(cut.links) > 2
    is_end[anchors] = True
    tails = network.tail[network.arcs_of(cut.links)]
    inner = np.flatnonzero(~is_end[tails])
    # Sorted by node, the two links that meet at each inner node lie side by side.
    joined = inner[np.argsort(tails[inner], kind="stable")] >> 1
    branch = least_connected(len(cut.links), joined[0::2], joined[1::2])
    drawn = cut.links[least_of_each(branch, _lots(cut.links, seed))]
    return np.concatenate([np.flatnonzero(is_end), network.tail[2 * drawn]])


def _slid_sites(network: Network, cut: CutGraph, anchors: Array, seed: int) -> Steps[Array]:
    """In each cell, the node that is nearest in sum to three points that the cut must reach.

    The cut leaves a cell at its gates. Where it has three, their meeting point replaces the site.
    Where it has more, or an anchor, two gates merge on their way to the site, which stays.
    """
    cell = cut.forest.sources(network)
    gates = network.tail[network.arcs_of(np.intersect1d(cut.crossings, cut.links))]
    gate_count = np.bincount(cell[gates], minlength=network.node_count)
    is_anchor = np.bincount(anchors, minlength=network.node_count) > 0
    gates = gates[(gate_count + is_anchor)[cell[gates]] >= 3]
    is_replaced = ((gate_count == 3) & ~is_anchor)[cell]
    walled = network.cost.copy()
    walled[cut.walls] = np.inf
    to_site = cut.forest.distance

    def distances_from(nodes: Array, third: int) -> Steps[Array]:
        search = shortest_paths(network, nodes, walled)
        return (yield from stage(search, third / 3, (third + 1) / 3)).distance

    first = least_of_each(cell[gates], _lots(gates, seed))
    to_first = yield from distances_from(gates[first], 0)
    gates = np.delete(gates, first)
    # The gate that saves most by heading for the first one instead of the site.
    second = least_of_each(cell[gates], to_first[gates] - to_site[gates])
    to_second = yield from distances_from(gates[second], 1)
    gates = np.delete(gates, second)
    to_third = yield from distances_from(gates[is_replaced[gates]], 2)

    total = to_first + to_second + np.where(is_replaced, to_third, to_site)
    reached = np.flatnonzero(np.isfinite(total))
    meetings = reached[least_of_each(cell[reached], total[reached])]
    staying = np.flatnonzero((network.degrees(cut.links) > 2) & ~is_replaced)
    return np.concatenate([anchors, meetings, staying])


def _lots(items: Array, seed: int) -> Array:
    """A number for each item that looks random, and is the same on every run."""
    return scramble(items.astype(np.int64) * (_MOST_ROUNDS + 1) + seed).astype(np.float64)
