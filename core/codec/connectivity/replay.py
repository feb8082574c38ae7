"""Decode the valence code: replay the conquest, with the stored tokens as the front's oracle."""

from itertools import pairwise
from typing import Any

import numpy as np

from ...arrays import Array, gather, interleave
from ...surface.halfedges import HalfEdges
from ...wood.front import ChordEnd, Front, Oracle, Probe, ProbeOne
from ..damage import damaged, require
from ..entropy.integers import read_bounded
from ..entropy.stream import Reader
from ..entropy.tree import Tree
from . import tokens
from .fans import fans_of_front
from .twins import twins_in_fans

_NUMBERS_PER_HANDLE = 8
# These stand in for a token's count of exterior edges, if the token means "not free" or if part
# of its valence is stored separately.
_NOT_FREE, _HAS_EXCESS = -1, -2
_VALENCE: list[int] = tokens.LEAST_VALENCE.tolist()
_OPEN_ENDED: list[bool] = tokens.OPEN_ENDED.tolist()
_COUNTS: list[int] = np.where(tokens.OPEN_ENDED, _HAS_EXCESS, tokens.LEAST_VALENCE - 3).tolist()
_COUNTS[tokens.NOT_FREE] = _NOT_FREE

Stream = list[tuple[int, int, int]]
"""For each token: its vertex's state, its count of exterior edges, and its least valence."""


