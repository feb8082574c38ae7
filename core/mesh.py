"""Meshes and scenes as plain arrays: what the core takes from Blender and hands back."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import INDEX, Array, first_equal_pair, gather, indices, owners_of, scatter, starts_of
from .errors import TopologyError

DOMAINS = ("POINT", "EDGE", "FACE", "CORNER")
VALUE_TYPES = ("float32", "int32", "bool", "uint8", "int8", "int16")
_TYPE_NAMES = {np.dtype(name): name for name in VALUE_TYPES}

UV_KIND = "FLOAT2"
SHAPE_KEY_KIND = "SHAPE_KEY"


@dataclass(eq=False)
class Attribute:
    """One value, or one row of values, for each element of a domain.

    `kind` tells the application what the values are, and comes back as it went in. Two kinds
    matter to the codec: "FLOAT2" on corners is a UV map, and "SHAPE_KEY" on points holds
    other positions for the vertices.
    """

    name: str
    domain: str
    values: Array
    kind: str = ""

    def __post_init__(self) -> None:
        if self.domain not in DOMAINS:
            raise ValueError(
                f"Attribute {self.name!r} has the domain {self.domain!r}; "
                f"use one of {', '.join(DOMAINS)}."
            )
        self.values = np.ascontiguousarray(self.values)
        if self._type_name not in VALUE_TYPES or self.values.ndim > 2:
            raise ValueError(
                f"Attribute {self.name!r} is a {self.values.ndim}-dimensional "
                f"{self.values.dtype.name} array; give it one or two dimensions "
                f"and one of the types {', '.join(VALUE_TYPES)}."
            )

    @property
    def _type_name(self) -> str:
        # numpy takes microseconds to work out a name, which adds up over many small meshes.
        return _TYPE_NAMES.get(self.values.dtype) or self.values.dtype.name


class Mesh:
    """Any mesh that Blender can hold.

    positions     (n, 3) float32
    face_sizes    the number of corners of each face, 3 or more
    corner_verts  the vertex of each corner, face after face
    edges         (e, 2): every edge, loose ones too; by default those of the faces
    attributes    values on points, edges, faces and corners
    properties    anything that JSON can hold, such as the names of materials
    root_face     the face that the wood grows from
    keep_order    a file keeps this mesh's numbering, whatever its options say
    """

    def __init__(
        self,
        positions: ArrayLike,
        face_sizes: ArrayLike = (),
        corner_verts: ArrayLike = (),
        edges: ArrayLike | None = None,
        attributes: list[Attribute] | None = None,
        name: str = "",
        properties: dict[str, Any] | None = None,
        root_face: int = 0,
        keep_order: bool = False,
    ) -> None:
        self.positions = _rows(np.ascontiguousarray(positions, np.float32), 3, "positions")
        self.face_sizes = _integers(face_sizes, "face_sizes").ravel()
        self.corner_verts = _integers(corner_verts, "corner_verts").ravel()
        self._check_faces()
        edges = self._edges_of_faces() if edges is None else edges
        self.edges = _rows(_integers(edges, "edges"), 2, "edges")
        _check_vertices(self.edges.ravel(), len(self.positions), "An edge")
        self.attributes = list(attributes or ())
        self.name = name
        self.properties = dict(properties or {})
        self.root_face = root_face
        self.keep_order = keep_order
        self._cache: tuple[list[Array], Array] | None = None
        self._check_attributes()

    def count(self, domain: str) -> int:
        """The number of elements in a domain."""
        return len(self._arrays()[DOMAINS.index(domain)])

    def corner_edges(self) -> Array:
        """For each corner, the first edge that joins it to the next corner, or -1 for none."""
        if self._cache:
            pairs = zip(self._cache[0], self._arrays()[1:], strict=True)
            if all(then is now or np.array_equal(then, now) for then, now in pairs):
                return self._cache[1].copy()
        edge_count = len(self.edges)
        tails = np.concatenate([self.edges[:, 0], self.corner_verts])
        heads = np.concatenate(
            [self.edges[:, 1], gather(self.corner_verts, next_corners(self.face_sizes))]
        )
        first = first_equal_pair(tails, heads, len(self.positions))[edge_count:]
        first[first >= edge_count] = -1
        return first

    def _cache_corner_edges(self, edges: Array) -> None:
        """Keep the decoder's result, with the topology that it is valid for."""
        self._cache = list(self._arrays()[1:]), edges

    def _guard_cache(self) -> None:
        """Copy the cached topology, so that a change made in place is noticed."""
        if self._cache:
            self._cache = [array.copy() for array in self._cache[0]], self._cache[1]

    def _arrays(self) -> tuple[Array, Array, Array, Array]:
        """By domain: the array that defines its elements."""
        return self.positions, self.edges, self.face_sizes, self.corner_verts

    def _checked(self) -> "Mesh":
        """A validated copy that shares the arrays. A caller may have changed any field."""
        geometry = self.positions, self.face_sizes, self.corner_verts, self.edges
        attributes = [Attribute(a.name, a.domain, a.values, a.kind) for a in self.attributes]
        if self.root_face and not 0 <= self.root_face < len(self.face_sizes):
            raise TopologyError(f"There is no face {self.root_face}; choose another root.")
        return Mesh(
            *geometry, attributes, self.name, self.properties, self.root_face, self.keep_order
        )

    def _check_attributes(self) -> None:
        for attribute in self.attributes:
            if len(attribute.values) != self.count(attribute.domain):
                raise ValueError(
                    f"Attribute {attribute.name!r} has {len(attribute.values)} values; give it "
                    f"{self.count(attribute.domain)}, one for each element of {attribute.domain}."
                )

    def _check_faces(self) -> None:
        if np.count_nonzero(is_small := self.face_sizes < 3):
            face = is_small.argmax()
            raise TopologyError(
                f"Face {face} has {self.face_sizes[face]} corners and needs 3 or more; delete it."
            )
        if self.face_sizes.sum() != len(self.corner_verts):
            raise TopologyError(
                f"The faces have {self.face_sizes.sum()} corners in all, but corner_verts "
                f"lists {len(self.corner_verts)}; give one vertex for each corner."
            )
        _check_vertices(self.corner_verts, len(self.positions), "A face")

    def _edges_of_faces(self) -> Array:
        tails, heads = self.corner_verts, gather(self.corner_verts, next_corners(self.face_sizes))
        first = first_equal_pair(tails, heads, len(self.positions))
        fresh = (first == indices(len(first))) & (tails != heads)
        return np.stack([tails[fresh], heads[fresh]], axis=1)


