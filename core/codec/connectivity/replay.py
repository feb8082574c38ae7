"""Decode the valence code: replay the conquest, with the stored tokens as the front's oracle."""

from itertools import pairwise
from typing import Any

import numpy as np

from ...arrays import INDEX, Array, from_list, gather, indices, interleave, owners_of, starts_of
from ...graphs.components import roots_of
from ...wood.front import ChordEnd, Front, Oracle, Probe, ProbeOne
from ..damage import damaged, require
from ..entropy.integers import read_bounded
from ..entropy.stream import Reader
from ..entropy.tree import Tree
from . import tokens

_NUMBERS_PER_HANDLE = 8


def read_valences(reader: Reader, vertex_limit: int) -> tuple[Array, Array, Array]:
    """The origin of each half-edge in order of conquest, each vertex's role, each piece's size."""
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

    streams = [symbols[a:b][::-1].tolist() for a, b in pairwise([0, *np.cumsum(sizes).tolist()])]
    occurs = np.bincount(np.append(symbols, outer), minlength=tokens.TOP_TOKEN + 1) > 0
    classes = np.flatnonzero(np.bincount(tokens.CLASS[occurs]))
    replay = _Replay(
        streams,
        *_context_table(model.tree, classes),
        excess[::-1].tolist(),
        np.array(handles).T[::-1].tolist(),
    )
    try:
        for root_tokens in outer.reshape(-1, 3).tolist():
            replay.conquer_piece(root_tokens)
    except IndexError:
        raise damaged("its valences do not fit together") from None
    require(not any(streams) and not replay.handles, "its valences do not fit together")
    origin, ranks, piece_sizes = replay.triangles()
    return origin, gather(tokens.ROLE_OF_CLASS[classes], ranks), piece_sizes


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


def _stream_tables(streams: list[list[int]], contexts: Array) -> list[Any]:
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
    """

    def __init__(
        self,
        streams: list[list[int]],
        contexts: Array,
        state_of: list[int],
        excess: list[int],
        handles: list[list[int]],
    ) -> None:
        self.front = Front()
        self.handles = handles
        self._excess, self._state_of = excess, state_of
        self._states: list[int] = []
        self._first_conquests: list[int] = []
        self._probes = self._make_probes(streams, contexts)

    def conquer_piece(self, outer: list[int]) -> None:
        """Replay one piece, given the tokens of v0, v1 and v2."""
        self._first_conquests.append(len(self.front.order))
        self._states += [self._state_of[token] for token in outer]
        valences = [_VALENCE[t] + (self._excess.pop() if _OPEN_ENDED[t] else 0) for t in outer]
        # Keeping this on `self` would make a reference cycle, which delays freeing the front.
        oracle = Oracle(*self._probes, None, self._find_handle)
        for _ in self.front.conquer_piece(valences, oracle):
            pass

    def _make_probes(self, streams: list[list[int]], contexts: Array) -> tuple[Probe, ProbeOne]:
        # These run for every vertex, so they use only local variables and plain lists.
        states, exterior = self._states, self.front.exterior
        state_of, excess = self._state_of, self._excess
        # By token: the exterior edges of a newly reached vertex, or -1 if it has an excess.
        counts = [
            -1 if is_open else v - 3 for v, is_open in zip(_VALENCE, _OPEN_ENDED, strict=True)
        ]
        only, first_of_two, first_of_many, last, between = _stream_tables(streams, contexts)

        def probe(corner: int, left: int, right: int, count: int) -> bool:
            table = first_of_two if count == 2 else first_of_many
            if not (token := table[states[corner]][states[right]][states[left]].pop()):
                states[corner] |= 1
                return False
            while True:
                states.append(state := state_of[token])
                edges = counts[token]
                exterior.append(edges if edges >= 0 else _VALENCE[token] - 3 + excess.pop())
                if count == 1:
                    return True
                count -= 1
                table = last if count == 1 else between
                if not (token := table[states[corner]][state][states[left]].pop()):
                    raise damaged("its valences do not fit together")

        def probe_one(corner: int, left: int, right: int, _: int) -> int:
            if not (token := only[states[corner]][states[right]][states[left]].pop()):
                states[corner] |= 1
                return -1
            states.append(state_of[token])
            edges = counts[token]
            return edges if edges >= 0 else _VALENCE[token] - 3 + excess.pop()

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
            self._states.append(self._states[corner] & ~1)
        return ends

    def triangles(self) -> tuple[Array, Array, Array]:
        """The result of `read_valences`, but by vertex the rank of its class in place of a role."""
        front = self.front
        vertex = indices(len(front.left))
        is_first = np.ones(len(vertex), bool)
        if front.cuts:
            new, old = np.array(front.cuts).T
            vertex[new], is_first[new] = old, False
            vertex = gather(np.cumsum(is_first, dtype=INDEX) - 1, roots_of(vertex))
        v0 = np.array(front.pieces, INDEX)
        is_fresh = is_first.copy()
        is_fresh[v0[:, None] + np.arange(3)] = False

        order, counts = from_list(front.order), from_list(front.counts)
        require(len(order) == len(vertex) - 2 * len(v0), "its valences do not fit together")
        # A fan is (c, right, x1), (c, x1, x2) ... (c, xk, left), with x the newly reached vertices.
        fresh, starts = vertex[is_fresh], starts_of(counts + 1).astype(np.intp)
        inner = np.arange(len(fresh)) + owners_of(counts)
        triangles = np.empty((len(order) + len(fresh), 3), INDEX)
        centres, rights, lefts = triangles.T
        centres[:] = np.repeat(gather(vertex, order), counts + 1)
        rights[starts] = gather(vertex, gather(from_list(front.right), order))
        lefts[starts + counts] = gather(vertex, gather(from_list(front.left), order))
        rights[inner + 1] = lefts[inner] = fresh
        firsts = np.append(starts, len(triangles))[self._first_conquests]
        root_faces = vertex[v0[:, None] + np.array([1, 0, 2])]
        pieces = zip(root_faces, np.split(triangles.ravel(), 3 * firsts[1:]), strict=True)
        origin = np.concatenate([part for piece in pieces for part in piece])
        ranks = np.frombuffer(bytes(self._states), np.uint8)[is_first] >> 1
        return origin, ranks, np.diff(firsts, append=len(triangles)).astype(INDEX) + 1


_VALENCE: list[int] = tokens.LEAST_VALENCE.tolist()
_OPEN_ENDED: list[bool] = tokens.OPEN_ENDED.tolist()
