"""The front of the conquest: the boundary of the conquered region, as a cycle of corners.

Frozen format: encoder and decoder both run this file, so every choice of the next corner, down to
the tie-breaks, is part of the file format. docs/format/connectivity.md specifies it.

A corner's exterior edges are those that lead into the unconquered surface. The front holds no mesh,
only their number at each corner. It asks an `Oracle` for the rest: the encoder answers from the
mesh, and the decoder from the coded valences.
"""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array, from_list, gather, scatter

# The count of exterior edges that marks a conquered corner.
CONQUERED = -1
# Added to the count of a corner that is not free, so that it is skipped until it loses a chord.
# It is above any valence, and keeps sums below 2 ** 30, where Python's integers are quickest.
BLOCKED = 400_000_000
# Added to the counts of the two corners on the base edge (v0, v1), so that they are never tried.
PINNED = 2 * BLOCKED
# A pinned corner's count falls to -1 when its piece is done.
_LEAST_PINNED = PINNED - 1
_CORNERS_PER_YIELD = 1 << 14

Probe = Callable[[int, int, int, int], bool]
ProbeOne = Callable[[int, int, int, int], int]


class ChordEnd(NamedTuple):
    """One of a corner's exterior edges. `place` counts them from the left."""

    corner: int
    place: int


class Oracle(NamedTuple):
    """What the front asks about the unconquered surface, and tells of its progress.

    probe(corner, left, right, count)
        Is this corner, which has `count` exterior edges, free? If so, append to `Front.exterior`
        the count of each vertex that those edges reach, from right to left. `count` is 2 or more.
    probe_one(corner, left, right, fresh)
        The same for a corner with one exterior edge, the commonest case. Returns the count of the
        vertex that the edge reaches, which becomes the corner `fresh`, or -1 for "not free".
    closed(corner, left)
        Optional. Called when a corner with no exterior edge is conquered; such a corner is free.
    find_handle(corner)
        The four ends of two crossing chords, in the order met by walking right from this corner.
    """

    probe: Probe
    probe_one: ProbeOne
    closed: Callable[[int, int], None] | None
    find_handle: Callable[[int], list[ChordEnd]]


