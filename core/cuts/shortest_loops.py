"""Take the shortest loop that does not separate the surface, cut along it, and repeat.

Every such loop meets a cut-graph, so only the nodes of one are centres of searches. A ball that
closes no loop below some girth shows that none passes near its centre either, which spares most
of the other searches.
"""

from collections.abc import Generator
from heapq import heapify, heappop, heappush
from itertools import count
from math import inf, sqrt

import numpy as np

from ..arrays import Array, first_of_each
from ..steps import Steps, stage
from .cut_graph import CutGraph, cut_through
from .homology import Span, link_classes
from .network import Network
from .surgery import Ball, Loop, Surgery

LOOKAHEAD = 4.0
SLACK = 60.0
MOST_SLACK = 0.5
RENEW = 1.0
_WORTH_TIGHTENING = 0.995
_WORK_BETWEEN_YIELDS = 10_000


def shortest_loops(network: Network, around: Array) -> Steps[list[list[int]]]:
    """The arcs of as many independent loops as the network has handles. No two of them cross.

    `around` is by arc: the next that leaves the same node.
    """
    cut = yield from stage(_cut_of_handles(network), 0, 0.1)
    classes = link_classes(network, cut)
    yield 0.12
    hunt = _Hunt(network, Surgery(network, around, classes))
    hunt.watch(network.tail[network.arcs_of(cut.links)])
    handles = int(network.genus.sum())
    for _ in hunt.run(handles):
        yield 0.15 + 0.85 * len(hunt.loops) / handles
    return hunt.loops


def _cut_of_handles(network: Network) -> Steps[CutGraph]:
    sites = first_of_each(network.piece, network.piece_count)[network.genus > 0]
    yield 0.0
    return (yield from cut_through(network, sites))


class _Hunt:
    def __init__(self, network: Network, surgery: Surgery) -> None:
        self.loops: list[list[int]] = []
        self._surgery = surgery
        self._genus: list[int] = network.genus.tolist()
        self._spans = {piece: Span() for piece in np.flatnonzero(network.genus).tolist()}
        self._piece: list[int] = network.piece.tolist()
        shortest = np.minimum.reduceat(network.cost[network.exits.arc >> 1], network.exits.start)
        self._bound: list[float] = (3 * shortest).tolist()
        self._centres: list[tuple[float, int]] = []
        self._watched: set[int] = set()
        self._found: list[tuple[float, int, int, Loop]] = []
        self._cut_at = [0] * network.node_count
        self._order = count()
        self._work = 0

    def watch(self, nodes: Array) -> None:
        self._watched = set(nodes.tolist())
        self._centres = [(self._bound[node], node) for node in self._watched]
        heapify(self._centres)

    def run(self, handles: int) -> Generator[None, None, None]:
        reported = renewed = loops_then = 0
        while len(self.loops) < handles:
            if self._found and self._found[0][0] <= self._centres[0][0] * (1 + 1e-9):
                yield from self._take_cheapest()
            else:
                yield from self._search_next()
            self._work += 1
            if self._work - reported > _WORK_BETWEEN_YIELDS:
                reported = self._work
                yield
            if (
                self._work - renewed > RENEW * len(self._piece) + 2000
                and handles > len(self.loops) > loops_then
            ):
                renewed, loops_then = self._work, len(self.loops)
                yield from self._renew_centres()

    def _renew_centres(self) -> Generator[None, None, None]:
        network = self._surgery.network()
        steps = _cut_of_handles(network)
        while True:
            try:
                next(steps)
            except StopIteration as stop:
                self.watch(network.tail[network.arcs_of(stop.value.links)])
                return
            yield

    def _search_next(self) -> Generator[None, None, None]:
        bound, centre = heappop(self._centres)
        piece = self._piece[centre]
        if len(self._spans[piece]) == self._genus[piece]:
            return
        if bound == self._bound[centre]:
            ball = yield from self._search(centre, LOOKAHEAD * bound)
            if ball.loop:
                heappush(
                    self._found, (ball.loop.cost, next(self._order), len(self.loops), ball.loop)
                )
        heappush(self._centres, (self._bound[centre], centre))

    def _search(self, centre: int, limit: float) -> Generator[None, None, Ball]:
        ball = yield from self._surgery.search(centre, limit, self._spans[self._piece[centre]])
        self._work += len(ball.nodes)
        girth, bound = ball.girth, self._bound
        slack = girth * min(sqrt(len(ball.nodes)) / SLACK, MOST_SLACK)
        for node, distance in zip(ball.nodes, ball.distances, strict=True):
            proven = girth + slack - 2 * distance
            if proven > bound[node]:
                bound[node] = proven if proven < girth else max(girth, bound[node])
        return ball

    def _take_cheapest(self) -> Generator[None, None, None]:
        _, _, cuts_then, loop = heappop(self._found)
        head = self._surgery.head
        span = self._spans[self._piece[head[loop.arcs[0]]]]
        if loop.bits in span or any(self._cut_at[head[arc]] > cuts_then for arc in loop.arcs):
            return
        while True:
            tighter = (yield from self._search(head[loop.arcs[0]], loop.cost)).loop
            if tighter is None:
                break
            worth, loop = tighter.cost < _WORTH_TIGHTENING * loop.cost, tighter
            if not worth:
                break
        span.add(loop.bits)
        self.loops.append([self._surgery.original[arc] for arc in loop.arcs])
        for node in [head[arc] for arc in loop.arcs]:
            copy = len(self._piece)
            self._cut_at[node] = len(self.loops)
            self._cut_at.append(len(self.loops))
            self._piece.append(self._piece[node])
            self._bound.append(self._bound[node])
            if node in self._watched:
                self._watched.add(copy)
                heappush(self._centres, (self._bound[copy], copy))
        self._surgery.cut(loop.arcs)