def read_valences(reader: Reader, vertex_limit: int) -> tuple[HalfEdges, Array, Array]:
    """The triangles in order of conquest, each vertex's role, each piece's size."""
    pieces = reader.number(vertex_limit // 4) + 1
    outer = reader.symbols(3 * pieces, tokens.TOP_TOKEN)
    require(outer.all(), "a root face is incomplete")
    model = reader.model(tokens.TOP_TOKEN, tokens.FEATURE_COUNT)
    symbols, sizes = model.read_all(8 * vertex_limit)
    require(np.count_nonzero(symbols) <= vertex_limit, "it holds more vertices than it declares")
    open_ended = int(
        np.count_nonzero(gather(tokens.OPEN_ENDED, symbols)) + tokens.OPEN_ENDED[outer].sum()
    )
    excess = read_bounded(reader, open_ended, vertex_limit)
    genus = reader.number(vertex_limit)
    handles = [read_bounded(reader, genus, 8 * vertex_limit) for _ in range(_NUMBERS_PER_HANDLE)]

    occurs = np.bincount(np.append(symbols, outer), minlength=tokens.TOP_TOKEN + 1) > 0
    classes = np.flatnonzero(np.bincount(tokens.CLASS[occurs]))
    contexts, state_of = _context_table(model.tree, classes)
    meanings = np.fromiter(zip(state_of, _COUNTS, _VALENCE, strict=True), object)
    streams = [
        gather(meanings, symbols[a:b][::-1]).tolist()
        for a, b in pairwise([0, *np.cumsum(sizes).tolist()])
    ]
    numbers = excess[::-1].tolist(), np.array(handles).T[::-1].tolist()
    replay = _Replay(streams, contexts, state_of, *numbers)
    try:
        for root_tokens in outer.reshape(-1, 3).tolist():
            replay.conquer_piece(root_tokens)
    except IndexError:
        raise damaged("its valences do not fit together") from None
    require(not any(streams) and not replay.handles, "its valences do not fit together")
    fans = fans_of_front(replay.front)
    ranks = np.frombuffer(bytearray(replay.states), np.uint8)[fans.is_first] >> 1
    # Free the front's long lists before the twins take more memory.
    del replay
    half_edges = HalfEdges(fans.origin, twins_in_fans(fans), len(ranks))
    return half_edges, gather(tokens.ROLE_OF_CLASS[classes], ranks), fans.piece_sizes


def _context_table(tree: Tree, classes: Array) -> tuple[Array, list[int]]:
    """The context for each situation and three states, and by token its state.

    A state is twice a class's rank among the `classes` that occur, plus 1 once its corner was not
    free. Most meshes have few classes, which keeps the table small.
    """
    states = interleave(classes, classes + tokens.WAS_BLOCKED)
    features = tokens.features_by_key().reshape(-1, *tokens.KEY_SHAPE)
    features = features.take(classes, axis=2).take(states, axis=3).take(states, axis=4)
    contexts = tree.classify(list(features.reshape(len(features), -1)), features[0].size)
    return contexts.reshape(features.shape[1:]), (2 * classes.searchsorted(tokens.CLASS)).tolist()


def _stream_tables(streams: list[Stream], contexts: Array) -> list[Any]:
    """For each situation, nested lists that give the stream for three states.

    Of the first state only the class counts. Equal rows share one list, which is quicker to build.
    """
    states = contexts.shape[-1]
    rows = contexts.view(f"V{states}").ravel().tolist()
    row_streams = {row: [streams[context] for context in row] for row in set(rows)}
    lists = list(map(row_streams.get, rows))
    by_class = [lists[start : start + states] for start in range(0, len(lists), states)]
    by_state = [table for table in by_class for _ in range(2)]
    return [by_state[start : start + states] for start in range(0, len(by_state), states)]


class _Replay:
    """The front's oracle in a decoder. The lists are reversed, so that `pop` gives the next item.

    streams   by context: its tokens
    contexts  as `_context_table` gives them, and so is `state_of`
    excess    what to add to the valence of each open-ended token
    handles   by handle: the numbers that `Traversal.handles` recorded

    It fills `front`, and `states`, which has each corner's state.
    """

    def __init__(
        self,
        streams: list[Stream],
        contexts: Array,
        state_of: list[int],
        excess: list[int],
        handles: list[list[int]],
    ) -> None:
        self.front = Front()
        self.handles = handles
        self._excess, self._state_of = excess, state_of
        self.states: list[int] = []
        self._probes = self._make_probes(streams, contexts)

    def conquer_piece(self, outer: list[int]) -> None:
        """Replay one piece, given the tokens of v0, v1 and v2."""
        self.states += [self._state_of[token] for token in outer]
        valences = [_VALENCE[t] + (self._excess.pop() if _OPEN_ENDED[t] else 0) for t in outer]
        # Keeping this on `self` would make a reference cycle, which delays freeing the front.
        oracle = Oracle(*self._probes, None, self._find_handle)
        for _ in self.front.conquer_piece(valences, oracle):
            pass

    def _make_probes(self, streams: list[Stream], contexts: Array) -> tuple[Probe, ProbeOne]:
        # These run for every vertex, so they use only local variables and plain lists.
        states, exterior, excess = self.states, self.front.exterior, self._excess
        only, first_of_two, first_of_many, last, between = _stream_tables(streams, contexts)

        def probe(corner: int, left: int, right: int, count: int) -> bool:
            table = first_of_two if count == 2 else first_of_many
            state, edges, valence = table[states[corner]][states[right]][states[left]].pop()
            if edges == _NOT_FREE:
                states[corner] |= 1
                return False
            while True:
                states.append(state)
                exterior.append(edges if edges >= 0 else valence - 3 + excess.pop())
                if count == 1:
                    return True
                count -= 1
                table = last if count == 1 else between
                state, edges, valence = table[states[corner]][state][states[left]].pop()
                if edges == _NOT_FREE:
                    raise damaged("its valences do not fit together")

        def probe_one(corner: int, left: int, right: int, _: int) -> int:
            state, edges, valence = only[states[corner]][states[right]][states[left]].pop()
            if edges < 0:
                if edges == _NOT_FREE:
                    states[corner] |= 1
                    return -1
                edges = valence - 3 + excess.pop()
            states.append(state)
            return edges

        return probe, probe_one

    def _find_handle(self, corner: int) -> list[ChordEnd]:
        front = self.front
        *steps, last = (numbers := self.handles.pop())[:4]
        require(sum(steps) <= len(front.right), "a handle lies beyond the front")
        corners = []
        for step_count in steps:
            for _ in range(step_count):
                corner = front.right[corner]
            corners.append(corner)
        ends = [ChordEnd(*end) for end in zip([*corners, last], numbers[4:], strict=True)]
        for corner, place in reversed(ends):
            require(place < front.count(corner), "a handle lies beyond the front")
            self.states.append(self.states[corner] & ~1)
        return ends
