"""Closed triangulations as flat arrays of half-edges.

Half-edge `3 * face + side` runs from the face's corner `side` to its corner `side + 1`, with the
face on its left. Invariants: `twin[twin[h]] == h`; a half-edge ends where its twin begins; the
half-edges that leave a vertex form one fan; no edge is a loop, and no two join the same vertices.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import (
    INDEX,
    Array,
    first_equal,
    gather,
    indices,
    pair_keys,
    run_heads,
    run_sizes,
    scatter,
    stable_order,
)
from ..errors import TopologyError
from ..graphs.components import least_connected, least_in_cycle, roots_of


@dataclass(frozen=True, eq=False)
class HalfEdges:
    """`origin` and `twin` are by half-edge: the vertex that it leaves, and its opposite."""

    origin: Array
    twin: Array
    vertex_count: int

    @property
    def triangles(self) -> Array:
        return self.origin.reshape(-1, 3)

    @property
    def target(self) -> Array:
        return of_next(self.origin)

    def least_connected_vertex(self) -> Array:
        """By vertex: the lowest vertex of its connected component."""
        # Hooking vertices onto lower ones in their triangles leaves few edges between groups.
        (a, b, c), group = self.triangles.T.copy(), indices(self.vertex_count)
        scatter(group, np.maximum(a, b), low := np.minimum(a, b))
        scatter(group, np.maximum(low, c), np.minimum(low, c))
        group = roots_of(group)
        a, b, c = gather(group, self.triangles).T
        apart = ((a != b) | (b != c)).nonzero()[0]
        ends = np.concatenate([a[apart], b[apart], c[apart]])
        least = least_connected(self.vertex_count, ends[len(apart) :], ends[: 2 * len(apart)])
        return gather(least, group)


def of_next(values: Array) -> Array:
    """For each half-edge, the value that the next one in its triangle has."""
    shifted = np.roll(values, -1)
    shifted[2::3] = values[::3]
    return shifted


def of_previous(values: Array) -> Array:
    """For each half-edge, the value that the previous one in its triangle has."""
    shifted = np.roll(values, 1)
    shifted[::3] = values[2::3]
    return shifted


def next_side(half_edge: Array) -> Array:
    ahead = half_edge + 1
    return ahead - 3 * (ahead // 3 - half_edge // 3)


def previous_side(half_edge: Array) -> Array:
    behind = half_edge - 1
    return behind + 3 * (half_edge // 3 - behind // 3)


def from_triangles(triangles: ArrayLike) -> tuple[HalfEdges, Array]:
    """The half-edges of one closed, connected, simple triangulation, and its vertices' labels.

    Vertices are numbered from 0 with no gaps; `labels[v]` is the caller's index for vertex `v`.
    Raises TopologyError, naming the first element at fault, for any other input.
    """
    labels, origin = _number_vertices(_as_triangles(triangles).ravel())
    target = of_next(origin)
    loops = np.flatnonzero(origin == target)
    if len(loops):
        raise TopologyError(
            f"Face {loops[0] // 3} uses vertex {labels[origin[loops[0]]]} twice; delete that face."
        )
    half_edges = HalfEdges(origin, _twins(origin, target, labels), len(labels))
    _check_one_surface(half_edges, labels)
    return half_edges, labels


def _as_triangles(triangles: ArrayLike) -> Array:
    try:
        array = np.asarray(triangles)
    except ValueError as error:
        raise TopologyError("The faces differ in size; give three vertices for each.") from error
    if array.size == 0:
        raise TopologyError("There are no faces; a closed triangulation has at least four.")
    if array.ndim != 2 or array.shape[1] != 3:
        raise TopologyError(f"The faces have the shape {array.shape}; give an (m, 3) array.")
    if array.dtype.kind not in "iu":
        raise TopologyError(f"The faces hold {array.dtype.name} values; give vertex indices.")
    if array.min() < 0:
        face = np.flatnonzero((array < 0).any(axis=1))[0]
        raise TopologyError(f"Face {face} uses vertex {array[face].min()}; number them from 0.")
    return array


def _number_vertices(vertices: Array) -> tuple[Array, Array]:
    """The distinct vertices in ascending order, and each corner's index among them."""
    if vertices.max() >= len(vertices):
        labels, origin = np.unique(vertices, return_inverse=True)
        return labels, origin.astype(INDEX)
    used = np.bincount(vertices.astype(np.intp)) > 0
    return np.flatnonzero(used), (np.cumsum(used, dtype=INDEX) - 1)[vertices]


def _twins(origin: Array, target: Array, labels: Array) -> Array:
    def edge(half_edge: int) -> str:
        return f"Edge ({labels[origin[half_edge]]}, {labels[target[half_edge]]})"

    keys = pair_keys(origin, target, len(labels))
    order = stable_order(keys)
    heads = run_heads(keys[order])
    sizes = run_sizes(heads)
    if (sizes != 2).any():
        odd = int(np.argmax(sizes != 2))
        side = order[heads][odd]
        if sizes[odd] == 1:
            raise TopologyError(f"{edge(side)} borders face {side // 3} alone; fill the hole.")
        raise TopologyError(f"{edge(side)} borders {sizes[odd]} faces; keep two of them.")
    one, other = order[0::2], order[1::2]
    same_way = np.flatnonzero(origin[one] == origin[other])
    if len(same_way):
        raise TopologyError(
            f"{edge(one[same_way[0]])} runs the same way in faces {one[same_way[0]] // 3} and "
            f"{other[same_way[0]] // 3}; wind all faces counterclockwise."
        )
    twin = np.empty(len(origin), INDEX)
    twin[one], twin[other] = other, one
    return twin


def _check_one_surface(half_edges: HalfEdges, labels: Array) -> None:
    origin, twin = half_edges.origin, half_edges.twin
    fan = least_in_cycle(of_previous(twin))
    fan_vertices = origin[fan == indices(len(fan))]
    if len(fan_vertices) > len(labels):
        pinched = fan_vertices[first_equal(fan_vertices) != indices(len(fan_vertices))][0]
        raise TopologyError(
            f"Vertex {labels[pinched]} joins separate fans of faces; give each its own vertex."
        )
    apart = np.flatnonzero(np.diff(half_edges.least_connected_vertex()[origin]))
    if len(apart):
        raise TopologyError(
            f"Face {(apart[0] + 1) // 3} is not connected to face 0; pass one part at a time."
        )
    if len(labels) < 4:
        raise TopologyError("Faces 0 and 1 lie back to back; a triangulation needs four vertices.")