@dataclass(eq=False)
class SceneObject:
    """A placed mesh, or an empty when `mesh` is None. `mesh` and `parent` are indices."""

    name: str
    mesh: int | None = None
    parent: int | None = None
    properties: dict[str, Any] = field(default_factory=dict)
    matrix_world: Array | None = None
    """(4, 4), read only to put all objects on one grid. Transforms are stored as properties."""


@dataclass(eq=False)
class Scene:
    """`properties` is anything that JSON can hold. `blobs` are embedded files, such as images."""

    meshes: list[Mesh] = field(default_factory=list)
    objects: list[SceneObject] = field(default_factory=list)
    properties: dict[str, Any] = field(default_factory=dict)
    blobs: list[bytes] = field(default_factory=list)


def corner_faces(face_sizes: Array) -> Array:
    """For each corner, its face."""
    corners = int(face_sizes.sum())
    return indices(corners) // 3 if corners == 3 * len(face_sizes) else owners_of(face_sizes)


def next_corners(face_sizes: Array) -> Array:
    """For each corner, the one after it in its face."""
    following = np.arange(1, int(face_sizes.sum()) + 1, dtype=INDEX)
    if len(following) == 3 * len(face_sizes):
        following[2::3] -= 3
    else:
        starts = starts_of(face_sizes)
        scatter(following, starts + face_sizes - 1, starts)
    return following


def previous_corners(face_sizes: Array) -> Array:
    """For each corner, the one before it in its face."""
    previous = np.arange(-1, int(face_sizes.sum()) - 1, dtype=INDEX)
    if len(previous) == 3 * len(face_sizes):
        previous[::3] += 3
    else:
        starts = starts_of(face_sizes)
        scatter(previous, starts, starts + face_sizes - 1)
    return previous


def _integers(values: ArrayLike, name: str) -> Array:
    array = np.asarray(values)
    if array.dtype == INDEX:
        return np.ascontiguousarray(array)
    if array.size and array.dtype.kind not in "iu":
        raise TopologyError(f"{name} holds {array.dtype.name} values; give it integers.")
    if array.size and not -(2**31) <= int(array.min()) <= int(array.max()) < 2**31:
        raise TopologyError(f"{name} holds a number beyond 32 bits; number elements from 0.")
    return np.ascontiguousarray(array, INDEX)


def _rows(array: Array, width: int, name: str) -> Array:
    if array.size and (array.ndim != 2 or array.shape[1] != width):
        raise ValueError(f"{name} has the shape {array.shape}; give it rows of {width}.")
    return array.reshape(-1, width)


def _check_vertices(vertices: Array, count: int, user: str) -> None:
    # As unsigned numbers, negative indices are too large.
    if np.count_nonzero(vertices.view(np.uint32) >= count):
        stray = vertices[(vertices < 0) | (vertices >= count)][0]
        raise TopologyError(
            f"{user} uses vertex {stray}, but the mesh has {count} vertices; number them from 0."
        )
