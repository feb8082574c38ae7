"""The traversal of §4.2: conquer free corners, and split and merge where none is free.

From "Schnyder woods for higher genus triangulated surfaces, with applications to encoding" by
Castelli Aleardi, Fusy and Lewiner. The paper searches the dual graph for bridges to find a
handle. Here it is enough to find two chords that cross, as neither can separate the surface.

Frozen format: the decoder of the paper's words runs this traversal, so which two chords it picks,
and how it numbers triangles and half-edges, are part of the file format.
"""

from array import array
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import INDEX, Array, from_list, gather, indices, owners_of
from ..steps import Steps
from ..surface.halfedges import HalfEdges, next_side, of_next, of_previous, previous_side
from .front import ChordEnd, Front, Oracle

# By `half_edge % 3`: the offsets to itself, to the next half-edge and to the previous one.
_ROTATIONS = np.array([[0, 1, 2], [0, 1, -1], [0, -2, -1]], INDEX)
# Fewer fans than this are quicker to walk one by one. The result does not depend on it.
_FEWEST_FANS_AT_ONCE = 40


@dataclass(frozen=True, eq=False)
class Conquest:
    """The order in which triangles were conquered, piece after piece.

    A step takes one fan of triangles around a corner, from right to left. The first step of each
    piece takes the root face alone.

    spokes        by conquered triangle: its half-edge that leaves the fan's vertex;
                  in a root face, the one from v1 to v0
    fan_sizes     by step
    first_steps   by piece
    special       (handles, 2): a half-edge of the split edge and one of the merge edge
    handle_steps  by handle: the first step after it
    """

    spokes: Array
    fan_sizes: Array
    first_steps: Array
    special: Array
    handle_steps: Array

    @cached_property
    def half_edge_order(self) -> Array:
        """All half-edges in the decoder's order: triangles as conquered, each from its spoke."""
        steps = gather(_ROTATIONS, self.spokes - self.spokes // 3 * 3)
        return steps.ravel() + np.repeat(self.spokes, 3)

    @property
    def piece_sizes(self) -> Array:
        """By piece: its number of triangles."""
        return np.add.reduceat(self.fan_sizes, self.first_steps).astype(INDEX)

    @cached_property
    def triangle_steps(self) -> Array:
        """By triangle: the step that took it."""
        steps = np.empty(len(self.spokes), INDEX)
        steps[self.spokes // 3] = owners_of(self.fan_sizes)
        return steps


class Traversal:
    """The front's oracle on a known triangulation. Records the answers that a decoder will need.

    not_free  for each failed probe, five numbers: how many corners had been conquered, and the
              probe's corner, left, right and count
    handles   for each handle, eight numbers: the steps along the front to each of its first three
              chord ends, the corner of the fourth, and the `ChordEnd.place` of all four

    `conquer` also fills `order` and `counts`, which are those of `Front` as arrays, and
    `corner_vertices`, which has each corner's vertex.
    """

    def __init__(self, half_edges: HalfEdges) -> None:
        self.front = Front()
        self.valence = np.bincount(half_edges.origin, minlength=half_edges.vertex_count)
        self.order = self.counts = self.corner_vertices = indices(0)
        self.special: list[int] = []
        self.not_free: list[int] = []
        self.handles: list[tuple[int, ...]] = []
        self._half_edges = half_edges
        self._twin = memoryview(np.ascontiguousarray(half_edges.twin))
        self._origin = memoryview(np.ascontiguousarray(half_edges.origin))
        # By half-edge: the vertex opposite it in its triangle.
        self._apex = array("i", of_previous(half_edges.origin).tobytes())
        self._counterclockwise = array("i", of_previous(half_edges.twin).tobytes())
        # By half-edge: the twin of the next one in its triangle.
        self._across = array("i", of_next(half_edges.twin).tobytes())
        # By vertex: until it is reached, ~(valence - 3); afterwards its first corner.
        self._status: list[int] = (2 - self.valence).tolist()
        # By vertex: its further corners, which special edges made.
        self._cut_corners: dict[int, list[int]] = defaultdict(list)
        # By corner: the half-edge from it to its right neighbour, now or when it was conquered.
        self._out: list[int] = []

    def conquer(self, roots: Array) -> Steps[Conquest]:
        """Conquer one piece from each root, a half-edge that runs from v1 to v0."""
        front, twin, origin = self.front, self._twin, self._origin
        oracle, first_conquests = self._oracle(), front.first_conquests
        for root, second, third in zip(
            roots.tolist(), next_side(roots).tolist(), previous_side(roots).tolist(), strict=True
        ):
            self._out.extend((twin[root], twin[third], twin[second]))
            outer = origin[second], origin[root], origin[third]
            valences = [2 - self._status[vertex] for vertex in outer]
            for corner, vertex in enumerate(outer, len(self._out) - 3):
                self._status[vertex] = corner
            for _ in front.conquer_piece(valences, oracle):
                yield min(len(front.order) / len(self._status), 1.0)
        handles, out = np.array(front.handles, INDEX), from_list(self._out)
        self.corner_vertices = gather(self._half_edges.origin, out)
        self.order, self.counts = front.conquests()
        fan_sizes = np.insert(self.counts + 1, first_conquests, 1)
        first_spokes = np.insert(gather(out, self.order), first_conquests, roots)
        return Conquest(
            self._fans(first_spokes, fan_sizes),
            fan_sizes,
            np.array(first_conquests, INDEX) + indices(len(roots)),
            np.array(self.special, INDEX).reshape(-1, 2),
            (handles + np.searchsorted(first_conquests, handles, "right")).astype(INDEX),
        )

    def _fans(self, spokes: Array, sizes: Array) -> Array:
        """The fans, end to end: `sizes[i]` half-edges, counterclockwise from `spokes[i]`."""
        counterclockwise = np.frombuffer(self._counterclockwise, INDEX)
        ends = np.cumsum(sizes, dtype=np.intp)
        fans, places = np.empty(int(sizes.sum()), INDEX), ends - sizes
        while len(places) > _FEWEST_FANS_AT_ONCE:
            fans[places] = spokes
            going = np.flatnonzero(places + 1 < ends)
            places, ends = gather(places, going) + 1, gather(ends, going)
            spokes = gather(counterclockwise, gather(spokes, going))
        for first, end, spoke in zip(places.tolist(), ends.tolist(), spokes.tolist(), strict=True):
            for place in range(first, end):
                fans[place], spoke = spoke, self._counterclockwise[spoke]
        return fans

    def _oracle(self) -> Oracle:
        # These run for every vertex, and local variables are faster than attributes.
        out, status, exterior = self._out, self._status, self.front.exterior
        apex, counterclockwise, across = self._apex, self._counterclockwise, self._across
        not_free, order = self.not_free, self.front.order

        # A corner is free if no exterior edge leads to a vertex that has been reached.
        def probe(corner: int, left: int, right: int, count: int) -> bool:
            spoke, inward = out[corner], out[left]
            if status[first := apex[spoke]] >= 0 or status[last := apex[inward]] >= 0:
                not_free.extend((len(order), corner, left, right, count))
                return False
            ahead, unseen = counterclockwise[spoke], count - 2
            # Check the edges between the first and the last before marking any vertex as reached.
            if unseen:
                between = ahead
                while unseen:
                    if status[apex[between]] >= 0:
                        not_free.extend((len(order), corner, left, right, count))
                        return False
                    between = counterclockwise[between]
                    unseen -= 1
                while ahead != between:
                    exterior.append(~status[first])
                    status[first] = len(out)
                    out.append(across[spoke])
                    first, spoke, ahead = apex[ahead], ahead, counterclockwise[ahead]
            exterior.append(~status[first])
            status[first] = len(out)
            out.append(across[spoke])
            exterior.append(~status[last])
            status[last] = len(out)
            out.append(across[ahead])
            out[left] = counterclockwise[inward]
            return True

        def probe_one(corner: int, left: int, right: int, fresh: int) -> int:
            if (edges := status[vertex := apex[spoke := out[corner]]]) >= 0:
                not_free.extend((len(order), corner, left, right, 1))
                return -1
            status[vertex] = fresh
            out[left] = counterclockwise[out[left]]
            out.append(across[spoke])
            return ~edges

        def closed(corner: int, left: int) -> None:
            out[left] = across[out[corner]]

        return Oracle(probe, probe_one, closed, self._find_handle)

    def _find_handle(self, start: int) -> list[ChordEnd]:
        """Walk right along the front, and match the ends of chords like parentheses.

        The first chord that closes while a later one is still open crosses that later one.
        """
        twin, origin, status, out = self._twin, self._origin, self._status, self._out
        left, right, across = self.front.left, self.front.right, self._across
        opened: dict[int, tuple[int, int]] = {}
        corner, distance = start, 0
        while True:
            # The half-edges into the corner, from its left neighbour's to its right neighbour's.
            inward, last = out[left[corner]], twin[out[corner]]
            while (inward := across[inward]) != last:
                if status[origin[inward]] < 0:
                    continue
                if inward not in opened:
                    opened[twin[inward]] = distance, corner
                elif (later := next(reversed(opened))) == inward:
                    del opened[later]
                else:
                    meetings = (opened[inward], opened[later], (distance, corner))
                    return self._record_handle(meetings, (inward, later, twin[inward], twin[later]))
            corner, distance = right[corner], distance + 1

    def _record_handle(
        self, meetings: tuple[tuple[int, int], ...], halves: tuple[int, ...]
    ) -> list[ChordEnd]:
        """Record two crossing chords and cut their corners.

        `halves` are their four half-edges. `meetings` has (distance, corner) for the first three.
        """
        distances, corners = zip(*meetings, strict=True)
        vertex = self._origin[halves[3]]
        last = next(
            corner
            for corner in (self._status[vertex], *self._cut_corners[vertex])
            if halves[3] in self._fan(corner)
        )
        ends = [
            ChordEnd(corner, self._fan(corner).index(half))
            for corner, half in zip((*corners, last), halves, strict=True)
        ]
        steps = distances[0], distances[1] - distances[0], distances[2] - distances[1]
        self.handles.append((*steps, last, *(end.place for end in ends)))
        self.special += halves[:2]
        for end, half in zip(ends[::-1], halves[::-1], strict=True):
            self._cut_corners[self._origin[half]].append(len(self._out))
            self._out.append(self._out[end.corner])
            self._out[end.corner] = half
        return ends

    def _fan(self, corner: int) -> list[int]:
        """A corner's exterior half-edges, from left to right."""
        fan, spoke = [], self._out[corner]
        for _ in range(self.front.count(corner)):
            spoke = self._counterclockwise[spoke]
            fan.append(spoke)
        return fan[::-1]


def conquer(half_edges: HalfEdges, roots: Array) -> Steps[Conquest]:
    """Conquer closed, simple triangulations. `roots` has a half-edge from v1 to v0 for each."""
    return Traversal(half_edges).conquer(roots)
