"""The front of the conquest: the boundary of the conquered region, as a cycle of corners.

Frozen format: encoder and decoder both run this file, so every choice of the next corner, down to
the tie-breaks, is part of the file format. docs/format/connectivity.md specifies it.

A corner's exterior edges are those that lead into the unconquered surface. The front holds no mesh,
only their number at each corner. It asks an `Oracle` for the rest: the encoder answers from the
mesh, and the decoder from the coded valences.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import NamedTuple

# The count of exterior edges that marks a conquered corner.
CONQUERED = -1
# Added to the counts of the two corners on the base edge (v0, v1), so that they are never tried.
PINNED = 1 << 29
_HALF_PINNED = PINNED // 2
# Corners with 0, 1 and 2 exterior edges each have a queue.
_QUEUES = 3
_TRIES_PER_YIELD = 1 << 14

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

    left, right  by corner: its neighbours on the front; a conquered corner keeps its last ones
    exterior     by corner: its number of exterior edges, plus PINNED, or CONQUERED
    order        the conquered corners
    counts       along `order`: the number of exterior edges that the corner had when conquered
    cuts         (new corner, old corner) for each corner that a special edge cut in two
    pieces       by piece: its corner v0; v1 and v2 are the next two
    handles      by handle: the number of corners conquered before it
    """

    def __init__(self) -> None:
        self.left: list[int] = []
        self.right: list[int] = []
        self.exterior: list[int] = []
        self.order: list[int] = []
        self.counts: list[int] = []
        self.cuts: list[tuple[int, int]] = []
        self.pieces: list[int] = []
        self.handles: list[int] = []
        self._queues: tuple[deque[int], ...] = tuple(deque() for _ in range(_QUEUES))
        self._retry: deque[int] = deque()
        self._blocked: set[int] = set()
        self._next_untried = 0

    def count(self, corner: int) -> int:
        """The number of exterior edges of a corner on the front."""
        count = self.exterior[corner]
        return count - PINNED if count >= _HALF_PINNED else count

    def conquer_piece(self, valences: list[int], oracle: Oracle) -> Iterator[None]:
        """Conquer a closed surface from a root face whose v0, v1, v2 have these valences.

        Yields now and then, so that the caller can show progress.
        """
        v0, v1, v2 = range(len(self.left), len(self.left) + 3)
        self.pieces.append(v0)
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

        This loop runs for every vertex, so the commonest count, 1, has a path of its own.
        """
        left, right, exterior = self.left, self.right, self.exterior
        order, counts, blocked = self.order, self.counts, self._blocked
        (none, one, two), (probe, probe_one, closed, _) = self._queues, oracle
        push, fresh = (none.append, one.append, two.append), len(left)
        for _ in repeat(None, _TRIES_PER_YIELD):
            # A queue entry is stale once the corner's count has changed.
            if none:
                if exterior[corner := none.popleft()]:
                    continue
                before, after, count = left[corner], right[corner], 0
                if closed:
                    closed(corner, before)
            elif one:
                if exterior[corner := one.popleft()] != 1 or corner in blocked:
                    continue
                before, after = left[corner], right[corner]
                if (reached := probe_one(corner, before, after, fresh)) < 0:
                    blocked.add(corner)
                    continue
                # The same steps as below, for one newly reached corner.
                exterior[corner] = CONQUERED
                order.append(corner)
                counts.append(1)
                exterior[after] = remaining = exterior[after] - 1
                if remaining < _QUEUES:
                    push[remaining](after)
                exterior[before] = remaining = exterior[before] - 1
                if remaining < _QUEUES:
                    push[remaining](before)
                exterior.append(reached)
                right.append(after)
                left.append(before)
                if reached < _QUEUES:
                    push[reached](fresh)
                left[after] = right[before] = fresh
                fresh += 1
                continue
            else:
                while two:
                    if exterior[corner := two.popleft()] == 2:
                        count = 2
                        break
                else:
                    corner, count = self._next_with_three_or_more()
                    if corner < 0:
                        return True
                before, after = left[corner], right[corner]
                if corner in blocked or not probe(corner, before, after, count):
                    blocked.add(corner)
                    continue
            exterior[corner] = CONQUERED
            order.append(corner)
            counts.append(count)
            exterior[after] = remaining = exterior[after] - 1
            if remaining < _QUEUES:
                push[remaining](after)
            exterior[before] = remaining = exterior[before] - 1
            if remaining < _QUEUES:
                push[remaining](before)

            # Put the newly reached corners in its place, from right to left.
            if count:
                while count:
                    right.append(after)
                    left.append(before)
                    if (remaining := exterior[fresh]) < _QUEUES:
                        push[remaining](fresh)
                    left[after] = right[before] = after = fresh
                    fresh += 1
                    count -= 1
            else:
                left[after], right[before] = before, after
                # The edge between the two neighbours was a chord, and has joined the front.
                if after in blocked:
                    self._unblock(after)
                if before in blocked:
                    self._unblock(before)
        return False

    def _next_with_three_or_more(self) -> tuple[int, int]:
        """The next corner and its count, or (-1, 0) if there is none.

        The oldest untried corners come first, then unblocked ones.
        """
        exterior, retry = self.exterior, self._retry
        for corner in range(self._next_untried, len(exterior)):
            if exterior[corner] > 2 and exterior[corner] < _HALF_PINNED:
                self._next_untried = corner + 1
                return corner, exterior[corner]
        self._next_untried = len(exterior)
        while retry:
            if 2 < exterior[corner := retry.popleft()] < _HALF_PINNED:
                return corner, exterior[corner]
        return -1, 0

    def _unblock(self, corner: int) -> None:
        self._blocked.discard(corner)
        if self.exterior[corner] >= _QUEUES:
            self._retry.append(corner)

    def _enqueue(self, corner: int) -> None:
        self._unblock(corner)
        if 0 <= self.exterior[corner] < _QUEUES:
            self._queues[self.exterior[corner]].append(corner)

    def _split_and_merge(self, ends: list[ChordEnd]) -> None:
        """Conquer two crossing chords. One splits the front, and the other merges it again."""
        left, right, exterior = self.left, self.right, self.exterior
        left_parts = [end.corner for end in ends]
        right_parts = []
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