class Front:
    """Corners are numbered as they are made. Left and right are as seen looking outwards.

    left, right      by corner: its neighbours on the front; a conquered one keeps its last ones
    exterior         by corner: its count, which may include BLOCKED or PINNED; or CONQUERED
    order            the conquered corners
    cuts             (new corner, old corner) for each corner that a special edge cut in two
    pieces           by piece: its corner v0; v1 and v2 are the next two
    first_conquests  by piece: the number of corners conquered before it
    handles          by handle: the number of corners conquered before it
    """

    def __init__(self) -> None:
        self.left: list[int] = []
        self.right: list[int] = []
        self.exterior: list[int] = []
        self.order: list[int] = []
        self.cuts: list[tuple[int, int]] = []
        self.pieces: list[int] = []
        self.first_conquests: list[int] = []
        self.handles: list[int] = []
        # Pairs of a conquered corner and the count that it had, where that is not 1.
        self._other_counts: list[int] = []
        # One queue each for the counts 0, 1 and 2. They are lists, read by iterators, which is
        # quicker than deques. An iterator that has ended sees no new items, so it is replaced.
        self._queues: tuple[list[int], ...] = [], [], []
        self._queue_heads = iter(self._queues[1]), iter(self._queues[2])
        self._retry: deque[int] = deque()
        self._next_untried = 0

    def count(self, corner: int) -> int:
        """The number of exterior edges of a corner on the front."""
        return (self.exterior[corner] + 1) % BLOCKED - 1

    def conquests(self) -> tuple[Array, Array]:
        """`order`, and the number of exterior edges that each of its corners had."""
        order, counts = from_list(self.order), np.ones(len(self.left), INDEX)
        scatter(counts, *from_list(self._other_counts).reshape(-1, 2).T)
        return order, gather(counts, order)

    def conquer_piece(self, valences: list[int], oracle: Oracle) -> Iterator[None]:
        """Conquer a closed surface from a root face whose v0, v1, v2 have these valences.

        Yields now and then, so that the caller can show progress.
        """
        v0, v1, v2 = range(len(self.left), len(self.left) + 3)
        self.pieces.append(v0)
        self.first_conquests.append(len(self.order))
        self.left += (v2, v0, v1)
        self.right += (v1, v2, v0)
        self.exterior += (valences[0] - 2 + PINNED, valences[1] - 2 + PINNED, valences[2] - 2)
        self._next_untried = v2 + 1
        self._enqueue(v2)
        while True:
            if not self._conquer_free_corners(oracle):
                yield
                continue
            # The piece is done when only v0 and v1 remain on the front.
            if self.left[self.left[v1]] == v1:
                return
            self._split_and_merge(oracle.find_handle(self.left[self.order[-1]]))
            if len(self.handles) % 64 == 0:
                yield

    def _conquer_free_corners(self, oracle: Oracle) -> bool:
        """Try a batch of corners, fewest exterior edges first. True if none is left to try.

        This runs for every vertex, so the counts 0 and 1 have loops of their own. An entry of a
        queue is stale once the corner's count has changed.
        """
        left, right, exterior = self.left, self.right, self.exterior
        order, other_counts = self.order, self._other_counts
        none, one, two = queues = self._queues
        (ones, twos), (probe, probe_one, closed, _) = self._queue_heads, oracle
        fresh = len(left)
        limit = fresh + _CORNERS_PER_YIELD
        while fresh < limit:
            for corner in none:
                if exterior[corner]:
                    continue
                before = left[corner]
                after = right[corner]
                if closed:
                    closed(corner, before)
                exterior[corner] = CONQUERED
                order.append(corner)
                other_counts.append(corner)
                other_counts.append(0)
                left[after] = before
                right[before] = after
                # The edge between the two neighbours was a chord, and has joined the front.
                exterior[after] = remaining = exterior[after] - 1
                if remaining < 3:
                    queues[remaining].append(after)
                elif remaining >= BLOCKED:
                    self._enqueue(after)
                exterior[before] = remaining = exterior[before] - 1
                if remaining < 3:
                    queues[remaining].append(before)
                elif remaining >= BLOCKED:
                    self._enqueue(before)
            none.clear()

            if one:
                for corner in ones:
                    if exterior[corner] != 1:
                        continue
                    before = left[corner]
                    after = right[corner]
                    if (reached := probe_one(corner, before, after, fresh)) < 0:
                        exterior[corner] += BLOCKED
                        continue
                    exterior[corner] = CONQUERED
                    order.append(corner)
                    exterior[after] = remaining = exterior[after] - 1
                    if remaining < 3:
                        queues[remaining].append(after)
                    exterior[before] = remaining = exterior[before] - 1
                    if remaining < 3:
                        queues[remaining].append(before)
                    exterior.append(reached)
                    right.append(after)
                    left.append(before)
                    if reached < 3:
                        queues[reached].append(fresh)
                    left[after] = right[before] = fresh
                    fresh += 1
                    if none or fresh > limit:
                        break
                else:
                    one.clear()
                    ones = iter(one)
                # The loop stopped early, for a corner with the count 0 or to show progress.
                if one:
                    continue

            for corner in twos:
                if exterior[corner] == 2:
                    count = 2
                    break
            else:
                two.clear()
                twos = iter(two)
                corner, count = self._next_with_three_or_more()
                if corner < 0:
                    break
            before = left[corner]
            after = right[corner]
            if not probe(corner, before, after, count):
                exterior[corner] += BLOCKED
                continue
            exterior[corner] = CONQUERED
            order.append(corner)
            other_counts.append(corner)
            other_counts.append(count)
            exterior[after] = remaining = exterior[after] - 1
            if remaining < 3:
                queues[remaining].append(after)
            exterior[before] = remaining = exterior[before] - 1
            if remaining < 3:
                queues[remaining].append(before)
            # Put the newly reached corners in its place, from right to left.
            while count:
                right.append(after)
                left.append(before)
                if (remaining := exterior[fresh]) < 3:
                    queues[remaining].append(fresh)
                left[after] = after = fresh
                fresh += 1
                count -= 1
            right[before] = after
        self._queue_heads = ones, twos
        return fresh < limit

    def _next_with_three_or_more(self) -> tuple[int, int]:
        """The next corner and its count, or (-1, 0) if there is none.

        The oldest untried corners come first, then unblocked ones.
        """
        exterior, retry = self.exterior, self._retry
        for corner in range(self._next_untried, len(exterior)):
            if exterior[corner] > 2 and exterior[corner] < BLOCKED:
                self._next_untried = corner + 1
                return corner, exterior[corner]
        self._next_untried = len(exterior)
        while retry:
            if 2 < exterior[corner := retry.popleft()] < BLOCKED:
                return corner, exterior[corner]
        return -1, 0

    def _enqueue(self, corner: int) -> None:
        """Unblock a corner and queue it, unless it is pinned."""
        if 0 <= (count := self.exterior[corner]) < _LEAST_PINNED:
            self.exterior[corner] = count = count % BLOCKED
            (self._queues[count] if count < 3 else self._retry).append(corner)

    def _split_and_merge(self, ends: list[ChordEnd]) -> None:
        """Conquer two crossing chords. One splits the front, and the other merges it again."""
        left, right, exterior = self.left, self.right, self.exterior
        left_parts = [end.corner for end in ends]
        right_parts = []
        # Unblock the corners, so that their true counts are divided between the parts.
        for corner in left_parts:
            if exterior[corner] < _LEAST_PINNED:
                exterior[corner] %= BLOCKED
        # Cut from the last end to the first, so that the earlier ends' places stay valid.
        for corner, place in reversed(ends):
            part, after = len(left), right[corner]
            left.append(corner)
            right.append(after)
            left[after], right[corner] = part, part
            # PINNED stays with the part on the base edge: the left at v1, the right at v0.
            pin = PINNED if corner == self.pieces[-1] + 1 else 0
            exterior.append(exterior[corner] - pin - place - 1)
            exterior[corner] = place + pin
            self.cuts.append((part, corner))
            right_parts.append(part)
        right_parts.reverse()
        for end in range(1, 4):
            if ends[end].corner == ends[end - 1].corner:
                left_parts[end] = right_parts[end - 1]
        for end in range(4):
            before, after = left_parts[end], right_parts[end ^ 2]
            right[before], left[after] = after, before
        for corner in dict.fromkeys(left_parts + right_parts):
            self._enqueue(corner)
        self.handles.append(len(self.order))
