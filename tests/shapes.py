"""Shapes built in code, shared by the tests and the benchmarks."""

import numpy as np
from schnyder_woods.core import Attribute, Mesh

TETRAHEDRON = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]])
SEVEN_VERTEX_TORUS = np.array(
    [[(i + k) % 7 for k in face] for i in range(7) for face in ((0, 1, 3), (0, 3, 2))]
)


def mesh_of(positions, faces, **rest):
    """A mesh from faces of any sizes."""
    if isinstance(faces, np.ndarray):
        return Mesh(positions, np.full(len(faces), faces.shape[1]), faces.ravel(), **rest)
    return Mesh(positions, [len(f) for f in faces], [v for f in faces for v in f], **rest)


def faces_of(mesh):
    ends = np.cumsum(mesh.face_sizes).tolist()
    corners = mesh.corner_verts.tolist()
    return [corners[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def split_quads(quads):
    return quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def torus(around=24, across=12, major=1.0, minor=0.35):
    """Positions and quads. Vertex `i * across + j` is the j-th of the i-th small ring."""
    i, j = np.divmod(np.arange(around * across), across)
    u, v = 2 * np.pi * i / around, 2 * np.pi * j / across
    radius = major + minor * np.cos(v)
    positions = np.stack([radius * np.cos(u), radius * np.sin(u), minor * np.sin(v)], axis=1)
    steps = ((0, 0), (1, 0), (1, 1), (0, 1))
    quads = np.stack([(i + a) % around * across + (j + b) % across for a, b in steps], axis=1)
    return positions.astype(np.float32), quads


def voxel_surface(solid):
    """Positions and quads of the outside of a three-dimensional array of filled cells."""
    solid = np.pad(solid, 1)
    unit = np.eye(3, dtype=int)
    quads = []
    for axis in range(3):
        a, b = unit[(axis + 1) % 3], unit[(axis + 2) % 3]
        square = np.array([0 * a, a, a + b, b])
        upward = np.argwhere(solid & ~np.roll(solid, -1, axis))[:, None] + unit[axis] + square
        downward = np.argwhere(solid & ~np.roll(solid, 1, axis))[:, None] + square[::-1]
        quads += [upward, downward]
    shape = np.add(solid.shape, 1)
    keys = np.ravel_multi_index(np.concatenate(quads).reshape(-1, 3).T, shape)
    used, corners = np.unique(keys, return_inverse=True)
    positions = np.stack(np.unravel_index(used, shape), axis=1) - 1
    return positions.astype(np.float32), corners.reshape(-1, 4)


def plate(genus, pitch=2):
    """Positions and quads of a slab with `genus` square tunnels, `pitch` cells apart."""
    columns = max(1, int(np.ceil(np.sqrt(genus))))
    rows = max(1, -(-genus // columns))
    solid = np.ones((columns * pitch + 1, rows * pitch + 1, 1), bool)
    row, column = np.divmod(np.arange(genus), columns)
    solid[column * pitch + pitch // 2, row * pitch + pitch // 2] = False
    return voxel_surface(solid)


def bipyramid(valence):
    """Positions and triangles of two cones whose tips have this valence."""
    ring = np.arange(valence)
    angle = 2 * np.pi * ring / valence
    rim = np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=1)
    after, top = (ring + 1) % valence, np.full(valence, valence)
    triangles = np.concatenate(
        [np.stack([ring, after, top], 1), np.stack([after, ring, top + 1], 1)]
    )
    return np.concatenate([rim, [[0, 0, 1], [0, 0, -1]]]).astype(np.float32), triangles


def flip_edges(triangles, flips, rng):
    """The same surface after random edge flips that keep it simple."""
    apex = {}
    for a, b, c in np.asarray(triangles).tolist():
        apex[a, b], apex[b, c], apex[c, a] = c, a, b
    edges = [edge for edge in apex if edge[0] < edge[1]]
    for index in rng.integers(len(edges), size=flips).tolist():
        a, b = edges[index]
        c, d = apex[a, b], apex[b, a]
        if c != d and (c, d) not in apex:
            del apex[a, b], apex[b, a]
            for p, q, r in ((a, d, c), (b, c, d)):
                apex[p, q], apex[q, r], apex[r, p] = r, p, q
            edges[index] = c, d
    return np.array([(a, b, c) for (a, b), c in apex.items() if a < b and a < c])


def random_triangulation(genus, rng):
    """A small closed triangulation, flipped, renumbered, and with its faces shuffled and turned."""
    if genus < 2 and rng.random() < 0.3:
        triangles = (TETRAHEDRON, SEVEN_VERTEX_TORUS)[genus]
    else:
        triangles = split_quads(plate(genus)[1])
    triangles = flip_edges(triangles, int(rng.integers(4 * len(triangles))), rng)
    triangles = rng.permutation(triangles.max() + 1)[rng.permutation(triangles)]
    turns = (rng.integers(3, size=(len(triangles), 1)) + np.arange(3)) % 3
    return np.take_along_axis(triangles, turns, axis=1)


def random_heap(rng):
    """Polygons thrown over a few vertices, with every kind of defect, and loose elements."""
    count = int(rng.integers(3, 12))
    faces = []
    for _ in range(rng.integers(0, 14)):
        size = int(rng.choice([3, 3, 3, 4, 4, 5, 7]))
        faces.append(rng.choice(count, size, replace=size > count or rng.random() < 0.05).tolist())
        if rng.random() < 0.15:
            faces.append(faces[-1][:: rng.choice([1, -1])])
    positions = rng.normal(size=(count + int(rng.integers(3)), 3))
    if rng.random() < 0.3:
        positions = positions[rng.integers(len(positions), size=len(positions))]
    edges = {tuple(sorted(edge)) for edge in mesh_of(positions, faces).edges.tolist()}
    for _ in range(rng.integers(4)):
        edges.add(tuple(sorted(rng.choice(len(positions), 2, replace=False).tolist())))
    edges = rng.permutation(np.array(sorted(edges), int).reshape(-1, 2))
    return mesh_of(positions, faces, edges=rng.permuted(edges, axis=1))


def with_random_attributes(mesh, rng):
    """The mesh with a few attributes of any domain and type: noise, few values, or odd bits."""
    for number in range(rng.integers(5)):
        domain = str(rng.choice(["POINT", "EDGE", "FACE", "CORNER"]))
        dtype = str(rng.choice(["float32", "float32", "int32", "bool", "uint8", "int8", "int16"]))
        shape, kind = (
            (mesh.count(domain), *[(), (1,), (2,), (3,), (4,), (16,)][rng.integers(6)]),
            "",
        )
        if rng.random() < 0.3:
            domain, width, kind = [("CORNER", 2, "FLOAT2"), ("POINT", 3, "SHAPE_KEY")][
                rng.integers(2)
            ]
            dtype, shape = "float32", (mesh.count(domain), width)
        values = rng.integers(0, 2**32, shape, np.uint32)
        if dtype == "float32":
            values = values.view(dtype) if rng.random() < 0.4 else rng.random(shape, np.float32)
        else:
            values = values % 2 == 0 if dtype == "bool" else values.astype(dtype)
        if len(values) and rng.random() < 0.5:
            values = values[rng.integers(min(len(values), 3), size=len(values))]
        mesh.attributes.append(Attribute(f"layer {number}", domain, values, kind))
    return mesh
